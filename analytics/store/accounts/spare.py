"""A second copy of the users and tokens, written with every change to them.

A backup cannot know who has lost access since it was made. Lost accounts come back from here.
"""

import gzip
import json
import os
import sqlite3
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from analytics.store.files import replacing
from analytics.store.privacy import create_private

FILE = "spare-accounts.gz"  # gzip, for its checksum


class AccountRows(NamedTuple):
    users: list[list[Any]]
    tokens: list[list[Any]]

    @classmethod
    def of(cls, connection: sqlite3.Connection) -> "AccountRows":
        users = connection.execute("SELECT name, role, password_hash, session_id FROM users")
        tokens = connection.execute("SELECT id, user, label, hash, time FROM tokens")
        return cls(list(map(list, users)), list(map(list, tokens)))


def write_spare(folder: Path, rows: AccountRows) -> None:
    with replacing(folder / FILE) as scratch:
        create_private(scratch)
        with scratch.open("wb") as file:
            file.write(gzip.compress(json.dumps(rows).encode()))
            file.flush()
            os.fsync(file.fileno())


def read_spare(folder: Path) -> AccountRows | None:
    """None if it is missing or damaged."""
    try:
        return AccountRows(*json.loads(gzip.decompress((folder / FILE).read_bytes())))
    except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error, ValueError):
        return None
