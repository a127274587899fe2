"""Masks of readings that a working sensor cannot give. None looks past the end of its day."""

import numpy as np
import pandas as pd

from analytics.farm import DAY, HOUR, TEMPERATURES, Role, Signal
from analytics.farm.signals import Values

PLAUSIBLE_LOAD = (-0.2, 1.5)  # of rated power

# On real data a healthy whole-degree sensor holds one value for up to 18 producing hours.
FROZEN_AFTER_COARSE = DAY
FROZEN_AFTER_FINE = 12 * HOUR
FEWEST_FROZEN = 4  # readings; in daily data a single one lasts longer than either limit
FROZEN_MEMORY = 14 * DAY
CAN_FREEZE = TEMPERATURES | {Role.WIND_SPEED}


def impossible(values: Values, signal: Signal, rated_kw: float | None = None) -> Values:
    """Readings outside what is physically possible for the signal's role."""
    low, high = signal.plausible
    if signal.role is Role.POWER and rated_kw:
        low, high = (share * rated_kw for share in PLAUSIBLE_LOAD)
    return (values < low) | (values > high)


def frozen(
    values: np.ndarray, producing: np.ndarray, day: np.ndarray, step: pd.Timedelta
) -> np.ndarray:
    """Readings that stay the same for too many producing hours, from the day that shows it.

    Standstill does not count: a parked turbine's temperatures may rightly be constant.

    Args:
        day: The number of each step's day.
    """
    stuck, present = np.zeros(len(values), bool), np.flatnonzero(~np.isnan(values))
    readings = values[present]
    edges = np.r_[0, np.flatnonzero(readings[1:] != readings[:-1]) + 1, len(readings)]
    for run in np.flatnonzero(np.diff(edges) >= max(FEWEST_FROZEN, FROZEN_AFTER_FINE / step)):
        steps = present[edges[run] : edges[run + 1]]
        produced = np.r_[0, producing[steps].cumsum()]
        lately = produced[1:] - produced[steps.searchsorted(steps - FROZEN_MEMORY // step)]
        coarse = values[steps[0]] * 2 % 1 == 0
        limit = (FROZEN_AFTER_COARSE if coarse else FROZEN_AFTER_FINE) / step
        days = day[steps]
        stuck[steps] = np.isin(days, days[lately >= max(FEWEST_FROZEN, limit)])
    return stuck


def may_be_older(values: np.ndarray, first: int) -> bool:
    """Whether the first reading from step `first` on may have been the same before all of these."""
    known = np.flatnonzero(~np.isnan(values))
    so_far = values[known[: known.searchsorted(first) + 1]]
    return bool(len(known) and known[-1] >= first and (so_far == so_far[0]).all())
