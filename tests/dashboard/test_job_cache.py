"""When a job is served from the cache, and when it must not be."""

import shutil

import pytest

from analytics.fitting.jobs.analysis import exclude
from analytics.planning.records import write_costs
from analytics.store.derived import version
from analytics.store.farms import LOCAL
from dashboard.job_cache import cache_entry, cached

ENDING = "Ready", "/there"


def stored(workspace, **_):
    path = workspace.folder / "result"
    return path.read_text() if path.exists() else None


@cached(stored)
def body(task, farm, size):
    return ENDING


def run(workspace, size, meanwhile=lambda: None):
    entry = cache_entry(workspace, body, {"farm": "coast", "size": size})
    meanwhile()
    (workspace.folder / "result").write_text(f"of size {size}")
    entry.write(ENDING)


def served(workspace, size=1):
    return cache_entry(workspace, body, {"size": size, "farm": "coast"}).read()


def leave_out(workspace, farm="coast"):
    exclude(workspace, farm, "2024-02-01", "2024-02-03")


def test_a_repeat_is_served_whatever_else_has_changed(analysed):
    assert served(analysed) is None
    run(analysed, 1)
    write_costs(analysed.farm("coast"), {}, LOCAL)
    leave_out(analysed, "hill")
    assert served(analysed) == ENDING
    assert served(analysed, size=2) is None


def damage(workspace):
    (path,) = workspace.farm("coast").derived_folder.glob("job_ending-*")
    path.write_text("x" * 999)


CHANGES = {
    "data": leave_out,
    "result replaced": lambda workspace: run(workspace, 2),
    "result lost": lambda workspace: (workspace.folder / "result").unlink(),
    "cache deleted": lambda workspace: shutil.rmtree(workspace.farm("coast").derived_folder),
    "cache damaged": damage,
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_means_computing_again(analysed, change):
    run(analysed, 1)
    CHANGES[change](analysed)
    assert served(analysed) is None


def test_other_code_or_data_that_changed_during_the_job_is_not_served(analysed, monkeypatch):
    run(analysed, 1, meanwhile=lambda: leave_out(analysed))
    assert served(analysed) is None
    run(analysed, 1)
    monkeypatch.setattr(version, "code_version", lambda: "other")
    assert served(analysed) is None
