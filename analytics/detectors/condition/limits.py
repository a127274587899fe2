"""Temperatures against their warning and trip limits."""

import numpy as np
import pandas as pd

from analytics.detectors.bank import Indicator
from analytics.detectors.targets import Quantity, Target
from analytics.farm import DAY, HOUR, Farm, Signal
from analytics.problems import Problem
from analytics.quality.screening import Screened

SUSTAINED = HOUR  # of a day, above the warning limit
LARGEST_STEP = 5.0  # °C from one sample to the next; a reading that jumps further and back is noise
HIGH_LOAD = 0.7  # of rated power. A day without an hour of it cannot show that a part stays cool
REACHED = 0.01  # °C; a turbine trips at its limit, so reaching it counts

QUANTITY = Quantity(wording="{amount} {side} its limit", mean_days=1, evaluated_on="recorded")


def target(sensor: Signal) -> Target:
    return Target(
        key=f"{sensor.name} (limit)",
        title=sensor.title,
        component=sensor.component,
        problem=Problem.LIMIT,
        sources=(sensor.name,),
        column=sensor.name,
        quantity=QUANTITY,
    )


def daily(data: Screened, step: pd.Timedelta) -> dict[tuple[str, str], pd.Series]:
    """Each sensor's `peak`, and the level that it `sustained` for an hour; and the `loaded` hours.

    None depends on a limit, so changing a limit reads no data again.
    """
    values = data.values
    neighbours = np.fmax(
        values.shift(1), values.shift(-1).where(_same_day(values.index, step), axis=0)
    )
    peaks = np.fmin(values, neighbours + LARGEST_STEP).where(values.notna()).resample(DAY).max()
    rank = max(1, SUSTAINED // step)
    days = np.split(values.fillna(-np.inf).to_numpy(), values.index.searchsorted(peaks.index[1:]))
    levels = [np.sort(day, axis=0)[-min(rank, len(day))] for day in days]
    sustained = pd.DataFrame(levels, peaks.index, values.columns).replace(-np.inf, np.nan)
    unknown = data.load.isna() & data.producing
    found = {
        ("", "loaded"): ((data.load >= HIGH_LOAD) | unknown).resample(DAY).sum() * (step / HOUR)
    }
    for name in values:
        found |= {(name, "peak"): peaks[name], (name, "sustained"): sustained[name]}
    return found


def indicator(
    farm: Farm, sensor: Signal, peak: pd.DataFrame, sustained: pd.DataFrame, loaded: pd.DataFrame
) -> Indicator:
    """°C by which the sensor is past a limit. Frames are days by turbines."""
    limits = pd.DataFrame([farm.limits(name, sensor) for name in peak], peak.columns, dtype=float)
    excess = np.fmax(sustained - limits["warning"], peak - limits["trip"] + REACHED)
    excess = excess.where((excess > 0) | (loaded >= SUSTAINED / HOUR))
    return Indicator(
        score=excess,
        size=excess,
        own=excess,
        hours=excess.notna() * 24.0,
        threshold=pd.Series(0.0, peak.columns),
        pm=pd.Series(np.nan, peak.columns),
        details={"peak": peak, "sustained": sustained},
    )


def _same_day(times: pd.DatetimeIndex, step: pd.Timedelta) -> pd.Series:
    """Whether the next sample is of the same day: a day's result may not wait for the next."""
    return pd.Series((times + step).normalize() == times.normalize(), times)
