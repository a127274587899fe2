"""Masks of what the turbine was doing: standing still, warming up, or held below its power."""

import numpy as np
import pandas as pd

from analytics.farm import HOUR, Farm, Period, Role

PRODUCING_LOAD = 0.01  # of rated power
TURNING_RPM = {Role.ROTOR_SPEED: 3.0, Role.GENERATOR_SPEED: 300.0}
WARM_UP = HOUR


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
    """Not producing, by power; where that is missing, by shaft speed."""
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
    edges = np.bincount(first, minlength=len(times) + 1)
    edges -= np.bincount(after, minlength=len(times) + 1)
    return edges.cumsum()[:-1] > 0


def warming_up(stopped: np.ndarray, step: pd.Timedelta) -> np.ndarray:
    """The first hour of running after a stop."""
    lately = np.convolve(stopped, np.ones(max(1, WARM_UP // step) + 1, bool))
    return lately[: len(stopped)] & ~stopped


def curtailed(load: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Producing at a set point below rated power. Both are shares of rated power."""
    return (limit < 0.95) & (load > 0.9 * limit) & (load > PRODUCING_LOAD)


def held_back(load: np.ndarray, possible: np.ndarray, pitch: np.ndarray) -> np.ndarray:
    """Producing well below what the wind offers. That may be a command, or a fault."""
    below_possible = load < 0.85 * possible - 0.05
    pitched_out = (pitch >= 6) & (pitch <= 45) & (load >= 0.15) & (load <= 0.75)
    return (below_possible | (pitched_out & np.isnan(possible))) & (load > PRODUCING_LOAD)
