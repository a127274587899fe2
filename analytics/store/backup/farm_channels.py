"""Bringing back the notification channels that went with a deleted farm."""

import sqlite3
from itertools import count

_ALREADY_TOLD = """
    SELECT 1 FROM channels WHERE url = :url AND (farm = :farm OR farm IS NULL)
    AND least <= :least AND digest_hour IS :digest_hour
"""
_ADD = """
    INSERT INTO channels (name, url, service, farm, least, digest_hour, digested, told_until)
    SELECT :name, :url, :service, :farm, :least, :digest_hour, :digested, coalesce(max(id), 0)
    FROM alert_history
"""


def copy_channels(source: sqlite3.Connection, target: sqlite3.Connection, farm: str) -> list[str]:
    """Add the farm's channels, to be told what is new from now on. Returns a sentence for each."""
    rows = source.execute("SELECT * FROM channels WHERE farm = ? ORDER BY id", (farm,))
    columns = [column[0] for column in rows.description]
    found = [dict(zip(columns, row, strict=True)) for row in rows]
    missing = [each for each in found if not target.execute(_ALREADY_TOLD, each).fetchall()]
    notices = []
    for channel in missing:
        name = _free_name(target, channel["name"])
        target.execute(_ADD, channel | {"name": name})
        renamed = f" as {name}, because another has its name" if name != channel["name"] else ""
        notices.append(f"The channel {channel['name']} is back{renamed}.")
    return notices


def _free_name(target: sqlite3.Connection, name: str) -> str:
    taken = {each.casefold() for (each,) in target.execute("SELECT name FROM channels")}
    names = (f"{name} ({number})" if number > 1 else name for number in count(1))
    return next(each for each in names if each.casefold() not in taken)
