"""A farm is renamed or deleted while work on it waits or runs."""

import io
import os

import pytest

import windwatch as ww
from analytics.importing.jobs import collecting
from analytics.importing.jobs.uploading import ImportDraft, import_upload
from analytics.importing.records import Upload
from analytics.store.farms import LOCAL
from analytics.store.records.jobs import Jobs, State
from dashboard import jobs as running
from dashboard.pages.importing import check_target
from tests.analytics.importing.samples import saved, scada

DAYS = ("2024-04-01", "2024-04-02", "2024-04-03")
ROWS = len(scada())


@pytest.fixture
def farm(workspace, tmp_path):
    ww.import_files(workspace, "hill", saved(tmp_path, "first.csv", scada()))
    return workspace


@pytest.fixture
def drop(farm, tmp_path):
    ww.set_drop_folder(farm, "hill", tmp_path / "drop")
    for number, day in enumerate(DAYS):
        os.utime(saved(tmp_path / "drop", f"{day}.csv", scada(start=day)), (number, number))
    return tmp_path / "drop"


def after_the_first_file(monkeypatch, action):
    import_files, waiting = collecting.import_files, [action]

    def import_then_act(*arguments, **options):
        report = import_files(*arguments, **options)
        while waiting:
            waiting.pop()()
        return report

    monkeypatch.setattr(collecting, "import_files", import_then_act)


def rows(workspace):
    return {name: len(ww.export(workspace, name, "data")) for name in workspace.farm_names()}


@pytest.mark.parametrize("name_is_taken", [False, True])
def test_the_monitor_follows_a_renamed_farm(farm, drop, tmp_path, monkeypatch, name_is_taken):
    def rename():
        ww.rename_farm(farm, "hill", "ridge")
        if name_is_taken:
            ww.import_files(farm, "hill", tmp_path / "first.csv")

    after_the_first_file(monkeypatch, rename)
    (done,) = ww.monitor(farm).farms
    assert (done.farm, done.errors) == ("ridge", [])
    assert rows(farm) == {"ridge": 4 * ROWS} | ({"hill": ROWS} if name_is_taken else {})


def test_the_monitor_leaves_the_files_of_a_deleted_farm(farm, drop, monkeypatch):
    after_the_first_file(monkeypatch, lambda: ww.delete_farm(farm, "hill"))
    (done,) = ww.monitor(farm).farms
    assert done.errors == ["The farm 'hill' was deleted meanwhile, so the work on it has stopped."]
    assert farm.farm_names() == []
    assert sorted(path.stem for path in drop.iterdir()) == list(DAYS)


def test_an_import_that_waits_follows_its_farm_or_stops(farm, tmp_path):
    def import_during(change, name):
        def progress(share, message):
            if message == "Looking at the files":
                change()

        file = saved(tmp_path, "next.csv", scada(start=DAYS[0]))
        return ww.import_files(farm, name, file, progress=progress)

    assert import_during(lambda: ww.rename_farm(farm, "hill", "ridge"), "hill").farm == "ridge"
    assert rows(farm) == {"ridge": 2 * ROWS}
    with pytest.raises(ww.WindwatchError, match="deleted meanwhile"):
        import_during(lambda: ww.delete_farm(farm, "ridge"), "ridge")
    assert farm.farm_names() == []


def test_an_upload_follows_the_farm_that_it_was_checked_against(farm):
    upload, text = Upload(farm, "a" * 32), scada(start=DAYS[0]).to_csv(index=False).encode()
    upload.receive("next.csv", len(text), 0, io.BytesIO(text))
    shown = ImportDraft("hill", farm_id=farm.farm("hill").id)
    shown.save(upload)
    ww.rename_farm(farm, "hill", "ridge")
    assert "renamed or deleted" in check_target(farm, shown, "hill")
    assert check_target(farm, shown, "ridge") == check_target(farm, shown, "a new farm") == ""
    import_upload(farm, upload)
    assert rows(farm) == {"ridge": 2 * ROWS}


def test_a_queued_job_works_on_the_farm_that_it_was_started_for(farm, tmp_path, monkeypatch):
    def body(task, farm):
        return task.workspace.farm(farm).id, farm

    monkeypatch.setattr(running, "resolve_name", lambda name: body)
    monkeypatch.setattr(running._Heartbeat, "start", lambda self: None)
    monkeypatch.setattr(os, "nice", lambda step: None, raising=False)
    jobs, own = Jobs(farm.database), farm.farm("hill").id
    first, second = (jobs.submit(kind, {"farm": "hill"}, "hill", "", "me")[0] for kind in "ab")
    ww.rename_farm(farm, "hill", "ridge")
    ww.import_files(farm, "hill", tmp_path / "first.csv")
    running.run_job(str(farm.folder), first)
    assert (jobs.get(first).message, jobs.get(first).link) == (own, "ridge")
    ww.delete_farm(farm, "ridge")
    running.run_job(str(farm.folder), second)
    assert jobs.get(second).state is State.FAILED
    assert "deleted meanwhile" in jobs.get(second).message


def test_a_change_to_a_deleted_farm_says_so(farm):
    store = farm.farm("hill")
    ww.delete_farm(farm, "hill")
    with pytest.raises(ww.WindwatchError, match="deleted meanwhile"), store.change("x", LOCAL):
        pass
