from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from analytics.errors import WindwatchError
from analytics.farm import Event, EventKind
from analytics.simulation import KESTREL, Effect, Fault, Scenario, Shape, events, simulate

FINE = replace(KESTREL, temperature_decimals=2)
HEALTHY = Scenario("test", FINE, turbines=2, days=90, dirt=False)
REAR = "gen_brg_rear_temp"
FAULT = Fault("T01", "generator_bearing", date(2024, 1, 11), 60, 10, Shape.STEP, sensors=(REAR,))
DURING = slice("2024-01-12", "2024-03-10")


@pytest.fixture(scope="module")
def healthy():
    return dict(simulate(HEALTHY))


@pytest.fixture(scope="module")
def at_rated(healthy):
    rated = healthy["T01"].active_power.rolling(36).min() > 1950
    return rated[rated].loc[DURING].index


def planted(**changes):
    return dict(simulate(replace(HEALTHY, faults=(replace(FAULT, **changes),))))


def effect(healthy, **changes):
    return planted(**changes)["T01"] - healthy["T01"]


def test_a_fault_changes_nothing_earlier_and_nothing_elsewhere(healthy):
    faulty = planted(downtime_days=2)
    pd.testing.assert_frame_equal(faulty["T02"], healthy["T02"])
    pd.testing.assert_frame_equal(faulty["T01"][:"2024-01-10"], healthy["T01"][:"2024-01-10"])
    assert (faulty["T01"] - healthy["T01"])["2024-03-20":].abs().max(axis=None) < 0.011


@pytest.mark.parametrize(
    ("component", "sensors", "columns"),
    [
        ("generator_bearing", (REAR,), [REAR]),
        ("gearbox", ("gbx_oil_temp",), ["gbx_oil_temp"]),
        ("converter", (), ["conv_igbt_temp", "conv_coolant_temp"]),
    ],
)
def test_a_fault_has_its_stated_size_at_rated_load(healthy, at_rated, component, sensors, columns):
    rise = effect(healthy, component=component, sensors=sensors)[columns]
    assert rise.loc[at_rated].mean().tolist() == pytest.approx([10] * len(columns), abs=0.2)
    assert rise[healthy["T01"].active_power < 200][DURING].mean().max() < 5


def test_a_hot_part_warms_its_neighbours_the_nearer_the_more(healthy, at_rated):
    rise = effect(healthy, component="gearbox", sensors=("gbx_oil_temp",)).loc[at_rated].mean()
    assert 10 > rise.gbx_air_temp > 5 > rise.nacelle_temp > 0.5 > rise.conv_igbt_temp > 0
    assert rise.ambient_temp == 0


def test_an_offset_ramps_on_one_reading_alone_and_stays_if_never_mended(healthy):
    rise = effect(healthy, effect=Effect.OFFSET, shape=Shape.RAMP, ending=None)
    assert rise.loc["2024-02-10 00:00", REAR] == pytest.approx(5, abs=0.02)
    assert rise.loc["2024-03-11":, REAR].between(9.98, 10.02).all()
    assert (rise.drop(columns=REAR) == 0).all(axis=None)


def test_a_stuck_sensor_holds_one_value_until_it_is_mended():
    reading = planted(effect=Effect.STUCK)["T01"][REAR]
    assert reading[DURING].nunique() == 1
    assert reading["2024-03-11":].std() > 1


def test_a_cold_failure_shows_only_as_downtime(healthy):
    rows = planted(component="blades", sensors=(), size=0, downtime_days=5)["T01"]
    pd.testing.assert_frame_equal(rows[:"2024-03-10"], healthy["T01"][:"2024-03-10"])
    down = slice("2024-03-11", "2024-03-15")
    assert rows.active_power[down].max() < 0 < healthy["T01"].active_power[down].max()


def test_the_log_holds_only_faults_that_have_ended():
    faults = (
        replace(FAULT, ending=None),
        replace(FAULT, days=200),
        replace(FAULT, ending=EventKind.REPAIR, downtime_days=2, remarks="Greased"),
    )
    start, end = pd.to_datetime(["2024-03-11", "2024-03-13"], utc=True)
    assert events(replace(HEALTHY, faults=faults)) == (
        Event("T01", "generator_bearing", start, EventKind.REPAIR, end, "Greased"),
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"turbine": "T03"}, "no turbine 'T03'"),
        ({"sensors": ("gbx_oil_temp",)}, "no generator_bearing sensor 'gbx_oil_temp'"),
        ({"component": "tower", "sensors": ()}, "no temperature of 'tower'"),
        ({"days": 0}, "at least one day"),
    ],
)
def test_a_fault_that_could_do_nothing_is_refused(changes, message):
    with pytest.raises(WindwatchError, match=message):
        planted(**changes)
