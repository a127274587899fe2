"""FS_RF (Li, Wang, Zhang and Yang 2021), and the three selectors that the paper compares it with.

FS_RF is feature simplification, then a random forest's ranking. `values` are rows by signals,
scaled alike, and `faulty` says which rows are of the fault class. Each turbine's rows are in order
of time.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

DRAWN = 0.6  # of the rows
NEAR_ZERO = 0.05  # of the largest weight
SHIFTS = 19  # an irrelevant signal has its highest weight on the true labels once in 20 times
DRAWN_A_SHIFT = 10_000  # rows, at most
REFERENCE_ROWS = 2048  # of each class, among which a near sample is looked for
_ROWS_AT_ONCE = 512

MIN_VARIANCE = 0.4
SVM_COST = 0.01  # the paper gives none; the lower, the fewer signals are kept


@dataclass(frozen=True)
class Selection:
    weights: np.ndarray  # for each column; what they mean is the selector's own
    kept: np.ndarray  # columns, the best first

    @classmethod
    def above(cls, weights: np.ndarray, level: float, most: int | None = None) -> "Selection":
        order = np.argsort(-weights, kind="stable")
        return cls(weights, order[weights[order] > level][:most])


def simplify(
    values: np.ndarray, faulty: np.ndarray, rng: Generator, chance: np.ndarray | None = None
) -> Selection:
    """Drop the signals with a weight near zero, or no higher than their `chance_weights`."""
    weights = _weights(values, faulty, len(values), rng)
    kept = Selection.above(weights, NEAR_ZERO * weights.max()).kept
    return Selection(weights, kept if chance is None else kept[weights[kept] > chance[kept]])


def chance_weights(values: np.ndarray, faulty: np.ndarray, rng: Generator) -> np.ndarray:
    """Each signal's highest weight on labels that are shifted in time: a permutation test.

    A near sample is nearer than a random one in every signal, so even noise has a weight well
    above zero. Shifting keeps each fault's length; shuffled labels would let slow drift pass.
    """
    shifts = (len(faulty) * rng.uniform(0.05, 0.95, SHIFTS)).astype(int)
    found = [_weights(values, np.roll(faulty, shift), DRAWN_A_SHIFT, rng) for shift in shifts]
    return np.asarray(np.max(found, axis=0))


def _weights(values: np.ndarray, faulty: np.ndarray, most: int, rng: Generator) -> np.ndarray:
    """Weigh each signal by equation 2.

    The weight grows by the distance to a random sample of the other class, and falls by that to a
    near sample of the same class.
    """
    drawn = rng.permutation(len(values))[: min(most, int(np.ceil(DRAWN * len(values))))]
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
    return total / len(drawn)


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

    forest = RandomForestClassifier(min_samples_leaf=5, random_state=rng.integers(2**31))
    return np.asarray(forest.fit(values, faulty).feature_importances_)


def sample_rows(faulty: np.ndarray, most: int, balance: bool, rng: Generator) -> np.ndarray:
    """About `most` random positions: as many of each class, or else in the classes' own shares."""
    classes = [np.flatnonzero(faulty == label) for label in (False, True)]
    sizes = np.array([len(rows) for rows in classes])
    if balance:
        sizes[:] = sizes.min()
    counts = np.ceil(sizes * min(1, most / sizes.sum())).astype(int)
    chosen = (rng.choice(rows, n, replace=False) for rows, n in zip(classes, counts, strict=True))
    return np.concatenate(list(chosen))


def by_variance(variances: np.ndarray) -> Selection:
    """The columns that vary enough. Give unscaled values: after scaling, every variance is 1."""
    return Selection.above(variances, MIN_VARIANCE)


def by_l1_svm(values: np.ndarray, faulty: np.ndarray, rng: Generator) -> Selection:
    """The columns that a sparse linear SVM gives any weight."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.svm import LinearSVC

    svm = LinearSVC(penalty="l1", C=SVM_COST, tol=1e-3, random_state=rng.integers(2**31))
    # Nearly collinear signals keep the solver from converging, which a user cannot change.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        svm.fit(values, faulty)
    return Selection.above(np.abs(svm.coef_[0]), 1e-5)


def by_forest(values: np.ndarray, faulty: np.ndarray, rng: Generator) -> Selection:
    """The columns of no less than average importance."""
    importance = forest_importance(values, faulty, rng)
    return Selection.above(importance, importance.mean() - 1e-12)
