"""Stored rows as they would be with a fault. See `registry.Inject` for the arguments."""

import numpy as np
import pandas as pd

from analytics.alerts.problems import general
from analytics.detectors.behaviour.targets import DERATING_DAYS, STOP_DAYS
from analytics.detectors.targets import Target
from analytics.farm import HOUR, Farm, Role
from analytics.farm.twins import twin_sets

Columns = dict[str, pd.Series]
EPOCH = pd.Timestamp(0, tz="UTC")  # so that a fault is the same in whichever period it is read
WEEK_HOURS = 168
DERATED_TO = 0.6  # of rated power
GOLDEN_RATIO = (1 + 5**0.5) / 2  # its multiples spread evenly without repeating


def standstill(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> Columns:
    """One stop a week, of `size` hours."""
    return _scaled(rows, target, _hours(rows) % WEEK_HOURS >= size)


def stops(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> Columns:
    """Stops of one hour, `size` of them in the days that are counted."""
    return _scaled(rows, target, _hours(rows) // 1 * GOLDEN_RATIO % 1 >= size / (24 * STOP_DAYS))


def derating(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> Columns:
    """A cap on power for some hours of each day, with the blades pitched out."""
    capped = (_hours(rows) % 24 < size / DERATING_DAYS) & (load > DERATED_TO)
    share = np.where(capped, DERATED_TO / np.maximum(load, DERATED_TO), 1)
    found = _scaled(rows, target, share)
    if (pitch := farm.main(Role.PITCH)) and pitch.name in rows:
        found[pitch.name] = rows[pitch.name] + 15 * (1 - share)
    return found


def underperformance(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> Columns:
    """In strong wind the turbine still reaches its rated power."""
    return _scaled(rows, target, 1 - size / 100 * ((1 - load) / 0.1).clip(0, 1))


def yaw(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> Columns:
    turned = general.inject(rows, farm, target, size, load)
    return {name: values.mask(size > 0, values % 360) for name, values in turned.items()}


def first_of_twins(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> Columns:
    """One phase or blade only: all three moved alike would still be in balance."""
    signal = farm.signal(target.sources[0])
    alike = twin_sets(s for s in farm.signals if s.role is signal.role and s.is_input)
    first = any(twins[0] is signal for twins in alike)
    return general.inject(rows, farm, target, size, load) if first else {}


def _hours(rows: pd.DataFrame) -> np.ndarray:
    return np.asarray((rows.index - EPOCH) / HOUR)


def _scaled(rows: pd.DataFrame, target: Target, share: np.ndarray) -> Columns:
    name = target.sources[0]
    return {name: rows[name] * share} if name in rows else {}
