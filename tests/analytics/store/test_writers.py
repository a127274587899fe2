"""SQLite before 3.51.3 can lose a commit that is made during another connection's checkpoint."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial

import diskcache
import pytest

from analytics.errors import WindwatchError
from analytics.store import database as module
from analytics.store.database import Database
from dashboard.tray import open_cache

TABLE = ("CREATE TABLE notes (text TEXT);",)
ADD = "INSERT INTO notes VALUES ('note')"


@pytest.fixture
def database(tmp_path):
    return Database(tmp_path / "notes.sqlite", TABLE)


def in_a_transaction(database):
    with database.transaction() as connection:
        connection.execute(ADD)


def in_one_statement(database):
    with database.kept_open():
        database.rows(ADD)


def by_a_restore(database):
    Database(database.path.with_name("backup.sqlite"), TABLE).copy_to(database.path)


def by_a_migration(database):
    Database(database.path, (*TABLE, "CREATE TABLE more (text TEXT);"))


@pytest.mark.parametrize(
    "write", [in_a_transaction, in_one_statement, by_a_restore, by_a_migration]
)
def test_nobody_writes_during_the_checkpoint_that_ends_a_commit(database, monkeypatch, write):
    others, overtaken = [], []

    class Checkpointing(sqlite3.Connection):
        def execute(self, query, *values):
            cursor = super().execute(query, *values)
            if query == "COMMIT" and not others:
                # SQLite checkpoints here: within COMMIT, after it has given up its own write lock.
                others.append(None)
                others[0] = pool.submit(write, database)
                overtaken.extend(wait(others, timeout=0.3).done)
            return cursor

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Checkpointing))
    with ThreadPoolExecutor(1) as pool:
        in_a_transaction(database)
    others[0].result()
    assert not overtaken


def test_a_long_write_stops_no_reader_and_a_writer_is_told_why(database, monkeypatch):
    monkeypatch.setattr(module, "WAIT", 0.05)
    with database.transaction() as connection, ThreadPoolExecutor(1) as pool:
        connection.execute("INSERT INTO notes VALUES (zeroblob(8000000))")  # over SQLite's cache
        for query in ("\n SELECT * FROM notes", "WITH n AS (SELECT * FROM notes) SELECT * FROM n"):
            assert pool.submit(database.rows, query).result() == []
        with pytest.raises(WindwatchError, match="Another program has held it") as refused:
            pool.submit(database.rows, ADD).result()
    assert isinstance(refused.value.__cause__, sqlite3.Error)  # so no dropped file is blamed


def test_the_job_cache_has_no_write_ahead_log_even_if_it_had_one(workspace):
    with diskcache.Cache(workspace.cache_folder) as earlier:
        earlier.set("key", "value")

    def use(number):
        with open_cache(workspace) as cache:
            cache.set(number, number)
            return cache.get("key")

    use(0)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(use, range(24))) == {"value"}
    with closing(sqlite3.connect(workspace.cache_folder / "cache.db")) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)
