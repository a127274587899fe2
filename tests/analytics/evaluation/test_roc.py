import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gaussian_kde, norm

from analytics.evaluation.roc import advance_detection_time, bandwidth, exceedance, roc


def test_rates_are_areas_under_a_kernel_density():
    values = np.random.default_rng(0).gamma(2, size=80)
    density = gaussian_kde(values, bandwidth(values) / values.std(ddof=1))
    expected = [density.integrate_box_1d(level, np.inf) for level in (0.5, 2, 6)]
    assert exceedance(values, np.array([0.5, 2, 6])) == pytest.approx(expected)


@pytest.mark.parametrize("scale", [0.01, 1, 500])
def test_two_normal_samples_give_the_textbook_area_at_any_scale(scale):
    rng = np.random.default_rng(1)
    curve = roc(*(pd.Series(rng.normal(mean, 1, 1500) * scale) for mean in (0, 1)))
    assert curve.auc_tpr == pytest.approx(norm.cdf(2**-0.5), abs=0.025)
    assert curve.threshold[curve.marked] / scale == pytest.approx(1.645, abs=0.2)


def test_detection_is_the_first_day_with_five_of_seven_above():
    scores = np.array([1, 0, 0, 0, 1, 1, 0, 1, np.nan, 1, 1, 0, 0, 0.0])
    assert list(advance_detection_time(scores, np.array([2, 0.5, -1]))) == [0, 3, 9]


def test_too_few_days_give_no_curve():
    assert roc(pd.Series(range(50)), pd.Series([1, 2, np.nan, np.nan, np.nan, 3])) is None


@given(*[st.lists(st.integers(-20, 20), min_size=5, max_size=40)] * 2)
def test_curves_are_closed_and_never_fall(healthy, faulty):
    curve = roc(pd.Series(healthy, dtype=float), pd.Series(faulty, dtype=float))
    assert (curve.fpr[0], curve.tpr[0], curve.fpr[-1], curve.tpr[-1]) == (0, 0, 1, 1)
    assert all((np.diff(each) >= -1e-12).all() for each in (curve.fpr, curve.tpr, curve.adt))
    assert 0 <= curve.auc_adt <= 1
