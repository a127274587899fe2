"""Bringing the folders in step with the database, under the import lock.

Only scratch and what a user discarded is deleted. Whatever else the database does not name is set
aside, since the database may be older than the files.
"""

import logging
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from analytics.errors import WindwatchError
from analytics.store.checksums import read_checked, write_checked
from analytics.store.database import Database
from analytics.store.derived.sweeping import sweep_derived
from analytics.store.farms import FARMS, FarmStore
from analytics.store.files import PART, SCRATCH, move
from analytics.store.measurements.index import INDEX, add_checksums, write_index
from analytics.store.measurements.segments import FOLDER

SET_ASIDE = "set-aside"

_log = logging.getLogger(__name__)


def stamp() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"


def new_place_aside(workspace: Path) -> Path:
    """A folder, not yet made, that is laid out as the workspace is."""
    return workspace / SET_ASIDE / stamp()


def farm_folders(workspace: Path) -> list[Path]:
    return sorted(filter(Path.is_dir, workspace.glob(f"{FARMS}/" + "[0-9a-f]" * 32)))


def sweep(workspace: Path, database: Database, aside: Path | None = None) -> None:
    """Delete scratch and discarded files, and set aside those that the database does not name.

    It never fails, since the work before it has landed. What is left waits for the next sweep.
    """
    place = aside or new_place_aside(workspace)
    for scratch in workspace.glob(SCRATCH):
        shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError, WindwatchError):
        names = dict(map(tuple, database.rows("SELECT id, name FROM farms")))
        for folder in farm_folders(workspace):
            with suppress(OSError, WindwatchError):
                store = FarmStore(database, folder.name, names.get(folder.name, ""), folder)
                _sweep_farm(store, place / FARMS / folder.name)
        _forget_removed(workspace, database)
    if place.exists() and not aside:
        _log.warning(
            "The database does not name some files, so they are kept in %s. "
            "`windwatch recover` adds their measurements again.",
            place,
        )


def _sweep_farm(store: FarmStore, aside: Path) -> None:
    named = {row[0] for row in store.rows("SELECT file FROM segments WHERE farm = ?")}
    discarded = {row[0] for row in store.rows("SELECT file FROM discarded WHERE farm = ?")}
    unknown = []
    for path in list(store.folder.glob(f"{FOLDER}/*")):
        file = f"{FOLDER}/{path.name}"
        if file in named:
            continue
        if file in discarded or path.suffix == PART:
            with suppress(OSError):  # Windows keeps a file that is being read
                path.unlink()
        else:
            unknown.append(file)
    empty = not any(map(Path.is_file, store.folder.rglob("*")))
    farm_is_unknown, farm_was_deleted = not store.name, "" in discarded
    if farm_is_unknown and not unknown and (empty or farm_was_deleted):
        shutil.rmtree(store.folder, ignore_errors=True)
        return
    if unknown or farm_is_unknown:
        store.database.verify()  # a damaged one may fail to name what it holds
    if farm_is_unknown:
        move(store.folder, aside)
        return
    if unknown and (index := read_checked(store.folder / INDEX)):
        write_checked(aside / INDEX, index)
    for file in unknown:
        move(store.folder / file, aside / file)
    add_checksums(store)
    write_index(store)
    sweep_derived(store.folder)


def _forget_removed(workspace: Path, database: Database) -> None:
    rows = database.rows("SELECT farm, file FROM discarded")
    gone = [(farm, file) for farm, file in rows if not (workspace / FARMS / farm / file).exists()]
    if gone:
        with database.transaction() as connection:
            connection.executemany("DELETE FROM discarded WHERE farm = ? AND file = ?", gone)
