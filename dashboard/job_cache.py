"""Which jobs need not run again: those whose data, settings and code are the same.

A job's result stays where the job stored it. The cache holds only its checksum and its message.
"""

import json
import sqlite3
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import diskcache

import analytics
import dashboard
from analytics.detectors.jobs.keys import farm_key
from analytics.store import Workspace
from analytics.store.derived.summaries import source_checksum
from analytics.store.files import digest, when_free
from analytics.store.records.description import load_farm
from analytics.store.records.jobs import Ending

CACHE_BYTES = 64 * 2**20
# With a write-ahead log, SQLite before 3.51.3 can damage a file that two processes write.
# Nothing here needs to outlast a power cut, so no write waits for the disk.
_SQLITE_SETTINGS = {"sqlite_journal_mode": "delete", "sqlite_synchronous": 0}

F = TypeVar("F", bound=Callable[..., Ending])
Reader = Callable[..., object]
"""(Workspace, **the job's arguments) -> a value whose `repr` is the same in every process."""

_READERS: dict[object, tuple[Reader, Reader]] = {}


def cached(result: Reader, model: Reader = lambda *_, **__: None) -> Callable[[F], F]:
    """Marks the body of a job that has the argument `farm`.

    `result` reads what the job has stored, and gives None if that is absent or damaged. `model`
    names the fitted models that the job uses, if any.
    """

    def mark(body: F) -> F:
        _READERS[body] = result, model
        return body

    return mark


@dataclass(frozen=True)
class CacheEntry:
    """The cache's place for one request, on the data as it was when the entry was made."""

    workspace: Workspace
    key: str
    result: Callable[[], object]

    def read(self) -> Ending | None:
        """How the same job ended before, if its result is still the stored one."""
        with suppress(sqlite3.DatabaseError, OSError), open_cache(self.workspace) as entries:
            if entry := entries.get(self.key):
                checksum, message, link = json.loads(entry)
                return (message, link) if checksum == digest(self.result()) else None
        return None

    def write(self, ending: Ending) -> None:
        """A cache that cannot be written is no reason for the job to fail."""
        if (result := self.result()) is not None:
            with suppress(sqlite3.DatabaseError, OSError), open_cache(self.workspace) as entries:
                entries.set(self.key, json.dumps([digest(result), *ending]))


def cache_entry(
    workspace: Workspace, body: Callable[..., Ending], arguments: Mapping[str, Any]
) -> CacheEntry | None:
    """None for a job that is not marked as `cached`."""
    if body not in _READERS:
        return None
    result, model = _READERS[body]
    request = body.__module__, body.__name__, json.dumps(arguments, sort_keys=True)
    data = farm_key(load_farm(workspace.farm(arguments["farm"]))), model(workspace, **arguments)
    key = digest(request, data, code_version())
    return CacheEntry(workspace, key, lambda: result(workspace, **arguments))


def code_version() -> list[int]:
    return [source_checksum(package.__file__ or "") for package in (analytics, dashboard)]


class _Cache(diskcache.Cache):
    def __init__(self, folder: Path | str, *more: Any) -> None:
        try:
            super().__init__(folder, *more, size_limit=CACHE_BYTES, **_SQLITE_SETTINGS)
        except sqlite3.DatabaseError:
            self.close()  # diskcache leaves it open, and Windows deletes no open file
            raise

    def drop_tag_index(self) -> None:
        """Do nothing, as there is none. diskcache tries at each opening, and waits for no lock."""


def open_cache(workspace: Workspace, repair: bool = False) -> diskcache.Cache:
    """With `repair`, a damaged cache is deleted: nothing in it is needed."""
    try:
        return _Cache(workspace.cache_folder)
    except sqlite3.DatabaseError:
        if not repair:
            raise
        for path in workspace.cache_folder.glob("cache.db*"):
            when_free(path, path.unlink)
        return _Cache(workspace.cache_folder)
