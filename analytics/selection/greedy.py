"""Greedy forward selection for a whole farm (Raymond et al. 2022, algorithm 1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics.selection.lasso import Floats, Sample, solve_lasso

_BLOCK = 4096  # rows at a time, so that the errors stay in the processor's cache


@dataclass(frozen=True)
class Step:
    """One input added. Errors are the farm's median mean absolute error, in the target's unit."""

    column: int
    error: float
    runner_up: int | None
    runner_up_error: float | None


def select_greedily(
    samples: Sequence[Sample], target: int, pool: Sequence[int], size: int, penalty: float
) -> list[Step]:
    """Add, `size` times, the column that most lowers the median over turbines of the error."""
    grams = np.stack([sample.gram for sample in samples])
    units = np.array([sample.std[target] for sample in samples])
    left, chosen, steps = list(pool), list[int](), []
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
    """Every candidate's error at once: row k of `weights` times z is candidate k's residual."""
    used = [target, *chosen, *candidates]
    few = 2 * len(used) < len(z)
    weights = np.zeros((len(candidates), len(z)), np.float32)
    weights[:, target] = 1
    weights[:, chosen] = -b[:, :-1]
    weights[np.arange(len(candidates)), candidates] = -b[:, -1]
    if few:
        weights, z = weights[:, used], z[used]
    total, ones = np.zeros(len(candidates)), np.ones(_BLOCK, np.float32)
    for start in range(0, z.shape[1], _BLOCK):
        residuals = weights @ z[:, start : start + _BLOCK]
        total += np.abs(residuals, out=residuals) @ ones[: residuals.shape[1]]
    return total / z.shape[1]
