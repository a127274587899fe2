"""A turbine's data at any sampling period, in pieces that fit in memory however fast it is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.farm import DAY, Farm, Period, Signal
from analytics.quality.sensors import impossible

ROWS_A_PIECE = 2_000_000
_MICROSECOND = pd.Timedelta(microseconds=1)


def pieces(farm: Farm, period: Period) -> Iterator[Period]:
    """Runs of whole days that hold a bounded number of rows, or else single days."""
    return period.pieces(max(1, int(ROWS_A_PIECE * (farm.sampling / DAY))))


def floored(times: pd.DatetimeIndex, step: pd.Timedelta) -> pd.DatetimeIndex:
    """Steps count from each midnight, so that none spans two days whatever its length."""
    ticks = times.as_unit("us").asi8
    ticks = ticks - ticks % (DAY // _MICROSECOND) % (step // _MICROSECOND)
    return pd.DatetimeIndex(ticks.view("datetime64[us]"), tz="UTC", name="time")


def run_starts(times: pd.DatetimeIndex) -> np.ndarray:
    """The positions at which sorted times change."""
    return np.flatnonzero(np.r_[True, times.asi8[1:] != times.asi8[:-1]][: len(times)])


def averaged(
    farm: Farm, turbine: str, signals: Sequence[str], piece: Period, step: pd.Timedelta
) -> pd.DataFrame:
    """Means over `step` in °C and kW, without impossible readings. Empty steps are left out."""
    # One day of very fast data is more than a piece, and is read a column at a time.
    too_long = DAY / farm.sampling > ROWS_A_PIECE
    times, means = None, dict[str, np.ndarray]()
    for names in [[name] for name in signals] if too_long else [list(signals)]:
        rows = farm.reader(turbine, names, piece)
        if times is None:
            starts = run_starts(floored(rows.index, step))
            times = floored(rows.index[starts], step)
        means |= {name: _means(rows[name], farm.signal(name), starts) for name in names}
        del rows  # before the next column is read
    return pd.DataFrame(means, index=times, copy=False)


def _means(stored: pd.Series, signal: Signal, starts: np.ndarray) -> np.ndarray:
    values = signal.in_standard_unit(stored)
    valid = (values.notna() & ~impossible(values, signal)).to_numpy()
    if len(starts) == len(values):
        return np.where(valid, values.to_numpy(np.float32), np.nan)
    sums = np.add.reduceat(np.where(valid, values, 0), starts, dtype=float)
    with np.errstate(invalid="ignore"):
        return np.asarray(sums / np.add.reduceat(valid, starts, dtype=int), np.float32)


def at_ten_minutes(farm: Farm) -> Farm:
    """A fast farm as a slow logger would have kept it."""
    if farm.sampling >= farm.step:
        return farm

    def read(turbine: str, signals: Sequence[str], period: Period) -> pd.DataFrame:
        parts = (averaged(farm, turbine, signals, each, farm.step) for each in pieces(farm, period))
        return pd.concat(parts)

    # `averaged` has converted the units already.
    signals = tuple(s if s.unit == "p.u." else replace(s, unit="") for s in farm.signals)
    return replace(farm, reader=read, sampling=farm.step, signals=signals)
