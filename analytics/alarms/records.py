"""Saved thresholds. Nothing is deleted: the history is the table."""

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, fields
from datetime import date
from typing import Any

import pandas as pd

from analytics.alarms.thresholds import ThresholdChange
from analytics.store.farms import Edit, FarmStore

_COLUMNS = [each.name for each in fields(ThresholdChange)]


def topic(model: str, signal: str) -> str:
    return f"thresholds/{model}/{signal}"


def version(store: FarmStore, model: str, signals: Collection[str]) -> int:
    """Give the version of the latest change to any of the signals."""
    return max(store.version(topic(model, signal)) for signal in signals)


def read_history(store: FarmStore, model: str) -> tuple[ThresholdChange, ...]:
    """Read a model's saved thresholds, the oldest first."""

    def change(row: sqlite3.Row) -> ThresholdChange:
        parsed: dict[str, Any] = {
            "tuned_until": date.fromisoformat(row["tuned_until"]),
            "time": pd.Timestamp(row["time"]),
            "parts": tuple(row["parts"].split()),
        }
        return ThresholdChange(**{name: row[name] for name in _COLUMNS} | parsed)

    query = "SELECT * FROM thresholds WHERE farm = ? AND model = ? ORDER BY id"
    return tuple(map(change, store.rows(query, model)))


def write_save(
    store: FarmStore,
    model: str,
    signals: Collection[str],
    changes: Sequence[ThresholdChange],
    edit: Edit,
) -> int:
    """Store changes as one save, and give its number. `edit` expects the signals' `version`."""
    names = ["farm", "model", *_COLUMNS]
    insert = f"INSERT INTO thresholds ({', '.join(names)}) VALUES (:{', :'.join(names)})"
    with _change(store, model, signals, edit) as connection:
        query = "SELECT coalesce(max(save), 0) + 1 FROM thresholds WHERE farm = ?"
        save = int(connection.execute(query, (store.id,)).fetchone()[0])
        for each in changes:
            times = {"tuned_until": str(each.tuned_until), "time": each.time.isoformat()}
            shared = {"farm": store.id, "model": model, "save": save, "parts": " ".join(each.parts)}
            connection.execute(insert, asdict(each) | times | shared)
    return save


def mark_undone(
    store: FarmStore, model: str, signals: Collection[str], save: int, edit: Edit
) -> None:
    with _change(store, model, signals, edit) as connection:
        query = "UPDATE thresholds SET undone_by = ? WHERE farm = ? AND model = ? AND save = ?"
        connection.execute(query, (edit.actor, store.id, model, save))


@contextmanager
def _change(
    store: FarmStore, model: str, signals: Collection[str], edit: Edit
) -> Iterator[sqlite3.Connection]:
    """Open a transaction that changes all these signals. The latest changed is checked."""
    *others, latest = sorted((topic(model, signal) for signal in signals), key=store.version)
    with store.change(latest, edit) as connection:
        yield connection
        for other in others:
            store.record(connection, other, edit)


def signals_tuned_on_both(
    connection: sqlite3.Connection, store: FarmStore, turbine: str, other: str
) -> list[str]:
    """List the signals for which each of two turbines has had its own threshold."""
    query = """
        SELECT DISTINCT signal FROM thresholds AS a JOIN thresholds AS b USING (farm, model, signal)
        WHERE farm = ? AND a.turbine = ? AND b.turbine = ?
    """
    return [signal for (signal,) in connection.execute(query, (store.id, turbine, other))]
