"""Weekly alarm rates (Raymond et al. 2022, section 4.2.2). Weeks are named by their Monday."""

import numpy as np
import pandas as pd


def mondays(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    days = times.day_of_week.to_numpy().astype("timedelta64[D]").astype("timedelta64[s]")
    return (times.normalize() - days).rename("week")


def weekly_rate(share: pd.DataFrame, weight: pd.DataFrame) -> pd.DataFrame:
    """Each week's weighted mean of a daily share. Without data it is NaN, which is no good news."""
    starts, weeks = _weeks(share.index)
    shares, weights = share.to_numpy(), weight.to_numpy()
    if shares.dtype == weights.dtype == bool:
        above = shares & weights
    else:
        known = ~np.isnan(shares + weights)
        above, weights = np.where(known, shares * weights, 0), np.where(known, weights, 0)
    above, total = (np.add.reduceat(each, starts, dtype=float) for each in (above, weights))
    return pd.DataFrame(above / np.where(total > 0, total, np.nan), weeks, share.columns)


def _weeks(days: pd.DatetimeIndex) -> tuple[np.ndarray, pd.DatetimeIndex]:
    """The position of each week's first day, and its Monday."""
    numbers = (days.to_numpy("datetime64[D]").astype(int) + 3) // 7  # day 0 was a Thursday
    starts = np.flatnonzero(np.diff(numbers, prepend=numbers[:1] - 1))
    return starts, mondays(days[starts])
