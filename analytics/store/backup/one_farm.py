"""Copying one farm's rows from a backup's database, whichever tables hold them."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

from analytics.errors import WindwatchError
from analytics.store.farms import LOCAL, FarmStore
from analytics.store.workspace import Workspace


@dataclass(frozen=True)
class FarmCopy:
    """The two databases, within the transaction that copies a farm."""

    source: sqlite3.Connection  # a scratch copy of the backup's, which may be changed
    target: sqlite3.Connection
    farm: str  # its id
    replaced: str | None  # the id of the farm whose place it takes

    def copy_rows(self) -> None:
        """Copy the farm's own tables, which the schema tells apart from the workspace's.

        A table that refers to no other belongs to the workspace. So does one whose rows need no
        farm: those that have one go over to the restored farm.
        """
        query = "SELECT name FROM sqlite_master WHERE type = 'table'"
        linked = [name for (name,) in self.source.execute(query) if _parents(self.source, name)]
        shared = [table for table in linked if _farm_is_optional(self.source, table)]
        own = [table for table in linked if table not in shared]
        if self.replaced:
            self._clear_replaced(own, shared)
        for table in own:
            self._avoid_used_ids(table, own)
        for table in ("farms", *own):
            self._copy_table(table)
        # Nobody discarded the files of the rows that were cleared: they are set aside.
        query = "DELETE FROM discarded WHERE farm IN (?, ?)"
        self.target.execute(query, (self.farm, self.replaced))

    def _clear_replaced(self, own: list[str], shared: list[str]) -> None:
        for table in own:
            if "farms" in _parents(self.target, table).values():
                self.target.execute(f"DELETE FROM {table} WHERE farm = ?", (self.replaced,))
        if self.replaced != self.farm:
            for table in shared:
                query = f"UPDATE {table} SET farm = ? WHERE farm = ?"
                self.target.execute(query, (self.farm, self.replaced))
            self.target.execute("DELETE FROM farms WHERE id = ?", (self.replaced,))

    def _avoid_used_ids(self, table: str, tables: list[str]) -> None:
        """Renumber a table's rows if another farm has their ids, as when workspaces differ."""
        columns = [row["name"] for row in self.source.execute(f"PRAGMA table_info({table})")]
        if "id" not in columns:
            return
        own = {row["id"] for row in self.source.execute(f"SELECT id FROM {table}")}
        used = {row["id"] for row in self.target.execute(f"SELECT id FROM {table}")}
        if own.isdisjoint(used):
            return
        counter = self.target.execute("SELECT seq FROM sqlite_sequence WHERE name = ?", (table,))
        shift = max(*own, *used, *(row["seq"] for row in counter))
        self.source.execute(f"UPDATE {table} SET id = id + ?", (shift,))
        for child in tables:
            for column, parent in _parents(self.source, child).items():
                if parent == table:
                    self.source.execute(f"UPDATE {child} SET {column} = {column} + ?", (shift,))

    def _copy_table(self, table: str) -> None:
        rows = self.source.execute(f"SELECT * FROM {table} ORDER BY rowid")
        names = [name for name, *_ in rows.description]
        marks = ", ".join("?" for _ in names)
        insert = f"INSERT INTO {table} ({', '.join(names)}) VALUES ({marks})"
        if table == "farms":  # replacing the row would delete the shared rows that refer to it
            changes = ", ".join(f"{name} = excluded.{name}" for name in names)
            insert += f" ON CONFLICT (id) DO UPDATE SET {changes}"
        self.target.executemany(insert, rows)


Copier = Callable[[FarmCopy], list[str]]
"""Calls `copy_rows`, does what features need before and after, and returns notices."""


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


def copy_farm(
    restored: FarmStore, present: Workspace, replaced: str | None, copy: Copier
) -> list[str]:
    """Copy the farm in one transaction, and return notices. It is alone in its database."""
    with (
        closing(sqlite3.connect(restored.database.path)) as source,
        present.database.transaction() as target,
    ):
        source.row_factory = sqlite3.Row
        target.execute("PRAGMA defer_foreign_keys = ON")
        notices = copy(FarmCopy(source, target, restored.id, replaced))
        restored.record(target, "restore", LOCAL)
    return notices


def _parents(connection: sqlite3.Connection, table: str) -> dict[str, str]:
    """Give the table that each of this table's columns refers to."""
    keys = connection.execute(f"PRAGMA foreign_key_list({table})")
    return {key["from"]: key["table"] for key in keys}


def _farm_is_optional(connection: sqlite3.Connection, table: str) -> bool:
    columns = connection.execute(f"PRAGMA table_info({table})")
    optional = [column["name"] for column in columns if not (column["notnull"] or column["pk"])]
    return "farm" in optional
