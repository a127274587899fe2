import gzip
import io
import os
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

from analytics.alarms.jobs.results import load_results
from analytics.alerts.alert import Resolution
from analytics.alerts.jobs.alerts import sync_alerts
from analytics.alerts.jobs.triage import Action, Change, update_alert
from analytics.alerts.records import read_alerts
from analytics.alerts.severity import Severity
from analytics.errors import WindwatchError
from analytics.evaluation.cases import case_outcome
from analytics.evaluation.jobs.cases import load_cases
from analytics.fitting.jobs.analysis import analyze
from analytics.importing.jobs import collecting
from analytics.importing.jobs.adding import import_frames
from analytics.importing.jobs.collecting import collect, cut_off, set_drop_folder
from analytics.importing.jobs.upkeep import import_history, undo_import
from analytics.importing.options import ImportOptions
from analytics.importing.records import FileStatus, read_folder
from analytics.monitoring.jobs.nightly import monitor
from analytics.monitoring.jobs.notifying import add_channel
from analytics.planning.jobs.inbox import load_inbox
from analytics.problems import Problem
from analytics.reports.jobs.exports import export
from analytics.simulation import HALCYON, Fault, Scenario, signals, simulate
from analytics.store import Workspace
from analytics.store.measurements import compaction
from analytics.store.measurements.segments import Measurements
from tests.receivers import webhook

FAULT = Fault("T02", "gearbox", date(2024, 4, 10), 2, 15, ending=None)
DALE = Scenario("dale", HALCYON, turbines=3, days=118, seed=5, faults=(FAULT,))  # to 27 April
KNOWN, TRAIN_END = "2024-04-09", "2024-03-31"
OIL = "Gearbox oil temperature (°C)"


@pytest.fixture(scope="module")
def frames():
    return {name: rows.astype(float).round(2) for name, rows in simulate(DALE)}


def make_dale(folder, frames, last):
    workspace = Workspace(folder)
    early = [(name, rows.loc[:last]) for name, rows in frames.items()]
    import_frames(workspace, "dale", early, signals=signals(DALE.make))
    analyze(workspace, "dale", train_end=TRAIN_END)
    sync_alerts(workspace, "dale")
    return workspace


@pytest.fixture(scope="module")
def dale_once(tmp_path_factory, frames):
    return make_dale(tmp_path_factory.mktemp("dale"), frames, KNOWN).folder


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "drop"


@pytest.fixture
def dale(dale_once, tmp_path, folder):
    workspace = Workspace(shutil.copytree(dale_once, tmp_path / "workspace"))
    set_drop_folder(workspace, "dale", folder)
    return workspace


@pytest.fixture
def rows(frames):
    def between(first, last=None):
        days = slice(f"2024-04-{first}", f"2024-04-{last or first}")
        return pd.concat(each.loc[days].assign(turbine=name) for name, each in frames.items())

    return between


def drop(path, content, age=10):
    path.write_bytes(content if isinstance(content, bytes) else content.to_csv().encode())
    os.utime(path, (time.time() - age,) * 2)


def fates(files):
    return {file.name: file.fate for file in files}


def contents(workspace):
    with sqlite3.connect(workspace.database.path) as connection:
        return [line for line in connection.iterdump() if "drop_folders" not in line]


def test_late_and_corrected_days_end_as_one_run_over_everything(dale, folder, rows, frames):
    wrong = rows(10, 11)
    wrong[OIL] += 30
    for name, table in {"a": wrong, "c": rows(13, 15), "b": rows(12), "d": rows(10, 11)}.items():
        drop(folder / f"{name}.csv", table)
        assert fates(monitor(dale).farms[0].files) == {f"{name}.csv": FileStatus.IMPORTED}
    whole = make_dale(folder.with_name("whole"), frames, "2024-04-15")
    pd.testing.assert_frame_equal(export(dale, "dale", "daily"), export(whole, "dale", "daily"))
    for workspace in (dale, whole):
        active = export(workspace, "dale", "alerts").query("status == 'open' & size > 4")
        assert active[["turbine", "component"]].to_numpy().tolist() == [["T02", "gearbox"]]


def test_two_monitors_at_once_and_a_later_one_do_it_once(dale, folder, rows):
    drop(folder / "week.csv", rows(10, 15))
    with webhook() as hook, ThreadPoolExecutor(2) as pool:
        add_channel(dale, "hook", hook.url)
        reports = list(pool.map(monitor, [dale, dale]))
        assert sorted(len(report.farms[0].files) for report in reports) == [0, 1]
        before = contents(dale)
        assert not monitor(dale).failed
    assert contents(dale) == before
    assert [alert.place for alert in read_alerts(dale.farm("dale"))].count("T02 · Gearbox") == 1
    assert len(hook.received) == 1


def test_a_half_written_file_waits_and_a_bad_one_is_set_aside(dale, folder, rows):
    whole = rows(10).to_csv().encode()
    half = whole[: whole.index(b"\n", len(whole) // 2) + 40]
    drop(folder / "half.csv", half)
    drop(folder / "bad.csv", b"Dear colleagues\nthe export is off today.\n", age=20)
    drop(folder / "good.csv", rows(11))
    drop(folder / "next.csv.part", half)
    assert fates(collect(dale, "dale")) == {
        "bad.csv": FileStatus.SET_ASIDE,
        "half.csv": FileStatus.WAITING,
        "good.csv": FileStatus.IMPORTED,
    }
    assert not (folder / "bad.csv").exists() and (folder / "set-aside/bad.csv").exists()
    assert "bad.csv" in (folder / "set-aside/bad.csv.reason.txt").read_text()
    drop(folder / "half.csv", whole)
    drop(folder / "bad.csv", b"PAR1 and no more", age=7200)  # it will not grow any more
    assert fates(collect(dale, "dale")) == {
        "half.csv": FileStatus.IMPORTED,
        "bad.csv": FileStatus.SET_ASIDE,
    }
    assert (folder / "set-aside/2/bad.csv").exists()


def test_a_file_that_grows_while_it_is_watched_waits(dale, folder, rows, monkeypatch):
    drop(folder / "day.csv", rows(10), age=0)
    monkeypatch.setattr(collecting.time, "sleep", lambda _: drop(folder / "day.csv", rows(10, 11)))
    assert fates(collect(dale, "dale")) == {"day.csv": FileStatus.WAITING}


def test_a_file_without_its_end_is_told_from_a_whole_one(tmp_path):
    table = pd.DataFrame({"time": range(500), "power": 1.25, "oil": 60.5})
    text, workbook = table.to_csv().encode(), io.BytesIO()
    table.to_excel(workbook)
    path = tmp_path / "file"
    utf16 = text.decode().encode("utf-16")
    for whole in (text, text[:-1], utf16, gzip.compress(text), table.to_parquet(), workbook):
        whole = whole if isinstance(whole, bytes) else whole.getvalue()
        for content, expected in ((whole, False), (whole[:-14], True), (b"", True)):
            path.write_bytes(content)
            assert cut_off(path) is expected


def test_the_folder_keeps_the_answers_that_its_files_need(dale, folder, rows):
    table = rows(10)
    drop(folder / "day.csv", table.set_axis(table.index.strftime("%d/%m/%Y %H:%M")))
    (file,) = collect(dale, "dale")
    assert "--date-order" in file.detail
    set_drop_folder(dale, "dale", folder, options=ImportOptions(date_order="dmy"))
    (folder / "set-aside/day.csv").rename(folder / "day.csv")
    assert fates(collect(dale, "dale")) == {"day.csv": FileStatus.IMPORTED}


def test_silence_is_an_alert_until_data_comes(dale, folder, rows):
    def active():
        alerts = read_alerts(dale.farm("dale"))
        return {(a.problem, a.turbine) for a in alerts if a.active and a.component == "data"}

    monitor(dale, now=datetime.now(UTC) + timedelta(hours=47))
    assert active() == set()
    monitor(dale, now=datetime.now(UTC) + timedelta(hours=49))
    assert active() == {(Problem.SILENT_FARM, "")}
    week = rows(10, 15)
    week.loc[week["turbine"] == "T02", week.columns[:-1]] = None  # rows go on, but empty
    drop(folder / "week.csv", week)
    monitor(dale)
    assert active() == {(Problem.SILENT_TURBINE, "T02")}


def test_one_farms_failure_stops_no_other(dale, folder, rows, frames):
    import_frames(dale, "bare", [("T01", frames["T01"].head(300))])
    set_drop_folder(dale, "bare", folder.with_name("unplugged"))
    folder.with_name("unplugged").rmdir()
    drop(folder / "day.csv", rows(10))
    report = monitor(dale, ["nowhere", "bare", "dale"])
    assert [len(each.errors) for each in report.farms] == [1, 1, 0] and report.failed
    assert "Cannot read the drop folder" in read_folder(dale.farm("bare")).problem
    assert fates(report.farms[2].files) == {"day.csv": FileStatus.IMPORTED}
    for taken in (folder / "inner", dale.folder, dale.folder / "farms"):
        with pytest.raises(WindwatchError, match="own"):
            set_drop_folder(dale, "bare", taken)


@pytest.mark.parametrize(("part", "rise"), [("winding 2", 30), ("Generator", 60)])
def test_a_part_that_overheats_is_not_taken_for_another_unit(dale, folder, rows, part, rise):
    week = rows(10, 13)
    sensors = [name for name in week if part in name and "°C" in name]
    week.loc[week["turbine"] == "T03", sensors] += rise
    drop(folder / "a.csv", week)
    assert fates(monitor(dale).farms[0].files) == {"a.csv": FileStatus.IMPORTED}
    stored = export(dale, "dale", "data").query("turbine == 'T03' and time >= '2024-04-10 00:00Z'")
    sent = week[week["turbine"] == "T03"]
    assert stored[sensors].median().tolist() == pytest.approx(sent[sensors].median().tolist())


def standing(workspace):
    alerts = load_inbox(workspace).select(least=Severity.MEDIUM)
    return {a.place: a for a in alerts if a.problem is not Problem.LIMIT}


@pytest.mark.parametrize("action", [Action.REOPEN, Action.DISMISS])
def test_a_repair_that_did_not_help_comes_back_to_the_inbox(dale, folder, rows, action):
    drop(folder / "a.csv", rows(10, 15))
    monitor(dale)
    hot = standing(dale)["T02 · Gearbox"]
    repair = Change(Action.RESOLVE, Resolution.REPAIRED, date(2024, 4, 16))  # after the data ends
    update_alert(dale, hot.id, repair)
    assert not standing(dale)
    results = load_results(dale, "dale")
    seen = case_outcome(results, *load_cases(results))
    assert seen.lead_days == (repair.day - hot.opened).days

    drop(folder / "b.csv", rows(16, 27))
    monitor(dale)
    assert standing(dale)["T02 · Gearbox"].repair_failed
    update_alert(dale, hot.id, Change(action))
    sizes = [(each.id, each.active, each.evidence.size > 6) for each in standing(dale).values()]
    assert sizes == ([(hot.id, True, True)] if action is Action.REOPEN else [])


def test_lost_temperatures_are_an_alert_until_they_come_back(dale, folder, rows):
    def lost():
        alerts = (a for a in read_alerts(dale.farm("dale")) if a.problem is Problem.SILENT_SENSORS)
        return {a.turbine: (a.opened.day, a.evidence.sentence) for a in alerts if a.active}

    week = rows(10, 13).drop(columns=OIL)
    week.loc[week["turbine"] == "T03", "Gearbox bearing temperature (°C)"] = None
    drop(folder / "a.csv", week)
    monitor(dale)
    found = lost()
    assert {turbine: day for turbine, (day, _) in found.items()} == {"": 10, "T03": 10}
    assert "Gearbox oil" in found[""][1] and "Gearbox oil" not in found["T03"][1]
    drop(folder / "b.csv", rows(14))
    monitor(dale)
    assert not lost()


def test_a_wrong_clock_and_another_farms_file_change_nothing(dale, folder, rows):
    drop(folder / "a.csv", pd.concat([rows(10), rows(10).head(1).shift(120, "D")]))
    foreign = rows(11).rename(columns="their {}".format).drop(columns="their turbine")
    drop(folder / "b.csv", foreign.assign(turbine="WEA 7"))
    ours, theirs = sorted(collect(dale, "dale"), key=lambda file: file.name)
    assert "1 row left out" in ours.detail and "another farm" in theirs.detail
    farm = load_results(dale, "dale").farm
    assert (farm.span.last, len(farm.turbines)) == (date(2024, 4, 10), 3)


def test_old_daily_files_are_merged_and_nothing_else_changes(
    dale, folder, rows, frames, monkeypatch
):
    monkeypatch.setattr(compaction, "KEPT_APART", 3)
    days = [rows(10).assign(**{OIL: 99.0}), rows(11), rows(10), *map(rows, (12, 13, 14))]
    for number, table in enumerate(days):
        drop(folder / f"{number}.csv", table, age=100 - number)
    assert not monitor(dale).failed
    assert len(Measurements(dale.farm("dale")).segments) == 3 * (1 + 1 + 3)
    whole = make_dale(folder.with_name("whole"), frames, "2024-04-14")
    for table in ("data", "daily"):
        pd.testing.assert_frame_equal(export(dale, "dale", table), export(whole, "dale", table))
    assert not load_results(dale, "dale").outdated
    latest, *_, oldest_day, _ = import_history(dale, "dale")
    with pytest.raises(WindwatchError, match="too old"):
        undo_import(dale, "dale", oldest_day.id)
    undo_import(dale, "dale", latest.id)
    assert load_results(dale, "dale").farm.span.last == date(2024, 4, 13)
