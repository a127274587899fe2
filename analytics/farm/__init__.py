"""The basic terms: farm, turbine, signal, component, event, period."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from analytics.errors import NotFoundError, WindwatchError
from analytics.farm.averaging import step_means
from analytics.farm.remarks import only_a_trip
from analytics.farm.units import TO_STANDARD

DAY = pd.Timedelta(days=1)
HOUR = pd.Timedelta(hours=1)
TEN_MINUTES = pd.Timedelta(minutes=10)
ROWS_AT_ONCE = 2_000_000
SAME_FAILURE = 7 * DAY  # entries this close, on one component, are repeats of one failure

Values = TypeVar("Values", pd.Series, np.ndarray)


class Role(StrEnum):
    """What a signal measures."""

    TEMPERATURE = "temperature"  # of a component: what the detectors watch
    AMBIENT_TEMPERATURE = "ambient_temperature"
    NACELLE_TEMPERATURE = "nacelle_temperature"
    POWER = "power"  # active power delivered
    WIND_SPEED = "wind_speed"
    GENERATOR_SPEED = "generator_speed"
    ROTOR_SPEED = "rotor_speed"
    PITCH = "pitch"
    POWER_LIMIT = "power_limit"  # a set point
    POSSIBLE_POWER = "possible_power"
    REACTIVE_POWER = "reactive_power"
    APPARENT_POWER = "apparent_power"
    CURRENT = "current"
    VOLTAGE = "voltage"
    TORQUE = "torque"
    PRESSURE = "pressure"
    VIBRATION = "vibration"
    OTHER = "other"
    ANGLE = "angle"
    COUNTER = "counter"
    STATUS = "status"  # codes, labels and row numbers
    IGNORED = "ignored"


TEMPERATURES = frozenset({Role.TEMPERATURE, Role.AMBIENT_TEMPERATURE, Role.NACELLE_TEMPERATURE})
NEVER_INPUTS = frozenset({Role.ANGLE, Role.COUNTER, Role.STATUS, Role.IGNORED})
_PLAUSIBLE = {
    Role.TEMPERATURE: (-50.0, 200.0),  # °C; the best winding insulation ends at 180
    Role.AMBIENT_TEMPERATURE: (-55.0, 60.0),
    Role.NACELLE_TEMPERATURE: (-50.0, 90.0),
    Role.WIND_SPEED: (0.0, 70.0),  # m/s
    Role.ROTOR_SPEED: (-5.0, 100.0),  # rpm
    Role.GENERATOR_SPEED: (-100.0, 4000.0),
    Role.PITCH: (-30.0, 360.0),  # degrees
}


class Angle(StrEnum):
    """Which angle a signal of the role `angle` is."""

    WIND_DIRECTION = "wind_direction"  # from north
    VANE = "vane"  # the wind's direction relative to the nacelle
    NACELLE_DIRECTION = "nacelle_direction"
    OTHER = "other"


class Statistic(StrEnum):
    """How a column sums up its sampling period."""

    MEAN = "mean"
    MIN = "min"
    MAX = "max"
    STD = "std"


COMPONENTS = (
    "main_bearing",
    "gearbox",
    "generator",
    "generator_bearing",
    "slip_ring",
    "converter",
    "transformer",
    "hydraulic_group",
    "pitch_system",
    "hub",
    "yaw_system",
    "controller",
    "switchgear",
    "tower",
    "blades",
    "other",
)
"""The components that are recognised, in the order shown. Users may name others."""
WHOLE_TURBINE = "turbine"  # in place of a component, for stops and derating


def component_name(typed: str) -> str:
    """Such as "Generator bearing", as `generator_bearing`."""
    return "_".join(typed.lower().split())


def in_words(name: str) -> str:
    """`generator_bearing` as "Generator bearing"."""
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class Period:
    """Whole UTC days, `first` and `last` both included."""

    first: date
    last: date

    def __post_init__(self) -> None:
        if self.last < self.first:
            raise WindwatchError(
                f"The period ends ({self.last}) before it starts ({self.first}). Swap the dates."
            )

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"

    @classmethod
    def ending(cls, last: date, days: int) -> Period:
        return cls(last - timedelta(days=days - 1), last)

    @property
    def start(self) -> pd.Timestamp:
        return _midnight(self.first)

    @property
    def stop(self) -> pd.Timestamp:
        """The first instant after the period."""
        return _midnight(self.last) + DAY

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def days(self) -> pd.DatetimeIndex:
        return _grid(self, DAY, "date").view()

    def grid(self, step: pd.Timedelta) -> pd.DatetimeIndex:
        return _grid(self, step, "time").view()

    def holds(self, times: pd.DatetimeIndex | pd.Series | pd.Timestamp) -> pd.Series:
        return (times >= self.start) & (times < self.stop)

    def widened(self, before: int = 0, after: int = 0) -> Period:
        return Period(self.first - timedelta(days=before), self.last + timedelta(days=after))

    def pieces(self, days: int) -> Iterator[Period]:
        """Runs of so many days; the last may be shorter."""
        for offset in range(0, self.length, days):
            last = min(offset + days, self.length) - 1
            yield Period(self.first + timedelta(offset), self.first + timedelta(last))

    def overlap(self, other: Period) -> Period | None:
        first, last = max(self.first, other.first), min(self.last, other.last)
        return Period(first, last) if first <= last else None


@lru_cache(256)
def _midnight(day: date) -> pd.Timestamp:
    return pd.Timestamp(day, tz="UTC")


@lru_cache(32)
def _grid(period: Period, step: pd.Timedelta, name: str) -> pd.DatetimeIndex:
    return pd.date_range(
        period.start, period.stop, freq=step, inclusive="left", name=name, unit="us"
    )


@dataclass(frozen=True)
class Signal:
    """A column of the user's data, under the user's own name."""

    name: str
    role: Role = Role.OTHER
    component: str = ""
    unit: str = ""  # as stored: "°C", "°F", "K", "kW", "W", "MW", "p.u.", "m/s", "rpm"...
    statistic: Statistic = Statistic.MEAN
    label: str = ""  # in plain words, such as "Gearbox oil"
    guessed: bool = False  # recognised on thin evidence, and not confirmed by the user
    warning_limit: float | None = None  # °C
    trip_limit: float | None = None  # °C
    angle: Angle | None = None  # for the role `angle`

    @property
    def title(self) -> str:
        return self.label or self.name

    @property
    def is_input(self) -> bool:
        return self.statistic is Statistic.MEAN and self.role not in NEVER_INPUTS

    @property
    def is_monitored(self) -> bool:
        return self.is_input and self.role is Role.TEMPERATURE and bool(self.component)

    @property
    def plausible(self) -> tuple[float, float]:
        """The lowest and highest reading that a working sensor can give, in the standard unit."""
        return _PLAUSIBLE.get(self.role, (-1e12, 1e12))

    def step_means(self, stored: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """In the standard unit, the mean of each run of samples that begins at one of `starts`."""
        degrees = self.statistic is Statistic.MEAN and self.unit in ("", "°")
        circular = self.role is Role.ANGLE and degrees
        return step_means(self.in_standard_unit(stored), starts, self.plausible, circular)

    def in_standard_unit(self, values: Values) -> Values:
        """In °C, kW or m/s; anything else as it is."""
        if self.unit not in TO_STANDARD:
            return values
        factor, offset = TO_STANDARD[self.unit]
        return values * factor + (0.0 if self.statistic is Statistic.STD else offset)


@dataclass(frozen=True)
class Component:
    """A part of the turbine, with the temperatures that watch it: siblings of one another."""

    name: str
    sensors: tuple[Signal, ...]

    @property
    def title(self) -> str:
        return in_words(self.name)


@dataclass(frozen=True)
class Turbine:
    name: str
    type: str = ""
    rated_kw: float | None = None  # None: taken from the data
    peer_group: str = ""  # turbines are compared within a group; by default all share one


class Limits(NamedTuple):
    """Of a temperature, °C."""

    warning: float | None = None
    trip: float | None = None

    @property
    def lowest(self) -> float | None:
        return self.trip if self.warning is None else self.warning


class EventKind(StrEnum):
    FAILURE = "failure"
    REPAIR = "repair"
    REPLACEMENT = "replacement"
    SENSOR_CHANGE = "sensor_change"
    SERVICE = "service"
    INSPECTION = "inspection"
    MARKED = "marked"  # a period that the user wants to study
    NEW_LEVEL = "new_level"  # a person accepts the level from here on as normal


_TROUBLE = (EventKind.FAILURE, EventKind.REPAIR, EventKind.REPLACEMENT, EventKind.SENSOR_CHANGE)


@dataclass(frozen=True)
class Event:
    """An entry of the farm's log. Without a component, it concerns the whole turbine."""

    turbine: str
    component: str
    start: pd.Timestamp
    kind: EventKind = EventKind.FAILURE
    end: pd.Timestamp | None = None
    remarks: str = ""
    id: int | None = field(default=None, compare=False)
    problem: str = ""  # whose new level is accepted; empty for all of the component's

    @property
    def finish(self) -> pd.Timestamp:
        """When it ends; never before its start, although an older workspace may say so."""
        return self.start if self.end is None else max(self.start, self.end)

    @property
    def tells_of_trouble(self) -> bool:
        """Whether the days around it cannot be taken for healthy."""
        return self.kind in _TROUBLE

    @property
    def starts_baseline(self) -> bool:
        """Whether the component or its sensor may be another one afterwards.

        It is not after an entry that names no component, nor after a failure that is only a trip.
        """
        is_trip = self.kind is EventKind.FAILURE and only_a_trip(self.remarks)
        return self.tells_of_trouble and bool(self.component) and not is_trip

    def concerns(self, turbine: str, component: str) -> bool:
        return self.turbine == turbine and self.component in ("", component)


@dataclass(frozen=True)
class Exclusion:
    """Days that no model may learn from. An empty turbine or component means all of them."""

    period: Period
    turbine: str = ""
    component: str = ""
    reason: str = ""
    id: int | None = field(default=None, compare=False)

    def concerns(self, turbine: str, component: str) -> bool:
        return self.turbine in ("", turbine) and self.component in ("", component)


Reader = Callable[[str, Sequence[str], Period], pd.DataFrame]
"""Turbine, columns, period -> the rows as stored, on a sorted and unique UTC index."""

StatusReader = Callable[[str, Period], pd.DataFrame]
"""Turbine, period -> its status log: `start`, `end` (may be NaT), `message`, `stops`, `code`."""


def no_statuses(turbine: str, period: Period) -> pd.DataFrame:
    times = pd.Series(dtype="datetime64[us, UTC]")
    text = pd.Series(dtype=str)
    return pd.DataFrame(
        {"start": times, "end": times, "message": text, "stops": False, "code": text}
    )


@dataclass(frozen=True)
class Farm:
    """A description and a reader. A large farm does not fit in memory, so it holds no data."""

    name: str
    turbines: tuple[Turbine, ...]
    signals: tuple[Signal, ...]
    span: Period
    reader: Reader = field(repr=False, compare=False)
    sampling: pd.Timedelta = TEN_MINUTES
    events: tuple[Event, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    timezone: str = "UTC"
    simulated: bool = False
    statuses: StatusReader = field(default=no_statuses, repr=False, compare=False)
    # By turbine, the pieces that `reader` reads and the first day of each: what results rest on.
    pieces: Mapping[str, Mapping[str, date]] = field(default_factory=dict, repr=False)
    # By turbine type and signal. They take the place of the signal's own limits.
    type_limits: Mapping[tuple[str, str], Limits] = field(default_factory=dict, repr=False)

    @cached_property
    def step(self) -> pd.Timedelta:
        """The grid that detectors work on: ten minutes, unless the data is slower.

        It divides a day, so that a day has the same steps in whichever period it is read.
        """
        if self.sampling <= TEN_MINUTES or not DAY % self.sampling:
            return max(self.sampling, TEN_MINUTES)
        even = (pd.Timedelta(minutes=n) for n in range(10, 1440) if 1440 % n == 0)
        return next((each for each in even if each >= 0.99 * self.sampling), DAY)

    @property
    def turbine_names(self) -> list[str]:
        return [turbine.name for turbine in self.turbines]

    @property
    def inputs(self) -> list[str]:
        """The names of the signals that a model may use."""
        return [signal.name for signal in self.signals if signal.is_input]

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """The components that have a temperature to watch."""
        sensors = [signal for signal in self.signals if signal.is_monitored]
        names = dict.fromkeys([*COMPONENTS, *sorted(signal.component for signal in sensors)])
        found = (Component(n, tuple(s for s in sensors if s.component == n)) for n in names)
        return tuple(component for component in found if component.sensors)

    @property
    def monitored(self) -> list[Signal]:
        return [sensor for component in self.components for sensor in component.sensors]

    @cached_property
    def failures(self) -> list[Event]:
        """The logged failures in order of time, repeats merged into the first."""
        failures: list[Event] = []
        latest: dict[tuple[str, str], pd.Timestamp] = {}
        for event in sorted(self.events, key=lambda event: event.start):
            if event.kind is EventKind.FAILURE:
                place = (event.turbine, event.component)
                if place not in latest or event.start - latest[place] > SAME_FAILURE:
                    failures.append(event)
                latest[place] = event.finish
        return failures

    def day_of(self, event: Event) -> date:
        """The day that it starts on, by the farm's clocks. A marked period is of whole UTC days."""
        zone = "UTC" if event.kind is EventKind.MARKED else self.timezone
        return event.start.tz_convert(zone).date()

    def turbine(self, name: str) -> Turbine:
        if name in self._turbines:
            return self._turbines[name]
        known = ", ".join(self.turbine_names)
        raise NotFoundError(f"{self.name} has no turbine {name!r}. Choose one of: {known}.")

    def signal(self, name: str) -> Signal:
        if name in self._signals:
            return self._signals[name]
        raise NotFoundError(
            f"{self.name} has no signal {name!r}. "
            f"`windwatch export {self.name} signals` lists those it has."
        )

    def names_in(self, text: str) -> list[str]:
        """The parts of a list with commas. A signal whose name holds a comma stays whole."""
        whole = sorted((s.name for s in self.signals if "," in s.name), key=len, reverse=True)
        parts = re.findall("|".join([*map(re.escape, whole), r"[^,\s][^,]*"]), text)
        return list(dict.fromkeys(part.strip() for part in parts))

    def main(self, role: Role) -> Signal | None:
        """The signal that stands for a role: the first sure one, else the first guess."""
        return self._mains.get(role)

    def limits(self, turbine: str, signal: Signal) -> Limits:
        general = Limits(signal.warning_limit, signal.trip_limit)
        return self.type_limits.get((self.turbine(turbine).type, signal.name), general)

    def main_angle(self, kind: Angle) -> Signal | None:
        found = [s for s in self.signals if s.angle is kind and s.statistic is Statistic.MEAN]
        return min(found, key=lambda signal: signal.guessed, default=None)

    def peers(self, name: str) -> list[str]:
        """The other turbines of this one's peer group."""
        group = self.turbine(name).peer_group
        return [t.name for t in self.turbines if t.peer_group == group and t.name != name]

    def read(
        self, turbine: str, signals: Sequence[str], period: Period | None = None
    ) -> pd.DataFrame:
        """Signals in °C, kW and m/s, averaged onto every step of the period; gaps are NaN."""
        period, names = period or self.span, list(dict.fromkeys(signals))
        grid = period.grid(self.step)
        block = np.full((len(names), len(grid)), np.nan)
        # To bound memory, fast data is averaged some days at a time, and the fastest by signal too.
        days = int(ROWS_AT_ONCE * self.sampling / DAY)
        for some in [slice(None)] if days else [slice(n, n + 1) for n in range(len(names))]:
            for piece in period.pieces(max(1, days)):
                steps, means = self._averaged(self.reader(turbine, names[some], piece), period)
                block[some, steps] = means
        return pd.DataFrame(block.T, grid, names, copy=False)

    @cached_property
    def _turbines(self) -> dict[str, Turbine]:
        return {turbine.name: turbine for turbine in self.turbines}

    @cached_property
    def _signals(self) -> dict[str, Signal]:
        return {signal.name: signal for signal in self.signals}

    @cached_property
    def _mains(self) -> dict[Role, Signal]:
        best_first = sorted((s for s in self.signals if s.is_input), key=lambda s: s.guessed)
        return {signal.role: signal for signal in reversed(best_first)}

    def _averaged(self, rows: pd.DataFrame, period: Period) -> tuple[np.ndarray, np.ndarray]:
        """The steps of the period that have rows, and each signal's means at them."""
        # Slow data stamped a few seconds early belongs to the step that it just missed.
        slack = min(self.sampling / 10, pd.Timedelta(minutes=1))
        since = rows.index.to_numpy("datetime64[us]") - (period.start - slack).to_datetime64()
        steps = since // self.step.to_timedelta64()
        inside = steps.searchsorted(-(-period.length * DAY // self.step))
        starts = np.flatnonzero(np.diff(steps[:inside], prepend=-1))
        columns = zip(map(self.signal, rows), rows.to_numpy(float)[:inside].T, strict=True)
        means = [signal.step_means(values, starts) for signal, values in columns]
        return steps[starts], np.reshape(means, (len(means), len(starts)))
