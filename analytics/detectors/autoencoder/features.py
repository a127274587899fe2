"""From a turbine's signals to the network's inputs: angles, counters and scaling."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from analytics.base import Frozen
from analytics.farm import DAY, Farm, Period, Role, Signal, Statistic
from analytics.operation.screening import screen

LARGEST = 12.0  # standard deviations; one wild reading must not outweigh a day
ANGLE_SCALE = 40.0  # degrees; gives the sine and cosine of a heading a variance of about 1
CUMULATIVE = 0.99  # the share of steps on which a running total does not fall
_RADIANS = math.radians(ANGLE_SCALE)
_VALUES_AT_ONCE = 5_000_000


@dataclass(frozen=True)
class Readings:
    """The steps that are evaluated: producing, past the warm-up, and not curtailed."""

    values: pd.DataFrame
    steps: pd.DataFrame  # of the counters: the change since the step before
    derated: np.ndarray

    def where(self, rows: np.ndarray) -> "Readings":
        return Readings(self.values[rows], self.steps[rows], self.derated[rows])


def usable_signals(farm: Farm, all_statistics: bool) -> list[Signal]:
    return [
        signal
        for signal in farm.signals
        if signal.role not in (Role.STATUS, Role.IGNORED)
        and (all_statistics or signal.statistic is Statistic.MEAN)
    ]


def read(
    farm: Farm, turbine: str, names: list[str], period: Period, rated_kw: float | None
) -> Readings:
    """Read the evaluated steps, some days at a time, since a farm may have a thousand signals."""
    counters = [name for name in names if farm.signal(name).role is Role.COUNTER]
    days = max(1, _VALUES_AT_ONCE // (len(names) * (DAY // farm.step)))
    values, steps, derated = [], [], []
    for piece in period.pieces(days):
        data = screen(farm, turbine, names, piece.widened(before=1), rated_kw)
        rows = data.settled & ~data.curtailed & farm.calendar.holds(piece, data.values.index)
        values.append(data.values[rows].astype("float32"))
        steps.append(data.values[counters].diff()[rows].astype("float32"))
        derated.append(data.derated[rows].to_numpy())
    return Readings(pd.concat(values), pd.concat(steps), np.concatenate(derated))


class Encoding(Frozen):
    """A signal is one input, as a z-score. An angle is two: its sine and its cosine."""

    names: tuple[str, ...]
    centres: tuple[float, ...]
    scales: tuple[float, ...]  # in each signal's unit
    angles: tuple[int, ...]  # places in `names`
    totals: tuple[str, ...]  # counters that are running totals; their rise is what is modelled

    @classmethod
    def of(cls, farm: Farm, readings: Readings, fewest_rows: float) -> Self:
        """Learn the scaling. Signals that are constant or have too few readings are left out."""
        steps = readings.steps
        totals = steps.columns[(steps >= 0).sum() >= CUMULATIVE * steps.count()]
        names, centres, scales, angles = list[str](), [], [], []
        for name in readings.values:
            values = _modelled(readings, name, name in totals).dropna().to_numpy(float)
            if len(values) < fewest_rows:
                continue
            values = values.clip(*np.quantile(values, [0.002, 0.998]))
            if values.std() <= 1e-6 * np.abs(values).max():
                continue
            if is_angle := _is_circular(farm.signal(name)):
                angles.append(len(names))
            names.append(name)
            centres.append(0.0 if is_angle else values.mean())
            scales.append(ANGLE_SCALE if is_angle else values.std())
        kept = tuple(name for name in totals if name in names)
        return cls(names=names, centres=centres, scales=scales, angles=angles, totals=kept)

    def scaled(self, readings: Readings) -> np.ndarray:
        """Steps by signals; NaN where a reading is missing."""
        table = np.empty((len(readings.values), len(self.names)), np.float32)
        for place, name in enumerate(self.names):
            values = _modelled(readings, name, name in self.totals)
            table[:, place] = (values - self.centres[place]) / self.scales[place]
        return table

    def inputs(self, scaled: np.ndarray) -> np.ndarray:
        """Make the network's inputs. An angle's sine takes its place, and the cosines come last."""
        radians = scaled[:, self.angles] * _RADIANS
        inputs = np.hstack([scaled.clip(-LARGEST, LARGEST), np.cos(radians) / _RADIANS])
        inputs[:, self.angles] = np.sin(radians) / _RADIANS
        return inputs

    def from_inputs(self, inputs: np.ndarray) -> np.ndarray:
        scaled, cosines = np.split(inputs.copy(), [len(self.names)], axis=1)
        scaled[:, self.angles] = np.arctan2(scaled[:, self.angles], cosines) / _RADIANS
        return scaled

    def by_signal(self, errors: np.ndarray, scaled: np.ndarray) -> np.ndarray:
        """The inputs' errors as one for each signal. An angle's is the part along its circle."""
        radians = scaled[:, self.angles] * _RADIANS
        own, cosines = np.split(errors, [len(self.names)], axis=1)
        own[:, self.angles] = own[:, self.angles] * np.cos(radians) - cosines * np.sin(radians)
        return own


def _modelled(readings: Readings, name: str, is_total: bool) -> pd.Series:
    if not is_total:
        return readings.values[name]
    return readings.steps[name].where(readings.steps[name] >= 0)  # else it was reset


def _is_circular(signal: Signal) -> bool:
    in_degrees = signal.unit in ("", "°") and signal.statistic is not Statistic.STD
    return signal.role is Role.ANGLE and in_degrees
