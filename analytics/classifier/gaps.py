"""Local mean replacement of missing values (Li et al. 2021, equation 3)."""

import numpy as np

EITHER_SIDE = 3


def fill_gaps(values: np.ndarray, longest: int) -> np.ndarray:
    """A copy of one signal, each gap of up to `longest` samples holding the mean of the three
    values on either side. Nothing is taken from beyond a long gap, or made up at the ends."""
    filled, known = values.copy(), np.flatnonzero(~np.isnan(values))
    lengths = np.diff(known) - 1
    stretch = np.r_[0, np.cumsum(lengths > longest)]  # of each known value, between long gaps
    short = np.flatnonzero((lengths > 0) & (lengths <= longest))
    around = short[:, None] + np.arange(1 - EITHER_SIDE, 1 + EITHER_SIDE)
    inside = around.clip(0, len(known) - 1)
    counts = (around == inside) & (stretch[inside] == stretch[short, None])
    means = (values[known[inside]] * counts).sum(axis=1) / counts.sum(axis=1)
    sizes = lengths[short]
    offsets = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
    filled[np.repeat(known[short] + 1, sizes) + offsets] = np.repeat(means, sizes)
    return filled
