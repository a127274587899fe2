"""Windows' names for time zones, which all include summer time, whatever they say."""

import re
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from tzlocal.windows_tz import win_tz  # Unicode CLDR's table

_DISPLAY_NAME = re.compile(r"\((?:UTC|GMT) ?(?:([-+])(\d\d?):(\d\d))?\) *(\w.*)", re.IGNORECASE)
_NO_SUMMER_TIME = re.compile(r"(?i)\b(no|without|ohne|sans|sin) (dst|daylight|summer|sommer)")
_REGIONS = ("Africa/", "America/", "Asia/", "Atlantic/", "Australia/", "Europe/", "Pacific/")
_BEFORE_AN_ID: tuple[list[str], ...] = ([], ["time"], ["timestamp"], ["date"], ["local"], ["00"])
# Display names that have neither a city of the zone database nor the words of their id.
_IDS = {
    "alaska": "Alaskan",
    "arizona": "US Mountain",
    "baja california": "Pacific",
    "brasilia": "E. South America",
    "hawaii": "Hawaiian",
    "indiana": "US Eastern",
    "saskatchewan": "Canada Central",
}


def windows_zone(text: str) -> ZoneInfo | None:
    """Of an id, "Romance Standard Time", or a display name, "(UTC+01:00) Brussels, Paris"."""
    if _NO_SUMMER_TIME.search(text):
        return None
    shown = _DISPLAY_NAME.search(text)
    if not shown:
        text = re.sub(r"(?i)^(eastern|central|mountain|pacific) time", r"\1 Standard Time", text)
        return _by_id(text)
    offset = timedelta(hours=int(shown[2] or 0), minutes=int(shown[3] or 0))
    offset *= -1 if shown[1] == "-" else 1
    label = shown[4].casefold()
    region = re.split(r" time\b| ?\(", label)[0].strip()
    cities = (name for city, name in _cities() if f" {city} " in _spaced(label))
    zones = (_by_id(f"{_IDS.get(region, region)} Standard Time"), *map(ZoneInfo, cities))
    return next((zone for zone in (*zones, _by_id(label)) if zone and _has(zone, offset)), None)


def lacks_summer_time(text: str) -> bool:
    """Whether this is a display name of a place, of which only the offset is understood."""
    shown = _DISPLAY_NAME.search(text)
    is_place = shown and "universal" not in shown[4].casefold()
    return bool(is_place) and not windows_zone(text) and not _NO_SUMMER_TIME.search(text)


def _by_id(text: str) -> ZoneInfo | None:
    words = _spaced(re.sub("(?i)(daylight|summer) time", "standard time", text))
    ids = [name for name in win_tz if "Time" in name and _spaced(name) in words]
    best = max(ids, key=len, default=None)
    # "Australian Eastern Standard Time" is no id, and is not New York's.
    if best is None or words.partition(_spaced(best))[0].split()[-1:] not in _BEFORE_AN_ID:
        return None
    return ZoneInfo(win_tz[best])


def _spaced(text: str) -> str:
    return " {} ".format(" ".join(re.findall(r"[^\W_]+", text.casefold())))


@cache
def _cities() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if name.startswith(_REGIONS))
    return [(_spaced(name.rpartition("/")[2]).strip(), name) for name in names]


def _has(zone: ZoneInfo, offset: timedelta) -> bool:
    """Whether the zone has had this offset: many cities share a name."""
    days = (
        datetime(year, month, 1, tzinfo=zone) for year in range(2005, 2030, 3) for month in (1, 7)
    )
    return any(day.utcoffset() == offset for day in days)
