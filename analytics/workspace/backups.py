"""A workspace as one zip file, and back. Both are safe while the server runs."""

import shutil
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from analytics.errors import WindwatchError
from analytics.workspace import accounts
from analytics.workspace.database import now
from analytics.workspace.files import replacing
from analytics.workspace.imports import exclusively
from analytics.workspace.measurements import Measurements
from analytics.workspace.root import Workspace

_REBUILT = "derived"  # folders of residuals and indicators


def back_up(workspace: Workspace, file: Path) -> None:
    """Imports wait meanwhile, so every measurement that the database names is there."""
    if not workspace.farm_names():
        raise WindwatchError(
            f"{workspace.folder} has no farms, so nothing was written. Check --workspace."
        )
    with exclusively(workspace):
        _check_measurements(workspace)  # or the last good backup might be written over
        _write(workspace, file)


def set_aside_damaged(folder: Path) -> list[Path]:
    """Rename the databases that cannot be read, so that a restore can take their place."""
    moved = []
    for path in folder.glob("*.sqlite"):
        try:
            with closing(sqlite3.connect(path, 60)) as connection:
                whole = connection.execute("PRAGMA quick_check").fetchone() == ("ok",)
        except sqlite3.OperationalError:  # locked or out of reach, which is no damage
            raise
        except sqlite3.DatabaseError:
            whole = False
        for part in () if whole else list(folder.glob(f"{path.name}*")):
            moved.append(part.rename(folder / f"damaged-{_stamp()}-{part.name}.old"))
    return moved


def restore(workspace: Workspace, file: Path, replace: bool = False) -> Path | None:
    """Returns the backup that was first made of what the workspace held, if anything.

    Accounts come back only where there are none: a revoked token must stay revoked.
    """
    if workspace.farm_names() and not replace:
        raise WindwatchError(
            f"{workspace.folder} has farms already. Add --replace to put the backup in their "
            "place, or choose an empty folder with --workspace."
        )
    with exclusively(workspace), TemporaryDirectory(dir=workspace.folder) as scratch:
        unpacked = _unpack(file, Path(scratch), workspace.database.path.name)
        kept = None
        if workspace.farm_names():
            kept = workspace.folder / f"before-restore-{_stamp()}.zip"
            _write(workspace, kept)
        _never_reuse_ids(workspace, unpacked)
        for path in list(_files(unpacked)):
            target = workspace.folder / path.relative_to(unpacked.folder)
            target.parent.mkdir(parents=True, exist_ok=True)
            path.replace(target)
        # The files are all in place, so this one step is the restore.
        unpacked.database.copy_to(workspace.database.path)
        if not (present := accounts.Accounts(workspace)).users():
            accounts.Accounts(unpacked).database.copy_to(present.database.path)
    return kept


def _write(workspace: Workspace, file: Path) -> None:
    if file.is_dir() or (file.exists() and file.suffix.lower() != ".zip"):
        raise WindwatchError(f"{file} is there already and is no zip file. Choose another name.")
    with replacing(file) as part, TemporaryDirectory(dir=workspace.folder) as scratch:
        part.touch(0o600)  # it holds password hashes and the secrets of notifications
        with ZipFile(part, "w", strict_timestamps=False) as archive:
            for database in (workspace.database, accounts.Accounts(workspace).database):
                database.copy_to(copy := Path(scratch, database.path.name))
                archive.write(copy, copy.name, ZIP_DEFLATED)
            for path in _files(workspace):
                with suppress(FileNotFoundError):  # a result that a job has just replaced
                    archive.write(path, path.relative_to(workspace.folder))


def _files(workspace: Workspace) -> Iterator[Path]:
    for path in workspace.folder.glob("farms/**/*"):
        scratch = path.suffix in (".part", ".lock") or path.name == "lock"
        if (
            not scratch
            and _REBUILT not in path.relative_to(workspace.folder).parts
            and path.is_file()
        ):
            yield path


def _unpack(file: Path, folder: Path, database: str) -> Workspace:
    """Checked, and migrated to this version's format, before the workspace is touched."""
    try:
        with ZipFile(file) as archive:
            archive.getinfo(database)
            if sum(each.file_size for each in archive.infolist()) > shutil.disk_usage(folder).free:
                raise WindwatchError(f"There is no room to unpack {file}. Free some disk space.")
            archive.extractall(folder)
    except (BadZipFile, KeyError, EOFError, zlib.error) as error:
        raise WindwatchError(
            f"{file} is damaged, or was not made by `windwatch backup`. Try another backup; "
            "nothing was changed."
        ) from error
    unpacked = Workspace(folder)
    try:
        _check_measurements(unpacked)
    except WindwatchError as error:
        raise WindwatchError(
            f"{file} lacks measurements, or they are damaged. Try another; nothing was changed."
        ) from error
    return unpacked


def _check_measurements(workspace: Workspace) -> None:
    for name in workspace.farm_names():
        stored = Measurements(workspace.farm(name))
        for segment in stored.segments:
            stored.columns(segment)


def _stamp() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"


def _never_reuse_ids(current: Workspace, restored: Workspace) -> None:
    """Caches and open pages know results by these ids, and must not take old ones for new."""
    with restored.database.transaction() as connection:
        for table, last in current.database.rows("SELECT name, seq FROM sqlite_sequence"):
            query = "UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ?"
            if not connection.execute(query, (last, table)).rowcount:
                connection.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, last))
        connection.execute(
            "INSERT INTO changes (farm, topic, actor, time) SELECT id, 'restore', 'local', ?"
            " FROM farms",
            (now(),),
        )
