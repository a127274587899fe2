"""The forms of the Alerts page, with a second user at work."""

import re

import pytest

import windwatch as ww
from analytics.store.farms import Edit
from tests.screen import Screen


@pytest.fixture
def hot(analysed):
    return next(a for a in ww.farm_alerts(analysed, "hill") if a.place == "T03 · Transformer")


def now(workspace, alert):
    return next(each for each in ww.farm_alerts(workspace, "hill") if each.id == alert.id)


def test_a_bulk_action_after_another_user_s_change_asks_once_and_then_works(analysed, hot):
    screen = Screen(analysed).open("/alerts")
    ticked = {f"tick {hot.id} {hot.version}": True}
    ww.update_alert(analysed, hot.id, ww.Change(owner="Bo"), Edit("bo"))
    question = screen.press("bulk", "acknowledge", ticked)
    assert "was changed by bo" in question and now(analysed, hot).status == "open"
    (yes,) = re.findall(r'"(acknowledge \| agreed \w+)"', question)
    assert screen.press("bulk", yes, ticked) == "1 alert changed."
    assert (now(analysed, hot).status, now(analysed, hot).owner) == ("acknowledged", "Bo")


def test_a_repair_that_later_days_contradict_is_logged_and_can_be_taken_back(analysed, hot):
    address = f"/alerts?alert={hot.id}"
    typed = {"resolution": "repaired", "day": "2024-08-10"}
    assert "stays open" in Screen(analysed).open(address).press("alert", "resolve", typed)
    screen = Screen(analysed).open(address)
    assert "The work of 10 Aug 2024 did not help" in screen.text
    screen.press("alert", "reopen")
    assert "did not help." not in now(analysed, hot).summary
    assert not [e for e in ww.load_results(analysed, "hill").farm.events if e.turbine == "T03"]


def test_a_bulk_action_leaves_out_what_another_user_has_resolved(analysed, hot):
    ww.save_limits(analysed, "coast", {"Gearbox oil temperature (°C)": (30, 200)})
    other = next(a for a in ww.farm_alerts(analysed, "coast") if a.active)
    screen = Screen(analysed).open("/alerts")
    ticked = {f"tick {a.id} {a.version}": True for a in (hot, other)}
    replaced = ww.Change(ww.Action.RESOLVE, ww.Resolution.REPLACED, comment="done")
    ww.update_alert(analysed, hot.id, replaced, Edit("bo"))
    question = screen.press("bulk", "dismiss", ticked)
    assert "resolved: Replaced" in question and "still open" in question
    (yes,) = re.findall(r'"(dismiss \| agreed \w+)"', question)
    assert screen.press("bulk", yes, ticked) == "1 alert changed."
    assert now(analysed, hot).state == "resolved: replaced"
