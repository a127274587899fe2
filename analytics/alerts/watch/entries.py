"""The watch list's entries on one day: size, since when, trend, repairs and acceptance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median

import numpy as np

from analytics.alerts.watch.differences import (
    FEWEST_DAYS,
    HYSTERESIS,
    LISTED_AT,
    WINDOW_DAYS,
    Kind,
    Watched,
    repairs,
)
from analytics.farm import Farm
from analytics.words import day_in_words, listed

GROWTH = 3.0  # °C above its accepted size, at which an entry is no longer accepted
TREND_DAYS = 90
STEADY = 1.0  # °C a month
STALE_DAYS = 30


@dataclass(frozen=True)
class Acceptance:
    turbine: str
    signal: str
    kind: str
    day: date  # the farm's last day of data when it was given
    size: float
    reason: str
    actor: str


@dataclass(frozen=True)
class WatchEntry:
    turbine: str
    component: str
    signal: str  # of twin sensors, the hottest
    kind: Kind
    size: float  # °C more than the peers
    since: date
    trend: float | None  # °C a month
    repair: str  # what the last logged repair did; empty if there was none
    group: tuple[str, ...]  # the hotter of two groups, if it is in one
    acceptance: Acceptance | None  # the latest, even if the entry has grown since
    accepted: bool
    sentence: str

    @property
    def trend_words(self) -> str:
        if self.trend is None:
            return "Not known yet"
        if abs(self.trend) < STEADY:
            return "Steady"
        return f"{'Rising' if self.trend > 0 else 'Falling'} by {abs(self.trend):.1f} °C a month"


@dataclass(frozen=True)
class RemovedEntry:
    """One that left the list at the first comparison after a logged repair."""

    entry: WatchEntry  # as it was on the day before the repair
    repaired: date
    size_after: float


def entries_on(
    farm: Farm, watched: Sequence[Watched], day: date, acceptances: Sequence[Acceptance] = ()
) -> list[WatchEntry]:
    """The largest first, and the accepted last."""
    if (today := _number(farm, day)) < 0:
        return []
    found = [
        _entry(farm, each, int(place), today, acceptances)
        for each in watched
        for place in np.flatnonzero(each.listed[today])
    ]
    return sorted(found, key=lambda entry: (entry.accepted, -entry.size))


def listed_on(farm: Farm, watched: Sequence[Watched], day: date) -> set[tuple[str, str]]:
    """The turbine and component of each of `entries_on`."""
    names, today = farm.turbine_names, _number(farm, day)
    return {
        (names[place], each.sensors[0].component)
        for each in (watched if today >= 0 else ())
        for place in np.flatnonzero(each.listed[today])
    }


def removed_by_repairs(farm: Farm, watched: Sequence[Watched], day: date) -> Iterator[RemovedEntry]:
    today = _number(farm, day)
    for each in watched:
        measured = np.any([part.measured[: today + 1] for part in each.parts], axis=0)
        for place in map(int, np.flatnonzero(each.listed[: today + 1].any(axis=0))):
            days = list(repairs(farm, farm.turbine_names[place], each.sensors[0].component))
            for repaired, following in zip(days, [*days[1:], today], strict=False):
                later = repaired + 1 + np.flatnonzero(measured[repaired + 1 : following + 1, place])
                if repaired < 1 or not len(later) or not each.listed[repaired - 1, place]:
                    continue
                if not each.listed[later[0], place]:
                    before = _entry(farm, each, place, repaired - 1, ())
                    after = float(each.size[later[0], place])
                    yield RemovedEntry(before, _date(farm, repaired), after)


def _entry(
    farm: Farm, watched: Watched, place: int, today: int, acceptances: Sequence[Acceptance]
) -> WatchEntry:
    turbine, sensors, kind = farm.turbine_names[place], watched.sensors, watched.kind
    largest = int(np.nanargmax([part.size[today, place] for part in watched.parts]))
    part, sizes = watched.parts[largest], watched.size[: today + 1, place]
    daily, size = part.daily[: today + 1, place], float(sizes[-1])
    listed_on = int(np.flatnonzero(~watched.listed[: today + 1, place])[-1]) + 1
    since = _onset(daily[: listed_on + 1], LISTED_AT[kind] - HYSTERESIS)
    compared = np.flatnonzero(~np.isnan(daily))
    peers = farm.peers(turbine)

    if kind is Kind.LEVEL:
        sensor = sensors[largest]
        sentence = f"{sensor.title} runs {size:.1f} °C above its peers at equal load"
    else:
        recent = np.array([each[compared[-FEWEST_DAYS:], place] for each in watched.temperatures])
        means = np.ma.masked_invalid(recent).mean(axis=1)
        sensor, coolest = sensors[means.argmax()], sensors[means.argmin()]
        sentence = (
            f"{sensor.title} is hotter than {coolest.title}, and their spread is {size:.1f} °C "
            "more than on its peers"
        )
    start = "at least " * int(since == compared[0])
    sentence += f", since {start}{day_in_words(_date(farm, since))}."
    group: tuple[str, ...] = ()
    if part.hotter[today, place]:
        hot = (farm.turbine_names[n] for n in np.flatnonzero(part.hotter[today]))
        group = tuple(name for name in hot if name == turbine or name in peers)
        cooler = listed(name for name in peers if name not in group)
        sentence += f" The turbines form two groups: {listed(group)} are above {cooler}."
    if len(peers) == 1:
        sentence += f" Its only peer is {peers[0]}, whose sensor may read low instead."
    if today - compared[-1] > STALE_DAYS:
        sentence += f" It was last compared on {day_in_words(_date(farm, compared[-1]))}."

    repaired = max((n for n in repairs(farm, turbine, sensor.component) if n <= today), default=-1)
    repair = ""
    if repaired >= listed_on:
        logged = f"the repair or failure logged on {day_in_words(_date(farm, repaired))}"
        checked = part.measured[repaired + 1 : today + 1, place].any()
        repair = f"Not removed by {logged}" if checked else f"Too few days of load since {logged}"

    place_of = {(turbine, each.name, kind) for each in sensors}
    own = (a for a in acceptances if (a.turbine, a.signal, a.kind) in place_of)
    given = [a for a in own if _date(farm, listed_on) <= a.day <= _date(farm, today)]
    latest = max(given, key=lambda a: a.day, default=None)
    return WatchEntry(
        turbine=turbine,
        component=sensor.component,
        signal=sensor.name,
        kind=kind,
        size=size,
        since=_date(farm, since),
        trend=_trend(daily[max(0, repaired + 1) :][-TREND_DAYS:]),
        repair=repair,
        group=group,
        acceptance=latest,
        accepted=bool(latest and sizes[_number(farm, latest.day) :].max() < latest.size + GROWTH),
        sentence=sentence,
    )


def _onset(daily: np.ndarray, level: float) -> int:
    """A median lags. This is the day of the last window from which the days were above `level`."""
    known = np.flatnonzero(~np.isnan(daily))
    days = known[known > known[-1] - WINDOW_DAYS][::-1]
    return int(days[np.cumsum(daily[days] - level).argmax()])


def _trend(daily: np.ndarray) -> float | None:
    """°C a month, between the medians of the earlier and the later half."""
    days = np.flatnonzero(~np.isnan(daily))
    if len(days) < 2 * FEWEST_DAYS:
        return None
    early, late = np.array_split(days, 2)
    change = median(daily[late].tolist()) - median(daily[early].tolist())
    return float(30 * change / (median(late.tolist()) - median(early.tolist())))


def _number(farm: Farm, day: date) -> int:
    return (min(day, farm.span.last) - farm.span.first).days


def _date(farm: Farm, number: int) -> date:
    return farm.span.first + timedelta(int(number))
