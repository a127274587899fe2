"""A one-class SVM around normal points. Fitting takes scikit-learn; judging takes numpy alone."""

import numpy as np
from numpy.random import Generator

from analytics.base import Frozen

MOST_POINTS = 10_000  # fitting takes more than their square
GAMMA = 0.1  # on z-scores; a narrower kernel hugs its sample, and flags more of what is held out
_POINTS_AT_ONCE = 4096


class Boundary(Frozen):
    mean: tuple[float, ...]
    std: tuple[float, ...]
    vectors: tuple[tuple[float, ...], ...]  # support vectors, as z-scores
    weights: tuple[float, ...]  # they sum to 1
    level: float  # of the weighted kernel sum, on the boundary

    def distance(self, points: np.ndarray) -> np.ndarray:
        """How far outside (above 0) or inside each point is, in standard deviations.

        The SVM's own decision value levels off just outside, where no threshold could tell a
        small fault from a large one. Undoing the kernel keeps its sign and order, and lets it grow.
        """
        scaled, vectors = (points - self.mean) / self.std, np.array(self.vectors)
        logs = np.empty(len(points))
        for start in range(0, len(points), _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            exponents = -GAMMA * ((scaled[rows, None] - vectors) ** 2).sum(axis=2)
            top = exponents.max(axis=1)
            logs[rows] = top + np.log(np.exp(exponents - top[:, None]) @ self.weights)
        return np.sqrt(np.abs(logs) / GAMMA) - np.sqrt(abs(np.log(self.level)) / GAMMA)


def fit_boundary(points: np.ndarray, outliers: float, rng: Generator) -> Boundary:
    """The boundary that leaves the share `outliers` of `points` outside."""
    from sklearn.svm import OneClassSVM

    points = rng.permutation(points)[:MOST_POINTS]
    mean, std = points.mean(axis=0), np.maximum(points.std(axis=0), 1e-6)
    svm = OneClassSVM(nu=outliers, gamma=GAMMA, tol=1e-5).fit((points - mean) / std)
    total = svm.dual_coef_.sum()
    return Boundary(
        mean=mean.tolist(),
        std=std.tolist(),
        vectors=svm.support_vectors_.tolist(),
        weights=(svm.dual_coef_[0] / total).tolist(),
        level=svm.offset_[0] / total,
    )
