"""The demo farms show what docs/demo.md says of them."""

import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression

from analytics.detectors.condition.detector import Condition
from analytics.detectors.training import training_period
from analytics.simulation import NORTH_RIDGE, SALT_MARSH, build_farm, simulate


@pytest.fixture(scope="module")
def producing():
    return {
        name: rows[(rows.active_power > 0) & (rows.filter(like="temp").abs() < 250).all(axis=1)]
        for name, rows in simulate(NORTH_RIDGE)
    }


def test_the_gearbox_fault_hides_from_its_neighbours_but_not_from_the_weather(producing):
    rows = producing["T07"].astype(float)
    healthy, faulty = rows.loc["2024"], rows.loc["2025-03-28":"2025-04-10"]

    def excess(*inputs):
        model = LinearRegression().fit(healthy[list(inputs)], healthy.gbx_oil_temp)
        return (faulty.gbx_oil_temp - model.predict(faulty[list(inputs)])).mean()

    assert abs(excess("gbx_hs_brg_temp", "gbx_ims_brg_temp", "gbx_air_temp")) < 1
    assert excess("active_power", "wind_speed", "ambient_temp") > 6


def test_one_stator_is_hotter_than_its_peers_from_the_start(producing):
    rise = {}
    for name, rows in producing.items():
        rated = rows[rows.active_power.rolling(18).min() > 1950].loc["2024"]
        rise[name] = (rated.gen_stator1_temp - rated.ambient_temp).mean()
    peers = pd.Series(rise).drop("T04")
    assert rise["T04"] > peers.max() + 5


def test_the_second_farm_ends_on_the_same_day_with_other_sensors():
    farm = build_farm(SALT_MARSH)
    assert farm.span.last == NORTH_RIDGE.span.last
    assert [event.component for event in farm.failures] == ["controller", "slip_ring"]
    assert "slip_ring" in [component.name for component in farm.components]


def test_the_cabinet_that_was_always_hot_trips_before_it_fails():
    farm, detector = build_farm(SALT_MARSH), Condition()
    bank = detector.detect(detector.fit(farm, training_period(farm)), farm)
    tripping = {
        (turbine, target.component)
        for key, target in bank.targets.items()
        if target.problem == "trips"
        for turbine, count in bank[key].score.loc["2025-07-01":].max().items()
        if count >= 3
    }
    assert tripping == {("T05", "controller")}
