"""The file through which Dash hands over its background callbacks. It holds no results."""

import sqlite3
from pathlib import Path
from typing import Any

import diskcache

from analytics.store import Workspace
from analytics.store.files import when_free

CACHE_BYTES = 64 * 2**20
# With a write-ahead log, SQLite before 3.51.3 can damage a file that two processes write.
# Nothing here needs to outlast a power cut, so no write waits for the disk.
_SQLITE_SETTINGS = {"sqlite_journal_mode": "delete", "sqlite_synchronous": 0}


class _Cache(diskcache.Cache):
    def __init__(self, folder: Path | str, *more: Any) -> None:
        try:
            super().__init__(folder, *more, size_limit=CACHE_BYTES, **_SQLITE_SETTINGS)
        except sqlite3.DatabaseError:
            self.close()  # diskcache leaves it open, and Windows deletes no open file
            raise

    def drop_tag_index(self) -> None:
        """Do nothing, as there is none. diskcache tries at each opening, and waits for no lock."""


def open_cache(workspace: Workspace) -> diskcache.Cache:
    """Open the cache. A damaged one is deleted first: nothing in it is needed."""
    try:
        return _Cache(workspace.cache_folder)
    except sqlite3.DatabaseError:
        for path in workspace.cache_folder.glob("cache.db*"):
            when_free(path, path.unlink)
        return _Cache(workspace.cache_folder)
