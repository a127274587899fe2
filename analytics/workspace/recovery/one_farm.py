"""Copying one farm's rows from a backup's database, whichever tables hold them."""

import sqlite3
from contextlib import closing

from analytics.errors import WindwatchError
from analytics.workspace.farms import LOCAL, FarmStore
from analytics.workspace.root import Workspace

_NOT_COPIED = ("farms", "channels", "messages", "jobs", "discarded")


def counterpart(present: Workspace, restored: FarmStore) -> str | None:
    """The id of the farm that `restored` replaces: itself, even if renamed, or one of its name."""
    query = "SELECT id, name FROM farms WHERE id = ? OR name = ? ORDER BY id != ?1"
    rows = present.database.rows(query, restored.id, restored.name)
    if len(rows) > 1:
        raise WindwatchError(
            f"The backup's {restored.name} is now called {rows[0]['name']}, and another farm has "
            "its name. Rename that one with `windwatch rename`; nothing was changed."
        )
    return str(rows[0]["id"]) if rows else None


def drop_others(backup: Workspace, kept: FarmStore) -> None:
    with backup.database.transaction() as connection:
        connection.execute("DELETE FROM farms WHERE id != ?", (kept.id,))
        connection.execute("UPDATE alert_history SET news = 0")  # it has been notified before


def copy_rows(restored: FarmStore, present: Workspace, replaced: str | None) -> None:
    """One transaction. `restored` is alone in its database."""
    with (
        closing(sqlite3.connect(restored.database.path)) as source,
        present.database.transaction() as target,
    ):
        query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        tables = [name for (name,) in source.execute(query) if name not in _NOT_COPIED]
        target.execute("PRAGMA defer_foreign_keys = ON")
        if replaced:
            _clear(target, tables, replaced, restored.id)
        for table in tables:
            _avoid_used_ids(source, target, tables, table)
        for table in ("farms", *tables):
            rows = source.execute(f"SELECT * FROM {table} ORDER BY rowid")
            names = [column[0] for column in rows.description]
            insert = (
                f"INSERT INTO {table} ({', '.join(names)}) VALUES (?{', ?' * (len(names) - 1)})"
            )
            if table == "farms":  # replacing the row would take its channels with it
                changes = ", ".join(f"{name} = excluded.{name}" for name in names)
                insert += f" ON CONFLICT (id) DO UPDATE SET {changes}"
            target.executemany(insert, rows)
        # Nobody discarded the files of the rows that were cleared: they are set aside.
        target.execute("DELETE FROM discarded WHERE farm IN (?, ?)", (restored.id, replaced))
        restored.record(target, "restore", LOCAL)


def _clear(target: sqlite3.Connection, tables: list[str], old: str, new: str) -> None:
    for table in tables:
        if "farms" in _parents(target, table).values():
            target.execute(f"DELETE FROM {table} WHERE farm = ?", (old,))
    if old != new:
        for table in ("channels", "messages"):
            target.execute(f"UPDATE {table} SET farm = ? WHERE farm = ?", (new, old))
        target.execute("DELETE FROM farms WHERE id = ?", (old,))


def _avoid_used_ids(
    source: sqlite3.Connection, target: sqlite3.Connection, tables: list[str], table: str
) -> None:
    """Ids stay as they are unless another farm has them, as when workspaces differ."""
    if "id" not in {row[1] for row in source.execute(f"PRAGMA table_info({table})")}:
        return
    own, used = ({row[0] for row in c.execute(f"SELECT id FROM {table}")} for c in (source, target))
    if own.isdisjoint(used):
        return
    counter = target.execute("SELECT seq FROM sqlite_sequence WHERE name = ?", (table,)).fetchone()
    shift = max(*own, *used, *(counter or ()))
    source.execute(f"UPDATE {table} SET id = id + ?", (shift,))
    for child in tables:
        for column in (c for c, parent in _parents(source, child).items() if parent == table):
            source.execute(f"UPDATE {child} SET {column} = {column} + ?", (shift,))


def _parents(connection: sqlite3.Connection, table: str) -> dict[str, str]:
    """By column, the table that it refers to."""
    return {row[3]: row[2] for row in connection.execute(f"PRAGMA foreign_key_list({table})")}
