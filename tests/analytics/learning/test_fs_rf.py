import numpy as np
import pytest

from analytics.learning import fs_rf

TELLING = {3, 11, 17}


@pytest.fixture(scope="module")
def labelled():
    """One telling signal is raised, one lowered, and one only spread out."""
    rng = np.random.default_rng(0)
    values, faulty = rng.standard_normal((2000, 20)), rng.random(2000) < 0.3
    values[faulty, 3] += 1.5
    values[faulty, 11] -= 1.5
    values[faulty, 17] *= 4
    values[:, 0] = 0
    return values / np.maximum(values.std(axis=0), 1), faulty


def test_fs_rf_recovers_the_telling_signals_among_noise(labelled):
    rng = np.random.default_rng(0)
    simplified = fs_rf.simplify(*labelled, rng)
    assert 0 not in simplified.kept
    assert set(fs_rf.rank_by_forest(*labelled, simplified.kept, 3, rng).kept) == TELLING


def test_simplification_drops_noise_and_drift_and_keeps_what_tells():
    """Six of 75 signals tell; 35 are white noise, and 34 drift more slowly than a fault lasts."""
    rng = np.random.default_rng(0)
    values, faulty = rng.standard_normal((2000, 75), np.float32), np.zeros(2000, bool)
    values[:, 41:] = values[:, 41:].cumsum(axis=0)
    for start in (130, 610, 940, 1720):
        faulty[start : start + 70] = True
    values[faulty, :6] += 1.5
    values /= values.std(axis=0)
    assert len(fs_rf.simplify(values, faulty, rng).kept) > 70  # the paper's rule alone
    kept = fs_rf.simplify(values, faulty, rng, fs_rf.chance_weights(values, faulty, rng)).kept
    assert set(range(6)) <= set(kept)
    assert len(kept) <= 6 + 9  # 5% of 69 are expected


@pytest.mark.parametrize(
    ("most", "balance", "expected"),
    [(100, True, [50, 50]), (100, False, [90, 10]), (5000, True, [100, 100]), (2, False, [2, 1])],
)
def test_rows_are_sampled_evenly_or_in_the_classes_own_shares(most, balance, expected):
    faulty = np.arange(1000) % 10 == 0
    rows = fs_rf.sample_rows(faulty, most, balance, np.random.default_rng(0))
    assert np.bincount(faulty[np.unique(rows)]).tolist() == expected


def test_the_weights_are_those_of_the_papers_loop(labelled):
    values, faulty = labelled
    expected = np.zeros(values.shape[1])
    for row, sample in enumerate(values):
        same = np.delete(values, [row, *np.flatnonzero(faulty != faulty[row])], axis=0)
        near = same[np.linalg.norm(same - sample, axis=1).argmin()]
        different = np.abs(sample - values[faulty != faulty[row]]).mean(axis=0)
        expected += (different - np.abs(sample - near)) / len(values)
    weights = fs_rf.simplify(values, faulty, np.random.default_rng(0)).weights
    assert weights == pytest.approx(expected, abs=0.09)  # which are of 1,200 random draws


def test_each_rival_keeps_what_it_can_see(labelled):
    rng = np.random.default_rng(0)
    assert fs_rf.by_variance(np.array([0.39, 7, 0.41])).kept.tolist() == [1, 2]
    assert set(fs_rf.by_forest(*labelled, rng).kept) == TELLING
    linear = fs_rf.by_l1_svm(*labelled, rng).kept
    assert set(linear[:2]) == {3, 11}
    assert len(linear) < 12
