"""Constrained greedy forward selection (Raymond et al. 2023, section 2.1)."""

import warnings
from collections.abc import Sequence

import numpy as np

from analytics.learning.selection.greedy import Step, select_greedily
from analytics.learning.selection.lasso import Sample


def lasso_shortlist(
    samples: Sequence[Sample], target: int, pool: Sequence[int], length: int
) -> list[int]:
    """The first columns to enter the Lasso path, every turbine weighing the same."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lars_path_gram

    gram = np.mean([sample.gram for sample in samples], axis=0)
    columns = np.array(pool)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # collinear columns
        path = lars_path_gram(
            gram[columns, target], gram[np.ix_(columns, columns)], n_samples=1, method="lasso"
        )[2]
    active = path != 0
    entered = np.flatnonzero(active.any(axis=1))
    order = entered[np.argsort(active[entered].argmax(axis=1), kind="stable")]
    return [int(column) for column in columns[order[:length]]]


def select_constrained(
    samples: Sequence[Sample], target: int, pool: Sequence[int], size: int, penalty: float
) -> dict[str, list[Step]]:
    """X0 from the whole pool; then one model for each of its inputs, with the others barred;
    and last a model with all of them barred. A model with nothing left to use is absent."""
    free = select_greedily(samples, target, pool, size, penalty)
    first = [step.column for step in free]
    models = {"X0": free}
    barred = {f"X{n}": set(first) - {kept} for n, kept in enumerate(first, start=1)}
    for name, columns in (barred | {f"X{size + 1}": set(first)}).items():
        allowed = [column for column in pool if column not in columns]
        models[name] = select_greedily(samples, target, allowed, size, penalty)
    return {name: steps for name, steps in models.items() if steps}
