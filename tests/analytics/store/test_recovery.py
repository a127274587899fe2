import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest
from pandas.testing import assert_frame_equal

import windwatch as ww
from analytics.monitoring.jobs.restoring import restore_farm
from analytics.simulation import simulate
from analytics.store.accounts import Accounts, UserRole
from analytics.store.backup import set_aside
from analytics.store.backup.backups import back_up
from analytics.store.backup.checking import check
from analytics.store.backup.restoring import restore, restore_damaged_files
from benchmarks import damage
from dashboard.app import create_app
from tests.farms import COAST, OIL

PASSWORD = "long enough to pass"


def add_newer_days(workspace):
    rows = [(turbine, rows.tail(999).shift(9, "D")) for turbine, rows in simulate(COAST)]
    ww.import_frames(workspace, "coast", rows)


def measurement_files(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("measurements/*.parquet")}


def flip_a_bit(path, seed=0):
    damage.HARMS["a flipped bit"](path, random.Random(seed))


def damage_page_of(workspace, table):
    with closing(sqlite3.connect(workspace.database.path)) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", [table])
    with workspace.database.path.open("r+b") as file:
        file.seek((page[0] - 1) * 4096)
        file.write(b"\xa5" * 4096)


@pytest.fixture
def backup(analysed, tmp_path):
    ww.save_threshold(analysed, "hill", OIL, 4.5, reason="Kept")
    back_up(analysed, tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_a_round_trip_keeps_everything(analysed, workspace, backup):
    Accounts(analysed).add("operator", PASSWORD, UserRole.OPERATOR)
    back_up(analysed, backup)
    assert restore(workspace.folder, backup).backup_before is None
    for table in ("data", "signals", "events", "thresholds", "daily"):
        assert_frame_equal(*(ww.export(each, "hill", table) for each in (workspace, analysed)))
    assert Accounts(workspace).by_password("operator", PASSWORD)


def test_a_running_server_shows_what_was_restored_and_nothing_is_lost(analysed, workspace, backup):
    client = create_app(analysed).server.test_client()

    def tables():
        paths = ("hill/export/thresholds.csv", "coast/export/daily.csv")
        return [client.get(f"/farm/{path}").text for path in paths]

    before = tables()
    ww.save_threshold(analysed, "hill", OIL, 9, reason="Later")
    add_newer_days(analysed)
    assert all(now != then for now, then in zip(tables(), before, strict=True))

    with pytest.raises(ww.WindwatchError, match="--replace"):
        restore(analysed.folder, backup)
    result = restore(analysed.folder, backup, replace=True)
    assert [sentence.partition(", from")[0] for sentence in result.rolled_back] == [
        "coast: 1 import",
        "hill: 1 change to thresholds",
    ]
    assert tables() == before
    restore(workspace.folder, result.backup_before)
    assert set(ww.load_results(workspace, "hill").threshold(OIL)) == {9}


def test_a_revoked_token_stays_revoked(analysed, backup):
    accounts = Accounts(analysed)
    accounts.add("operator", PASSWORD, UserRole.OPERATOR)
    token = accounts.add_token("operator")
    back_up(analysed, backup)
    accounts.revoke_token(1)
    restore(analysed.folder, backup, replace=True)
    assert accounts.by_token(token) is None


@pytest.mark.parametrize("harm", ["cut short", "a changed byte", "a file missing", "another zip"])
def test_a_bad_backup_changes_nothing(workspace, backup, harm):
    whole, bad = bytearray(backup.read_bytes()), backup.with_name("bad.zip")
    if harm == "cut short":
        bad.write_bytes(whole[:-2000])
    elif harm == "a changed byte":
        whole[len(whole) // 2] ^= 0xFF
        bad.write_bytes(whole)
    else:
        with ZipFile(backup) as source, ZipFile(bad, "w") as target:
            name = "windwatch.sqlite" if harm == "a file missing" else "notes.txt"
            target.writestr(name, source.read("windwatch.sqlite"))
    with pytest.raises(ww.WindwatchError, match="nothing was changed"):
        restore(workspace.folder, bad)
    assert (workspace.farm_names(), list(workspace.folder.glob("farms/*"))) == ([], [])


def test_damaged_measurements_never_replace_a_good_backup(analysed, workspace, backup):
    good, segment = backup.read_bytes(), next(analysed.folder.glob("farms/*/measurements/*"))
    segment.write_bytes(segment.read_bytes()[:500])
    for source, words in ((analysed, "Cannot read the measurements"), (workspace, "no farms")):
        with pytest.raises(ww.WindwatchError, match=words):
            back_up(source, backup)
    assert backup.read_bytes() == good


def test_a_damaged_cache_is_made_anew(workspace):
    workspace.cache_folder.mkdir()
    (workspace.cache_folder / "cache.db").write_bytes(b"not a database" * 500)
    assert create_app(workspace).server.test_client().get("/healthz").text == "ok"


@pytest.mark.parametrize("name", ["no-such.zip", "cut.zip"])
def test_a_bad_backup_leaves_a_damaged_workspace_as_it_is(analysed, backup, name):
    backup.with_name("cut.zip").write_bytes(backup.read_bytes()[:-2000])
    damage_page_of(analysed, "segments")
    before = measurement_files(analysed.folder / "farms"), analysed.database.path.read_bytes()
    with pytest.raises(ww.WindwatchError, match="nothing was changed"):
        restore(analysed.folder, backup.with_name(name), replace=True)
    assert measurement_files(analysed.folder / "farms") == before[0]
    assert analysed.database.path.read_bytes() == before[1]


@pytest.mark.parametrize("harm", ["emptied", "deleted"])
def test_a_lost_database_is_no_new_workspace_and_the_measurements_come_back(analysed, harm):
    before = [ww.export(analysed, "hill", table) for table in ("data", "signals")]
    damage.HARMS[harm](analysed.database.path, None)
    with pytest.raises(ww.WindwatchError, match="empty or missing"):
        ww.Workspace(analysed.folder)
    set_aside.start_new_database(analysed.folder)
    assert {each.farm for each in set_aside.recover(analysed)} == {"hill", "coast"}
    for table, expected in zip(("data", "signals"), before, strict=True):
        assert_frame_equal(ww.export(analysed, "hill", table), expected)
    assert analysed.simulated_farms() and not set_aside.waiting(analysed.folder)
    assert len(ww.import_history(analysed, "hill")) == 1


def test_a_whole_database_is_never_started_anew(analysed):
    with pytest.raises(ww.WindwatchError, match="not damaged"):
        set_aside.start_new_database(analysed.folder)


def test_an_older_backup_over_a_damaged_database_keeps_the_newer_measurements(analysed, backup):
    older = ww.export(analysed, "coast", "data")
    add_newer_days(analysed)
    newer = ww.export(analysed, "coast", "daily"), ww.export(analysed, "coast", "data")
    damage_page_of(analysed, "thresholds")
    result = restore(analysed.folder, backup, replace=True)
    assert (result.set_aside / "windwatch.sqlite").exists()
    assert_frame_equal(ww.export(analysed, "coast", "data"), older)
    (recovered,) = set_aside.recover(analysed)
    assert (recovered.farm, recovered.rows) == ("coast", 2 * 999)
    assert_frame_equal(ww.export(analysed, "coast", "daily"), newer[0])
    assert_frame_equal(ww.export(analysed, "coast", "data"), newer[1])


def test_an_older_database_copied_in_by_hand_loses_no_measurements(workspace, tmp_path):
    workspace.database.copy_to(tmp_path / "old.sqlite")
    add_newer_days(workspace)
    before = measurement_files(workspace.folder)
    shutil.copyfile(tmp_path / "old.sqlite", workspace.database.path)
    add_newer_days(workspace)
    assert before.items() < measurement_files(workspace.folder).items()
    assert [each.farm for each in set_aside.recover(workspace)] == ["coast recovered"]


def test_what_a_user_deletes_is_deleted(analysed):
    before = measurement_files(analysed.folder)
    add_newer_days(analysed)
    ww.undo_import(analysed, "coast", 3)
    assert measurement_files(analysed.folder) == before
    for farm in ("hill", "coast"):
        ww.delete_farm(analysed, farm)
    assert not [*analysed.folder.glob("farms/*"), *analysed.folder.glob("set-aside")]


def test_no_flipped_bit_is_read_as_other_measurements(workspace):
    add_newer_days(workspace)
    path = next(workspace.folder.glob("farms/*/measurements/*"))
    whole = path.read_bytes()
    for seed in range(12):
        path.with_name("copy").write_bytes(whole)
        flip_a_bit(path.with_name("copy"), seed)
        path.with_name("copy").replace(path)
        assert [each.path for each in check(workspace.folder)] == [path]
    with pytest.raises(ww.WindwatchError, match="has changed since it was written"):
        ww.export(workspace, "coast", "data")


@pytest.mark.parametrize("kind", ["model", "indicators", "residuals"])
def test_a_damaged_result_is_found_and_made_again(analysed, tmp_path, kind):
    def results(workspace):
        found = ww.load_results(workspace, "hill")
        return ww.export(workspace, "hill", "daily"), found.detail("T02", OIL, found.farm.span)

    folder = shutil.copytree(analysed.folder, tmp_path / "copy")
    paths = sorted(folder.glob(damage.KINDS[kind]))
    for path in paths:
        flip_a_bit(path)
    assert [(each.path, each.rebuilt) for each in sorted(check(folder), key=lambda d: d.path)] == [
        (path, True) for path in paths
    ]
    for found, expected in zip(results(ww.Workspace(folder)), results(analysed), strict=True):
        assert_frame_equal(found, expected)


def test_damaged_files_come_back_and_newer_work_stays(analysed, backup):
    path = next(analysed.farm("coast").folder.glob("measurements/*"))
    add_newer_days(analysed)
    ww.save_threshold(analysed, "hill", OIL, 9, reason="Later")
    before = ww.export(analysed, "coast", "data")
    flip_a_bit(path)
    assert restore_damaged_files(analysed.folder, backup).restored == [str(path)]
    assert check(analysed.folder) == []
    assert_frame_equal(ww.export(analysed, "coast", "data"), before)
    assert set(ww.load_results(analysed, "hill").threshold(OIL)) == {9}


def test_the_state_before_a_restore_comes_back_although_a_file_was_damaged(analysed, backup):
    ww.save_threshold(analysed, "hill", OIL, 9, reason="Later")
    flip_a_bit(next(analysed.farm("hill").folder.glob("measurements/*")))
    before = restore(analysed.folder, backup, replace=True).backup_before
    assert restore(analysed.folder, before, replace=True).still_damaged == []
    assert set(ww.load_results(analysed, "hill").threshold(OIL)) == {9}


def test_a_backup_replaces_only_a_backup_and_only_with_a_whole_one(analysed, backup):
    with ZipFile(photos := backup.with_name("photos.zip"), "w") as archive:
        archive.writestr("blade.jpg", "...")
    before = photos.read_bytes(), backup.read_bytes()
    with pytest.raises(ww.WindwatchError, match="no backup of Windwatch"):
        back_up(analysed, photos)
    damage_page_of(analysed, "thresholds")
    with pytest.raises(ww.WindwatchError, match="is damaged"):
        back_up(analysed, backup)
    assert (photos.read_bytes(), backup.read_bytes()) == before


@pytest.mark.parametrize("meanwhile", ["edited", "renamed", "deleted", "imported anew"])
def test_one_farm_comes_back_and_the_others_keep_their_newer_work(analysed, backup, meanwhile):
    tables = ("data", "signals", "events", "thresholds", "daily", "alerts")
    ww.export(analysed, "hill", "alerts")
    back_up(analysed, backup)
    hill = [ww.export(analysed, "hill", table) for table in tables]
    ww.save_threshold(analysed, "hill", OIL, 9, reason="Later")
    ww.add_channel(analysed, "Control room", "json://127.0.0.1/hook", farm="hill")
    add_newer_days(analysed)
    coast = [ww.export(analysed, "coast", table) for table in tables]
    if meanwhile == "renamed":
        ww.rename_farm(analysed, "hill", "ridge")
    elif meanwhile != "edited":
        ww.delete_farm(analysed, "hill")
    if meanwhile == "imported anew":
        ww.import_frames(analysed, "hill", simulate(COAST))
    files = measurement_files(analysed.folder)

    assert restore_farm(analysed.folder, backup, "hill").restored == ["hill"]
    for farm, expected in (("hill", hill), ("coast", coast)):
        for table, frame in zip(tables, expected, strict=True):
            assert_frame_equal(ww.export(analysed, farm, table), frame)
    assert not ww.load_results(analysed, "hill").outdated
    assert files.items() <= measurement_files(analysed.folder).items()
    channels = analysed.database.rows("SELECT * FROM channels")
    assert len(channels) == (meanwhile in ("edited", "renamed"))
    assert check(analysed.folder) == []


def test_a_farm_of_the_release_joins_a_workspace_that_uses_its_ids(analysed):
    before = ww.export(analysed, "hill", "alerts")
    restore_farm(analysed.folder, Path(__file__).parents[2] / "fixtures/format-2.zip", "kept")
    assert len(ww.export(analysed, "kept", "data")) == 2861
    (alert,) = (each for each in ww.farm_alerts(analysed, "kept") if each.active)
    assert alert.work_order == "WO-7"
    assert_frame_equal(ww.export(analysed, "hill", "alerts"), before)
    assert check(analysed.folder) == []


def test_a_damaged_page_is_named_when_it_is_met(analysed):
    damage_page_of(analysed, "events")
    with pytest.raises(ww.WindwatchError, match=r"is damaged: .*restore BACKUP --replace"):
        ww.export(analysed, "hill", "events")


def test_a_full_disk_is_not_called_damage(workspace):
    with (
        pytest.raises(ww.WindwatchError, match="disk is full") as refusal,
        workspace.database.transaction() as connection,
    ):
        connection.execute("PRAGMA max_page_count = 1")
        connection.execute("INSERT INTO farms (id, name) VALUES ('a', ?)", ["x" * 99_999])
    assert "restore" not in str(refusal.value)


def test_an_old_sqlite_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(ww.WindwatchError, match=r"needs 3\.35"):
        ww.Workspace(tmp_path)


def test_no_damage_and_no_command_loses_anything():
    trials = random.Random(0).sample(damage.every_trial(), 6)
    assert +damage.count_losses(trials) == {"trials": 6}
