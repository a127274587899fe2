"""Days and months are those of the farm's time zone, and stay right when that zone is changed."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import windwatch as ww
from analytics.alerts.records import latest_entry, read_news
from analytics.reports.jobs.reporting import report_period, review
from analytics.simulation import KESTREL, Effect, Fault, Scenario, Shape, signals, simulate

CHICAGO, SYDNEY = "America/Chicago", "Australia/Sydney"
FIRST, TRAINED = date(2024, 8, 1), date(2024, 9, 5)
FAULTS = (
    Fault("T01", "gearbox", date(2024, 9, 20), 10, 20, ending=None),
    Fault("T02", "generator", date(2024, 9, 20), 10, 20, ending=None),
    Fault("T03", "main_bearing", date(2024, 9, 20), 1, 15, Shape.STEP, ending=None),
    Fault("T03", "yaw_system", date(2024, 9, 10), 1, effect=Effect.STANDSTILL),
)


def simulated(faults=()):
    return dict(simulate(Scenario("f", KESTREL, 3, FIRST, 68, faults=faults, dirt=False)))


def bring(workspace, frames, zone, farm="f"):
    ww.import_frames(workspace, farm, frames.items(), signals=signals(KESTREL), timezone=zone)


def daily_energy(workspace, farm="f"):
    energy = ww.export(workspace, farm, "production").groupby("date")["energy_kwh"].sum()
    return {str(day)[:10]: kwh for day, kwh in energy.items()}


def metered(frames, zone):
    power = pd.concat(rows["active_power"].astype(float) for rows in frames.values())
    return (power / 6).groupby(power.index.tz_convert(zone).strftime("%F")).sum().to_dict()


def test_daily_totals_match_the_sites_own(workspace):
    file = Path(__file__).with_name("daily-totals-are-utc-days") / "scada.csv"
    ww.import_files(workspace, "f", [file], timezone="Asia/Tokyo")
    right = {"2024-03-14": 47_329, "2024-03-15": 41_326}
    assert daily_energy(workspace) == pytest.approx(right, abs=1)


def test_a_failure_on_the_evening_of_30_september_is_in_septembers_report(workspace):
    frames = simulated()
    bring(workspace, frames, CHICAGO)
    ww.save_event(workspace, "f", ww.Event("T01", "gearbox", pd.Timestamp("2024-10-01 02:00Z")))
    ww.analyze(workspace, "f", train_end=TRAINED)
    september = review(workspace, "f", "month", "2024-09-30")
    october = review(workspace, "f", "month")
    assert (len(september.failures), len(october.failures)) == (1, 0)
    assert (september.period.first, october.period.first) == (date(2024, 9, 1), date(2024, 10, 1))
    meter = sum(kwh for day, kwh in metered(frames, CHICAGO).items() if day.startswith("2024-09"))
    assert september.energy.turbines["energy_kwh"].sum() == pytest.approx(meter, rel=1e-4)


@pytest.mark.parametrize("zone", [CHICAGO, SYDNEY, "UTC+05:30"])
def test_another_zone_gives_other_days_and_keeps_what_people_did(workspace, zone):
    """The data is of whole days in the new zone, so it loses a part day at one end."""
    first, stop = pd.Timestamp("2024-08-02", tz=zone), pd.Timestamp("2024-10-07", tz=zone)
    frames = {
        turbine: rows[(rows.index >= first) & (rows.index < stop)]
        for turbine, rows in simulated(FAULTS).items()
    }
    bring(workspace, frames, "UTC")
    ww.analyze(workspace, "f", train_end=TRAINED)
    hot = {a.turbine: a.id for a in ww.farm_alerts(workspace, "f") if a.problem == "heat"}
    repair = ww.Change(ww.Action.RESOLVE, ww.Resolution.REPAIRED, date(2024, 10, 5))
    ww.update_alert(workspace, hot["T01"], repair)
    ww.update_alert(workspace, hot["T02"], ww.Change(ww.Action.DISMISS))

    def state():
        alerts = ww.farm_alerts(workspace, "f")
        results = ww.load_results(workspace, "f")
        day = results.farm.calendar.day
        return (
            [(a.id, a.state, a.evidence.withdrawn) for a in alerts],
            read_news(workspace.database, 0, latest_entry(workspace.database)),
            [(e.kind, day(e.start), day(e.finish)) for e in results.farm.events],
            results.fit.version,
        )

    before = state()
    assert "standstill" in [alert.problem for alert in ww.farm_alerts(workspace, "f")]
    ww.set_timezone(workspace, "f", zone)
    assert state() == before
    assert daily_energy(workspace) == pytest.approx(metered(frames, zone), rel=1e-4, abs=0.1)
    recorded = ww.load_results(workspace, "f").survey.count("recorded")["T01"]
    assert list(recorded.iloc[[0, -2]]) == [144, 144]


@pytest.mark.parametrize("zone", [CHICAGO, "Europe/Oslo"])
def test_files_of_utc_days_give_what_one_import_gives_and_no_alert_for_a_part_day(workspace, zone):
    frames = simulated()
    bring(workspace, frames, zone, "whole")
    bring(workspace, frames, "UTC", "no part days")
    bring(workspace, {name: rows.loc[:"2024-10-04"] for name, rows in frames.items()}, zone)
    for farm in ("whole", "no part days", "f"):
        ww.analyze(workspace, farm, train_end=TRAINED)

    def places(farm):
        return [alert.place for alert in ww.farm_alerts(workspace, farm)]

    for day in ("2024-10-05", "2024-10-06", "2024-10-07"):
        assert places("f") == places("no part days")
        daily_energy(workspace)
        bring(workspace, {name: rows.loc[day:day] for name, rows in frames.items()}, zone)
    assert places("f") == places("whole") == places("no part days")
    assert daily_energy(workspace) == pytest.approx(daily_energy(workspace, "whole"))
    for model in ("thermal", "behaviour", "sensors", "condition"):
        daily, whole = (ww.load_results(workspace, farm, model).bank for farm in ("f", "whole"))
        for key in whole.signals:
            pd.testing.assert_frame_equal(daily[key].size, whole[key].size, atol=1e-3)


def test_a_snooze_ends_at_the_farms_midnight(workspace):
    bring(workspace, simulated(FAULTS), CHICAGO)
    ww.analyze(workspace, "f", train_end=TRAINED)
    alert = next(each for each in ww.farm_alerts(workspace, "f") if each.active)
    alert = alert.with_(snoozed_until=date(2024, 10, 9))
    assert alert.snoozed(pd.Timestamp("2024-10-08 23:59", tz=CHICAGO))
    assert not alert.snoozed(pd.Timestamp("2024-10-09 00:00", tz=CHICAGO))


def test_data_that_ends_on_the_1st_gives_the_month_before_unless_that_day_is_asked_for():
    known, october = ww.Period(date(2024, 1, 1), date(2024, 11, 1)), date(2024, 10, 1)
    assert report_period(known, "month", None) == ww.Period(october, date(2024, 10, 31))
    assert report_period(known, "month", known.last).length == 1
