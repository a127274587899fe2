"""Each turbine against its peers on the same day. Arrays are days by turbines."""

import numpy as np
import pandas as pd

WINDOW_DAYS = 60
FEWEST_DAYS = 10  # with load, in the window
GAP = 3.0  # °C with no turbine in it, between two groups
LEAST_SHARE = 0.2  # of the turbines, and at least two, in each of two groups


def against_peers(values: np.ndarray, apart: float) -> tuple[np.ndarray, np.ndarray]:
    """Each value less the median of the other turbines', and which are of a hotter group.

    Where the turbines form two groups at least `apart`, only the cooler one is compared with.
    Otherwise a hot majority would be taken for normal.
    """
    centred = pd.DataFrame(values - median(values)[:, None])
    levels = centred.rolling(WINDOW_DAYS, min_periods=FEWEST_DAYS).mean().to_numpy()
    hotter = _hotter_group(levels, apart)
    cooler = median(np.where(hotter, np.nan, values))[:, None]
    split = hotter.any(axis=1, keepdims=True)
    return values - np.where(split, cooler, _median_of_others(values)), hotter


def median(values: np.ndarray) -> np.ndarray:
    """By day; NaN where no turbine has a value."""
    return _middle(np.sort(values), (~np.isnan(values)).sum(axis=1, keepdims=True))[:, 0]


def _median_of_others(values: np.ndarray) -> np.ndarray:
    known = ~np.isnan(values)
    others = known.sum(axis=1, keepdims=True) - known
    return _middle(np.sort(values), others, skipped=values.argsort().argsort())


def _middle(
    ordered: np.ndarray, count: np.ndarray, skipped: np.ndarray | None = None
) -> np.ndarray:
    """The median of each row's first `count` values, not counting the one at `skipped`."""

    def at(place: np.ndarray) -> np.ndarray:
        place = place if skipped is None else place + (place >= skipped)
        return np.take_along_axis(ordered, place.clip(0, ordered.shape[1] - 1), axis=1)

    return np.where(count > 0, (at((count - 1) // 2) + at(count // 2)) / 2, np.nan)


def _hotter_group(levels: np.ndarray, apart: float) -> np.ndarray:
    if levels.shape[1] < 4:
        return np.zeros(levels.shape, bool)
    ordered, count = np.sort(levels), (~np.isnan(levels)).sum(axis=1, keepdims=True)
    below = np.arange(1, levels.shape[1])
    large = np.minimum(below, count - below) >= np.maximum(2, LEAST_SHARE * count)
    gaps = np.where(large, np.diff(ordered), 0)
    cooler = gaps.argmax(axis=1, keepdims=True) + 1
    least = np.take_along_axis(ordered, cooler, axis=1)
    split = (gaps.max(axis=1, keepdims=True) >= GAP) & (least - _middle(ordered, cooler) >= apart)
    return split & (levels >= least)
