"""The Lasso on a handful of inputs, solved exactly from a Gram matrix."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
COMPLETE_SHARE = 0.7
BLOCK = 2048  # rows at a time, so that the work stays in the processor's cache


@dataclass(frozen=True)
class Sample:
    """One turbine's training rows as z-scores. A column that it cannot use is all zeros."""

    z: Floats  # columns by rows, so that each column is contiguous
    gram: Floats  # z z' / rows: the correlation matrix
    mean: Floats
    std: Floats  # 0 for an unusable column

    @classmethod
    def of(cls, values: Floats) -> "Sample":
        """From columns by rows with gaps. Sparse columns go first, then incomplete rows."""
        missing = np.isnan(values)
        usable = np.ones(len(values), bool)
        for sparsest in np.argsort([-np.count_nonzero(row) for row in missing], kind="stable"):
            complete = ~missing[usable].any(axis=0)
            if complete.mean() >= COMPLETE_SHARE:
                break
            usable[sparsest] = False
        z = np.compress(complete, values.astype(np.float32, copy=False), axis=1)
        z[~usable] = 0
        usable &= z.max(axis=1) > z.min(axis=1)
        mean = z.mean(axis=1, dtype=float)
        z -= mean[:, None].astype(np.float32)
        z[~usable] = 0
        # Nearly collinear inputs, such as three phases, need the Gram matrix in double precision.
        blocks = (z[:, at : at + BLOCK].astype(float) for at in range(0, z.shape[1], BLOCK))
        covariance = sum(block @ block.T for block in blocks) / z.shape[1]
        std = np.sqrt(np.diag(covariance))
        scale = np.divide(1, std, out=np.zeros_like(std), where=usable)
        z *= scale[:, None].astype(np.float32)
        return cls(z, covariance * np.outer(scale, scale), mean, std)


def solve_lasso(gram: Floats, target: int, inputs: NDArray[np.integer], penalty: float) -> Floats:
    """Coefficients that minimise ||y - Xb||² / 2n + penalty ||b||₁, for each row of `inputs`.

    `gram` may be a stack of matrices. The optimum solves a linear system once its signs are
    known, and so few inputs have few patterns of signs: try them all and keep the best.
    """
    size = inputs.shape[-1]
    xx = gram[..., inputs[:, :, None], inputs[:, None, :]] + 1e-10 * np.eye(size)
    xy = gram[..., inputs, target, None]
    trials = [np.zeros(xy.shape)]
    for count in range(1, size + 1):
        signs = np.array(list(product((-1, 1), repeat=count))).T
        for active in map(np.array, combinations(range(size), count)):
            trial = np.zeros((*xy.shape[:-1], signs.shape[1]))
            trial[..., active, :] = np.linalg.solve(
                xx[..., active[:, None], active], xy[..., active, :] - penalty * signs
            )
            trials.append(trial)
    b = np.concatenate(trials, axis=-1)
    objective = (b * (xx @ b / 2 - xy) + penalty * np.abs(b)).sum(axis=-2)
    return np.take_along_axis(b, objective.argmin(axis=-1)[..., None, None], axis=-1)[..., 0]
