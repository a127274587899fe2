"""One farm's place in the workspace, and the rule by which it is changed."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from analytics.errors import ConflictError, NotFoundError
from analytics.store.database import Database, now

FARMS = "farms"  # the folder with a folder for each farm
SYSTEM = "Windwatch"  # the actor of whatever follows from the data
_LATEST_CHANGE = "SELECT * FROM changes WHERE farm = ? AND topic = ? ORDER BY id DESC LIMIT 1"


class FarmDeletedError(NotFoundError):
    def __str__(self) -> str:
        return f"The farm {self.args[0]!r} was deleted meanwhile, so the work on it has stopped."


@dataclass(frozen=True)
class Edit:
    """Who is writing, and which version of the topic they were looking at (None: any)."""

    actor: str = "local"
    expected: int | None = None


LOCAL = Edit()


@dataclass(frozen=True)
class FarmStore:
    database: Database
    id: str
    name: str
    folder: Path

    def rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        """Rows of a query whose first parameter is this farm."""
        return self.database.rows(query, self.id, *values)

    @property
    def derived_folder(self) -> Path:
        """For the derived results that belong to no fit."""
        return self.folder / "derived"

    @property
    def exists(self) -> bool:
        return bool(self.rows("SELECT 1 FROM farms WHERE id = ?"))

    @property
    def revision(self) -> int:
        """Grows with every change to the farm."""
        return int(self.rows("SELECT max(id) FROM changes WHERE farm = ?")[0][0] or 0)

    @property
    def last_change(self) -> tuple[object, ...]:
        """The latest change. Unlike `revision`, it does not recur in a database put back."""
        query = "SELECT id, topic, time FROM changes WHERE farm = ? ORDER BY id DESC LIMIT 1"
        return tuple(value for row in self.rows(query) for value in row)

    def version(self, topic: str) -> int:
        rows = self.rows(_LATEST_CHANGE, topic)
        return int(rows[0]["id"]) if rows else 0

    @contextmanager
    def change(self, topic: str, edit: Edit) -> Iterator[sqlite3.Connection]:
        """Open a signed transaction on a topic, unless somebody else's change to it is newer."""
        with self.database.transaction() as connection:
            latest = connection.execute(_LATEST_CHANGE, (self.id, topic)).fetchone()
            if latest and edit.expected not in (None, latest["id"]):
                raise ConflictError(
                    f"This was changed by {latest['actor']} at {latest['time'][11:16]} UTC, after "
                    "you opened it. Nothing was saved. Reload to see that change, then try again."
                )
            try:
                yield connection
                self.record(connection, topic, edit)
            except sqlite3.IntegrityError as error:
                lacks_parent = error.sqlite_errorcode == sqlite3.SQLITE_CONSTRAINT_FOREIGNKEY
                if lacks_parent and not self.exists:
                    raise FarmDeletedError(self.name) from None
                raise

    def record(self, connection: sqlite3.Connection, topic: str, edit: Edit) -> None:
        """Count a change to a further topic within an open transaction."""
        connection.execute(
            "INSERT INTO changes (farm, topic, actor, time) VALUES (?, ?, ?, ?)",
            (self.id, topic, edit.actor, now()),
        )
