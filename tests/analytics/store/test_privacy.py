"""A workspace holds mail passwords, so the machine's other users must not read it."""

import os
import shutil
import stat
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

import windwatch as ww
from analytics.importing.records import Upload
from analytics.store import windows_acl
from analytics.store.accounts import Accounts, UserRole
from analytics.store.backup.backups import back_up
from analytics.store.backup.restoring import restore
from analytics.store.files import FileInUseError, scratch_folder
from dashboard.tray import open_cache
from tests.analytics.importing.samples import saved, scada

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
FIXTURES = Path(__file__).parents[2] / "fixtures"
USER = "S-1-5-21-1-2-3-1001"


@pytest.fixture(autouse=True)
def generous_umask():
    before = os.umask(0o002)
    yield
    os.umask(before)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def readable_by_others(path):
    """The files with content that the group or everybody can reach and read."""
    if path.is_dir():
        inside = path.iterdir() if mode(path) & 0o011 else ()
        return [name for each in inside for name in readable_by_others(each)]
    return [path.name] if mode(path) & 0o044 and path.stat().st_size else []


def use(folder, tmp_path):
    workspace = ww.Workspace(folder)
    ww.import_files(workspace, "farm", saved(tmp_path, "a.csv", scada()))
    ww.add_channel(workspace, "hook", "json://user:secret@127.0.0.1/hook")
    Accounts(workspace).add("anna", "a long password", UserRole.OPERATOR)
    with (tmp_path / "a.csv").open("rb") as file:
        Upload(workspace, "a" * 32).receive("a.csv", 10**6, 0, file)
    open_cache(workspace).close()
    return workspace


@posix
def test_a_new_workspace_its_backup_and_a_restored_one_are_private(tmp_path):
    workspace = use(tmp_path / "new", tmp_path)
    back_up(workspace, tmp_path / "backup.zip")
    restore(tmp_path / "restored", tmp_path / "backup.zip")
    assert [mode(tmp_path / name) for name in ("new", "restored")] == [0o700, 0o700]
    assert mode(tmp_path / "backup.zip") == mode(workspace.database.path) == 0o600


@posix
def test_a_workspace_of_an_earlier_release_is_closed_when_it_is_opened(tmp_path):
    with ZipFile(FIXTURES / "format-4.zip") as archive:
        archive.extractall(tmp_path / "old")
    assert "windwatch.sqlite" in readable_by_others(tmp_path / "old")
    ww.Workspace(tmp_path / "old")
    assert mode(tmp_path / "old") == 0o700


@posix
@pytest.mark.parametrize("folder_is", ["shared with other things", "for all", "somebody else's"])
def test_only_our_own_files_are_closed_in_a_folder_that_is_not_ours(tmp_path, folder_is):
    folder, theirs = tmp_path / "folder", []
    folder.mkdir()
    if folder_is == "for all":
        folder.chmod(0o1777)
    elif folder_is == "somebody else's":
        if os.geteuid():
            pytest.skip("only root can give a folder away")
        os.chown(folder, 12345, -1)
    else:
        (folder / "film.part").mkdir()
        (folder / "film.part/notes.txt").write_text("Mine")
        theirs = ["notes.txt"]
    before = mode(folder)
    workspace = use(folder, tmp_path)
    with workspace.database.transaction() as connection, scratch_folder(folder) as scratch:
        connection.execute("DELETE FROM jobs")
        shutil.copyfile(tmp_path / "a.csv", scratch / "copy.csv")
        assert (mode(folder), readable_by_others(folder)) == (before, theirs)


@posix
def test_a_group_that_the_owner_lets_in_reaches_measurements_and_no_secret(tmp_path):
    folder = use(tmp_path / "workspace", tmp_path).folder
    for each in (folder, folder / "farms"):
        each.chmod(0o710)
    ww.Workspace(folder)
    assert mode(folder) == mode(folder / "farms") == 0o710
    assert readable_by_others(folder) == readable_by_others(folder / "farms") != []


def test_tasks_that_workers_may_not_read_for_are_done_here(caplog):
    distributed = pytest.importorskip("distributed")

    def work(item):
        try:
            distributed.get_worker()
        except ValueError:
            return item
        raise FileInUseError("Cannot use a file.")

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(
            n_workers=1, processes=False, protocol="tcp", **options
        ) as cluster,
        ww.executor(cluster.scheduler_address) as run,
    ):
        assert [list(run(work, range(5))) for _ in range(2)] == [[0, 1, 2, 3, 4]] * 2
    assert caplog.text.count("workers cannot read") == 1


def test_a_windows_list_loses_all_users_and_keeps_named_accounts():
    under_c = (  # what a folder in C:\ inherits, with a service account and a refusal added
        "D:AI(A;OICI;0x1200a9;;;S-1-5-21-1-2-3-1105)(A;OICIID;FA;;;BA)(A;OICIID;FA;;;SY)"
        "(A;OICIID;0x1200a9;;;BU)(A;ID;0x1301bf;;;AU)(A;OICIIOID;SDGXGWGR;;;AU)(D;ID;FA;;;BG)"
    )
    assert windows_acl.is_open(under_c) and windows_acl.is_open("D:NO_ACCESS_CONTROL")
    closed = windows_acl.closed(under_c, (USER, "SY", "BA"), is_folder=True)
    assert closed == (
        "D:P(D;;FA;;;BG)(A;OICI;0x1200a9;;;S-1-5-21-1-2-3-1105)"
        f"(A;OICI;FA;;;BA)(A;OICI;FA;;;SY)(A;OICI;FA;;;{USER})"
    )
    assert not windows_acl.is_open(closed)


@pytest.mark.skipif(sys.platform != "win32", reason="needs Windows' access lists")
def test_windows_takes_the_closed_list(tmp_path):
    folder = tmp_path / "workspace"
    folder.mkdir()
    windows_acl._write(folder, "D:P(A;OICI;FA;;;WD)")
    assert not windows_acl.is_private(folder)
    workspace = ww.Workspace(folder)
    assert windows_acl.is_private(folder) and windows_acl.is_private(workspace.database.path)
