import os
import pickle
import shutil
import sqlite3
import time
from functools import partial

import pandas as pd
import psutil
import pytest
from pandas.testing import assert_frame_equal
from typer.testing import CliRunner

import windwatch as ww
from analytics.importing.jobs.adding import import_files, import_frames
from analytics.importing.jobs.collecting import set_drop_folder
from analytics.simulation import signals, simulate
from analytics.store.executors import executor
from analytics.store.records.description import load_farm
from dashboard.cli import app
from tests.analytics.life.toy import SIGNALS, failing
from tests.farms import COAST

distributed = pytest.importorskip("distributed")  # `tools/windows` leaves it out

REQUEST = {"train_end": "2024-04-15"}

# Runs in every worker as it starts, also in one that replaces a killed worker.
NO_DATABASE = """
import sys

def refuse(event, arguments):
    if event == "sqlite3.connect":
        raise RuntimeError("A worker opened the database")

sys.addaudithook(refuse)
"""
# The sensors show these turbines running, so only the log can mask the hours.
STOPS = """turbine,start,end,status,message
T01,2024-02-01 00:00,2024-02-09 00:00,Stop,Icing
T02,2024-03-05 10:00,2024-03-05 12:00,Warning,Battery low
T02,2024-05-24 00:00,2024-05-26 18:00,Stop,Manual stop
"""


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, preload=[NO_DATABASE], **options
    ) as cluster:
        yield cluster


def log_stops(workspace, farm, folder):
    (folder / "log.csv").write_text(STOPS)
    assert import_files(workspace, farm, folder / "log.csv").statuses_added == 3


def copy_of(workspace, folder):
    return ww.Workspace(shutil.copytree(workspace.folder, folder))


def command(workspace, *words):
    done = CliRunner().invoke(app, [*words, "--workspace", os.path.relpath(workspace.folder)])
    assert done.exit_code == 0, (done.output, done.exception)
    return done.stdout


def on_cluster(cluster, workspace, *words):
    """Its output. A command that left the workers idle would prove nothing."""
    before = cluster.scheduler.n_tasks
    output = command(workspace, *words, "--scheduler", cluster.scheduler_address)
    assert cluster.scheduler.n_tasks > before
    return output


@pytest.fixture
def expected(analysed, tmp_path):
    log_stops(analysed, "hill", tmp_path)
    local = copy_of(analysed, tmp_path / "local")
    ww.analyze(local, "hill", **REQUEST)
    return ww.export(local, "hill", "daily")


def test_local_processes_give_the_same_results(analysed, expected):
    with executor(processes=2) as run:
        assert os.getpid() not in set(run(lambda _: os.getpid(), range(3)))
        ww.analyze(analysed, "hill", run=run, **REQUEST)
    assert_frame_equal(ww.export(analysed, "hill", "daily"), expected)


def test_the_workers_of_these_tests_cannot_open_a_database(cluster):
    with executor(cluster.scheduler_address) as run, pytest.raises(RuntimeError, match="opened"):
        list(run(sqlite3.connect, [":memory:"]))


def test_monitor_on_a_cluster_gives_the_same_results(cluster, workspace, tmp_path, monkeypatch):
    frames = dict(simulate(COAST))
    early = [(name, rows.loc[:"2024-05-20"]) for name, rows in frames.items()]
    import_frames(workspace, "coast", early, signals=signals(COAST.make))
    log_stops(workspace, "coast", tmp_path)
    ww.analyze(workspace, "coast", **REQUEST)
    set_drop_folder(workspace, "coast", tmp_path / "drop")
    new = tmp_path / "drop/new.csv"
    pd.concat(r.loc["2024-05-21":].assign(turbine=name) for name, r in frames.items()).to_csv(new)
    os.utime(new, (time.time() - 600,) * 2)
    local = copy_of(workspace, tmp_path / "local")
    monkeypatch.chdir(tmp_path)  # the workers are elsewhere, and the workspace's path is relative

    on_cluster(cluster, workspace, "monitor")
    command(local, "monitor")

    daily = ww.export(workspace, "coast", "daily")
    assert pd.Timestamp(daily["date"].max()).date() == frames["T01"].index[-1].date()
    assert_frame_equal(daily, ww.export(local, "coast", "daily"))


def test_rul_on_a_cluster_gives_the_same_results(cluster, workspace, tmp_path):
    frames, events = failing(20, turbines=3)
    import_frames(workspace, "toy", frames.items(), signals=SIGNALS, events=events)
    local = copy_of(workspace, tmp_path / "local")
    words = "rul toy --model cnn --window 8 --epochs 1 --windows-per-epoch 32 --folds 3".split()  # noqa: SIM905

    assert on_cluster(cluster, workspace, *words) == command(local, *words)

    table = ww.export(workspace, "toy", "rul", model="cnn")
    assert len(table) == len(events)
    assert_frame_equal(table, ww.export(local, "toy", "rul", model="cnn"))


def test_what_tasks_share_is_sent_once_and_every_worker_takes_tasks(cluster):
    packed = []

    class Shared:
        def __reduce__(self):
            packed.append(self)
            return bytes, ()

    def work(shared, item):
        return item, os.getpid()

    items = [("T01", number) for number in range(8)]
    with distributed.Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2, 60)
    with executor(cluster.scheduler_address) as run:
        assert not list(run(partial(work, Shared()), []))
        assert not packed
        returned, workers = zip(*run(partial(work, Shared()), items), strict=True)
    assert list(returned) == items
    assert len(set(workers)) == 2
    assert len(packed) == 1


def test_a_farm_that_was_sent_needs_no_database(analysed, tmp_path, monkeypatch):
    log_stops(analysed, "hill", tmp_path)
    farm = load_farm(analysed.farm("hill"))
    rows, log = farm.read("T02", farm.inputs), farm.statuses("T02", farm.span)
    sent = pickle.dumps(farm)
    monkeypatch.delattr(sqlite3, "connect")
    received = pickle.loads(pickle.dumps(pickle.loads(sent)))  # workers pass it on
    assert_frame_equal(received.read("T02", farm.inputs), rows)
    assert_frame_equal(received.statuses("T02", farm.span), log)
    assert log["message"].tolist() == ["Battery low", "Manual stop"]


def test_a_cluster_gives_the_same_results_although_a_worker_is_killed(cluster, analysed, expected):
    victim = psutil.Process(cluster.workers[0].pid)

    def progress(share, message):
        if message == "Modelled T01":
            victim.kill()

    with executor(cluster.scheduler_address) as run:
        ww.analyze(analysed, "hill", run=run, progress=progress, **REQUEST)
        assert not victim.is_running()
        with pytest.raises(ww.WindwatchError, match="no data in the training period"):
            ww.analyze(analysed, "hill", run=run, train_end="2020-01-01")
    assert_frame_equal(ww.export(analysed, "hill", "daily"), expected)
