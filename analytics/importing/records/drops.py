"""Each farm's drop folder, and what became of the files that were found there."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from filelock import BaseFileLock, FileLock

from analytics.importing.options import ImportOptions
from analytics.store.database import now
from analytics.store.farms import FarmStore


class FileStatus(StrEnum):
    IMPORTED = "imported"
    WAITING = "waiting"
    SET_ASIDE = "set aside"
    REFUSED = "refused"  # bad, but it could not be moved


@dataclass(frozen=True)
class DropFolder:
    path: Path
    overdue_hours: float
    options: ImportOptions
    since: datetime
    checked: datetime | None
    problem: str  # of the last check


@dataclass(frozen=True)
class Dropped:
    name: str  # within the folder
    stamp: str
    fate: FileStatus
    detail: str
    time: datetime


def lock(store: FarmStore) -> BaseFileLock:
    """Held while a farm's folder is worked through, so that a second monitor finds it done."""
    store.folder.mkdir(parents=True, exist_ok=True)
    return FileLock(store.folder / "drop.lock")


def read_folder(store: FarmStore) -> DropFolder | None:
    for row in store.rows("SELECT * FROM drop_folders WHERE farm = ?"):
        return DropFolder(
            Path(row["path"]),
            row["overdue_hours"],
            ImportOptions(**json.loads(row["options"])),
            datetime.fromisoformat(row["since"]),
            row["checked"] and datetime.fromisoformat(row["checked"]),
            row["problem"],
        )
    return None


def write_folder(store: FarmStore, path: Path, hours: float, options: ImportOptions) -> None:
    with store.database.transaction() as connection:
        connection.execute(
            "DELETE FROM dropped_files WHERE farm = ? AND fate != ?",
            (store.id, FileStatus.IMPORTED),
        )
        connection.execute(
            "REPLACE INTO drop_folders (farm, path, overdue_hours, options, since)"
            " VALUES (?, ?, ?, ?, ?)",
            (store.id, str(path), hours, json.dumps(asdict(options)), now()),
        )


def remove_folder(store: FarmStore) -> None:
    store.rows("DELETE FROM drop_folders WHERE farm = ?")


def record_check(store: FarmStore, problem: str) -> None:
    query = "UPDATE drop_folders SET checked = ?2, problem = ?3 WHERE farm = ?1"
    store.rows(query, now(), problem)


def last_delivery(store: FarmStore) -> datetime | None:
    """When measurements were last imported, by whatever way."""
    query = """
        SELECT time FROM imports WHERE id = (SELECT max(import_id) FROM segments WHERE farm = ?)
    """
    return next((datetime.fromisoformat(row[0]) for row in store.rows(query)), None)


def read_dropped(store: FarmStore) -> list[Dropped]:
    """The latest first."""
    return [
        Dropped(
            row["name"],
            row["stamp"],
            FileStatus(row["fate"]),
            row["detail"],
            datetime.fromisoformat(row["time"]),
        )
        for row in store.rows("SELECT * FROM dropped_files WHERE farm = ? ORDER BY rowid DESC")
    ]


def record_dropped(store: FarmStore, file: Dropped) -> None:
    time = file.time.isoformat(timespec="seconds")
    query = "REPLACE INTO dropped_files VALUES (?, ?, ?, ?, ?, ?)"
    store.rows(query, file.name, file.stamp, file.fate, file.detail, time)


def forget_dropped(store: FarmStore, name: str) -> None:
    store.rows("DELETE FROM dropped_files WHERE farm = ? AND name = ?", name)


def forget_waiting(store: FarmStore) -> None:
    store.rows("DELETE FROM dropped_files WHERE farm = ? AND fate = ?", FileStatus.WAITING)
