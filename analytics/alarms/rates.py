"""Weekly alarm rates (Raymond et al. 2022, section 4.2.2). Weeks are named by their Monday."""

from functools import lru_cache

import numpy as np
import pandas as pd


def mondays(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    days = times.day_of_week.to_numpy().astype("timedelta64[D]").astype("timedelta64[s]")
    return (times.normalize() - days).rename("week")


def weekly_rate(share: pd.DataFrame, weight: pd.DataFrame) -> pd.DataFrame:
    """Each week's weighted mean of a daily share. Without data it is NaN, which is no good news."""
    starts, weeks = weeks_in(share.index)
    shares, weights = share.to_numpy(), weight.to_numpy()
    if shares.dtype == weights.dtype == bool:
        above, kind = shares & weights, "uint8"
    else:
        known, kind = ~np.isnan(shares + weights), "float64"
        above, weights = np.where(known, shares * weights, 0), np.where(known, weights, 0)
    above, total = (np.add.reduceat(each, starts, dtype=kind) for each in (above, weights))
    return pd.DataFrame(above / np.where(total > 0, total, np.nan), weeks, share.columns)


def weeks_in(days: pd.DatetimeIndex) -> tuple[np.ndarray, pd.DatetimeIndex]:
    """Of consecutive days, the position of each week's first, and that week's Monday."""
    starts, weeks = _weeks(days[0], len(days))
    return starts, weeks.view()


@lru_cache(64)
def _weeks(first: pd.Timestamp, days: int) -> tuple[np.ndarray, pd.DatetimeIndex]:
    weeks = mondays(pd.date_range(first, periods=days))
    starts = np.flatnonzero(~weeks.duplicated())
    return starts, weeks[starts]
