"""The controllers' status logs."""

import sqlite3

import numpy as np
import pandas as pd

from analytics.farm import Period
from analytics.workspace.farms import FarmStore

# An entry that comes again with its end filled in is stored again, and the later one is read.
_LATEST = """
    SELECT start, end, message, stops FROM (
        SELECT start, end, message, stops, max(rowid) FROM statuses
        WHERE farm = ? AND turbine = ? AND start < ? GROUP BY start, message
    ) WHERE coalesce(end, start) >= ? ORDER BY start
"""
_INSERT = """
    INSERT INTO statuses (farm, import_id, turbine, start, end, message, stops)
    SELECT :farm, :import_id, :turbine, :start, :end, :message, :stops WHERE NOT EXISTS (
        SELECT 1 FROM statuses WHERE farm = :farm AND turbine = :turbine AND start = :start
        AND message = :message AND (:end IS NULL OR end = :end)
    )
"""


def read_statuses(store: FarmStore, turbine: str, period: Period) -> pd.DataFrame:
    """The entries that touch the period."""
    rows = store.rows(_LATEST, turbine, period.stop.value // 1000, period.start.value // 1000)
    return _table(rows) if rows else _NONE.copy(deep=False)


def _table(rows: list[sqlite3.Row]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "start": _times([row["start"] for row in rows]),
            "end": _times([row["end"] for row in rows]),
            "message": pd.Series([row["message"] for row in rows], dtype=str),
            "stops": pd.Series([row["stops"] for row in rows], dtype=bool),
        }
    )


def insert_statuses(
    connection: sqlite3.Connection, store: FarmStore, statuses: pd.DataFrame, import_id: int
) -> int:
    """Add a log's entries within an import's transaction; returns how many were new."""
    entries = (
        {
            "farm": store.id,
            "import_id": import_id,
            "turbine": row.turbine,
            "start": row.start.value // 1000,
            "end": None if pd.isna(row.end) else row.end.value // 1000,
            "message": row.message,
            "stops": bool(row.stops),
        }
        for row in statuses.itertuples()
    )
    return max(connection.executemany(_INSERT, entries).rowcount, 0)


def _times(microseconds: list[int | None]) -> pd.Series:
    return pd.Series(np.array(microseconds, dtype="datetime64[us]")).dt.tz_localize("UTC")


_NONE = _table([])  # most farms have no log, and every read of their data asks
