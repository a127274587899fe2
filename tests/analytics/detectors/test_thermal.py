"""The whole detector on simulated farms with faults of known size, and on EDP's real one."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from analytics.alarms.rule import raise_alarms
from analytics.detectors.renewals import renewals
from analytics.detectors.thermal.detector import Thermal
from analytics.errors import WindwatchError
from analytics.evaluation.injection import InjectedFault, inject
from analytics.farm import HOUR, Event, EventKind, Period, Role
from analytics.importing.jobs.adding import import_files
from analytics.simulation import HALCYON, KESTREL, Fault, Scenario, Shape, build_farm
from analytics.store.records.description import load_farm

QUARTER = Period(date(2024, 1, 1), date(2024, 3, 31))
BEARING = "Main bearing temperature (°C)"
OIL = "Gearbox oil temperature (°C)"
STEP = Fault("T01", "main_bearing", date(2024, 5, 1), 1, 10, Shape.STEP, ending=None)


@pytest.fixture(scope="module")
def farm():
    """Two turbines for half a year; T01's main bearing is hot from 1 May."""
    return build_farm(Scenario("pair", HALCYON, turbines=2, days=182, seed=3, faults=(STEP,)))


def run(farm, training=QUARTER):
    model = Thermal().fit(farm, training)
    return model, Thermal().detect(model, farm)


def alarms(bank, signal):
    return raise_alarms(bank[signal].score, bank[signal].threshold, bank.rule)


def changed(farm, change):
    """The farm, with `change(turbine, rows)` applied to all that is read."""
    names = [signal.name for signal in farm.signals]

    def read(turbine, columns, period):
        return change(turbine, farm.reader(turbine, names, period).copy())[list(columns)]

    return replace(farm, reader=read)


def dead(farm, signal, since):
    def change(turbine, rows):
        rows.loc[(rows.index >= since) & (turbine == "T01"), signal] = np.nan
        return rows

    return changed(farm, change)


def assert_only_the_bearing_is_seen(bank):
    bearing = alarms(bank, BEARING)
    assert bearing.loc["2024-05-15":, "T01"].all()
    assert not bearing.loc[:"2024-04-30"].any(axis=None)
    assert np.mean([alarms(bank, s)["2024-04":] for s in bank.signals if s != BEARING]) < 0.05


@pytest.mark.parametrize("make", [KESTREL, HALCYON], ids=lambda make: make.name)
def test_two_turbines_and_a_quarter_are_enough_on_either_make(make):
    faults = (
        Fault("T01", "gearbox", date(2024, 5, 15), 30, 6, ending=None),
        Fault("T02", "transformer", date(2024, 4, 20), 30, 10, ending=None),
    )
    farm = build_farm(Scenario("pair", make, turbines=2, days=182, seed=4, faults=faults))
    model, bank = run(farm)
    for fault in faults:
        alarm = np.any([alarms(bank, s.column)[fault.turbine] for s in fault.sensors_on(make)], 0)
        assert fault.onset <= farm.span.days[alarm][0] < fault.end
        assert alarm[-1]
    others = [s.name for s in farm.monitored if s.component not in ("gearbox", "transformer")]
    assert np.mean([alarms(bank, signal)["2024-04":] for signal in others]) < 0.03
    assert any("91 days only" in limit for limit in model.limits)


def test_the_size_is_in_degrees(farm):
    def offset(turbine, rows):
        rows.loc[(rows.index >= "2024-05-01") & (turbine == "T02"), OIL] += 6
        return rows

    _, bank = run(changed(farm, offset))
    assert bank[OIL].size.loc["2024-06":, "T02"].mean() == pytest.approx(6, abs=1)
    assert bank[OIL].own.loc["2024-06":, "T02"].mean() == pytest.approx(6, abs=1.5)


def test_a_fault_that_stays_is_in_alarm_half_a_year_later():
    _, bank = run(build_farm(Scenario("trio", HALCYON, 3, days=320, seed=5, faults=(STEP,))))
    assert_only_the_bearing_is_seen(bank)


@pytest.mark.parametrize(
    ("kind", "component", "clears"),
    [
        (EventKind.REPAIR, "main_bearing", False),
        (EventKind.SENSOR_CHANGE, "main_bearing", False),
        (EventKind.INSPECTION, "main_bearing", False),
        (EventKind.NEW_LEVEL, "main_bearing", True),
        (EventKind.NEW_LEVEL, "gearbox", False),
    ],
)
def test_only_an_acceptance_makes_a_higher_level_normal(farm, kind, component, clears):
    event = Event("T01", component, pd.Timestamp("2024-06-01", tz="UTC"), kind)
    alarm = alarms(run(replace(farm, events=(event,)))[1], BEARING)["T01"]
    assert alarm["2024-05-31"]
    assert (alarm["2024-06-12":] != clears).all()


def test_a_single_turbine_is_evaluated_and_told_so(farm):
    model, bank = run(replace(farm, turbines=farm.turbines[:1]))
    assert_only_the_bearing_is_seen(bank)
    assert any("Too few peers" in limit for limit in model.limits)


@pytest.mark.parametrize(
    ("roles", "limit"),
    [
        ({Role.AMBIENT_TEMPERATURE}, "no outdoor temperature"),
        ({Role.POWER}, "no power signal"),
        ({Role.POWER, Role.WIND_SPEED}, "no power signal"),
    ],
)
def test_a_missing_input_is_worked_around_and_stated(farm, roles, limit):
    model, bank = run(replace(farm, signals=tuple(s for s in farm.signals if s.role not in roles)))
    assert_only_the_bearing_is_seen(bank)
    assert any(limit in each for each in model.limits)


def test_temperatures_alone_are_still_compared_between_turbines(farm):
    model, bank = run(replace(farm, signals=tuple(farm.monitored)))
    assert alarms(bank, BEARING).loc["2024-05", "T01"].any()
    assert any("standstill cannot be told" in limit for limit in model.limits)


def test_hourly_data_is_enough(farm):
    hourly = changed(farm, lambda _, rows: rows.resample("h").mean())
    _, bank = run(replace(hourly, sampling=HOUR))
    assert_only_the_bearing_is_seen(bank)
    assert bank[OIL].hours.max(axis=None) == 24


@pytest.mark.parametrize("role", [Role.AMBIENT_TEMPERATURE, Role.POWER, Role.GENERATOR_SPEED])
def test_an_input_that_dies_does_not_silence_the_turbine(farm, role):
    _, bank = run(dead(farm, farm.main(role).name, "2024-04-15"))
    assert_only_the_bearing_is_seen(bank)
    assert bank[OIL].score.loc["2024-05":, "T01"].notna().mean() > 0.8


def test_a_dead_sensor_is_not_evaluated_and_the_others_are(farm):
    _, bank = run(dead(farm, OIL, "2024-01-01"))
    assert bank[OIL].score["T01"].isna().all()
    assert bank[OIL].score["T02"].notna().mean() > 0.8
    assert_only_the_bearing_is_seen(bank)


def test_a_farm_that_never_ran_gets_a_message(farm):
    idle = changed(farm, lambda _, rows: rows.assign(**{farm.main(Role.POWER).name: 0.0}))
    with pytest.raises(WindwatchError, match="48 producing hours"):
        run(idle)


def test_real_turbines_are_quiet_and_planted_heat_is_caught(real_data, workspace):
    folder = real_data / "edp"
    import_files(workspace, "edp", folder.glob("signals-*"), failures=folder.glob("failures-*"))
    edp = load_farm(workspace.farm("edp"))
    model, clean = run(edp, Period(date(2016, 1, 1), date(2016, 12, 31)))
    assert np.mean([alarms(clean, signal)["2017":] for signal in clean.signals]) < 0.02

    plots = [
        InjectedFault(
            turbine, component, Period.ending(date(2017, 3, 1) + timedelta(70 * place), 30)
        )
        for place, turbine in enumerate(edp.turbine_names)
        for component in ("gearbox", "generator")
    ]
    heated = Thermal().detect(model, inject(edp, model.rated_kw, plots, size=8))
    for plot in plots:
        signal = next(s.name for s in edp.monitored if s.component == plot.component)
        new = alarms(heated, signal) & ~alarms(clean, signal)
        assert new.loc[plot.period.days, plot.turbine].any(), plot


@pytest.mark.parametrize(
    ("component", "remarks", "renews"),
    [
        ("", "Anemometer replaced", False),
        ("main_bearing", "High main bearing temperature trip", False),
        ("main_bearing", "Seized without warning", True),
        ("main_bearing", "Tripped on temperature; bearing replaced", True),
    ],
)
def test_no_failure_in_the_log_makes_heat_the_new_normal(farm, component, remarks, renews):
    entry = Event("T01", component, pd.Timestamp("2024-06-01", tz="UTC"), remarks=remarks)
    bank = run(replace(farm, events=(entry,)))[1]
    assert set(alarms(bank, BEARING).loc["2024-06-15":, "T01"]) == {True}
    assert bool(renewals([entry], "T01", "main_bearing")) is renews


def test_a_turbine_that_training_never_saw_is_watched_with_a_peers_model(farm):
    def late(turbine, rows):
        return rows.loc["2024-04-05":] if turbine == "T01" else rows

    model, bank = run(changed(farm, late))
    assert alarms(bank, BEARING).loc["2024-05-15":, "T01"].all()
    assert not alarms(bank, OIL)["T01"].any()
    assert "stands in for T01" in Thermal().covering(model, farm).limits[-1]


def test_a_frozen_power_reading_is_not_taken_for_the_load(farm):
    power = farm.main(Role.POWER).name

    def stuck(turbine, rows):
        rows.loc[(rows.index >= "2024-05-01") & (turbine == "T02"), power] = 300.0
        return rows

    bank = run(changed(farm, stuck))[1]
    assert np.mean([alarms(bank, s).loc["2024-05-01":, "T02"].mean() for s in bank.signals]) < 0.05
