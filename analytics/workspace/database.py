"""The SQLite file: opening, migrating, reading and writing."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock

from analytics.errors import WindwatchError
from analytics.workspace.schema import MIGRATIONS


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Database:
    """Holds no connection, so that threads and processes can share it."""

    def __init__(self, path: Path, migrations: Sequence[str] = MIGRATIONS) -> None:
        self.path, self._migrations = path, migrations
        try:
            if self._format_version() < len(migrations):
                self._migrate()
        except sqlite3.DatabaseError as error:
            raise WindwatchError(
                f"Cannot open {path}: {error}. Run `windwatch restore BACKUP --replace`, or "
                "choose another folder with --workspace."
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

    def copy_to(self, path: Path) -> None:
        """A whole and consistent copy, while others use either file."""
        with closing(self._connect()) as source, closing(sqlite3.connect(path, 60)) as target:
            source.backup(target)

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, timeout=60, isolation_level=None)
        connection.row_factory = sqlite3.Row
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _format_version(self) -> int:
        version = int(self.rows("PRAGMA user_version")[0][0])
        if version > len(self._migrations):
            raise WindwatchError(
                f"The workspace {self.path.parent} has format {version}, and this Windwatch "
                f"reads up to {len(self._migrations)}. Upgrade Windwatch; nothing was changed."
            )
        return version

    def _migrate(self) -> None:
        with FileLock(self.path.with_suffix(".lock")), closing(self._connect()) as connection:
            connection.execute("PRAGMA journal_mode = WAL")
            for number in range(self._format_version(), len(self._migrations)):
                steps = f"{self._migrations[number]} PRAGMA user_version = {number + 1};"
                connection.executescript(f"BEGIN; {steps} COMMIT;")
