"""Weekly alarm rates (Raymond et al. 2022, section 4.2.2). Weeks are named by their Monday."""

import numpy as np
import pandas as pd

from analytics.farm.calendar import weeks_in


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
