"""Trips: repeated stops at one near-record temperature. No limit and no status log is needed.

Many sensors are hot when a turbine stops at high load. The one that trips it is at the same
temperature each time, seldom gets there without a stop, and does not go beyond it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytics.detectors.condition.stops import Stops
from analytics.detectors.targets import Quantity, Target
from analytics.farm import Signal
from analytics.problems import Problem

WINDOW_DAYS = 30
FEWEST = 3
SAME = 1.0  # °C between the stops' temperatures
NEAR_RECORD = 99.5  # percentile of the training period
LEAST_SHARE = 0.2  # of the window's stops. Among very many, a few match by chance
MOST_DAYS_REACHED = 3  # for each day with a trip: the days on which it got as hot
MOST_DAYS_BEYOND = 1 / 3  # for each trip: the days on which it got hotter
PAST_DAYS = 365

QUANTITY = Quantity(
    unit="stops",
    medium=FEWEST,
    high=2 * FEWEST,
    evaluated_on="recorded",
    wording="at the same temperature in {amount}",
    mean_days=1,
    whole=True,
)
DETAILS = ("count", "temperature", "hours", "days")  # of the series so far; `days` since its first


def target(sensor: Signal) -> Target:
    return Target(
        key=f"{sensor.name} (trips)",
        title=sensor.title,
        component=sensor.component,
        problem=Problem.TRIPS,
        sources=(sensor.name,),
        column=sensor.name,
        quantity=QUANTITY,
    )


@dataclass(frozen=True)
class History:
    """Of one turbine. Frames are days by sensors."""

    stops: Stops
    peaks: np.ndarray  # °C
    near_record: np.ndarray  # °C, by sensor
    renewed: np.ndarray  # the latest time, as in `Stops`, at which its component was repaired


def count_trips(history: History) -> dict[str, np.ndarray]:
    """Days by sensors: the trips in the `window` up to each day, and the `DETAILS`."""
    stops, shape = history.stops, history.peaks.shape
    found = {name: np.zeros(shape) for name in ("window", *DETAILS)}
    days = stops.day
    series: dict[int, set[int]] = {}  # by sensor, its trips with never a window's length between
    for day, following in zip(np.unique(days), [*np.unique(days)[1:], shape[0]], strict=False):
        recent = np.flatnonzero((days > day - WINDOW_DAYS) & (days <= day))
        series = {sensor: own for sensor, own in series.items() if max(own) >= recent[0]}
        for sensor, matches in _explain(history, day, recent, series):
            series[sensor] = series.get(sensor, set()) | matches
        for sensor, own in series.items():
            _record(found, history, sensor, np.array(sorted(own)), np.arange(day, following))
    return found


def _explain(
    history: History, day: int, recent: np.ndarray, series: dict[int, set[int]]
) -> Iterator[tuple[int, set[int]]]:
    """The sensors that account for the recent stops. A stop is put down to one sensor, for good."""
    temperatures, taken = history.stops.temperatures, set().union(*series.values())
    free = [stop for stop in recent if stop not in taken]
    for sensor, own in series.items():
        usual = np.median(temperatures[list(own), sensor])
        if more := {stop for stop in free if abs(temperatures[stop, sensor] - usual) <= SAME}:
            free = [stop for stop in free if stop not in more]
            yield sensor, more
    while len(free) >= FEWEST:
        near_record = (temperatures[free] >= history.near_record).sum(axis=0) >= FEWEST
        others = (
            sensor for sensor in map(int, np.flatnonzero(near_record)) if sensor not in series
        )
        options = [each for s in others if (each := _match(history, day, s, free, len(recent)))]
        if not options:
            return
        _, sensor, matches = max(options, key=lambda each: each[0])
        free = [stop for stop in free if stop not in matches]
        yield sensor, matches


def _match(
    history: History, day: int, sensor: int, free: list[int], stops_in_window: int
) -> tuple[tuple[float, ...], int, set[int]] | None:
    """The most stops that this sensor could have caused, with a rank among sensors."""
    stops = np.array(free)
    values = history.stops.temperatures[stops, sensor]
    stops, values = (each[values >= history.near_record[sensor]] for each in (stops, values))
    if len(stops) < FEWEST:
        return None
    tops = np.sort(values)[::-1, None]
    alike = max((values <= tops) & (values >= tops - SAME), key=np.sum)
    stops, values = stops[alike], values[alike]
    peaks = history.peaks[max(0, day + 1 - PAST_DAYS) : day + 1, sensor]
    lately, trip_days = peaks[-WINDOW_DAYS:], len(set(history.stops.day[stops]))
    if (
        len(stops) < max(FEWEST, LEAST_SHARE * stops_in_window)
        or (lately >= values.min()).sum() > MOST_DAYS_REACHED * trip_days
        or (lately > values.max() + SAME).sum() > MOST_DAYS_BEYOND * len(stops)
    ):
        return None
    rank = len(stops), -(peaks > values.min() + SAME / 2).sum(), -np.ptp(values)
    return rank, sensor, set(stops.tolist())


def _record(
    found: dict[str, np.ndarray], history: History, sensor: int, trips: np.ndarray, days: np.ndarray
) -> None:
    """On `days` no further stop comes, and the series only grows older.

    Logged work ends the count, until a later trip shows that it did not help.
    """
    start, end = history.stops.start[trips], history.stops.end[trips]
    trip_days = history.stops.day[trips]
    window = (trip_days > days[:, None] - WINDOW_DAYS).sum(axis=1)
    going = (window > 0) & (start[-1] > history.renewed[days, sensor])
    days = days[going]
    found["window"][days, sensor] = window[going]
    found["count"][days, sensor] = len(trips)
    found["temperature"][days, sensor] = np.median(history.stops.temperatures[trips, sensor])
    end_so_far = np.minimum(end, history.stops.day_ends[days, None])
    found["hours"][days, sensor] = (end_so_far - start).sum(axis=1)
    found["days"][days, sensor] = days - trip_days[0]
