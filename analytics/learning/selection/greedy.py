"""Greedy forward selection for a whole farm (Raymond et al. 2022, algorithm 1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module

import numpy as np
import scipy
from threadpoolctl import threadpool_limits

from analytics.learning.selection.lasso import BLOCK, Floats, Sample, solve_lasso

_TINY = 1e-12  # stands in for a coefficient of zero


@dataclass(frozen=True)
class Step:
    """One input added. Errors are the farm's median mean absolute error, in the target's unit."""

    column: int
    error: float
    runner_up: int | None
    runner_up_error: float | None


def one_thread() -> threadpool_limits:
    """The blocks are too small for threads, which are ten times slower on a busy machine."""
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
        second = (left[others[0]], float(in_units[others[0]])) if others else (None, None)
        steps.append(Step(left[best], float(in_units[best]), *second))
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
