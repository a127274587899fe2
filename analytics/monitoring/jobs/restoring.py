"""Restoring one farm, so that no news is sent twice and no file is imported twice."""

import sqlite3
from itertools import count
from pathlib import Path

from analytics.store.backup import restoring
from analytics.store.backup.one_farm import FarmCopy

_NEWS = """
    SELECT line.id FROM alert_history AS line JOIN alerts ON alerts.id = alert
    WHERE farm = ? AND news
"""
_ALREADY_TOLD = """
    SELECT 1 FROM channels WHERE url = :url AND (farm = :farm OR farm IS NULL)
    AND least <= :least AND digest_hour IS :digest_hour
"""
_ADD_CHANNEL = """
    INSERT INTO channels (name, url, service, farm, least, digest_hour, digested, told_until)
    SELECT :name, :url, :service, :farm, :least, :digest_hour, :digested, coalesce(max(id), 0)
    FROM alert_history
"""


def restore_farm(folder: Path, file: Path, farm: str) -> restoring.Restored:
    """Put one farm back. The others, the accounts and the present channels stay as they are."""
    return restoring.restore_one(folder, file, farm, _copy_farm)


def _copy_farm(copy: FarmCopy) -> list[str]:
    notices = _leave_taken_drop_folder(copy)
    news_before = _news_lines(copy)
    copy.copy_rows()
    # Only lines that the farm had stay news, as the channels know which of those they were told.
    old_news = [(line,) for line in _news_lines(copy) - news_before]
    copy.target.executemany("UPDATE alert_history SET news = 0 WHERE id = ?", old_news)
    if copy.replaced != copy.farm:  # else it has its channels, and a removed one stays removed
        notices += _copy_channels(copy)
    return notices


def _news_lines(copy: FarmCopy) -> set[int]:
    return {line for (line,) in copy.target.execute(_NEWS, (copy.farm,))}


def _leave_taken_drop_folder(copy: FarmCopy) -> list[str]:
    """Leave out the farm's drop folder if another farm has it now: both would take every file."""
    query = "SELECT name, path FROM drop_folders JOIN farms ON id = farm WHERE farm IS NOT ?"
    for (own,) in copy.source.execute("SELECT path FROM drop_folders").fetchall():
        for name, taken in copy.target.execute(query, (copy.replaced,)).fetchall():
            if Path(own).is_relative_to(taken) or Path(taken).is_relative_to(own):
                copy.source.execute("DELETE FROM drop_folders")
                return [
                    f"The farm has no drop folder, because {name} now takes its files from "
                    f"{taken}. Give it one with `windwatch drop-folder`."
                ]
    return []


def _copy_channels(copy: FarmCopy) -> list[str]:
    """Add the farm's channels, to be told what is new from now on. Returns a sentence for each."""
    rows = copy.source.execute("SELECT * FROM channels WHERE farm = ? ORDER BY id", (copy.farm,))
    found = [dict(row) for row in rows]
    missing = [each for each in found if not copy.target.execute(_ALREADY_TOLD, each).fetchall()]
    notices = []
    for channel in missing:
        name = _free_name(copy.target, channel["name"])
        copy.target.execute(_ADD_CHANNEL, channel | {"name": name})
        renamed = f" as {name}, because another has its name" if name != channel["name"] else ""
        notices.append(f"The channel {channel['name']} is back{renamed}.")
    return notices


def _free_name(target: sqlite3.Connection, name: str) -> str:
    taken = {each.casefold() for (each,) in target.execute("SELECT name FROM channels")}
    names = (f"{name} ({number})" if number > 1 else name for number in count(1))
    return next(each for each in names if each.casefold() not in taken)
