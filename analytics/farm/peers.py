"""The farm reference: what a turbine's peers say at the same moment."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.farm.farm import Farm

# The middle values of a sorted row. Its median is the mean of `_LOWER` and `_UPPER`.
_BEFORE, _LOWER, _UPPER, _AFTER = range(4)
_AROUND_MIDDLE = np.array([-2, -1, 0, 1])  # added to the row's count, twice their positions

# Leaving a cell out moves the median by half a position at most. So a row has only four results,
# each the mean of two middle values.
_WITHOUT_CELL = np.transpose(
    [
        (_UPPER, _AFTER),  # for a cell below the middle
        (_BEFORE, _AFTER),  # for the cell in the middle
        (_BEFORE, _LOWER),  # for a cell above the middle
        (_LOWER, _UPPER),  # for an empty cell
    ]
)
_WITH_CELL = np.transpose([(_LOWER, _UPPER)] * 4)
_COUNTS_ITSELF = np.array([1, 1, 1, 0])  # in each of those cases
_EMPTY_CASE = np.int8(3)


def farm_reference(
    values: pd.DataFrame, farm: Farm, fewest_peers: int = 2, leave_one_out: bool = True
) -> pd.DataFrame:
    """For each turbine (a column), the median over its peer group; NaN with too few peers.

    In a small farm a faulty turbine drags the median, so by default it is left out of its own.
    """
    reference = np.full(values.shape, np.nan)
    groups = np.array([farm.turbine(name).peer_group for name in values.columns])
    for group in set(groups):
        members = groups == group
        block = values.to_numpy(float)[:, members]
        reference[:, members] = median_of_others(block, fewest_peers, leave_one_out)
    return pd.DataFrame(reference, index=values.index, columns=values.columns)


def median_of_others(
    block: NDArray[np.float64], fewest_peers: int = 1, leave_one_out: bool = True
) -> NDArray[np.float64]:
    """For each cell, the median of the rest of its row; NaN with too few of them.

    Each row is sorted once, whatever its number of cells.
    """
    empty = np.isnan(block)
    rows, width = np.arange(len(block))[:, None], block.shape[1]
    count = width - empty.sum(axis=1, keepdims=True)
    positions = np.minimum(np.maximum(count + _AROUND_MIDDLE, 0) // 2, width - 1)
    middle = np.sort(block, axis=1)[rows, positions]  # NaN goes last

    one, other = _WITHOUT_CELL if leave_one_out else _WITH_CELL
    medians = middle[:, one] / 2 + middle[:, other] / 2  # rows by cases
    peers = count - _COUNTS_ITSELF
    medians[peers < max(fewest_peers, 1)] = np.nan

    not_below = block > middle[:, _BEFORE, None]
    above = block > middle[:, _LOWER, None]
    case = np.add(not_below, above, dtype=np.int8) + empty * _EMPTY_CASE
    return np.asarray(medians.take(rows * medians.shape[1] + case))


def nan_median(values: np.ndarray, axis: int) -> np.ndarray:
    """As `numpy.nanmedian`, but quick on many short rows, and silent where a row has no value."""
    if not values.shape[axis]:
        return np.full(np.delete(values.shape, axis), np.nan)
    ordered = np.sort(values, axis)  # NaN goes last
    count = (~np.isnan(values)).sum(axis, keepdims=True)
    low = np.take_along_axis(ordered, (count - 1) // 2, axis)
    high = np.take_along_axis(ordered, count // 2, axis)
    return np.asarray((low + high).squeeze(axis) / 2)


def peer_limits(farm: Farm, fewest_peers: int) -> list[str]:
    """Say which turbines have too few peers, for a model's list of what it cannot see."""
    alone = [name for name in farm.turbine_names if len(farm.peers(name)) < fewest_peers]
    if not alone:
        return []
    return [
        f"Too few peers to compare with for {', '.join(alone)}: each is evaluated against its own "
        "model alone, so a change in the weather or the whole farm may look like a fault."
    ]
