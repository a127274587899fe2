"""Trips: repeated stops at one near-record temperature. No limit and no status log is needed.

Many sensors are hot when a turbine stops at high load. The one that trips it is at the same
temperature each time, seldom gets there without a stop, and does not go beyond it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.detectors.targets import Quantity, Target
from analytics.farm import Calendar, Signal
from analytics.farm.steps import Steps, most_before
from analytics.farm.tables import Column, stacked
from analytics.operation.screening import Screened
from analytics.problems import Problem

LEAST_LOAD = 0.5  # of rated power, just before
DROP = 0.6  # of that load: below this, the turbine was stopped or derated
LEAST_WIND = 5.0  # m/s, after a stop; a parked turbine's anemometer reads low
SAME_WIND = 0.9  # of the wind before: with as much, a fall in power is a derate
BEFORE = 2  # samples. A stop falls within a sample, whose mean is then part of each state
MOST_A_DAY = 4  # that are kept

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


@dataclass(frozen=True)
class Stops:
    """Of one turbine, in order. Times are in hours from the farm's first midnight."""

    day: np.ndarray  # on which each starts, from 0
    start: np.ndarray
    end: np.ndarray
    temperatures: np.ndarray  # stops by sensors, °C
    day_ends: np.ndarray  # of every day of the farm


def daily(data: Screened, wind: np.ndarray | None, steps: Steps) -> dict[Column, np.ndarray]:
    """Each day's first stops in numbered columns, and their links to other days and turbines."""
    down, last = data.stopped.to_numpy() | data.derated.to_numpy(), len(steps.day) - 1
    # For each sample, the hour of its day at which the turbine next runs freely.
    # If it does not that day, this is the day's end.
    runs = np.minimum.accumulate(np.where(down, last, np.arange(last + 1))[::-1])[::-1]
    runs_today = ~down[runs] & (steps.day[runs] == steps.day)
    free = np.where(runs_today, steps.hour[runs], steps.day_hours[steps.day])
    at = np.flatnonzero(_begins(data, down, wind))
    number = np.arange(len(at)) - steps.day[at].searchsorted(steps.day[at])
    at, number = at[number < MOST_A_DAY], number[number < MOST_A_DAY]
    hot = np.fmax.reduce(data.values.to_numpy()[(at - np.arange(BEFORE + 1)[:, None]).clip(0)])
    table = np.full((MOST_A_DAY, 2 + hot.shape[1], len(steps.day_starts)), np.nan)
    table[number, :, steps.day[at]] = np.column_stack([steps.hour[at], free[at], hot])
    ran_throughout = np.logical_and.reduceat(data.producing.to_numpy(), steps.hour_starts)
    packed = np.packbits(steps.hours_by_day(ran_throughout, absent=False), axis=1)
    return {
        ("", "restart"): free[steps.day_starts],
        **dict(zip(_numbered(list(data.values)), np.concatenate(table), strict=True)),
        **dict(zip(_running_columns(steps.most_hours), packed.T, strict=True)),
    }


def running_hours(days: pd.DataFrame, calendar: Calendar) -> np.ndarray:
    """By day, the hours that a turbine ran throughout, as `np.packbits` gives them."""
    packed = stacked([days], _running_columns(calendar.most_hours))[:, 0]
    return np.nan_to_num(packed).astype(np.uint8)


def _running_columns(hours: int) -> list[Column]:
    return [("", f"running from {hour} h") for hour in range(0, hours, 8)]  # a byte each


def _numbered(sensors: Sequence[str]) -> list[Column]:
    parts = [("", "start"), ("", "end"), *((name, "stop") for name in sensors)]
    return [(signal, f"{part} {n}") for n in range(MOST_A_DAY) for signal, part in parts]


def _begins(data: Screened, down: np.ndarray, wind: np.ndarray | None) -> np.ndarray:
    load = np.where(data.stopped, 0, data.load)
    before, forced = most_before(load, BEFORE), down
    if wind is not None:
        forced = (down & ~(wind < LEAST_WIND)) | (wind >= SAME_WIND * most_before(wind, BEFORE))
    fallen = (before > LEAST_LOAD) & (load < DROP * before) & forced & ~data.curtailed.to_numpy()
    return np.asarray(fallen & ~(most_before(fallen, BEFORE) > 0))


def of_turbine(
    days: pd.DataFrame, day_hours: np.ndarray, sensors: Sequence[str], peers: Sequence[np.ndarray]
) -> Stops:
    """The stops in a turbine's daily table that did not hit all of its peers too.

    Args:
        day_hours: Each day's length.
        peers: The `running_hours` of each.
    """
    values = stacked([days], [("", "restart"), *_numbered(sensors)])[:, 0].astype(np.float32)
    stops = values[:, 1:].reshape(-1, 2 + len(sensors))
    start, end = stops[:, 0], stops[:, 1]
    kept = np.flatnonzero(~np.isnan(start))
    if peers:
        some_peer_ran = np.unpackbits(np.bitwise_or.reduce(peers), axis=1).astype(bool)
        kept = kept[some_peer_ran[kept // MOST_A_DAY, start[kept].astype(int)]]
    day, day_ends = kept // MOST_A_DAY, day_hours.cumsum()
    midnights = day_ends - day_hours

    # A stop that outlasts its day ends at the next restart, or else with the data.
    restart = np.nan_to_num(values[:, 0].astype(float))
    restarts = np.r_[np.where(restart < day_hours, midnights + restart, np.inf), day_ends[-1]]
    next_restart = np.minimum.accumulate(restarts[::-1])[::-1]
    ends = np.where(end[kept] < day_hours[day], midnights[day] + end[kept], next_restart[day + 1])
    return Stops(day, midnights[day] + start[kept], ends, stops[kept, 2:], day_ends)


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
