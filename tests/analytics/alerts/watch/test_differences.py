from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from analytics.alerts.watch.differences import against_peers, standing_differences
from analytics.alerts.watch.entries import Acceptance, entries_on, removed_by_repairs
from analytics.base import in_one_run
from analytics.farm import EventKind, Farm, Role, Signal, Turbine
from analytics.farm.signals import twin_sets
from analytics.operation.load import WORK, loaded_days
from analytics.operation.screening import screen
from analytics.simulation import HALCYON, KESTREL, Scenario, signals, simulate
from analytics.store.derived.resuming import Resumer
from tests.frames import FIRST, OIL, POWER, days, event, farm_of

AIR = Signal("air", Role.AMBIENT_TEMPERATURE, unit="°C")
PHASES = tuple(Signal(f"stator {n}", Role.TEMPERATURE, "generator", "°C") for n in "UVW")
DAYS = 300
NUMBER = np.arange(DAYS)


def day(number):
    return FIRST + timedelta(number)


def compared(count, added, lowest_load=None, events=(), length=DAYS, stepper=in_one_run):
    """Turbines T0, T1... with °C `added` by (turbine number, sensor)."""
    rng, loads = np.random.default_rng(count), {}
    air = 10 + 8 * np.sin(NUMBER / 58) + rng.normal(0, 3, DAYS)
    for n in range(count):
        load = rng.uniform((lowest_load or {}).get(n, 0.5), 1, DAYS)
        table = dict(zip(WORK, (rng.integers(0, 20, DAYS), load, load**2), strict=True))
        table["air", "mean"] = air + added.get((n, "air"), 0)
        for name in (sensor.name for sensor in (OIL, *PHASES)):
            usual = 30 + air + 10 * load + 50 * load**2 + rng.normal(0, 0.5, DAYS)
            table[name, "mean"] = usual + added.get((n, name), 0)
        loads[f"T{n}"] = pd.DataFrame(table, days(0, DAYS - 1).days)[:length]
    turbines, about = tuple(map(Turbine, loads)), (POWER, AIR, OIL, *PHASES)
    farm = Farm("small", turbines, about, days(0, length - 1), None, events=tuple(events))
    return farm, standing_differences(farm, loads, stepper)


def sizes(farm, watched, number=DAYS):
    return {(e.turbine, e.signal, e.kind): e.size for e in entries_on(farm, watched, day(number))}


@pytest.mark.parametrize("count", [2, 3, 100])
def test_a_hot_part_is_listed_with_its_size_and_onset(count):
    farm, watched = compared(count, {(1, "oil"): 10 * (NUMBER >= 100)})
    assert not sizes(farm, watched, 99)
    (entry,) = entries_on(farm, watched, day(DAYS))
    assert (entry.turbine, entry.signal, entry.kind) == ("T1", "oil", "level")
    assert entry.size == pytest.approx(10, abs=0.4)
    assert day(100) <= entry.since <= day(102)
    assert entry.trend_words == "Steady"


def test_a_busy_turbine_and_a_wrong_outdoor_sensor_are_not_listed():
    assert not sizes(*compared(4, {(2, "air"): -15}, lowest_load={0: 0.92}))


def test_a_phase_that_reads_low_is_a_spread():
    found = sizes(*compared(4, {(0, "stator U"): -8, (0, "stator W"): 1}))
    assert found == pytest.approx({("T0", "stator W", "spread"): 8.2}, abs=0.5)


def test_a_spread_that_all_have_is_not_listed():
    assert not sizes(*compared(4, {(n, "stator U"): 9 for n in range(4)}))


@pytest.mark.parametrize(("count", "hot"), [(4, 2), (10, 7), (100, 60)])
def test_each_of_a_hotter_group_has_its_entry(count, hot):
    entries = entries_on(*compared(count, {(n, "oil"): 12 for n in range(hot)}), day(DAYS))
    names = tuple(f"T{n}" for n in range(hot))
    assert {entry.turbine for entry in entries} == set(names)
    assert all(e.group == names and "two groups" in e.sentence for e in entries)
    assert [entry.size for entry in entries] == pytest.approx([12] * hot, abs=0.5)


def test_the_trend_is_in_degrees_a_month():
    (entry,) = entries_on(*compared(3, {(0, "oil"): NUMBER / 15}), day(DAYS))
    assert entry.trend == pytest.approx(2, abs=0.25)


def test_only_a_repair_that_worked_removes_an_entry():
    log = [event(n, EventKind.REPAIR, "T0") for n in (80, 200)]
    farm, watched = compared(4, {(0, "oil"): 10 * (NUMBER < 200)}, events=log)
    notes = [entries_on(farm, watched, day(n))[0].repair[:11] for n in (79, 84, 150, 204)]
    assert notes == ["", "Too few day", "Not removed", "Too few day"]
    assert not list(removed_by_repairs(farm, watched, day(204)))
    assert not sizes(farm, watched, 215)
    (removed,) = removed_by_repairs(farm, watched, day(215))
    assert removed.repaired == day(200)
    assert (removed.entry.size, removed.size_after) == pytest.approx((10, 0), abs=0.6)


def test_an_acceptance_holds_from_its_day_until_the_entry_grows():
    farm, watched = compared(4, {(0, "oil"): 8 + 5 * (NUMBER > 200)})
    given = [Acceptance("T0", "oil", "level", day(100), 8, "Another cooler", "ada")]
    accepted = [entries_on(farm, watched, day(n), given)[0].accepted for n in (99, 100, 200, 260)]
    assert accepted == [False, True, True, False]


@pytest.mark.parametrize("last", [5, 70, 130, 205])
def test_later_data_changes_nothing(last):
    added = {(0, "oil"): NUMBER / 10, (1, "oil"): 9, (2, "stator V"): 9 * (NUMBER > 90)}
    log = [event(200, EventKind.REPAIR, "T1")]
    whole, cut = (compared(5, added, events=log, length=n) for n in (DAYS, last + 1))
    assert entries_on(*whole, day(last)) == entries_on(*cut, day(last))


def test_the_median_of_the_others_is_that_of_a_plain_loop():
    rng = np.random.default_rng(0)
    values = np.where(rng.random((40, 6)) < 0.5, np.nan, rng.integers(0, 4, (40, 6)))
    table = pd.DataFrame(values)
    plain = pd.DataFrame({n: table[n] - table.drop(columns=n).median(axis=1) for n in table})
    np.testing.assert_allclose(against_peers(values, apart=99)[0], plain)


def test_twins_differ_only_by_their_place():
    farm = replace(compared(1, {})[0], signals=signals(KESTREL))
    assert [[s.name for s in each] for each in twin_sets(farm.monitored) if len(each) > 1] == [
        ["gen_stator1_temp", "gen_stator2_temp", "gen_stator3_temp"],
        ["gen_brg_front_temp", "gen_brg_rear_temp"],
    ]


@pytest.mark.parametrize(("make", "count"), [(KESTREL, 8), (HALCYON, 2), (HALCYON, 3)])
def test_a_healthy_simulated_farm_has_no_entry_on_any_day(make, count):
    farm = farm_of(dict(simulate(Scenario("well", make, count, days=120, seed=5))), signals(make))
    loads = {
        name: loaded_days(farm, screen(farm, name, farm.inputs, farm.span, make.rated_kw))
        for name in farm.turbine_names
    }
    watched = standing_differences(farm, loads)
    assert all(np.isfinite(each.size[-1]).all() for each in watched)
    assert not any(each.listed.any() for each in watched)


@pytest.mark.parametrize("repaired", [250, 272, 273, 285])
def test_going_on_from_earlier_days_equals_one_run(repaired):
    farm = 5, {(1, "oil"): 8}, None, [event(repaired, EventKind.REPAIR, "T1")]
    earlier = Resumer({})
    compared(*farm, length=280, stepper=earlier)
    _, resumed = compared(*farm, stepper=Resumer(earlier.reached))
    for one, whole in zip(resumed, compared(*farm)[1], strict=True):
        np.testing.assert_array_equal(one.size, whole.size)
