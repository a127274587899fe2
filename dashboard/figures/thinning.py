"""Long series made short enough to draw, without losing a peak or a gap."""

import numpy as np
import pandas as pd

BUCKETS = 900


def thin(series: pd.Series, buckets: int = BUCKETS) -> pd.Series:
    """The lowest and highest sample of each stretch of a regular series; NaN for an empty one."""
    if len(series) <= 2 * buckets:
        return series
    width = -(-len(series) // buckets)
    padded = np.pad(series.to_numpy(float), (0, -len(series) % width), constant_values=np.nan)
    stretches = padded.reshape(-1, width)
    lowest = np.nan_to_num(stretches, nan=np.inf).argmin(axis=1)
    highest = np.nan_to_num(stretches, nan=-np.inf).argmax(axis=1)
    starts = np.arange(len(stretches)) * width
    return series.iloc[np.unique(np.r_[starts + lowest, starts + highest])]
