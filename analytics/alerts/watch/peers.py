"""Each turbine against its peers on the same day. Arrays are days by turbines."""

import numpy as np
import pandas as pd

from analytics.farm.peers import median_of_others, nan_median

WINDOW_DAYS = 60
FEWEST_DAYS = 10  # with load, in the window
GAP = 3.0  # °C with no turbine in it, between two groups
LEAST_SHARE = 0.2  # of the turbines, and at least two, in each of two groups


def against_peers(values: np.ndarray, apart: float) -> tuple[np.ndarray, np.ndarray]:
    """Each value less the median of the other turbines', and which are of a hotter group.

    Where the turbines form two groups at least `apart`, only the cooler one is compared with.
    Otherwise a hot majority would be taken for normal.
    """
    centred = pd.DataFrame(values - nan_median(values, axis=1)[:, None])
    levels = centred.rolling(WINDOW_DAYS, min_periods=FEWEST_DAYS).mean().to_numpy()
    hotter = _hotter_group(levels, apart)
    cooler = nan_median(np.where(hotter, np.nan, values), axis=1)[:, None]
    split = hotter.any(axis=1, keepdims=True)
    return values - np.where(split, cooler, median_of_others(values)), hotter


def _hotter_group(levels: np.ndarray, apart: float) -> np.ndarray:
    if levels.shape[1] < 4:
        return np.zeros(levels.shape, bool)
    ordered, count = np.sort(levels), (~np.isnan(levels)).sum(axis=1, keepdims=True)
    below = np.arange(1, levels.shape[1])
    large = np.minimum(below, count - below) >= np.maximum(2, LEAST_SHARE * count)
    gaps = np.where(large, np.diff(ordered), 0)
    cooler = gaps.argmax(axis=1, keepdims=True) + 1
    least = np.take_along_axis(ordered, cooler, axis=1)
    cooler_level = nan_median(np.where(levels < least, levels, np.nan), axis=1)[:, None]
    split = (gaps.max(axis=1, keepdims=True) >= GAP) & (least - cooler_level >= apart)
    return split & (levels >= least)
