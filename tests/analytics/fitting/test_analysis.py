import sqlite3
from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import windwatch as ww
from analytics.alarms.records import topic
from analytics.errors import ConflictError
from analytics.reports.formats import csv_text
from analytics.reports.jobs.exports import Source, table_parts
from analytics.simulation import signals, simulate
from analytics.store.farms import Edit
from tests.farms import COAST, OIL, TRAIN_END, import_gearboxes
from tests.frames import OIL as OIL_SIGNAL
from tests.frames import POWER, running

COLUMNS = {
    "data": "time turbine",
    "signals": "signal role component unit",
    "failures": "time turbine component remarks",
    "models": "signal member inputs pm",
    "daily": "date turbine component signal indicator threshold alarm",
    "weekly": "week turbine component signal alarm_rate",
    "cases": "turbine component time indicator auc_tpr auc_adt lead_days",
}


def test_tables_have_their_promised_columns(analysed):
    for table, columns in COLUMNS.items():
        found = ww.export(analysed, "hill", table)
        assert list(found.columns[: len(columns.split())]) == columns.split()
        assert len(found)


def test_the_log_is_scored_hit_and_miss(analysed):
    leads = ww.export(analysed, "hill", "cases").groupby("component")["lead_days"].max()
    assert 15 < leads["gearbox"] < 40
    assert pd.isna(leads["hydraulic_group"])


def test_the_same_request_is_not_fitted_again_but_an_exclusion_is(analysed):
    again = ww.analyze(analysed, "coast", train_end=TRAIN_END)
    assert (again.fit.version, again.outdated) == (1, False)
    ww.exclude(analysed, "coast", "2024-02-01", "2024-02-10", turbine="T01", component="Gearbox")
    assert ww.load_results(analysed, "coast").outdated
    refitted = ww.analyze(analysed, "coast", train_end=TRAIN_END)
    assert (refitted.fit.version, len(refitted.model.left_out), refitted.outdated) == (2, 1, False)


@pytest.mark.parametrize("model", ["thermal", "tsi"])
def test_data_that_comes_in_parts_gives_the_same_days(analysed, model):
    frames, about = list(simulate(COAST)), signals(COAST.make)
    ww.import_frames(analysed, "parts", [(t, r[:"2024-05-10"]) for t, r in frames], signals=about)
    ww.analyze(analysed, "parts", model, train_end=TRAIN_END)
    ww.import_frames(analysed, "parts", [(t, rows["2024-05-05":]) for t, rows in frames])
    ww.import_frames(analysed, "whole", frames, signals=about)
    ww.analyze(analysed, "whole", model, train_end=TRAIN_END)
    assert_frame_equal(*(ww.export(analysed, f, "daily") for f in ("parts", "whole")), atol=0.002)


def test_a_saved_threshold_survives_a_restart_and_a_refit_and_is_flagged(analysed):
    ww.save_threshold(analysed, "hill", OIL, 500, reason="Known", turbine="T02")
    reopened = ww.Workspace(analysed.folder)
    ww.analyze(reopened, "hill", train_end="2024-04-20")
    saved = ww.export(reopened, "hill", "thresholds").query("reason != ''")
    assert saved[["turbine", "signal", "threshold", "review"]].to_numpy().tolist() == [
        ["T02", OIL, 500, 1]
    ]
    weekly = ww.export(reopened, "hill", "weekly").query("turbine == 'T02'")
    worst = weekly.groupby("signal")["alarm_rate"].max()
    assert (worst[OIL], worst["gbx_hs_brg_temp"]) == (0, 1)


def test_a_threshold_moves_a_per_sample_rate_too(analysed):
    signal = ww.analyze(analysed, "coast", "tsi", train_end=TRAIN_END).signals[0]
    effect = ww.save_threshold(analysed, "coast", signal, 0, reason="Try", model="tsi")
    rates = ww.load_results(analysed, "coast", "tsi").weekly(signal)
    assert effect.before.weekly(signal).mean(axis=None) < 0.2
    assert rates.mean(axis=None) == pytest.approx(0.5, abs=0.2)


def test_two_people_never_overwrite_each_other(analysed):
    seen = analysed.farm("hill").version(topic("thermal", OIL))
    ww.save_threshold(analysed, "hill", OIL, 4, reason="First", edit=Edit("day shift", seen))
    with pytest.raises(ConflictError, match="changed by day shift"):
        ww.save_threshold(analysed, "hill", OIL, 9, reason="Second", edit=Edit("night", seen))
    assert set(ww.load_results(analysed, "hill").threshold(OIL)) == {4}


def test_a_model_without_guards_never_speaks_for_the_farm(analysed):
    ww.analyze(analysed, "coast", "tsi", train_end=TRAIN_END, as_published=True)
    assert ww.load_results(analysed, "coast").fit.model == "thermal"
    with pytest.raises(ww.WindwatchError, match="for study only"):
        ww.activate(analysed, "coast", "tsi-as-published")


@pytest.mark.parametrize("pattern", ["model-*.json", "*.value", "*.table"])
def test_a_damaged_model_file_is_rebuilt(analysed_once, analysed, pattern):
    files = list((analysed.farm("coast").folder / "models").rglob(pattern))
    assert files
    for path in files:
        path.write_bytes(path.read_bytes()[:40])
    intact = ww.export(ww.Workspace(analysed_once), "coast", "daily")
    assert_frame_equal(ww.export(analysed, "coast", "daily"), intact)


def test_a_workspace_from_a_newer_version_is_refused_untouched(workspace):
    with sqlite3.connect(workspace.database.path) as connection:
        connection.execute("PRAGMA user_version = 999")
    connection.close()
    before = workspace.database.path.read_bytes()
    with pytest.raises(ww.WindwatchError, match="Upgrade Windwatch"):
        ww.Workspace(workspace.folder)
    assert workspace.database.path.read_bytes() == before


def test_correcting_a_failure_to_a_repair_takes_it_out_of_the_score(analysed):
    leak = ww.load_results(analysed, "hill").farm.failures[1]
    ww.save_event(analysed, "hill", replace(leak, kind=ww.EventKind.REPAIR, remarks="=1+1"))
    assert len(ww.farm_scorecard(ww.load_results(analysed, "hill")).scored) == 1
    assert ",'=1+1," in "".join(csv_text(table_parts(Source(analysed, "hill", None), "events")))


def test_planting_finds_smaller_faults_at_a_lower_threshold(workspace):
    import_gearboxes(workspace, "farm")
    results = ww.analyze(workspace, "farm", train_end=TRAIN_END)
    found = ww.plant_faults(workspace, "farm")
    assert {trial.turbine for trial in found.trials} >= {"T01", "T03", "T04"}
    smallest = [
        found.smallest("gearbox", "fast", {s: results.threshold(s) * by for s in results.signals})
        for by in (1, 4)
    ]
    assert smallest[0] <= 8
    assert smallest[0] < smallest[1]


def test_scraps_of_old_data_do_not_set_the_training_period(workspace):
    rows = running(30)
    scraps = rows.iloc[: 4 * 144 : 40].shift(-900, "D")
    ww.import_frames(workspace, "farm", [("A", scraps), ("A", rows)], signals=(POWER, OIL_SIGNAL))
    first = rows.index[0].date()
    assert ww.analyze(workspace, "farm").fit.period == ww.Period(first, first + timedelta(19))
