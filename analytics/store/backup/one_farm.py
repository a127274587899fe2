"""Copying one farm's rows from a backup's database, whichever tables hold them."""

import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

from analytics.errors import WindwatchError
from analytics.store.farms import LOCAL, FarmStore
from analytics.store.root import Workspace

_NOT_COPIED = ("farms", "channels", "messages", "jobs", "discarded")
_ALREADY_TOLD = """
    SELECT 1 FROM channels WHERE url = :url AND (farm = :farm OR farm IS NULL)
    AND least <= :least AND digest_hour IS :digest_hour
"""
_ADD = """
    INSERT INTO channels (name, url, service, farm, least, digest_hour, digested, told_until)
    SELECT :name, :url, :service, :farm, :least, :digest_hour, :digested, coalesce(max(id), 0)
    FROM alert_history
"""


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


def copy_rows(restored: FarmStore, present: Workspace, replaced: str | None) -> list[str]:
    """Copy the farm in one transaction, and return notices. It is alone in its database."""
    with (
        closing(sqlite3.connect(restored.database.path)) as source,
        present.database.transaction() as target,
    ):
        query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        tables = [name for (name,) in source.execute(query) if name not in _NOT_COPIED]
        target.execute("PRAGMA defer_foreign_keys = ON")
        notices = _leave_taken_drop_folder(source, target, replaced)
        _silence_old_news(source, target, restored.id)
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
        if replaced != restored.id:  # else it has its channels, and a removed one stays removed
            notices += copy_channels(source, target, restored.id)
        restored.record(target, "restore", LOCAL)
    return notices


def _silence_old_news(source: sqlite3.Connection, target: sqlite3.Connection, farm: str) -> None:
    """Keep as news only the lines that the farm has now: the channels know which they were told."""
    query = """
        SELECT line.id FROM alert_history AS line JOIN alerts ON alerts.id = alert
        WHERE farm = ? AND news
    """
    known = [(line,) for (line,) in target.execute(query, (farm,))]
    lines = {(line,) for (line,) in source.execute(query, (farm,))}
    source.executemany("UPDATE alert_history SET news = 0 WHERE id = ?", lines.difference(known))


def _leave_taken_drop_folder(
    source: sqlite3.Connection, target: sqlite3.Connection, replaced: str | None
) -> list[str]:
    """Leave out the farm's drop folder if another farm has it now: both would take every file."""
    query = "SELECT name, path FROM drop_folders JOIN farms ON id = farm WHERE farm IS NOT ?"
    for (own,) in source.execute("SELECT path FROM drop_folders").fetchall():
        for name, taken in target.execute(query, (replaced,)).fetchall():
            if Path(own).is_relative_to(taken) or Path(taken).is_relative_to(own):
                source.execute("DELETE FROM drop_folders")
                return [
                    f"The farm has no drop folder, because {name} now takes its files from "
                    f"{taken}. Give it one with `windwatch drop-folder`."
                ]
    return []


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
    if table == "alert_history":  # under new ids, old lines would be news again
        source.execute("UPDATE alert_history SET news = 0")
    for child in tables:
        for column in (c for c, parent in _parents(source, child).items() if parent == table):
            source.execute(f"UPDATE {child} SET {column} = {column} + ?", (shift,))


def _parents(connection: sqlite3.Connection, table: str) -> dict[str, str]:
    """By column, the table that it refers to."""
    return {row[3]: row[2] for row in connection.execute(f"PRAGMA foreign_key_list({table})")}


def copy_channels(source: sqlite3.Connection, target: sqlite3.Connection, farm: str) -> list[str]:
    """Add the farm's channels, to be told what is new from now on. Returns a sentence for each."""
    rows = source.execute("SELECT * FROM channels WHERE farm = ? ORDER BY id", (farm,))
    columns = [column[0] for column in rows.description]
    found = [dict(zip(columns, row, strict=True)) for row in rows]
    missing = [each for each in found if not target.execute(_ALREADY_TOLD, each).fetchall()]
    notices = []
    for channel in missing:
        name = _free_name(target, channel["name"])
        target.execute(_ADD, channel | {"name": name})
        renamed = f" as {name}, because another has its name" if name != channel["name"] else ""
        notices.append(f"The channel {channel['name']} is back{renamed}.")
    return notices


def _free_name(target: sqlite3.Connection, name: str) -> str:
    taken = {each.casefold() for (each,) in target.execute("SELECT name FROM channels")}
    names = (f"{name} ({number})" if number > 1 else name for number in count(1))
    return next(each for each in names if each.casefold() not in taken)
