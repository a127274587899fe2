import os
import shutil

import psutil
import pytest
from distributed import LocalCluster
from pandas.testing import assert_frame_equal

import analytics.api as ww
from analytics.workflows.executors import executor

REQUEST = {"train_end": "2024-04-15"}


@pytest.fixture
def expected(analysed_once, tmp_path):
    local = ww.Workspace(shutil.copytree(analysed_once, tmp_path / "local"))
    ww.analyze(local, "hill", **REQUEST)
    return ww.export(local, "hill", "daily")


def test_local_processes_give_the_same_results(analysed, expected):
    with executor(processes=2) as run:
        assert os.getpid() not in set(run(lambda _: os.getpid(), range(3)))
        ww.analyze(analysed, "hill", run=run, **REQUEST)
    assert_frame_equal(ww.export(analysed, "hill", "daily"), expected)


def test_a_cluster_gives_the_same_results_although_a_worker_is_killed(analysed, expected):
    cluster = LocalCluster(2, 1, host="127.0.0.1", dashboard_address=None, silence_logs=50)
    victim = psutil.Process(cluster.workers[0].pid)

    def progress(share, message):
        if message == "Modelled T01":
            victim.kill()

    with cluster, executor(cluster.scheduler_address) as run:
        ww.analyze(analysed, "hill", run=run, progress=progress, **REQUEST)
        assert not victim.is_running()
        with pytest.raises(ww.WindwatchError, match="no data in the training period"):
            ww.analyze(analysed, "hill", run=run, train_end="2020-01-01")
    assert_frame_equal(ww.export(analysed, "hill", "daily"), expected)
