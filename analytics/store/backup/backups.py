"""A workspace as one zip file: writing it, and checking it whole before it is used."""

import errno
import json
import os
import shutil
import zlib
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from analytics.errors import WindwatchError
from analytics.store import accounts
from analytics.store.backup import checking
from analytics.store.database import DamagedDatabaseError, Database
from analytics.store.files import PART, replacing, scratch_folder, when_free
from analytics.store.measurements.imports import exclusively
from analytics.store.measurements.index import INDEX
from analytics.store.measurements.segments import FOLDER, Measurements
from analytics.store.privacy import create_private
from analytics.store.workspace import DATABASE, Workspace

_CONTENTS = "contents.json"  # format 2's backups have none
_DERIVED = "derived"  # folders of residuals and indicators
_UNREADABLE = (BadZipFile, KeyError, EOFError, zlib.error, ValueError, RuntimeError)


def back_up(workspace: Workspace, file: Path) -> None:
    """Check the workspace and write it to a file. Imports wait, so that no file is missing."""
    if not workspace.farm_names():
        raise WindwatchError(
            f"{workspace.folder} has no farms, so nothing was written. Check --workspace."
        )
    if file.exists() and not _may_be_replaced(file):
        raise WindwatchError(
            f"{file} is there already and is no backup of Windwatch. Choose another name."
        )
    with exclusively(workspace):
        damage = checking.find_damage(workspace)
        lasting = [each for each in damage if not each.rebuilt]
        if lasting:
            raise WindwatchError(
                f"No backup was written, so that a good one stays. {lasting[0].message}"
            )
        write_archive(workspace, file, {each.path for each in damage})


def write_archive(workspace: Workspace, file: Path, damaged: Collection[Path]) -> None:
    """Write the zip file without the `damaged` files, and record which those are."""

    def name(path: Path) -> str:
        return path.relative_to(workspace.folder).as_posix()

    databases: list[Database] = [workspace.database]
    if workspace.folder / accounts.FILE not in damaged:
        databases.append(accounts.Accounts(workspace).database)
    with replacing(file) as part, scratch_folder(workspace.folder) as scratch:
        create_private(part)  # it holds password hashes and the secrets of notifications
        with part.open("wb") as stream:
            with ZipFile(stream, "w", strict_timestamps=False) as archive:
                for database in databases:
                    database.copy_to(copy := scratch / database.path.name)
                    archive.write(copy, copy.name, ZIP_DEFLATED)
                for path in stored_files(workspace):
                    if path not in damaged:
                        _add(archive, path, name(path))
                contents = {"files": archive.namelist(), "damaged": [*map(name, damaged)]}
                archive.writestr(_CONTENTS, json.dumps(contents), ZIP_DEFLATED)
            stream.flush()
            os.fsync(stream.fileno())
        with ZipFile(part) as archive:
            if archive.testzip():
                raise WindwatchError(f"{file} did not read back as written. Use another disk.")


def stored_files(workspace: Workspace) -> Iterator[Path]:
    """List what a backup holds besides the databases. A file comes before its checksum's."""
    for store in map(workspace.farm, workspace.farm_names()):
        yield from (store.folder / segment.file for segment in Measurements(store).segments)
        for path in sorted(store.folder.rglob("*")):
            parts = path.relative_to(store.folder).parts
            scratch = path.suffix in (PART, ".lock") or path.name == "lock"
            apart = parts[0] == FOLDER or parts[0].startswith(INDEX) or _DERIVED in parts
            if not scratch and not apart and path.is_file():
                yield path


def unpack(file: Path, folder: Path) -> Workspace:
    """Open the backup as a workspace in `folder`, checked whole and migrated to this format."""

    def refusal(cause: str) -> WindwatchError:
        return WindwatchError(f"{file} {cause}. Try another backup; nothing was changed.")

    if not file.is_file():
        raise WindwatchError(f"There is no file {file}. Check the path; nothing was changed.")
    try:
        with ZipFile(file) as archive:
            contents = _extract(archive, folder)
    except (*_UNREADABLE, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):  # a bad offset
            raise
        raise refusal("is damaged, or was not made by `windwatch backup`") from error
    known = {folder / name for name in contents["damaged"]}
    try:
        unpacked = Workspace(folder)
        unpacked.database.verify()
        accounts.Accounts(unpacked).database.verify()
    except DamagedDatabaseError as error:
        raise refusal("holds a damaged database") from error
    if any(each.path not in known and not each.rebuilt for each in checking.in_files(unpacked)):
        raise refusal("lacks measurements, or they are damaged")
    return unpacked


def _extract(archive: ZipFile, folder: Path) -> dict[str, list[str]]:
    names = set(archive.namelist())
    contents: dict[str, list[str]] = {"files": [DATABASE], "damaged": []}
    if _CONTENTS in names:
        contents = json.loads(archive.read(_CONTENTS))
    if not names.issuperset(contents["files"]) or not archive.getinfo(DATABASE).file_size:
        raise BadZipFile
    if sum(each.file_size for each in archive.infolist()) > shutil.disk_usage(folder).free:
        raise WindwatchError(f"There is no room to unpack {archive.filename}. Free some space.")
    archive.extractall(folder)
    return contents


def _add(archive: ZipFile, path: Path, name: str) -> None:
    try:
        when_free(path, lambda: archive.write(path, name))
    except FileNotFoundError:
        if path.parent.name == FOLDER:  # any other is a result that a job has just replaced
            raise


def _may_be_replaced(file: Path) -> bool:
    if not file.is_file():
        return False
    with suppress(*_UNREADABLE), ZipFile(file) as archive:
        return DATABASE in archive.namelist()
    return not file.stat().st_size
