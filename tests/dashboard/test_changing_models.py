"""A refit or another model: what it would do to the inbox, and the way back."""

import shutil

import pytest

import windwatch as ww
from analytics.alerts.alert import Status
from analytics.alerts.records import read_history
from analytics.fitting.jobs.analysis import choice_of
from analytics.progress import silent
from analytics.store.farms import LOCAL
from dashboard.callbacks import UnconfirmedError
from dashboard.jobs import Task
from dashboard.pages import models
from dashboard.pages.models.fitting import fit_job
from dashboard.view import View
from tests.dashboard.pressing import press
from tests.farms import OIL, TRAIN_END, import_weak_turbine

COMPARE = "/farm/hill/models?tab=compare"
WITH_THE_FAULT = {"train_start": "2024-08-10", "train_end": "2024-08-27"}
HOT = "T04 · Gearbox"  # too warm for its power since 1 August, so that refit takes it for normal


@pytest.fixture(scope="module")
def fitted_once(tmp_path_factory):
    workspace = ww.Workspace(tmp_path_factory.mktemp("changing"))
    import_weak_turbine(workspace, "hill")
    for model in ("thermal", "tsi"):
        ww.analyze(workspace, "hill", model, train_end=TRAIN_END)
    ww.save_threshold(workspace, "hill", OIL, 0, reason="Alarms at once", model="tsi")
    return workspace.folder


@pytest.fixture
def workspace(fitted_once, tmp_path):
    return ww.Workspace(shutil.copytree(fitted_once, tmp_path / "workspace"))


def inbox(workspace):
    return {a.place: a.with_(version=0) for a in ww.farm_alerts(workspace, "hill") if a.active}


def agreeing(workspace, form, action):
    """Presses a button, says yes to its question, and returns that."""
    with pytest.raises(UnconfirmedError) as asked:
        press(workspace, COMPARE, form, action)
    press(workspace, COMPARE, form, action, agreed=[asked.value.question])
    return asked.value.question.words


def test_a_refit_on_the_page_waits_until_its_effect_is_seen(workspace):
    before, task = inbox(workspace), Task(workspace, LOCAL, silent)
    message, link = fit_job(task, "hill", model="thermal", **WITH_THE_FAULT)
    assert "held back" in message and link == COMPARE
    assert (ww.load_results(workspace, "hill").fit.version, inbox(workspace)) == (1, before)
    page = str(models.draw(View.parse(workspace, COMPARE)))
    assert f"This ends 1 alert: {HOT} (low)" in page

    press(workspace, COMPARE, "decide-on-fit", "discard thermal")
    assert "Waiting for" not in str(models.draw(View.parse(workspace, COMPARE)))
    fit_job(task, "hill", model="thermal", **WITH_THE_FAULT)
    agreeing(workspace, "decide-on-fit", "use thermal")
    assert ww.load_results(workspace, "hill").fit.version == 2
    assert HOT not in inbox(workspace)

    assert f"This opens 1 alert: {HOT}" in agreeing(workspace, "undo-model-change", "undo")
    assert (ww.load_results(workspace, "hill").fit.version, inbox(workspace)) == (1, before)
    assert "undone by local" in str(models.draw(View.parse(workspace, COMPARE)))


@pytest.mark.parametrize("looked", [True, False])
def test_the_command_says_what_changed_and_goes_back(windwatch, workspace, tmp_path, looked):
    untouched = ww.Workspace(shutil.copytree(workspace.folder, tmp_path / "untouched"))
    if looked:
        inbox(workspace)
    days = "--train-start", WITH_THE_FAULT["train_start"], "--train-end", "2024-08-27"
    refit = "analyze", "hill", "--model", "thermal", *days
    assert f"This ends 1 alert: {HOT}" in windwatch(*refit, "--preview")[2]
    assert ww.load_results(workspace, "hill").fit.version == 1
    said = windwatch(*refit)[2]
    assert f"This ends 1 alert: {HOT}" in said and "`windwatch analyze hill --undo`" in said

    assert f"This opens 1 alert: {HOT}" in windwatch("analyze", "hill", "--undo")[2]
    assert inbox(workspace) == inbox(untouched)
    assert ww.export(workspace, "hill", "daily").equals(ww.export(untouched, "hill", "daily"))
    code, _, said = windwatch("analyze", "hill", "--undo")
    assert code == 1 and "no refit or choice of model to undo" in said


def test_going_back_restores_the_inbox_and_keeps_what_people_wrote(workspace, caplog):
    hot = inbox(workspace)[HOT]
    ww.update_alert(workspace, hot.id, ww.Change(snooze_days=9))
    before = inbox(workspace)
    ww.analyze(workspace, "hill", "thermal", **WITH_THE_FAULT)
    assert f"This ends 1 alert: {HOT}" in caplog.text
    refitted, previewed = inbox(workspace), choice_of(workspace, "hill", "tsi").preview()
    ww.activate(workspace, "hill", "tsi")
    assert str(previewed) in caplog.text and "undo_model_change" in caplog.text
    opened = [alert for place, alert in inbox(workspace).items() if place not in refitted]
    assert opened and {a.place for a in opened} == {a.place for a in previewed.opened}
    new = next(alert for alert in opened if alert.place not in before)
    ww.update_alert(workspace, new.id, ww.Change(ww.Action.ACKNOWLEDGE, comment="Odd"))
    ww.update_alert(workspace, hot.id, ww.Change(comment="Fan ordered", work_order="WO-1"))

    for _ in range(2):
        ww.undo_model_change(workspace, "hill")
    assert ww.load_results(workspace, "hill").fit.model == "thermal"
    assert inbox(workspace) == before | {HOT: before[HOT].with_(work_order="WO-1")}
    for alert, words in ((hot, "Fan ordered"), (new, "Odd")):
        lines = " ".join(line.text for line in read_history(workspace.database, alert.id))
        assert words in lines and "The change of model was undone" in lines


def test_a_decision_made_after_the_change_stands(workspace):
    hot = inbox(workspace)["T03 · Transformer"]
    ww.activate(workspace, "hill", "tsi")
    ww.update_alert(workspace, hot.id, ww.Change(ww.Action.DISMISS, comment="A known sensor"))
    ww.undo_model_change(workspace, "hill")
    (now,) = (alert for alert in ww.farm_alerts(workspace, "hill") if alert.id == hot.id)
    assert now.status is Status.DISMISSED


def test_a_restored_farm_can_still_go_back(windwatch, workspace, tmp_path):
    before = inbox(workspace)
    ww.analyze(workspace, "hill", "thermal", **WITH_THE_FAULT)
    windwatch("backup", tmp_path / "backup.zip")
    ww.delete_farm(workspace, "hill")
    assert windwatch("restore", tmp_path / "backup.zip", "--farm", "hill")[0] == 0
    ww.undo_model_change(workspace, "hill")
    assert inbox(workspace) == before


def test_an_earlier_model_knows_a_turbine_that_was_renamed_since(workspace):
    before = ww.load_results(workspace, "hill").bank[OIL].score["T04"]
    ww.analyze(workspace, "hill", "thermal", **WITH_THE_FAULT)
    ww.rename_turbine(workspace, "hill", "T04", "T04 east")
    ww.undo_model_change(workspace, "hill")
    results = ww.load_results(workspace, "hill")
    assert results.bank[OIL].score["T04 east"].equals(before)
    assert not results.outdated


def test_going_back_takes_the_other_model_s_alerts_out_of_the_account(workspace):
    def account():
        found = ww.farm_account(workspace, "hill", since=TRAIN_END)
        return [alert.id for alert in (*found.open, *found.ended)]

    before = account()
    ww.activate(workspace, "hill", "tsi")
    assert set(account()) > set(before)
    ww.undo_model_change(workspace, "hill")
    assert account() == before
