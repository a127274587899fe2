"""The farm's log of events, and the periods excluded from training."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import pandas as pd

from analytics.errors import NotFoundError
from analytics.farm import Calendar, Event, EventKind, Exclusion, Period, Signal
from analytics.store.farms import Edit, FarmStore

EVENTS = "events"
EXCLUSIONS = "exclusions"


def read_events(store: FarmStore) -> tuple[Event, ...]:
    rows = store.rows("SELECT * FROM events WHERE farm = ? AND NOT removed ORDER BY start, id")
    return tuple(
        Event(
            row["turbine"],
            row["component"],
            pd.Timestamp(row["start"]),
            EventKind(row["kind"]),
            pd.Timestamp(row["end"]) if row["end"] else None,
            row["remarks"],
            row["id"],
            row["problem"],
        )
        for row in rows
    )


def insert_events(
    connection: sqlite3.Connection, store: FarmStore, events: Iterable[Event], import_id: int
) -> int:
    """Add a log's entries within an import's transaction; returns how many were new."""
    added = connection.executemany(
        "INSERT OR IGNORE INTO events (turbine, component, kind, start, end, remarks, farm,"
        " import_id, origin) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [(*_columns(event), store.id, import_id, _origin(event)) for event in events],
    )
    return max(added.rowcount, 0)


def save_event(store: FarmStore, event: Event, edit: Edit) -> int:
    """Add the event, or replace the one with its id. Returns the id."""
    with store.change(EVENTS, edit) as connection:
        if event.id is None:
            query = (
                "INSERT INTO events (turbine, component, kind, start, end, remarks, farm)"
                " VALUES (?, ?, ?, ?, ?, ?, ?)"
            )
            return int(connection.execute(query, (*_columns(event), store.id)).lastrowid or 0)
        query = (
            "UPDATE events SET turbine = ?, component = ?, kind = ?, start = ?, end = ?,"
            " remarks = ? WHERE farm = ? AND id = ? AND NOT removed"
        )
        _require(connection.execute(query, (*_columns(event), store.id, event.id)), "event")
        return event.id


def remove_event(store: FarmStore, event_id: int, edit: Edit) -> None:
    with store.change(EVENTS, edit) as connection:
        query = "UPDATE events SET removed = 1 WHERE farm = ? AND id = ? AND NOT removed"
        _require(connection.execute(query, (store.id, event_id)), "event")


def move_logged_events(
    connection: sqlite3.Connection, store: FarmStore, signals: Iterable[Signal]
) -> None:
    """Let what alerts have logged follow their signals to other components.

    Call it before the signals are stored, as it reads their components from before.
    """
    query = """
        WITH own AS (
            SELECT repair_event, case_event FROM alerts WHERE farm = :farm
            AND :name IN (json_extract(evidence, '$.signal'), json_extract(evidence, '$.column'))
        )
        UPDATE events SET component = :component
        WHERE id IN (SELECT repair_event FROM own UNION SELECT case_event FROM own)
        AND component = :before
    """
    stored = connection.execute("SELECT name, component FROM signals WHERE farm = ?", (store.id,))
    before = dict(map(tuple, stored))
    for signal in signals:
        if signal.component and before.get(signal.name, signal.component) != signal.component:
            names = {"farm": store.id, "name": signal.name, "before": before[signal.name]}
            connection.execute(query, names | {"component": signal.component})


def keep_days(
    connection: sqlite3.Connection, events: Iterable[Event], before: Calendar, after: Calendar
) -> list[Event]:
    """Store events so that their dates stay the same in another calendar, and return them.

    A date is stored as its midnight. Any other time is an instant, and does not move.
    """

    def kept(time: pd.Timestamp) -> pd.Timestamp:
        day = before.day(time)
        return after.midnight(day) if time == before.midnight(day) else time

    moved = []
    for event in events:
        start = kept(event.start)
        end = None if event.end is None else max(start, kept(event.end))
        times = _utc(start), None if end is None else _utc(end)
        connection.execute("UPDATE events SET start = ?, end = ? WHERE id = ?", (*times, event.id))
        moved.append(replace(event, start=start, end=end))
    return moved


def entered_events(store: FarmStore) -> list[Event]:
    """Read the events that people entered, by hand or by ending an alert, and did not import."""
    rows = store.rows("SELECT id FROM events WHERE farm = ? AND origin IS NULL")
    entered = {row["id"] for row in rows}
    return [event for event in read_events(store) if event.id in entered]


def read_exclusions(store: FarmStore) -> tuple[Exclusion, ...]:
    return tuple(
        Exclusion(
            Period(date.fromisoformat(row["first"]), date.fromisoformat(row["last"])),
            row["turbine"],
            row["component"],
            row["reason"],
            row["id"],
        )
        for row in store.rows("SELECT * FROM exclusions WHERE farm = ? ORDER BY first, id")
    )


def add_exclusion(store: FarmStore, exclusion: Exclusion, edit: Edit) -> None:
    with store.change(EXCLUSIONS, edit) as connection:
        connection.execute(
            "INSERT INTO exclusions (farm, turbine, component, first, last, reason)"
            " VALUES (?, ?, ?, ?, ?, ?)",
            (
                store.id,
                exclusion.turbine,
                exclusion.component,
                str(exclusion.period.first),
                str(exclusion.period.last),
                exclusion.reason,
            ),
        )


def remove_exclusion(store: FarmStore, exclusion_id: int, edit: Edit) -> None:
    with store.change(EXCLUSIONS, edit) as connection:
        query = "DELETE FROM exclusions WHERE farm = ? AND id = ?"
        _require(connection.execute(query, (store.id, exclusion_id)), "exclusion")


def _columns(event: Event) -> tuple[str | None, ...]:
    end = None if event.end is None else _utc(event.end)
    return event.turbine, event.component, event.kind.value, _utc(event.start), end, event.remarks


def _origin(event: Event) -> str:
    return json.dumps([event.turbine, event.component, _utc(event.start), event.remarks])


def _utc(time: pd.Timestamp) -> str:
    return str(time.tz_convert("UTC").isoformat())


def _require(cursor: sqlite3.Cursor, what: str) -> None:
    if not cursor.rowcount:
        raise NotFoundError(f"There is no such {what}; it may have been removed. List them again.")
