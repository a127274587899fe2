"""From a log file to the inbox: T02's gearbox runs 7 °C hot from 1 April, and rises to 11."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from analytics.alarms.jobs.results import load_results
from analytics.alerts.alert import Resolution, Status
from analytics.alerts.jobs.account import farm_account
from analytics.alerts.jobs.alerts import farm_alerts, find_alert
from analytics.alerts.jobs.triage import Action, Change, update_alert
from analytics.alerts.severity import Severity
from analytics.errors import WindwatchError
from analytics.evaluation.jobs.tuning import save_threshold, undo_thresholds
from analytics.farm import EventKind
from analytics.fitting.jobs.analysis import analyze
from analytics.importing.jobs.adding import import_files, import_frames
from analytics.importing.jobs.upkeep import amend_signals, import_history, undo_import
from analytics.simulation import KESTREL, Scenario, signals, simulate
from analytics.store import Workspace
from tests.farms import OIL

ABOUT = [each for each in signals(KESTREL) if each.component in ("", "gearbox")]
SENSORS = [each.name for each in ABOUT if each.is_monitored]
WORK = date(2024, 4, 15)  # the last day of the first import


@pytest.fixture(scope="module")
def healthy():
    scenario = Scenario("vale", KESTREL, turbines=3, days=135, seed=7)  # to 14 May
    return {name: rows[[s.name for s in ABOUT]].astype(float) for name, rows in simulate(scenario)}


def deliver(workspace, healthy, first, last, hot=True):
    frames = {name: rows.loc[first:last].copy() for name, rows in healthy.items()}
    days = (frames["T02"].index - pd.Timestamp("2024-04-01", tz="UTC")).days.to_numpy()
    heat = np.where(days < 0, 0, np.clip(7 + (days - 14) / 5, 7, 11))
    frames["T02"][SENSORS] += hot * heat[:, None]
    import_frames(workspace, "vale", frames.items(), signals=ABOUT)


@pytest.fixture(scope="module")
def vale_once(tmp_path_factory, healthy):
    workspace = Workspace(tmp_path_factory.mktemp("vale"))
    deliver(workspace, healthy, None, "2024-03-31")
    analyze(workspace, "vale", "thermal", train_end="2024-03-20")
    deliver(workspace, healthy, "2024-04-01", str(WORK))
    farm_alerts(workspace, "vale")
    return workspace.folder


@pytest.fixture
def vale(vale_once, tmp_path):
    return Workspace(shutil.copytree(vale_once, tmp_path / "vale"))


@pytest.fixture(scope="module")
def unlogged(vale_once, tmp_path_factory, healthy):
    """The gearbox's size at the end, with nothing in the log."""
    workspace = Workspace(shutil.copytree(vale_once, tmp_path_factory.mktemp("bare") / "vale"))
    deliver(workspace, healthy, "2024-04-16", None)
    assert last_size(workspace) == pytest.approx(11, abs=1.5)
    return last_size(workspace)


def the_alert(workspace):
    (alert,) = (each for each in farm_alerts(workspace, "vale") if each.turbine == "T02")
    return alert


def log(workspace, tmp_path, remarks):
    path = tmp_path / "orders.csv"
    path.write_text(
        f"Turbine,Component,Date,Remarks\nT02,Gearbox,{WORK} 10:00,{remarks}\n", "utf-8"
    )
    return import_files(workspace, "vale", [], failures=[path])


def events(workspace):
    return load_results(workspace, "vale").farm.events


def last_size(workspace):
    return load_results(workspace, "vale").bank[OIL].size["T02"].dropna().tail(5).mean()


@pytest.mark.parametrize(
    ("remarks", "kind"),
    [
        ("Oil sample taken during annual inspection", EventKind.INSPECTION),
        ("Gearbox oil cooler repaired", EventKind.FAILURE),
        ("Wymiana chłodnicy", EventKind.FAILURE),
    ],
)
def test_no_entry_hides_a_growing_fault(vale, healthy, unlogged, tmp_path, remarks, kind):
    before = the_alert(vale)
    report = log(vale, tmp_path, remarks)
    assert f"without a known kind, read as {kind}s: '{remarks}'" in " ".join(report.notices)
    assert [event.kind for event in events(vale)] == [kind] and the_alert(vale).active
    deliver(vale, healthy, "2024-04-16", None)
    alert = the_alert(vale)
    assert (alert.id, alert.active, alert.severity) == (before.id, True, Severity.HIGH)
    assert last_size(vale) == pytest.approx(unlogged, abs=0.1)
    assert ("did not help" in alert.summary) is (kind is EventKind.FAILURE)


def test_a_repair_that_helped_ends_the_alert_on_its_day(vale, healthy, tmp_path):
    log(vale, tmp_path, "Gearbox oil cooler failed")
    deliver(vale, healthy, "2024-04-16", None, hot=False)
    alert = the_alert(vale)
    assert (alert.resolution, alert.closed, alert.aftermath.came_down) == (
        Resolution.FAILED,
        WORK,
        True,
    )
    assert last_size(vale) < 1.5


def test_a_repair_by_hand_that_did_not_help_reopens_and_only_a_person_accepts_the_level(
    vale, healthy, unlogged
):
    alert = the_alert(vale)
    update_alert(vale, alert.id, Change(Action.RESOLVE, Resolution.REPAIRED, owner="Ada"))
    assert not the_alert(vale).active
    deliver(vale, healthy, "2024-04-16", "2024-05-04")
    assert (the_alert(vale).repair_failed, the_alert(vale).owner) == (True, "Ada")

    update_alert(vale, alert.id, Change(Action.RESOLVE, Resolution.ACCEPTED))
    deliver(vale, healthy, "2024-05-05", None)
    assert the_alert(vale).state == "resolved: new level accepted"
    assert load_results(vale, "vale").bank[OIL].size["T02"].dropna().iloc[-1] < 1

    update_alert(vale, alert.id, Change(Action.REOPEN))
    assert the_alert(vale).active and last_size(vale) == pytest.approx(unlogged, abs=0.1)
    assert [event.kind for event in events(vale)] == [EventKind.MARKED, EventKind.REPAIR]


def test_undoing_the_import_behind_an_acknowledged_alert_leaves_only_what_people_wrote(
    vale, healthy
):
    alert = the_alert(vale)
    update_alert(vale, alert.id, Change(Action.ACKNOWLEDGE, owner="Ada", work_order="WO-1"))
    undo_import(vale, "vale", import_history(vale, "vale")[0].id)
    after = find_alert(vale, alert.id)
    assert (after.active, after.severity, after.evidence.size) == (False, Severity.LOW, None)
    assert max(after.opened, after.last_seen, after.closed) == date(2024, 3, 31)
    assert (after.owner, after.work_order) == ("Ada", "WO-1")
    assert farm_account(vale, "vale").ended == []
    deliver(vale, healthy, "2024-04-01", str(WORK))
    again = the_alert(vale)
    assert (again.status, again.opened, again.evidence) == (
        Status.ACKNOWLEDGED,
        alert.opened,
        alert.evidence,
    )


def test_resolving_again_gives_the_case_study_the_second_resolution(vale):
    alert = the_alert(vale)
    update_alert(
        vale,
        alert.id,
        Change(Action.RESOLVE, Resolution.REPAIRED, date(2024, 4, 10), comment="Fan"),
    )
    update_alert(vale, alert.id, Change(Action.REOPEN))
    assert events(vale) == ()
    update_alert(vale, alert.id, Change(Action.RESOLVE, Resolution.REPLACED, WORK, comment="Pump"))
    case, work = events(vale)
    assert case.remarks == work.remarks == f"Alert {alert.id}, resolved: replaced. Pump"
    assert (case.end.date(), work.kind) == (WORK, EventKind.REPLACEMENT)


def test_a_resolution_long_after_the_data_is_refused(vale):
    alert = the_alert(vale)
    with pytest.raises(WindwatchError, match=r"to 2024-07-16\. Import newer data first"):
        update_alert(vale, alert.id, Change(Action.RESOLVE, Resolution.REPAIRED, date(2025, 4, 15)))
    assert the_alert(vale).active


@pytest.mark.parametrize("moved", [SENSORS, SENSORS[:1], SENSORS[-1:]])
@pytest.mark.parametrize("resolution", [Resolution.REPLACED, Resolution.ACCEPTED])
def test_a_resolved_alert_does_not_return_when_its_signals_move(vale, moved, resolution):
    alert = update_alert(vale, the_alert(vale).id, Change(Action.RESOLVE, resolution))
    amend_signals(vale, "vale", {name: {"component": "main_bearing"} for name in moved})
    after = the_alert(vale)
    assert (after.id, after.resolution) == (alert.id, resolution)
    assert after.component == ("main_bearing" if alert.evidence.signal in moved else "gearbox")
    assert {event.component for event in events(vale)} == {after.component}


def test_undoing_the_threshold_behind_an_acknowledged_alert_ends_it(vale):
    before = {alert.id for alert in farm_alerts(vale, "vale")}
    save_threshold(vale, "vale", OIL, 0.01, turbine="T01", reason="A slip")
    (new,) = (alert for alert in farm_alerts(vale, "vale") if alert.id not in before)
    update_alert(vale, new.id, Change(Action.ACKNOWLEDGE))
    undo_thresholds(vale, "vale", load_results(vale, "vale").history[-1].save)
    assert find_alert(vale, new.id).evidence.undone and not find_alert(vale, new.id).active


def test_a_threshold_neither_ends_nor_opens_an_alert_that_a_person_has_resolved(vale):
    update_alert(vale, the_alert(vale).id, Change(Action.RESOLVE, Resolution.REPLACED))
    for sensor in SENSORS:
        assert save_threshold(vale, "vale", sensor, 900, reason="A trial").ended == []
    assert undo_thresholds(vale, "vale").opened == []
