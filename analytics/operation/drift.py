"""Sensors whose reading has moved while the part has not.

Heat grows with load and reaches a part's other sensors. A reading that has moved against the
peers' by the same amount at any load, and alone, points to the sensor.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.farm import TEMPERATURES, Farm, Period, Signal
from analytics.farm.averaging import run_means
from analytics.farm.peers import nan_median
from analytics.operation.screening import screen

WINDOW_DAYS = 28
MIN_TURBINES = 3
MIN_SHIFT = 3.0  # °C
_MIN_HOURS = 24
_LIKE_LOAD = 0.1  # of rated power: hours count where a turbine works as hard as the others
_LOADS = ((0.0, 0.25), (0.5, 1.5))  # light and heavy, as shares of rated power


class Drifts(NamedTuple):
    checked: bool  # that takes three peers, and weeks of data at either end of the period
    found: list[tuple[str, str, float]]  # turbine, signal and shift in °C


def drifting(farm: Farm, period: Period, rated_kw: dict[str, float | None]) -> Drifts:
    """The sensors that have drifted from the period's first weeks to its last."""
    sensors = [s for s in farm.signals if s.is_input and s.role in TEMPERATURES]
    groups = {tuple(sorted([name, *farm.peers(name)])) for name in farm.turbine_names}
    groups = {group for group in groups if len(group) >= MIN_TURBINES}
    if period.length < 2 * WINDOW_DAYS or not groups or not sensors:
        return Drifts(False, [])
    early = Period(period.first, period.first).widened(after=WINDOW_DAYS - 1)
    late = Period.ending(period.last, WINDOW_DAYS)
    found, checked = [], False
    for group in sorted(groups):
        before, after = (_offsets(farm, group, sensors, days, rated_kw) for days in (early, late))
        moved = after - before
        checked = checked or not np.isnan(moved).all()
        # A turbine that has moved takes the group's median along a little.
        moved -= np.ma.median(np.ma.masked_invalid(moved), axis=1, keepdims=True).filled(0)
        for turbine, light, heavy in zip(group, *moved, strict=True):
            shifts = (light + heavy) / 2
            same_at_any_load = np.abs(heavy - light) < np.abs(shifts) / 3
            large = np.abs(shifts) >= MIN_SHIFT
            for place in np.flatnonzero(same_at_any_load & large).tolist():
                if _moved_alone(sensors, shifts, place):
                    found.append((turbine, sensors[place].name, float(shifts[place])))
    return Drifts(checked, found)


def _moved_alone(sensors: Sequence[Signal], shifts: np.ndarray, place: int) -> bool:
    """Whether no other sensor of the component has moved over half as far as this one."""
    own = sensors[place]
    if not own.component:
        return True
    others = [sensor is not own and sensor.component == own.component for sensor in sensors]
    return not (shifts[others] / shifts[place] > 0.5).any()


def _offsets(
    farm: Farm,
    turbines: Sequence[str],
    sensors: Sequence[Signal],
    period: Period,
    rated_kw: dict[str, float | None],
) -> np.ndarray:
    """Each reading's usual distance from the group's median: loads by turbines by sensors."""
    hours, loads = [], []
    for turbine in turbines:
        data = screen(farm, turbine, [], period, rated_kw[turbine])
        readings = farm.read(turbine, [s.name for s in sensors], period)  # medians need no masks
        settled = np.where(data.settled.to_numpy()[:, None], readings, np.nan)
        hours.append(_hourly(settled, readings.index))
        loads.append(_hourly(data.load.to_numpy(), readings.index))
    values, load = np.stack(hours), np.stack(loads)
    apart = values - nan_median(values, axis=0)
    apart[:, (~np.isnan(values)).sum(axis=0) < MIN_TURBINES] = np.nan
    apart[np.abs(load - nan_median(load, axis=0)) > _LIKE_LOAD] = np.nan
    offsets = []
    for low, high in _LOADS:
        chosen = np.where(((load > low) & (load <= high))[..., None], apart, np.nan)
        enough = (~np.isnan(chosen)).sum(axis=1) >= _MIN_HOURS
        offsets.append(np.where(enough, nan_median(chosen, axis=1), np.nan))
    return np.stack(offsets)


def _hourly(values: np.ndarray, times: pd.DatetimeIndex) -> np.ndarray:
    starts = np.unique(times.to_numpy("datetime64[h]"), return_index=True)[1]
    return run_means(values.T, starts).T
