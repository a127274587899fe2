"""The SQLite file: opening, migrating, reading and writing."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock

from analytics.errors import WindwatchError
from analytics.workspace.schema import FORMAT_VERSION, MIGRATIONS


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Database:
    """Holds no connection, so that threads and processes can share it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            if self._format_version() < FORMAT_VERSION:
                self._migrate()
        except sqlite3.DatabaseError as error:
            raise WindwatchError(
                f"Cannot open {path}: {error}. Restore it from a copy, or choose another "
                "folder with --workspace."
            ) from error

    def rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        with closing(self._connect()) as connection:
            return connection.execute(query, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All of its writes land, or none."""
        with closing(self._connect()) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, timeout=60, isolation_level=None)
        connection.row_factory = sqlite3.Row
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _format_version(self) -> int:
        version = int(self.rows("PRAGMA user_version")[0][0])
        if version > FORMAT_VERSION:
            raise WindwatchError(
                f"The workspace {self.path.parent} has format {version}, and this Windwatch "
                f"reads up to {FORMAT_VERSION}. Upgrade Windwatch; nothing was changed."
            )
        return version

    def _migrate(self) -> None:
        with FileLock(self.path.with_suffix(".lock")), closing(self._connect()) as connection:
            connection.execute("PRAGMA journal_mode = WAL")
            for number in range(self._format_version(), FORMAT_VERSION):
                connection.executescript(
                    f"BEGIN; {MIGRATIONS[number]} PRAGMA user_version = {number + 1}; COMMIT;"
                )
