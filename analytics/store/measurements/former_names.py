"""What a turbine was called before, so that files with that name still reach it."""

import sqlite3
from collections.abc import Iterable, Mapping

from analytics.store.farms import FarmStore

CORRECTED = "former_names"  # in an import's saved report: those that it added


def former_names(store: FarmStore) -> dict[str, str]:
    """By former name, the present one. A name that a turbine has again means that turbine."""
    query = """
        SELECT name, turbine FROM former_names
        WHERE farm = ?1 AND name NOT IN (SELECT name FROM turbines WHERE farm = ?1) ORDER BY rowid
    """
    return dict(map(tuple, store.rows(query)))


def add_former_names(
    connection: sqlite3.Connection, store: FarmStore, names: Mapping[str, str]
) -> None:
    rows = [(store.id, name, turbine) for name, turbine in names.items()]
    connection.executemany("REPLACE INTO former_names VALUES (?, ?, ?)", rows)


def remove_former_names(
    connection: sqlite3.Connection, store: FarmStore, names: Iterable[str]
) -> None:
    rows = [(store.id, name) for name in names]
    connection.executemany("DELETE FROM former_names WHERE farm = ? AND name = ?", rows)
