"""What is wrong on a day, and what becomes of an alert whose signal moves."""

from datetime import date

import pytest

import windwatch as ww
from analytics.alarms.jobs.limits import save_limits
from analytics.alerts.jobs.account import farm_account
from analytics.alerts.records import read_history
from analytics.planning.jobs.inbox import load_inbox
from tests.farms import TRAIN_END


def heat(alerts):
    """The hot parts are past a limit too, which is an alert of its own."""
    return [alert for alert in alerts if alert.problem == "heat"]


@pytest.fixture
def hot(analysed):
    """T03's transformer, with somebody at work on it."""
    (alert,) = heat(farm_account(analysed, "hill").of("T03", "transformer").open)
    change = ww.Change(ww.Action.ACKNOWLEDGE, owner="Day shift", work_order="WO-1", comment="Seen")
    return ww.update_alert(analysed, alert.id, change)


def test_a_past_day_is_what_a_farm_that_ended_on_it_shows(analysed, workspace):
    day, source = date(2024, 7, 5), ww.load_results(analysed, "hill").farm
    data = ww.export(analysed, "hill", "data").set_index("time")
    data = data[data.index.date <= day]
    frames = [(name, rows.drop(columns="turbine")) for name, rows in data.groupby("turbine")]
    ww.import_frames(workspace, "hill", frames, signals=source.signals)
    ww.analyze(workspace, "hill", train_end=TRAIN_END)

    def told(account):
        return [(a.place, a.opened, a.severity, a.summary, a.course) for a in account.open]

    then = told(farm_account(analysed, "hill", day))
    assert then == told(farm_account(workspace, "hill"))
    assert then[0][0] == "T02 · Gearbox"


def test_a_sentence_about_the_past_carries_its_date(analysed):
    (ended,) = heat(
        farm_account(analysed, "hill", since=date(2024, 5, 1)).of("T02", "gearbox").ended
    )
    assert " above expected on 1" in ended.summary
    assert ended.summary.endswith("Jul 2024. The alert ended on 11 Jul 2024: failed.")


def test_another_model_is_shown_without_changing_the_inbox(analysed, hot):
    ww.analyze(analysed, "hill", "tsi", train_end=TRAIN_END)
    (shown,) = heat(farm_account(analysed, "hill", model="tsi").of("T03", "transformer").open)
    assert (shown.id, shown.evidence.model) == (0, "tsi")
    assert heat(farm_account(analysed, "hill").of("T03", "transformer").open) == [hot]


def test_an_alert_follows_its_sensor_to_another_component(analysed, hot):
    sensors = ww.load_results(analysed, "hill").target_keys("transformer")
    ww.amend_signals(analysed, "hill", {name: {"component": "tower"} for name in sensors})
    account = farm_account(analysed, "hill").of("T03")
    assert not account.of(component="transformer").open
    (moved,) = heat(account.of(component="tower").open)
    assert (moved.id, moved.owner, moved.work_order) == (hot.id, "Day shift", "WO-1")
    assert {"comment", "moved"} <= {line.action for line in read_history(analysed.database, hot.id)}


def test_an_alert_that_no_model_watches_ends_with_the_reason_and_can_come_back(analysed, hot):
    ww.analyze(analysed, "hill", "ann-ocsvm", train_end="2024-01-20", settings={"epochs": 1})
    ww.activate(analysed, "hill", "ann-ocsvm")
    (ended,) = heat(farm_account(analysed, "hill").of("T03", "transformer").ended)
    assert (ended.id, ended.resolution) == (hot.id, "not_watched")
    assert "does not watch" in read_history(analysed.database, hot.id)[-1].text
    ww.activate(analysed, "hill", "thermal")
    (back,) = heat(farm_account(analysed, "hill").of("T03", "transformer").open)
    assert (back.id, back.status, back.owner) == (hot.id, "acknowledged", "Day shift")


def test_a_limit_that_was_withdrawn_leaves_no_alert_on_a_past_day(edp):
    day, phase = date(2017, 7, 20), "HVTrafo_Phase3_Temp_Avg"

    def told():
        account = farm_account(edp, "edp", day)
        assert all(alert.evidence.day <= day for alert in account.open)
        return [(alert.place, alert.problem) for alert in account.open]

    before = told()
    save_limits(edp, "edp", {phase: (None, 125)})
    assert len(told()) > len(before)
    save_limits(edp, "edp", {phase: (None, None)})
    assert told() == before


def test_one_turbine_and_the_recent_alerts_are_parts_of_the_whole(analysed):
    whole = farm_account(analysed, "hill", "2024-07-05")
    assert farm_account(analysed, "hill", "2024-07-05", turbine="T02") == whole.of("T02")
    assert whole.of("T02").open
    every, recent = (load_inbox(analysed, recent=each).alerts for each in (False, True))
    assert [a for a in recent if a.course] == [a for a in every if a.course] != []
