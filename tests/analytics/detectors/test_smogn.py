import numpy as np
import pytest

from analytics.detectors.ann_ocsvm.smogn import smogn


def skewed(count):
    """Mostly low power, and a temperature that follows it exactly."""
    rng = np.random.default_rng(0)
    power = 600 * rng.random(count) ** 3
    return np.c_[power, rng.normal(size=count), 40 + power / 30]


@pytest.mark.parametrize("count", [3, 57, 5003])
def test_the_row_count_is_kept(count):
    assert smogn(skewed(count), 0, np.random.default_rng(1)).shape == (count, 3)


def test_power_is_evened_out_with_new_rows_that_keep_the_physics():
    rows = skewed(5000)
    balanced = smogn(rows, 0, np.random.default_rng(1))
    before, after = (np.histogram(each[:, 0], 5, (-1, 601))[0] for each in (rows, balanced))
    assert before.max() > 7 * before.min()
    assert after.max() < 1.05 * after.min()
    assert len(np.unique(balanced, axis=0)) == len(rows)  # synthetic, not copied
    assert np.abs(balanced[:, 2] - 40 - balanced[:, 0] / 30).max() < 0.1


def test_a_seed_far_from_its_neighbours_is_not_joined_to_them():
    rng = np.random.default_rng(0)
    common = np.c_[rng.random(2000), rng.normal(size=2000)]
    # Each rare cluster is too small to hold five neighbours.
    rare = np.c_[100 + rng.random(8), np.repeat([-50.0, 50.0], 4) + rng.normal(size=8)]
    balanced = smogn(np.r_[common, rare], 0, rng)
    made = balanced[balanced[:, 0] > 50]
    assert len(made) > 900
    assert np.abs(made[:, 1]).min() > 40


def test_one_stray_row_is_not_multiplied():
    rows = np.r_[skewed(1000), [[6000, 0, 40]]]
    assert (smogn(rows, 0, np.random.default_rng(1))[:, 0] > 1000).sum() == 1
