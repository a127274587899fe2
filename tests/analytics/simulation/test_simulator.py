from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from analytics.farm import Period, Role
from analytics.simulation import HALCYON, KESTREL, Scenario, build_farm, simulate

CLEAN = Scenario("clean", KESTREL, turbines=2, days=366, dirt=False)


@pytest.fixture(scope="module")
def turbines():
    return dict(simulate(CLEAN))


@pytest.fixture(scope="module")
def rows(turbines):
    return turbines["T01"]


def test_the_seed_alone_decides_a_turbines_data(rows):
    pd.testing.assert_frame_equal(next(simulate(replace(CLEAN, turbines=50)))[1], rows)
    _, other = next(simulate(replace(CLEAN, seed=1)))
    assert (other.wind_speed != rows.wind_speed).mean() > 0.9


def test_rows_are_float32_every_ten_minutes_in_utc(rows):
    assert set(rows.dtypes) == {np.dtype("float32")}
    assert (rows.index.name, str(rows.index.tz), len(rows)) == ("time", "UTC", 366 * 144)


def test_wind_is_correlated_in_time_and_between_turbines(turbines, rows):
    assert 6 < rows.wind_speed.mean() < 9
    assert rows.wind_speed.autocorr(6) > 0.8 > 0.2 > rows.wind_speed.autocorr(7 * 144)
    assert 0.9 < rows.wind_speed.corr(turbines["T02"].wind_speed) < 0.99


def test_summer_is_warm_and_calm(rows):
    summer, winter = (rows[rows.index.month.isin(months)] for months in ([6, 7, 8], [12, 1, 2]))
    assert summer.ambient_temp.mean() > winter.ambient_temp.mean() + 10
    assert summer.wind_speed.mean() < winter.wind_speed.mean()


def test_the_warmest_hour_is_in_the_local_afternoon():
    _, rows = next(simulate(replace(CLEAN, days=60, timezone="Asia/Tokyo")))
    hours = rows.index.tz_convert("Asia/Tokyo").hour
    assert 13 <= rows.ambient_temp.groupby(hours).mean().idxmax() <= 16


def test_power_follows_a_power_curve(rows):
    curve = rows.active_power.groupby(rows.wind_speed.round()).median()
    assert curve[2] < 0 < curve[4]
    assert curve[10] / curve[5] == pytest.approx(2**3, rel=0.3)
    assert curve[15] == pytest.approx(2000, rel=0.01)
    assert rows.active_power.max() < 2010


def test_turbines_are_sometimes_stopped_or_curtailed_in_good_wind(rows):
    windy = rows[rows.possible_power > 1900]
    stopped, curtailed = windy.active_power < 0, windy.active_power.between(100, 1500)
    assert 0.001 < stopped.mean() < 0.1
    assert 0.001 < curtailed.mean() < 0.1
    assert (windy.pitch_angle[stopped] > 80).all()
    assert (windy.rotor_rpm[stopped] < 2).all()


def test_the_stator_follows_the_last_hours_load_more_than_the_present(rows):
    rise = rows.gen_stator1_temp - rows.ambient_temp
    remembered = rows.active_power.ewm(span=12).mean()
    assert rise.corr(remembered) > rise.corr(rows.active_power) + 0.01


def test_the_thermostat_holds_the_oil_while_the_stator_climbs(rows):
    load = rows.active_power.rolling(18).mean()
    climb = rows[load > 1900].mean() - rows[load.between(800, 1200)].mean()
    assert 0 < climb.gbx_oil_temp < 6
    assert climb.gen_stator1_temp > 30


def test_one_make_reads_whole_degrees_and_the_other_tenths(rows):
    assert (rows.filter(like="temp") % 1 == 0).all(axis=None)
    _, wordy = next(simulate(replace(CLEAN, make=HALCYON, days=10)))
    assert (wordy.filter(like="°C") % 1 != 0).mean(axis=None) > 0.8


def test_dirt_drops_some_rows_and_spoils_a_few_readings(rows):
    _, dirty = next(simulate(replace(CLEAN, dirt=True)))
    assert 0.95 < len(dirty) / len(rows) < 0.999
    spoiled = dirty.to_numpy()[dirty != rows.loc[dirty.index]]
    assert 0 < len(spoiled) < 50
    assert (abs(spoiled) > 250).all()


def test_a_built_farm_reads_any_period_with_its_gaps():
    scenario = Scenario("small", HALCYON, turbines=2, days=60)
    farm = build_farm(scenario)
    power = farm.main(Role.POWER).name
    read = farm.read("T02", [power], Period(date(2024, 2, 1), date(2024, 2, 29)))[power]
    stored = dict(simulate(scenario))["T02"].loc["2024-02", power]
    assert farm.simulated
    assert len(read) == 29 * 144 > len(stored)
    np.testing.assert_array_equal(read.dropna(), stored)
