"""A turbine's data at any sampling period, in pieces that fit in memory however fast it is."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analytics.farm import DAY, Farm, Period, Signal
from analytics.operation.sensors import impossible

ROWS_A_PIECE = 2_000_000


def pieces(farm: Farm, period: Period) -> Iterator[Period]:
    """Runs of whole days that hold a bounded number of rows, or else single days."""
    return period.pieces(max(1, int(ROWS_A_PIECE * (farm.sampling / DAY))))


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
            starts = run_starts(farm.calendar.floored(rows.index, step))
            times = farm.calendar.floored(rows.index[starts], step)
        means |= {name: _means(rows[name], farm.signal(name), starts) for name in names}
        del rows  # before the next column is read
    return pd.DataFrame(means, index=times, copy=False)


def _means(stored: pd.Series, signal: Signal, starts: np.ndarray) -> np.ndarray:
    means = signal.step_means(stored.to_numpy(float), starts)
    return np.where(impossible(means, signal), np.nan, means).astype(np.float32)
