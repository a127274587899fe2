"""The three selectors that Li et al. (2021) compare FS_RF with."""

import warnings

import numpy as np
from numpy.random import Generator

from analytics.learning.selection.fs_rf import Selection, forest_importance

LEAST_VARIANCE = 0.4
SVM_COST = 0.01  # the paper gives none; the lower, the fewer signals are kept


def by_variance(variances: np.ndarray) -> Selection:
    """Of unscaled values: after scaling, every variance is 1."""
    return Selection.above(variances, LEAST_VARIANCE)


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
