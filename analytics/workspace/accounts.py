"""Who may sign in, and their API tokens. Kept in a file apart, which only its owner can read."""

import hashlib
import re
import secrets
import sqlite3
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from werkzeug.security import check_password_hash, generate_password_hash

from analytics.errors import NotFoundError, WindwatchError
from analytics.workspace.database import Database, now
from analytics.workspace.root import Workspace

FILE = "accounts.sqlite"
PASSWORD_LENGTHS = range(10, 1025)

MIGRATIONS = (
    """
    CREATE TABLE users (
        name TEXT PRIMARY KEY COLLATE NOCASE,
        role TEXT NOT NULL,
        password_hash TEXT NOT NULL,
        session_id TEXT NOT NULL UNIQUE  -- renewed with the password, which ends every session
    );
    CREATE TABLE tokens (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        label TEXT NOT NULL,
        hash TEXT NOT NULL UNIQUE,
        time TEXT NOT NULL
    );
    CREATE TABLE keys (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    """,
)


class UserRole(StrEnum):
    VIEWER = "viewer"
    OPERATOR = "operator"


@dataclass(frozen=True)
class User:
    name: str
    role: UserRole
    session_id: str


@dataclass(frozen=True)
class Token:
    id: int
    user: str
    label: str
    time: str


class Accounts:
    def __init__(self, workspace: Workspace) -> None:
        path = workspace.folder / FILE
        if not path.exists():
            path.touch(0o600)
        self.database = Database(path, MIGRATIONS)

    def users(self) -> list[User]:
        return [_user(row) for row in self.database.rows("SELECT * FROM users ORDER BY name")]

    def find(self, name: str) -> User | None:
        return self._one("SELECT * FROM users WHERE name = ?", name)

    def add(self, name: str, password: str, role: UserRole) -> None:
        if not re.fullmatch(r"[\w.@+-]{1,64}", name):
            raise WindwatchError(
                f"{name!r} cannot be a user's name. Use up to 64 letters, digits and . @ + - _."
            )
        values = name, role.value, _hashed(password), secrets.token_hex(16)
        if not self._write("INSERT OR IGNORE INTO users VALUES (?, ?, ?, ?)", *values):
            raise WindwatchError(f"{name} has an account already. Use `windwatch user password`.")

    def set_password(self, name: str, password: str) -> None:
        query = "UPDATE users SET password_hash = ?, session_id = ? WHERE name = ?"
        self._write(query, _hashed(password), secrets.token_hex(16), self._known(name))

    def set_role(self, name: str, role: UserRole) -> None:
        self._write("UPDATE users SET role = ? WHERE name = ?", role.value, self._known(name))

    def remove(self, name: str) -> None:
        self._write("DELETE FROM users WHERE name = ?", self._known(name))

    def by_password(self, name: str, password: str) -> User | None:
        rows = self.database.rows("SELECT * FROM users WHERE name = ?", name)
        # An unknown name takes as long as a known one, so that timing does not tell them apart.
        right = check_password_hash(rows[0]["password_hash"] if rows else _decoy(), password)
        return _user(rows[0]) if rows and right else None

    def by_session(self, session_id: str) -> User | None:
        return self._one("SELECT * FROM users WHERE session_id = ?", session_id)

    def by_token(self, token: str) -> User | None:
        query = "SELECT users.* FROM users JOIN tokens ON user = name WHERE hash = ?"
        return self._one(query, _fingerprint(token))

    def tokens(self) -> list[Token]:
        rows = self.database.rows("SELECT id, user, label, time FROM tokens ORDER BY id")
        return [Token(*row) for row in rows]

    def add_token(self, name: str, label: str = "") -> str:
        """A token with this user's role. Only its hash is kept."""
        token = f"ww_{secrets.token_urlsafe(32)}"
        query = "INSERT INTO tokens (user, label, hash, time) VALUES (?, ?, ?, ?)"
        self._write(query, self._known(name), label, _fingerprint(token), now())
        return token

    def revoke_token(self, token_id: int) -> None:
        if not self._write("DELETE FROM tokens WHERE id = ?", token_id):
            raise NotFoundError(f"There is no token {token_id}. `windwatch token list` lists them.")

    def cookie_key(self) -> str:
        """Kept, so that a restart signs nobody out."""
        self._write("INSERT OR IGNORE INTO keys VALUES ('cookie', ?)", secrets.token_hex(32))
        return str(self.database.rows("SELECT value FROM keys WHERE name = 'cookie'")[0][0])

    def _known(self, name: str) -> str:
        if user := self.find(name):
            return user.name
        raise NotFoundError(f"There is no user {name!r}. `windwatch user list` lists them.")

    def _one(self, query: str, value: str) -> User | None:
        return next(map(_user, self.database.rows(query, value)), None)

    def _write(self, query: str, *values: object) -> bool:
        with self.database.transaction() as connection:
            return connection.execute(query, values).rowcount > 0


def _user(row: sqlite3.Row) -> User:
    return User(row["name"], UserRole(row["role"]), row["session_id"])


def _hashed(password: str) -> str:
    if len(password) not in PASSWORD_LENGTHS:
        raise WindwatchError(
            f"Choose a password of {PASSWORD_LENGTHS[0]} to {PASSWORD_LENGTHS[-1]} characters."
        )
    return generate_password_hash(password)


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex(16))


def _fingerprint(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
