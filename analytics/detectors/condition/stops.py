"""Sudden stops and derates from production, each with the temperatures at that moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import DAY, HOUR
from analytics.quality.screening import Screened

LEAST_LOAD = 0.5  # of rated power, just before
DROP = 0.6  # of that load: below this, the turbine was stopped or derated
LEAST_WIND = 5.0  # m/s, after a stop; a parked turbine's anemometer reads low
SAME_WIND = 0.9  # of the wind before: with as much, a fall in power is a derate
BEFORE = 2  # samples. A stop falls within a sample, whose mean is then part of each state
MOST_A_DAY = 4  # that are kept


@dataclass(frozen=True)
class Stops:
    """Of one turbine, in order. Times are in days from the farm's first midnight."""

    start: np.ndarray
    end: np.ndarray
    temperatures: np.ndarray  # stops by sensors, °C


def daily(
    data: Screened, wind: pd.Series | None, step: pd.Timedelta
) -> dict[tuple[str, str], pd.Series]:
    """Each day's first stops in numbered columns, and their links to other days and turbines."""
    times, down = data.load.index, (data.stopped | data.derated).to_numpy()
    midnight = times.normalize()
    days, hour = midnight.unique(), np.asarray((times - midnight) / HOUR)
    # For each sample, the hour of its day at which the turbine next runs freely.
    free = pd.Series(np.where(down, 24.0, hour), times)[::-1].groupby(midnight[::-1]).cummin()[::-1]
    hot = data.values.rolling(BEFORE + 1, min_periods=1).max()
    begins = _begins(data, wind)
    stops = hot[begins].assign(**{" start": hour[begins], " end": free[begins]})
    number = stops.groupby(stops.index.normalize()).cumcount()
    found = {("", "restart"): free.groupby(midnight).first()}
    for n in range(MOST_A_DAY):
        nth = stops[number == n]
        nth = nth.set_axis(nth.index.normalize()).reindex(days)
        found |= {("", f"{end} {n}"): nth.pop(f" {end}") for end in ("start", "end")}
        found |= {(name, f"stop {n}"): values for name, values in nth.items()}
    # A bit for each hour that it ran throughout. 24 bits fit a stored number exactly.
    ran = data.producing.resample(max(HOUR, step)).min().astype(float).resample(HOUR).ffill()
    found["", "running"] = (ran * 2.0**ran.index.hour).resample(DAY).sum()
    return found


def _begins(data: Screened, wind: pd.Series | None) -> np.ndarray:
    load = data.load.mask(data.stopped, 0)
    before = load.shift(1).rolling(BEFORE, min_periods=1).max()
    forced = data.stopped | data.derated
    if wind is not None:
        steady = wind >= SAME_WIND * wind.shift(1).rolling(BEFORE, min_periods=1).max()
        forced = (forced & ~(wind < LEAST_WIND)) | steady
    fallen = (before > LEAST_LOAD) & (load < DROP * before) & forced & ~data.curtailed
    already = fallen.shift(1, fill_value=False).rolling(BEFORE, min_periods=1).max() > 0
    return (fallen & ~already).to_numpy()


def of_turbine(
    days: pd.DataFrame, sensors: Sequence[str], peers_running: np.ndarray | None
) -> Stops:
    """The stops in a turbine's daily table that did not hit all of its peers too.

    Args:
        peers_running: By day, a bit for each hour that some peer ran. None without peers.
    """

    def numbered(signal: str, name: str) -> np.ndarray:
        return np.column_stack([days[signal, f"{name} {n}"] for n in range(MOST_A_DAY)]).ravel()

    start, end = numbered("", "start"), numbered("", "end")
    kept = np.flatnonzero(~np.isnan(start))
    if peers_running is not None:
        kept = kept[(peers_running[kept // MOST_A_DAY] >> start[kept].astype(int)) & 1 == 1]
    day = kept // MOST_A_DAY
    restart = np.r_[np.nan_to_num(days["", "restart"].to_numpy(float)), 0]
    next_restart = np.where(restart < 24, np.arange(len(restart)) + restart / 24, np.inf)
    next_restart = np.minimum.accumulate(next_restart[::-1])[::-1]
    ends = np.where(end[kept] < 24, day + end[kept] / 24, next_restart[day + 1])
    temperatures = np.column_stack([numbered(name, "stop")[kept] for name in sensors])
    return Stops(day + start[kept] / 24, ends, temperatures)
