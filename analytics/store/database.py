"""The SQLite file: opening, migrating, reading and writing."""

import re
import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from analytics.errors import WindwatchError
from analytics.store.privacy import create_private
from analytics.store.schema import MIGRATIONS, add_functions

OLDEST_SQLITE = (3, 35)  # the first with RETURNING
WAIT = 60  # seconds, for another writer
_NEARLY_FULL = 1 << 20  # bytes
_QUERY = re.compile(r"\s*(SELECT|PRAGMA)\b", re.IGNORECASE)
_WRITE = re.compile(r"\b(INSERT|UPDATE|DELETE|REPLACE|CREATE|DROP|ALTER)\b", re.IGNORECASE)
_SIGNS_OF_DAMAGE = (
    "no such table",
    "no such column",
    "already exists",
    "duplicate column",
    "decode",
    "unsupported file format",
)

_kept = ContextVar[tuple[Path, sqlite3.Connection] | None]("kept", default=None)


class DamagedDatabaseError(WindwatchError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(path, cause)

    def __str__(self) -> str:
        path, cause = self.args
        return (
            f"The database {path} is damaged: {cause}. The measurements are in other files. Run "
            "`windwatch restore BACKUP --replace`; with no backup, see `windwatch recover --help`."
        )


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class Database:
    """One SQLite file. It holds no connection, so that threads and processes can share it."""

    def __init__(self, path: Path, migrations: Sequence[str] = MIGRATIONS) -> None:
        if sqlite3.sqlite_version_info < OLDEST_SQLITE:
            raise WindwatchError(
                f"This Python has SQLite {sqlite3.sqlite_version}, and Windwatch needs "
                f"{'.'.join(map(str, OLDEST_SQLITE))} or later. Install a newer Python."
            )
        self.path, self._migrations = path, migrations
        with suppress(OSError):  # SQLite says why, in a moment
            create_private(path)  # its write-ahead log takes the same mode
        if self._format_version() < len(migrations):
            self._migrate()

    def rows(self, query: str, *values: object) -> list[sqlite3.Row]:
        """Run one statement. One that may write is a transaction of its own."""
        if not _QUERY.match(query) and _WRITE.search(query):
            with self.transaction() as connection:
                return connection.execute(query, values).fetchall()
        kept_path, kept_connection = _kept.get() or (None, None)
        if kept_connection and kept_path == self.path:
            with self._explaining():
                return kept_connection.execute(query, values).fetchall()
        with self._connection() as connection:
            return connection.execute(query, values).fetchall()

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        """Let this thread's reads share a connection, as opening one costs more than a query.

        Each read still sees every write before it.
        """
        with self._connection() as connection:
            token = _kept.set((self.path, connection))
            try:
                yield
            finally:
                _kept.reset(token)

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Open a transaction: all of its writes land, or none."""
        with self._connection() as connection, _only_writer(self.path):
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    def copy_to(self, path: Path) -> None:
        """Make a whole and consistent copy, while others use either file."""
        create_private(path)
        with (
            self._connection() as source,
            _only_writer(path),
            closing(sqlite3.connect(path, WAIT)) as target,
        ):
            source.backup(target)

    def verify(self) -> None:
        """Read every page and index. Raises `DamagedDatabaseError`."""
        first = str(self.rows("PRAGMA integrity_check(1)")[0][0])
        if first != "ok":
            raise DamagedDatabaseError(self.path, first.splitlines()[-1])
        if broken := self.rows("PRAGMA foreign_key_check"):
            raise DamagedDatabaseError(self.path, f"rows of {broken[0]['parent']} are missing")
        with closing(sqlite3.connect(":memory:")) as model:
            add_functions(model)
            model.executescript("".join(self._migrations))
            for (table,) in model.execute("SELECT name FROM sqlite_master WHERE type = 'table'"):
                columns = [row[1] for row in model.execute(f"PRAGMA table_info({table})")]
                with self._connection() as connection:  # text that is no UTF-8 shows only when read
                    for _ in connection.execute(f"SELECT {', '.join(columns)} FROM {table}"):
                        pass

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        with (
            self._explaining(),
            closing(sqlite3.connect(self.path, WAIT, isolation_level=None)) as connection,
        ):
            connection.row_factory = sqlite3.Row
            connection.execute("PRAGMA foreign_keys = ON")
            yield connection

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            if explained := _explained(self.path, error):
                raise explained from error
            raise

    def _format_version(self) -> int:
        version = int(self.rows("PRAGMA user_version")[0][0])
        if not 0 <= version < 65_536:
            raise DamagedDatabaseError(self.path, "its header names no format")
        if version > len(self._migrations):
            raise WindwatchError(
                f"The workspace {self.path.parent} has format {version}, and this Windwatch "
                f"reads up to {len(self._migrations)}. Upgrade Windwatch; nothing was changed."
            )
        return version

    def _migrate(self) -> None:
        with self._connection() as connection, _only_writer(self.path):
            connection.execute("PRAGMA journal_mode = WAL")
            add_functions(connection)
            for number in range(self._format_version(), len(self._migrations)):
                steps = f"{self._migrations[number]} PRAGMA user_version = {number + 1};"
                connection.executescript(f"BEGIN; {steps} COMMIT;")


@contextmanager
def _only_writer(path: Path) -> Iterator[None]:
    """Keep other writers out until a commit has returned, and so until its checkpoint has ended.

    SQLite gives up its own lock before that checkpoint. Before 3.51.3, a commit that is made just
    then can be lost (sqlite.org/wal.html, "The WAL-Reset Bug"). Every version takes this lock, as
    another process may have an older one. Readers need none: they checkpoint only when they close
    the last connection, under an exclusive lock.
    """
    lock = FileLock(path.with_suffix(".lock"))
    try:
        lock.acquire(WAIT, poll_interval=0.005)
    except Timeout:
        raise _as_sqlite_error("database is locked", sqlite3.SQLITE_BUSY) from None
    except OSError as error:
        raise _as_sqlite_error(str(error), sqlite3.SQLITE_CANTOPEN) from error
    try:
        yield
    finally:
        lock.release()


def _as_sqlite_error(message: str, code: int) -> sqlite3.OperationalError:
    """Make the error that SQLite gives for its own locks, so that callers handle both alike."""
    error = sqlite3.OperationalError(message)
    error.sqlite_errorcode = code
    return error


def _explained(path: Path, error: sqlite3.DatabaseError) -> WindwatchError | None:
    """Word an error with its remedy; None if the caller is to handle it, such as a taken name."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # without the extended code
    garbled = any(words in str(error) for words in _SIGNS_OF_DAMAGE)
    if garbled or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return DamagedDatabaseError(path, str(error).partition(" with text")[0])
    unreachable = code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
    if code == sqlite3.SQLITE_FULL or (unreachable and _is_full(path.parent)):
        remedy = "The disk is full. Free some space, then try again; the database is not damaged."
    elif code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        remedy = f"Another program has held it for {WAIT} s. Let it finish, then try again."
    elif code == sqlite3.SQLITE_IOERR:
        remedy = "Check that the disk is local, connected and within its quota, then try again."
    elif unreachable or code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
        remedy = "Check that its folder is there, and that this user may write the folder and file."
    else:
        return None
    return WindwatchError(f"Cannot use {path}: {error}. {remedy}")


def _is_full(folder: Path) -> bool:
    return folder.is_dir() and shutil.disk_usage(folder).free < _NEARLY_FULL
