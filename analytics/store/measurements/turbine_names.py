"""Renaming a turbine in every table, and its former names, by which files still reach it."""

import json
import sqlite3
from collections.abc import Iterable, Mapping

from analytics.store.database import now
from analytics.store.farms import FarmStore

CORRECTED = "former_names"  # in an import's saved report: those that it added

# Found in the schema, so that a table added later is not forgotten.
_TABLES_WITH_TURBINES = """
    SELECT t.name FROM sqlite_master AS t, pragma_table_info(t.name) AS c
    WHERE t.type = 'table' AND c.name IN ('farm', 'turbine') GROUP BY t.name HAVING count(*) = 2
"""
_ACTIVE_TWICE = """
    SELECT a.id, b.id FROM alerts AS a JOIN alerts AS b USING (farm, problem, component)
    WHERE farm = :farm AND a.turbine = :old AND b.turbine = :new
    AND a.closed IS NULL AND b.closed IS NULL
"""
_LOGGED_TWICE = """
    SELECT a.id FROM events AS a JOIN events AS b USING (farm, component, kind, start, remarks)
    WHERE farm = :farm AND a.turbine = :old AND b.turbine = :new AND a.end IS b.end
    AND NOT b.removed AND a.id NOT IN (SELECT event FROM studies)
    AND NOT EXISTS (SELECT 1 FROM alerts WHERE a.id IN (repair_event, case_event))
"""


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


def move_turbine(
    connection: sqlite3.Connection, store: FarmStore, old: str, new: str, actor: str
) -> list[str]:
    """Within an open transaction, give `new` all that `old` has. Returns notices."""
    names = {"farm": store.id, "old": old, "new": new}
    notices = [*_join_alerts(connection, names, actor), *_shared_thresholds(connection, names)]
    own = "SELECT id FROM alerts WHERE farm = :farm AND turbine = :old"
    for (alert,) in connection.execute(own, names).fetchall():
        _add_line(connection, alert, actor, "renamed", f"Turbine {old} is now {new}.")
    _move_origins(connection, names)
    _move_description(connection, names)
    for (table,) in connection.execute(_TABLES_WITH_TURBINES).fetchall():
        # Where both have a setting of which there can be only one, that of `new` stays in force.
        connection.execute(
            f"UPDATE OR IGNORE {table} SET turbine = :new WHERE farm = :farm AND turbine = :old",
            names,
        )
    taken = "DELETE FROM former_names WHERE farm = :farm AND name = :new RETURNING turbine"
    notices += [
        f"Files that say {new} went to {other} until now. From now on they go to this {new}."
        for (other,) in connection.execute(taken, names).fetchall()
        if other != new
    ]
    add_former_names(connection, store, {old: new})
    return notices


def _move_description(connection: sqlite3.Connection, names: dict[str, str]) -> None:
    """In a merge, the old one's type, rated power and peer group fill what the new one lacks."""
    connection.execute(
        """
        INSERT INTO turbines (farm, name, type, rated_kw, peer_group)
        SELECT farm, :new, type, rated_kw, peer_group FROM turbines
        WHERE farm = :farm AND name = :old
        ON CONFLICT DO UPDATE SET type = iif(type = '', excluded.type, type),
            rated_kw = coalesce(rated_kw, excluded.rated_kw),
            peer_group = iif(peer_group = '', excluded.peer_group, peer_group)
        """,
        names,
    )
    connection.execute("DELETE FROM turbines WHERE farm = :farm AND name = :old", names)


def _move_origins(connection: sqlite3.Connection, names: dict[str, str]) -> None:
    """So that the same log, imported again, still doubles no entry and undoes no edit."""
    connection.execute(f"UPDATE events SET removed = 1 WHERE id IN ({_LOGGED_TWICE})", names)
    query = "SELECT id, origin FROM events WHERE farm = :farm AND origin IS NOT NULL"
    for event, origin in connection.execute(query, names).fetchall():
        turbine, *rest = json.loads(origin)
        if turbine == names["old"]:
            moved = json.dumps([names["new"], *rest])
            connection.execute(
                "UPDATE OR IGNORE events SET origin = ? WHERE id = ?", (moved, event)
            )


def _join_alerts(connection: sqlite3.Connection, names: dict[str, str], actor: str) -> list[str]:
    """A place has one active alert. The other ends, and hands over what people entered."""
    pairs = connection.execute(_ACTIVE_TWICE, names).fetchall()
    for ended, kept in pairs:
        ids = {"ended": ended, "kept": kept}
        connection.execute(
            """
            UPDATE alerts SET owner = iif(alerts.owner = '', other.owner, alerts.owner),
                work_order = iif(alerts.work_order = '', other.work_order, alerts.work_order),
                snoozed_until = coalesce(alerts.snoozed_until, other.snoozed_until),
                status = iif(other.acknowledged, other.status, alerts.status),
                acknowledged = alerts.acknowledged OR other.acknowledged
            FROM alerts AS other WHERE alerts.id = :kept AND other.id = :ended
            """,
            ids,
        )
        connection.execute(
            "UPDATE alerts SET closed = last_seen, status = ?, resolution = ? WHERE id = ?",
            ("resolved", "not_watched", ended),
        )
        _add_line(connection, ended, actor, "merged", f"It goes on as alert {kept}.")
        text = f"Alert {ended} of {names['old']} goes on here. Its notes are in its own history."
        _add_line(connection, kept, actor, "merged", text)
    return [
        f"Alerts {ended} and {kept} were about the same problem. It goes on as alert {kept}."
        for ended, kept in pairs
    ]


def _shared_thresholds(connection: sqlite3.Connection, names: dict[str, str]) -> list[str]:
    query = """
        SELECT DISTINCT signal FROM thresholds AS a JOIN thresholds AS b USING (farm, model, signal)
        WHERE farm = :farm AND a.turbine = :old AND b.turbine = :new
    """
    return [
        f"Both had their own threshold for {signal}. The one saved last is in force."
        for (signal,) in connection.execute(query, names)
    ]


def _add_line(
    connection: sqlite3.Connection, alert: int, actor: str, action: str, text: str
) -> None:
    connection.execute("UPDATE alerts SET version = version + 1 WHERE id = ?", (alert,))
    connection.execute(
        "INSERT INTO alert_history (alert, time, actor, action, text, news)"
        " VALUES (?, ?, ?, ?, ?, 0)",
        (alert, now(), actor, action, text),
    )


def set_inputs_key(connection: sqlite3.Connection, store: FarmStore, old: str, new: str) -> None:
    """Point fits at another folder. Finding it empty, they are fitted again from their settings."""
    query = "UPDATE fits SET inputs_key = ? WHERE farm = ? AND inputs_key = ?"
    connection.execute(query, (new, store.id, old))
