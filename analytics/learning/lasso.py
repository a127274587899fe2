"""The Lasso on a few inputs, and greedy forward selection of those inputs for a whole farm.

The plain selection is algorithm 1 of Raymond et al. 2022, and the constrained one is in section
2.1 of Raymond et al. 2023.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import combinations, product

import numpy as np
import scipy
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

Floats = NDArray[np.floating]
COMPLETE_SHARE = 0.7
BLOCK = 2048  # rows at a time, so that the work stays in the processor's cache

_TINY = 1e-12  # stands in for a coefficient of zero


@dataclass(frozen=True)
class Sample:
    """One turbine's training rows as z-scores. A column that it cannot use is all zeros."""

    z: Floats  # columns by rows, so that each column is contiguous
    gram: Floats  # z z' / rows: the correlation matrix
    mean: Floats
    std: Floats  # 0 for an unusable column

    @classmethod
    def of(cls, values: Floats) -> "Sample":
        """Scale columns by rows with gaps. Sparse columns are dropped, then incomplete rows."""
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


@dataclass(frozen=True)
class Step:
    """One input added. Errors are the farm's median mean absolute error, in the target's unit."""

    column: int
    error: float
    runner_up: int | None
    runner_up_error: float | None


def one_thread() -> threadpool_limits:
    """Limit BLAS to one thread. On these small blocks and a busy machine, more are far slower."""
    import_module("scipy.linalg")  # a limit reaches only a BLAS that is loaded
    return threadpool_limits(1, "blas")


def select_greedily(
    samples: Sequence[Sample], target: int, pool: Sequence[int], size: int, penalty: float
) -> list[Step]:
    """Add, `size` times, the column that most lowers the median over turbines of the error."""
    grams = np.stack([sample.gram for sample in samples])
    units = np.array([sample.std[target] for sample in samples])
    left, chosen, steps = list(pool), list[int](), list[Step]()
    while left and len(steps) < size:
        inputs = np.array([[*chosen, candidate] for candidate in left])
        coefficients = solve_lasso(grams, target, inputs, penalty)
        errors = np.stack(
            [
                _mean_absolute_errors(sample.z, target, chosen, left, b)
                for sample, b in zip(samples, coefficients, strict=True)
            ]
        )
        best, *others = np.argsort(np.median(errors, axis=0), kind="stable")
        in_units = np.median(errors * units[:, None], axis=0)
        runner_up = left[others[0]] if others else None
        runner_up_error = float(in_units[others[0]]) if others else None
        steps.append(Step(left[best], float(in_units[best]), runner_up, runner_up_error))
        chosen.append(left.pop(best))
    return steps


def _mean_absolute_errors(
    z: Floats, target: int, chosen: list[int], candidates: list[int], b: Floats
) -> Floats:
    """Every candidate's error at once.

    Candidate c leaves the residual y - Xb - b_c z_c. Divided by -b_c, that is z_c plus a matrix
    product of a few shared rows, which BLAS adds in place.
    """
    last = np.where(np.abs(b[:, -1]) < _TINY, _TINY, b[:, -1])
    weights = (np.column_stack([-np.ones(len(b)), b[:, :-1]]).T / last).astype(np.float32)
    total, ones = np.zeros(len(b)), np.ones(BLOCK, np.float32)
    for start in range(0, z.shape[1], BLOCK):
        block = z[:, start : start + BLOCK]
        shared, own = block[[target, *chosen]].T, block[candidates].T
        scaled = scipy.linalg.blas.sgemm(1, shared, weights, beta=1, c=own, overwrite_c=True)
        total += ones[: len(scaled)] @ np.abs(scaled, out=scaled)
    return total * np.abs(last) / z.shape[1]


def lasso_shortlist(
    samples: Sequence[Sample], target: int, pool: Sequence[int], length: int
) -> list[int]:
    """The first columns to enter the Lasso path, every turbine weighing the same."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lars_path_gram

    gram = np.mean([sample.gram for sample in samples], axis=0)
    columns = np.array(pool)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # collinear columns
        _, _, path = lars_path_gram(
            gram[columns, target], gram[np.ix_(columns, columns)], n_samples=1, method="lasso"
        )
    active = path != 0
    entered = np.flatnonzero(active.any(axis=1))
    order = entered[np.argsort(active[entered].argmax(axis=1), kind="stable")]
    return [int(column) for column in columns[order[:length]]]


def select_constrained(
    samples: Sequence[Sample], target: int, pool: Sequence[int], size: int, penalty: float
) -> dict[str, list[Step]]:
    """Select several models' inputs, so that no one input is in all of them.

    X0 selects from the whole pool. Then comes a model for each of its inputs, with the others
    barred, and last one with all of them barred. A model with nothing left to use is absent.
    """
    free = select_greedily(samples, target, pool, size, penalty)
    first = [step.column for step in free]
    models = {"X0": free}
    barred = {f"X{n}": set(first) - {kept} for n, kept in enumerate(first, start=1)}
    barred[f"X{size + 1}"] = set(first)
    for name, columns in barred.items():
        allowed = [column for column in pool if column not in columns]
        models[name] = select_greedily(samples, target, allowed, size, penalty)
    return {name: steps for name, steps in models.items() if steps}
