"""The controllers' status logs."""

import sqlite3
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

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
_COLUMNS = pa.schema(
    {"start": pa.int64(), "end": pa.int64(), "message": pa.string(), "stops": pa.int8()}
)
_EVER = np.iinfo(np.int64)


class StatusLog:
    """A farm's `StatusReader`. Another process gets a `PackedLog` in its place, because SQLite
    cannot share a WAL database between machines."""

    def __init__(self, store: FarmStore) -> None:
        self._store = store

    def __call__(self, turbine: str, period: Period) -> pd.DataFrame:
        return read_statuses(self._store, turbine, period)

    def __reduce__(self) -> tuple[type["PackedLog"], tuple[list[str], np.ndarray]]:
        return PackedLog, self._packed

    @cached_property
    def _packed(self) -> tuple[list[str], np.ndarray]:
        logged = self._store.rows("SELECT DISTINCT turbine FROM statuses WHERE farm = ?")
        turbines, file = [], pa.BufferOutputStream()
        with pq.ParquetWriter(
            file,
            _COLUMNS,
            compression="zstd",
            use_dictionary=["message", "stops"],
            column_encoding=dict.fromkeys(("start", "end"), "DELTA_BINARY_PACKED"),
        ) as writer:
            for (turbine,) in logged:
                if rows := self._store.rows(_LATEST, turbine, _EVER.max, _EVER.min):
                    writer.write_table(_entries(rows), row_group_size=len(rows))
                    turbines.append(turbine)
        return turbines, np.frombuffer(file.getvalue(), np.uint8)


@dataclass(frozen=True, eq=False)
class PackedLog:
    """A copy of a farm's status logs. A task unpacks only the turbine that it asks for."""

    turbines: list[str]
    # A row group for each turbine. It is an array so that joblib shares one copy among tasks.
    parquet: np.ndarray

    def __call__(self, turbine: str, period: Period) -> pd.DataFrame:
        if turbine not in self.turbines:
            return _NONE.copy(deep=False)
        with pq.ParquetFile(pa.BufferReader(pa.py_buffer(self.parquet))) as file:
            log = _table(file.read_row_group(self.turbines.index(turbine), use_threads=False))
        touching = (log["start"] < period.stop) & (log["end"].fillna(log["start"]) >= period.start)
        return log[touching].reset_index(drop=True)


def read_statuses(store: FarmStore, turbine: str, period: Period) -> pd.DataFrame:
    """The entries that touch the period."""
    rows = store.rows(_LATEST, turbine, period.stop.value // 1000, period.start.value // 1000)
    return _table(_entries(rows)) if rows else _NONE.copy(deep=False)


def _entries(rows: list[sqlite3.Row]) -> pa.Table:
    return pa.table([[row[n] for row in rows] for n in range(len(_COLUMNS))], schema=_COLUMNS)


def _table(entries: pa.Table) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "start": _times(entries["start"]),
            "end": _times(entries["end"]),
            "message": entries["message"].to_pandas().astype(str),
            "stops": entries["stops"].to_numpy().astype(bool),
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


def _times(microseconds: pa.ChunkedArray) -> pd.Series:
    return pd.Series(microseconds.cast(pa.timestamp("us")).to_numpy()).dt.tz_localize("UTC")


_NONE = _table(_entries([]))  # most farms have no log, and every read of their data asks
