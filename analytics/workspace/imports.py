"""Imports: each lands whole or not at all, is remembered, and can be undone."""

import json
import shutil
import sqlite3
import tempfile
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from filelock import FileLock

from analytics.errors import WindwatchError
from analytics.workspace.database import now
from analytics.workspace.farms import Edit, FarmStore
from analytics.workspace.measurements import Segment
from analytics.workspace.root import Workspace
from analytics.workspace.staging import FOLDER, Staging

IMPORTS = "imports"
MAX_NAME = 80


def checked_name(name: str) -> str:
    name = name.strip()
    if not name.strip(".") or len(name) > MAX_NAME or not name.isprintable() or {*"/\\"} & {*name}:
        raise WindwatchError(
            f"{name[:MAX_NAME]!r} cannot name a farm. Use 1 to {MAX_NAME} characters, without "
            "slashes. The farm's name comes first: windwatch import FARM FILE..."
        )
    return name


@contextmanager
def exclusively(workspace: Workspace, sweep: bool = True) -> Iterator[None]:
    """One writer of measurements at a time. The system frees the lock of one that is killed."""
    with FileLock(workspace.folder / "import.lock"):
        try:
            yield
        finally:
            if sweep:
                _sweep(workspace)


@contextmanager
def staged(workspace: Workspace, name: str) -> Iterator[tuple[FarmStore, Staging]]:
    """A farm, which need not exist yet, and a place for its new rows."""
    name = checked_name(name)
    with exclusively(workspace), tempfile.TemporaryFile(dir=workspace.folder) as spill:
        store = workspace.find(name) or workspace.store(uuid.uuid4().hex, name)
        yield store, Staging(store, spill)


def record_import(
    connection: sqlite3.Connection, store: FarmStore, segments: Sequence[Segment], edit: Edit
) -> int:
    """Within an open transaction, which makes the farm if it is new. Returns the import's id."""
    connection.execute(
        "INSERT INTO farms (id, name) VALUES (?, ?) ON CONFLICT (id) DO NOTHING",
        (store.id, store.name),
    )
    import_id = connection.execute(
        "INSERT INTO imports (farm, actor, time, report) VALUES (?, ?, ?, '{}')",
        (store.id, edit.actor, now()),
    ).lastrowid
    connection.executemany(
        "INSERT INTO segments (farm, import_id, turbine, file, first, last, row_count,"
        " sampling_seconds) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        [
            (
                *(store.id, import_id, s.turbine, s.file),
                *(s.first.isoformat(), s.last.isoformat(), s.row_count, s.sampling_seconds),
            )
            for s in segments
        ],
    )
    return int(import_id or 0)


def farm_zone(store: FarmStore) -> str:
    rows = store.rows("SELECT timezone FROM farms WHERE id = ?")
    return str(rows[0][0]) if rows else "UTC"


def record_farm(
    connection: sqlite3.Connection, store: FarmStore, timezone: str | None, simulated: bool
) -> bool:
    """Whether that changed anything. A farm that holds simulated data stays marked so."""
    changed = connection.execute(
        "UPDATE farms SET timezone = coalesce(:zone, timezone), simulated = simulated OR :simulated"
        " WHERE id = :farm AND (timezone != :zone OR simulated < :simulated)",
        {"farm": store.id, "zone": timezone, "simulated": simulated},
    )
    return changed.rowcount > 0


def turbines_only_logged(connection: sqlite3.Connection, store: FarmStore) -> list[str]:
    rows = connection.execute(
        "SELECT turbine FROM events WHERE farm = :farm"
        " UNION SELECT turbine FROM statuses WHERE farm = :farm"
        " EXCEPT SELECT name FROM turbines WHERE farm = :farm",
        {"farm": store.id},
    )
    return [row[0] for row in rows]


def reassign_entries(
    connection: sqlite3.Connection, store: FarmStore, owners: Mapping[str, str]
) -> None:
    for table in ("events", "statuses"):
        connection.executemany(
            f"UPDATE {table} SET turbine = ? WHERE farm = ? AND turbine = ?",
            [(owner, store.id, name) for name, owner in owners.items()],
        )


def record_report(
    connection: sqlite3.Connection, import_id: int, report: Mapping[str, object]
) -> None:
    connection.execute(
        "UPDATE imports SET report = ? WHERE id = ?", (json.dumps(report), import_id)
    )


def _sweep(workspace: Workspace) -> None:
    """Delete the files that no record names: those of failed, killed and undone imports."""
    farms = {row["id"] for row in workspace.database.rows("SELECT id FROM farms")}
    named = {tuple(row) for row in workspace.database.rows("SELECT farm, file FROM segments")}
    for folder in workspace.folder.glob("farms/" + "[0-9a-f]" * 32):
        if folder.name not in farms:
            shutil.rmtree(folder, ignore_errors=True)
        for path in folder.glob(f"{FOLDER}/*.parquet"):
            if (folder.name, f"{FOLDER}/{path.name}") not in named:
                with suppress(OSError):  # Windows keeps a file that is being read
                    path.unlink()
