"""Weekly alarm rates (Raymond et al. 2022, section 4.2.2). Weeks are named by their Monday."""

import pandas as pd


def mondays(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return (times.normalize() - pd.to_timedelta(times.day_of_week, unit="D")).rename("week")


def weekly_rate(share: pd.DataFrame, weight: pd.DataFrame) -> pd.DataFrame:
    """Each week's weighted mean of a daily share. Without data it is NaN, which is no good news."""
    weeks = mondays(share.index)
    weight = weight.where(share.notna(), 0).astype(float)
    return (share * weight).groupby(weeks).sum() / weight.groupby(weeks).sum()
