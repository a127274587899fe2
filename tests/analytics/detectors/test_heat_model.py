import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

from analytics.detectors.thermal import heat_model
from analytics.farm import HOUR, TEN_MINUTES


def fit(terms, temperature, spell=None):
    spell = np.zeros(len(terms), np.intp) if spell is None else spell
    return heat_model.moments(terms, terms.T @ terms, temperature, spell)


def alone(moments):
    return np.array(heat_model.coefficients(moments, moments))


@pytest.mark.parametrize("step", [TEN_MINUTES, HOUR])
def test_a_heat_store_covers_63_percent_of_a_step_in_one_time_constant(step):
    values = pd.DataFrame({"load": np.r_[np.zeros(500), np.ones(500)]})
    response = heat_model.lagged(values, 2 * HOUR, step)[:, 0]
    assert response[499 + 2 * HOUR // step] == pytest.approx(1 - np.exp(-1))


def test_a_part_with_another_time_constant_is_predicted_in_a_warmer_season():
    rng, rows = np.random.default_rng(0), 12_000
    load = pd.Series(rng.uniform(size=rows // 24).repeat(24))
    air = pd.Series(np.linspace(0, 20, rows) + 5 * np.sin(np.arange(rows) * 2 * np.pi / 144))
    temperature = np.full(rows, 30.0)
    for row in range(1, rows):  # a first-order part, 3 hours slow
        settled = air[row] + 10 + 60 * load[row] ** 2
        temperature[row] = temperature[row - 1] + (settled - temperature[row - 1]) / 18
    terms = heat_model.heat_terms(load, load ** (1 / 3), air, TEN_MINUTES)
    weights = alone(fit(terms[500:6000], temperature[500:6000]))
    error = (temperature - weights[0] - terms @ weights[1:])[6000:]
    assert temperature[6000:].std() > 10
    assert np.sqrt((error**2).mean()) < 1


def test_the_farm_s_slopes_are_those_of_ridge_regression_on_the_rows_with_a_reading(monkeypatch):
    monkeypatch.setattr(heat_model, "POOLING", 1e9)
    rng = np.random.default_rng(0)
    terms = 0.1 * rng.normal(1, size=(500, 4))
    temperature = 40 + terms @ [30, -20, 0, 10] + rng.normal(size=500)
    temperature[::3] = np.nan
    known = ~np.isnan(temperature)
    reference = Ridge(heat_model.RIDGE * known.sum()).fit(terms[known], temperature[known])
    expected = [reference.intercept_, *reference.coef_]
    assert alone(fit(terms, temperature)) == pytest.approx(expected, abs=1e-3)


def test_the_step_at_a_repair_is_not_put_down_to_the_season():
    season = np.linspace(-1, 1, 1000)[:, None]
    repaired = (season[:, 0] > 0).astype(np.intp)
    temperature = 50 + 10 * season[:, 0] - 8 * repaired
    assert alone(fit(season, temperature, repaired))[1] == pytest.approx(10, abs=0.1)
    assert alone(fit(season, temperature))[1] < 5


def test_a_turbine_keeps_its_own_slope_and_borrows_the_one_it_could_not_learn():
    rng = np.random.default_rng(0)
    varied = rng.normal(size=(1000, 2))
    sheltered = varied * [1, 0]  # it never met a change in the second term
    own = fit(sheltered, 70 + sheltered @ [20, 5])
    farm = heat_model.pooled([own, fit(varied, 40 + varied @ [10, 5])])
    assert heat_model.coefficients(own, farm) == pytest.approx((70, 20, 5), abs=0.3)
