"""The history of refits and choices of model, with all that going back needs."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from analytics.problems import Family
from analytics.store.database import now
from analytics.store.farms import FarmStore


@dataclass(frozen=True)
class ModelChange:
    words: str  # such as "thermal from version 1 to 2"
    versions: Mapping[str, int]  # by model, its version before
    active: Mapping[Family, str]  # by family, its model before; empty if it had none
    actor: str
    time: pd.Timestamp | None = None
    undone_by: str = ""
    id: int = 0


class ChangedAlert(NamedTuple):
    """Some of an alert's fields, as JSON holds them."""

    was: dict[str, Any] | None  # None: the change opened it
    became: dict[str, Any]


def read_changes(store: FarmStore) -> list[ModelChange]:
    """Read a farm's changes of model, the latest first."""
    return [
        ModelChange(
            row["words"],
            json.loads(row["versions"]),
            {Family(family): model for family, model in json.loads(row["active"]).items()},
            row["actor"],
            pd.Timestamp(row["time"]),
            row["undone_by"],
            row["id"],
        )
        for row in store.rows("SELECT * FROM model_changes WHERE farm = ? ORDER BY id DESC")
    ]


def insert_change(connection: sqlite3.Connection, store: FarmStore, change: ModelChange) -> int:
    before = json.dumps(change.versions), json.dumps(change.active)
    added = connection.execute(
        "INSERT INTO model_changes (farm, words, versions, active, actor, time)"
        " VALUES (?, ?, ?, ?, ?, ?)",
        (store.id, change.words, *before, change.actor, now()),
    )
    return added.lastrowid or 0


def mark_undone(connection: sqlite3.Connection, change: ModelChange, actor: str) -> None:
    connection.execute("UPDATE model_changes SET undone_by = ? WHERE id = ?", (actor, change.id))


def write_changed_alerts(store: FarmStore, change: int, alerts: Mapping[int, ChangedAlert]) -> None:
    rows = [(change, alert, *map(json.dumps, fields)) for alert, fields in alerts.items()]
    with store.database.transaction() as connection:
        connection.executemany("INSERT INTO changed_alerts VALUES (?, ?, ?, ?)", rows)


def read_changed_alerts(store: FarmStore, change: ModelChange) -> dict[int, ChangedAlert]:
    """Read what a change did to each alert, by the alert's id."""
    rows = store.database.rows("SELECT * FROM changed_alerts WHERE change = ?", change.id)
    return {
        row["alert"]: ChangedAlert(json.loads(row["was"]), json.loads(row["became"]))
        for row in rows
    }
