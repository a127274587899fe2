"""A farm's index: what its measurement files are, kept beside them in case the database is lost."""

import json
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from analytics.store.checksums import read_checked, write_checked
from analytics.store.farms import FarmStore
from analytics.store.measurements.segments import DamagedMeasurementsError, Measurements

INDEX = "index.json"

Index = dict[str, list[dict[str, Any]]]
"""By table of the database, the farm's rows."""


def make_index(rows: Callable[[str], list[sqlite3.Row]]) -> bytes:
    """Write a farm's index as JSON. `rows` runs a query whose one parameter is the farm."""
    owners = {"farms": "id", "turbines": "farm", "signals": "farm", "segments": "farm"}
    index = {
        table: [*map(dict, rows(f"SELECT * FROM {table} WHERE {owner} = ? ORDER BY rowid"))]
        for table, owner in owners.items()
    }
    return json.dumps(index).encode()


def write_index(store: FarmStore) -> None:
    if (index := make_index(store.rows)) != read_checked(store.folder / INDEX):
        write_checked(store.folder / INDEX, index)


def read_index(folder: Path) -> Index | None:
    text = read_checked(folder / INDEX)
    return json.loads(text) if text else None


def add_checksums(store: FarmStore) -> None:
    """Give checksums to files of an older format. One that cannot be read is left to `check`."""
    stored, found = Measurements(store), []
    for segment in stored.segments:
        if not segment.checksum:
            with suppress(DamagedMeasurementsError):
                found.append((stored.verify(segment), segment.id, segment.file))
    if found:
        with store.database.transaction() as connection:
            query = "UPDATE segments SET checksum = ? WHERE id = ? AND file = ?"
            connection.executemany(query, found)
