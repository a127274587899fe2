"""The farm reference: what a turbine's neighbours say at the same moment."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.farm.farm import Farm

_AROUND_MIDDLE, _HAS_VALUE = np.array([[-2, -1, 0, 1], [1, 1, 1, 0]])
_WITHOUT_CELL, _WITH_CELL = np.array([[[2, 0, 0, 1], [3, 3, 1, 2]], [[1] * 4, [2] * 4]])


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
    """For each cell, the median of the rest of its row; NaN with too few of them."""
    absent, rows = np.isnan(block), np.arange(len(block))[:, None]
    count = block.shape[1] - absent.sum(axis=1, keepdims=True)
    middle = np.minimum(np.maximum(count + _AROUND_MIDDLE, 0) // 2, block.shape[1] - 1)
    values = np.sort(block, axis=1)[rows, middle]  # NaN goes last
    # A row has four results: for a cell below its middle, at it, above it, and for an empty one.
    one, other = _WITHOUT_CELL if leave_one_out else _WITH_CELL
    results = values[:, one] / 2 + values[:, other] / 2
    results[count - _HAS_VALUE < max(fewest_peers, 1)] = np.nan
    case = np.add(block > values[:, :1], block > values[:, 1:2], dtype=np.int8) + absent * np.int8(
        3
    )
    return np.asarray(results.take(4 * rows + case))


def nan_median(values: np.ndarray, axis: int) -> np.ndarray:
    """As `numpy.nanmedian`, but quick on many short rows, and silent where a row has no value."""
    if not values.shape[axis]:
        return np.full(np.delete(values.shape, axis), np.nan)
    ordered, count = np.sort(values, axis), (~np.isnan(values)).sum(axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, n, axis) for n in ((count - 1) // 2, count // 2))
    return np.asarray((low + high).squeeze(axis) / 2)


def peer_limits(farm: Farm, fewest_peers: int) -> list[str]:
    alone = [name for name in farm.turbine_names if len(farm.peers(name)) < fewest_peers]
    if not alone:
        return []
    return [
        f"Too few peers to compare with for {', '.join(alone)}: each is evaluated against its own "
        "model alone, so a change in the weather or the whole farm may look like a fault."
    ]
