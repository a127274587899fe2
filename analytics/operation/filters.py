"""The filters: masks of standstill, warm-up and derating, and of readings that cannot be right.

None looks past the end of its day.
"""

import numpy as np
import pandas as pd

from analytics.farm import DAY, HOUR, TEMPERATURES, Farm, Period, Role, Signal
from analytics.farm.signals import Values

PRODUCING_LOAD = 0.01  # of rated power
TURNING_RPM = {Role.ROTOR_SPEED: 3.0, Role.GENERATOR_SPEED: 300.0}
WARM_UP = HOUR

PLAUSIBLE_LOAD = (-0.2, 1.5)  # of rated power

# On real data a healthy whole-degree sensor holds one value for up to 18 producing hours.
FROZEN_AFTER_COARSE = DAY
FROZEN_AFTER_FINE = 12 * HOUR
FEWEST_FROZEN = 4  # readings; in daily data a single one lasts longer than either limit
FROZEN_MEMORY = 14 * DAY
CAN_FREEZE = TEMPERATURES | {Role.WIND_SPEED}


def rated_power(farm: Farm, turbine: str, period: Period) -> float | None:
    """The turbine's stated rated power in kW, else the most that it steadily gave in `period`."""
    power = farm.main(Role.POWER)
    if power is None:
        return None
    if (stated := farm.turbine(turbine).rated_kw) and power.unit != "p.u.":
        return stated
    values = farm.read(turbine, [power.name], period)[power.name]
    values = values[values > 0]
    values = values[values < 10 * values.quantile(0.75)]  # error codes such as 99999
    return float(values.quantile(0.995)) if len(values) else None


def standstill(load: np.ndarray, speeds: dict[Role, np.ndarray]) -> np.ndarray:
    """Mask the steps without production: by power, and where that is missing by shaft speed."""
    stopped, unknown = load <= PRODUCING_LOAD, np.isnan(load)
    for role, rpm in speeds.items():
        stopped |= unknown & (rpm < TURNING_RPM[role])
        unknown &= np.isnan(rpm)
    return stopped


def logged_stops(statuses: pd.DataFrame, times: pd.DatetimeIndex, step: pd.Timedelta) -> np.ndarray:
    """Steps that overlap a stop in the status log. A stop without an end takes one step."""
    if statuses.empty:
        return np.zeros(len(times), bool)
    stops = statuses[statuses["stops"]]
    first = times.searchsorted(stops["start"] - step, side="right")
    after = np.maximum(times.searchsorted(stops["end"].fillna(stops["start"])), first)
    begun = np.bincount(first, minlength=len(times) + 1)
    ended = np.bincount(after, minlength=len(times) + 1)
    open_stops = (begun - ended).cumsum()[:-1]
    return open_stops > 0


def warming_up(stopped: np.ndarray, step: pd.Timedelta) -> np.ndarray:
    """The first hour of running after a stop."""
    window = np.ones(max(1, WARM_UP // step) + 1, bool)
    stopped_lately = np.convolve(stopped, window)[: len(stopped)]
    return stopped_lately & ~stopped


def curtailed(load: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Producing at a set point below rated power. Both are shares of rated power."""
    return (limit < 0.95) & (load > 0.9 * limit) & (load > PRODUCING_LOAD)


def held_back(load: np.ndarray, possible: np.ndarray, pitch: np.ndarray) -> np.ndarray:
    """Producing well below what the wind offers. That may be a command, or a fault."""
    below_possible = load < 0.85 * possible - 0.05
    pitched_out = (pitch >= 6) & (pitch <= 45) & (load >= 0.15) & (load <= 0.75)
    return (below_possible | (pitched_out & np.isnan(possible))) & (load > PRODUCING_LOAD)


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
    stuck = np.zeros(len(values), bool)
    present = np.flatnonzero(~np.isnan(values))
    readings = values[present]
    changes = np.flatnonzero(readings[1:] != readings[:-1]) + 1
    edges = np.r_[0, changes, len(readings)]  # of the runs of equal readings
    long_enough = np.diff(edges) >= max(FEWEST_FROZEN, FROZEN_AFTER_FINE / step)
    for run in np.flatnonzero(long_enough):
        steps = present[edges[run] : edges[run + 1]]
        produced = np.r_[0, producing[steps].cumsum()]
        oldest_counted = steps.searchsorted(steps - FROZEN_MEMORY // step)
        produced_lately = produced[1:] - produced[oldest_counted]
        is_coarse = values[steps[0]] * 2 % 1 == 0  # a whole or a half degree
        limit = (FROZEN_AFTER_COARSE if is_coarse else FROZEN_AFTER_FINE) / step
        days = day[steps]
        frozen_days = days[produced_lately >= max(FEWEST_FROZEN, limit)]
        stuck[steps] = np.isin(days, frozen_days)
    return stuck


def may_be_older(values: np.ndarray, first: int) -> bool:
    """Whether the run of equal readings at step `first` may have begun before these values."""
    known = np.flatnonzero(~np.isnan(values))
    if not len(known) or known[-1] < first:
        return False
    up_to_first = values[known[: known.searchsorted(first) + 1]]
    return bool((up_to_first == up_to_first[0]).all())
