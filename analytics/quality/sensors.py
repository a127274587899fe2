"""Masks of readings that a working sensor cannot give. None looks past the end of its day."""

import numpy as np
import pandas as pd

from analytics.farm import DAY, HOUR, TEMPERATURES, Role, Signal

PLAUSIBLE = {
    Role.TEMPERATURE: (-50.0, 200.0),  # °C; the best winding insulation ends at 180
    Role.AMBIENT_TEMPERATURE: (-55.0, 60.0),
    Role.NACELLE_TEMPERATURE: (-50.0, 90.0),
    Role.WIND_SPEED: (0.0, 70.0),  # m/s
    Role.ROTOR_SPEED: (-5.0, 100.0),  # rpm
    Role.GENERATOR_SPEED: (-100.0, 4000.0),
    Role.PITCH: (-30.0, 360.0),  # degrees
}
PLAUSIBLE_LOAD = (-0.2, 1.5)  # of rated power

# On real data a healthy whole-degree sensor holds one value for up to 18 producing hours.
FROZEN_AFTER_COARSE = 24 * HOUR
FROZEN_AFTER_FINE = 12 * HOUR
FROZEN_MEMORY = 14 * DAY
CAN_FREEZE = TEMPERATURES | {Role.WIND_SPEED}


def impossible(values: pd.Series, signal: Signal, rated_kw: float | None = None) -> pd.Series:
    """Readings outside what is physically possible for the signal's role."""
    low, high = PLAUSIBLE.get(signal.role, (-1e12, 1e12))
    if signal.role is Role.POWER and rated_kw:
        low, high = (share * rated_kw for share in PLAUSIBLE_LOAD)
    return (values < low) | (values > high)


def frozen(values: pd.Series, producing: pd.Series, step: pd.Timedelta) -> pd.Series:
    """Readings that stay the same for too many producing hours, from the day that shows it.

    Standstill does not count: a parked turbine's temperatures may rightly be constant.
    """
    present = values.notna().to_numpy()
    held = values.ffill().to_numpy()
    position = np.arange(len(held))
    changed = np.r_[True, held[1:] != held[:-1]]
    run_start = np.maximum.accumulate(np.where(changed, position, 0))
    since = np.maximum(run_start, position - FROZEN_MEMORY // step)
    produced = np.r_[0, np.cumsum(producing.to_numpy() & present)]
    duration = produced[position + 1] - produced[since]
    limit = np.where(held * 2 % 1 == 0, FROZEN_AFTER_COARSE / step, FROZEN_AFTER_FINE / step)
    stuck = pd.Series(duration >= limit, index=values.index)
    if stuck.any():
        stuck = stuck.groupby([run_start, values.index.floor("D")]).transform("max")
    return stuck & present
