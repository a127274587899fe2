"""The farm reference: what a turbine's neighbours say at the same moment."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.farm import Farm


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
    present = ~np.isnan(block)
    count = present.sum(axis=1, keepdims=True)
    ordered = np.sort(block, axis=1)  # NaN goes last
    rows, least = np.arange(len(block))[:, None], max(fewest_peers, 1)

    def half(place: np.ndarray) -> np.ndarray:
        return np.asarray(ordered[rows, place.clip(0, block.shape[1] - 1)] / 2)

    # A row has few different results, so they are worked out by row and not by cell.
    of_all = np.where(count >= least, half((count - 1) // 2) + half(count // 2), np.nan)
    of_rest = of_all
    if leave_one_out:  # taking out a value at or below the middle moves the rest down
        low, high = (
            np.where(block <= 2 * half(middle), half(middle + 1), half(middle))
            for middle in ((count - 2) // 2, (count - 1) // 2)
        )
        of_rest = low + high
    return np.where(present, of_rest + np.where(count > least, 0, np.nan), of_all)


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
