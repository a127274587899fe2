"""Where notifications go, and the outbox of those that were written."""

import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum

from filelock import BaseFileLock, FileLock

from analytics.alerts.severity import Severity
from analytics.errors import WindwatchError
from analytics.workspace.database import Database
from analytics.workspace.root import Workspace

SHOWN_FOR = timedelta(days=7)  # a message that was given up


class Delivery(StrEnum):
    PENDING = "pending"
    UNCONFIRMED = "unconfirmed"  # sent, but not answered
    SENT = "sent"
    GIVEN_UP = "given up"


@dataclass(frozen=True)
class Channel:
    """Its address is a secret, which only `secret_url` reads."""

    id: int
    name: str
    service: str
    farm: str | None  # None: every farm
    least: Severity
    digest_hour: int | None  # UTC; None: news is sent as it comes
    digested: date | None
    told_until: int  # a line of the alerts' history


@dataclass(frozen=True)
class Draft:
    farm: str | None
    title: str
    body: str


@dataclass(frozen=True)
class Message:
    id: int
    channel: int
    title: str
    body: str
    written: datetime
    state: Delivery
    attempts: int
    tried: datetime | None
    error: str


def lock(workspace: Workspace) -> BaseFileLock:
    """Held while writing and sending, so that two monitors never send one message."""
    return FileLock(workspace.folder / "notify.lock")


def read_channels(database: Database) -> list[Channel]:
    rows = database.rows(
        "SELECT channels.id, channels.name, service, farms.name, least, digest_hour, digested,"
        " told_until FROM channels LEFT JOIN farms ON farms.id = farm ORDER BY channels.name"
    )
    return [
        Channel(
            id_, name, service, farm, Severity(least), hour, day and date.fromisoformat(day), told
        )
        for id_, name, service, farm, least, hour, day, told in rows
    ]


def secret_url(database: Database, channel_id: int) -> str:
    """Empty once the channel is removed."""
    rows = database.rows("SELECT url FROM channels WHERE id = ?", channel_id)
    return str(rows[0][0]) if rows else ""


def add_channel(database: Database, channel: Channel, url: str) -> None:
    try:
        database.rows(
            "INSERT INTO channels (name, url, service, farm, least, digest_hour, told_until)"
            " VALUES (?, ?, ?, (SELECT id FROM farms WHERE name = ?), ?, ?, ?)",
            *(channel.name, url, channel.service, channel.farm, int(channel.least)),
            *(channel.digest_hour, channel.told_until),
        )
    except sqlite3.IntegrityError:
        raise WindwatchError(
            f"There is a channel {channel.name!r} already. Remove it, or choose another name."
        ) from None


def remove_channel(database: Database, channel_id: int) -> None:
    database.rows("DELETE FROM channels WHERE id = ?", channel_id)


def post(
    database: Database, channel: Channel, drafts: Iterable[Draft], told_until: int, time: datetime
) -> None:
    """Put messages in the outbox and mark their news as told, both or neither."""
    with database.transaction() as connection:
        query = "UPDATE channels SET told_until = ?, digested = ? WHERE id = ?"
        if connection.execute(query, (told_until, str(time.date()), channel.id)).rowcount:
            connection.executemany(
                "INSERT INTO messages (channel, farm, title, body, written, state)"
                " VALUES (?, (SELECT id FROM farms WHERE name = ?), ?, ?, ?, ?)",
                [
                    (channel.id, d.farm, d.title, d.body, time.isoformat(), Delivery.PENDING)
                    for d in drafts
                ],
            )


def replace(
    database: Database, message: Message, parts: Sequence[tuple[str, str]]
) -> list[Message]:
    """Put these titles and bodies in a message's place, so that each is retried by itself."""
    if list(parts) == [(message.title, message.body)]:
        return [message]
    query = (
        "INSERT INTO messages (channel, farm, title, body, written, state)"
        " SELECT channel, farm, ?, ?, written, state FROM messages WHERE id = ? RETURNING *"
    )
    with database.transaction() as connection:
        rows = [row for part in parts for row in connection.execute(query, (*part, message.id))]
        connection.execute("DELETE FROM messages WHERE id = ?", (message.id,))
    return list(map(_message, rows))


def pending_messages(database: Database) -> list[Message]:
    """Those that will be tried again, oldest first."""
    query = "SELECT * FROM messages WHERE state IN (?, ?) ORDER BY written, id"
    return list(map(_message, database.rows(query, Delivery.PENDING, Delivery.UNCONFIRMED)))


def unsent_messages(database: Database, now: datetime) -> list[Message]:
    """The pending ones, after those that were given up lately."""
    query = "SELECT * FROM messages WHERE state = ? AND tried > ? ORDER BY written, id"
    rows = database.rows(query, Delivery.GIVEN_UP, (now - SHOWN_FOR).isoformat())
    return [*map(_message, rows), *pending_messages(database)]


def revive_messages(database: Database, now: datetime) -> None:
    """Make pending again what was given up lately."""
    query = "UPDATE messages SET state = ? WHERE state = ? AND tried > ?"
    database.rows(query, Delivery.PENDING, Delivery.GIVEN_UP, (now - SHOWN_FOR).isoformat())


def latest_messages(database: Database, count: int) -> list[Message]:
    rows = database.rows("SELECT * FROM messages ORDER BY id DESC LIMIT ?", count)
    return list(map(_message, rows))


def record_attempt(
    database: Database, message_id: int, state: Delivery, error: str, time: datetime
) -> None:
    database.rows(
        "UPDATE messages SET state = ?, error = ?, tried = ?, attempts = attempts + 1 WHERE id = ?",
        *(state, error, time.isoformat(), message_id),
    )


def _message(row: sqlite3.Row) -> Message:
    return Message(
        row["id"],
        row["channel"],
        row["title"],
        row["body"],
        datetime.fromisoformat(row["written"]),
        Delivery(row["state"]),
        row["attempts"],
        row["tried"] and datetime.fromisoformat(row["tried"]),
        row["error"],
    )
