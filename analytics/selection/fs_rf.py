"""FS_RF (Li, Wang, Zhang and Yang 2021): feature simplification, then a random forest's ranking.

`values` are rows by signals, scaled alike, and `faulty` says which rows are of the fault class.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

DRAWN = 0.6  # of the rows
NEAR_ZERO = 0.05  # of the largest weight
REFERENCE_ROWS = 2048  # of each class, among which a near sample is looked for
LEARNER_ROWS = 5000  # of each class, that a forest or an SVM learns from
_ROWS_AT_ONCE = 512


@dataclass(frozen=True)
class Selection:
    weights: np.ndarray  # for each column; what they mean is the selector's own
    kept: np.ndarray  # columns, the best first

    @classmethod
    def above(cls, weights: np.ndarray, level: float, most: int | None = None) -> "Selection":
        order = np.argsort(-weights, kind="stable")
        return cls(weights, order[weights[order] > level][:most])


def simplify(values: np.ndarray, faulty: np.ndarray, rng: Generator) -> Selection:
    """A signal's weight grows by its distance to a random sample of the other class, and falls by
    that to a near sample of the same class (equation 2). Weights near zero are dropped."""
    drawn = rng.permutation(len(values))[: int(np.ceil(DRAWN * len(values)))]
    total = np.zeros(values.shape[1])
    for label in (False, True):
        reference = rng.permutation(np.flatnonzero(faulty == label))[:REFERENCE_ROWS]
        others, own = np.flatnonzero(faulty != label), drawn[faulty[drawn] == label]
        candidates = values[reference]
        half_norms = (candidates**2).sum(axis=1) / 2
        for start in range(0, len(own), _ROWS_AT_ONCE):
            rows = own[start : start + _ROWS_AT_ONCE]
            samples = values[rows]
            nearness = samples @ candidates.T - half_norms  # the largest is the nearest
            nearness[rows[:, None] == reference] = -np.inf
            near = candidates[nearness.argmax(axis=1)]
            different = values[rng.choice(others, len(rows))]
            total += (np.abs(samples - different) - np.abs(samples - near)).sum(axis=0)
    weights = total / len(drawn)
    return Selection.above(weights, NEAR_ZERO * weights.max())


def rank_by_forest(
    values: np.ndarray, faulty: np.ndarray, pool: np.ndarray, most: int, rng: Generator
) -> Selection:
    """The `most` important columns of `pool`, which feature simplification has left."""
    weights = np.zeros(values.shape[1])
    if len(pool):
        weights[pool] = forest_importance(values[:, pool], faulty, rng)
    return Selection.above(weights, 0, most)


def forest_importance(values: np.ndarray, faulty: np.ndarray, rng: Generator) -> np.ndarray:
    """Each column's share of the fall in Gini impurity."""
    from sklearn.ensemble import RandomForestClassifier

    rows = evenly(faulty, LEARNER_ROWS, rng)
    forest = RandomForestClassifier(min_samples_leaf=5, random_state=rng.integers(2**31))
    return np.asarray(forest.fit(values[rows], faulty[rows]).feature_importances_)


def evenly(faulty: np.ndarray, most: int, rng: Generator) -> np.ndarray:
    """Random positions, as many of one class as of the other and `most` of each at most."""
    classes = [np.flatnonzero(faulty == label) for label in (False, True)]
    count = min(most, *map(len, classes))
    return np.concatenate([rng.choice(rows, count, replace=False) for rows in classes])
