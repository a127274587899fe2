"""Scaling of the input signals, fitted on the training rows alone."""

from typing import Self

import numpy as np

from analytics.base import Frozen

RIDGE = 0.01  # of a signal's variance: no direction is stretched more than tenfold
CLIP = 8.0  # so that an outlier cannot dominate the inputs
PIECE = 50_000  # rows at a time, to bound memory


class Scaling(Frozen):
    """scaled = (values - origin) @ matrix. A constant or absent signal comes out as zero."""

    origin: tuple[float, ...]
    matrix: tuple[tuple[float, ...], ...]
    mean: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]

    @classmethod
    def fit(cls, rows: np.ndarray, method: str) -> Self:
        """Fit by "min-max", as in the paper, or "whitened".

        Load and weather move all temperatures together, and by far more than a fault moves one.
        Whitening shrinks what signals share and stretches what they do not. Its symmetric form
        (ZCA) leaves each column closest to its own signal.
        """
        known = np.ma.masked_invalid(rows.astype(float))
        mean, low = known.mean(axis=0).filled(0), known.min(axis=0).filled(0)
        extent = known.max(axis=0).filled(0) - low
        centred = (known - mean).filled(0) * (extent > 0)
        covariance = centred.T @ centred / len(rows)
        if method == "min-max":
            origin, matrix = low, np.diag(_inverse(extent))
        else:
            per_deviation = np.diag(_inverse(np.sqrt(covariance.diagonal())))
            sizes, directions = np.linalg.eigh(per_deviation @ covariance @ per_deviation)
            whitening = directions / np.sqrt(sizes + RIDGE) @ directions.T
            origin, matrix = mean, per_deviation @ whitening
        return cls(
            origin=origin.tolist(),
            matrix=matrix.tolist(),
            mean=mean.tolist(),
            covariance=covariance.tolist(),
        )

    def apply(self, rows: np.ndarray) -> np.ndarray:
        scaled, matrix = np.empty(rows.shape, np.float32), np.array(self.matrix)
        for start in range(0, len(rows), PIECE):
            piece = self._filled(rows[start : start + PIECE]) - self.origin
            scaled[start : start + PIECE] = (piece @ matrix).clip(-CLIP, CLIP)
        return scaled

    def _filled(self, rows: np.ndarray) -> np.ndarray:
        """Impute each missing sensor from the others, since a gap would look like a fault."""
        centred, covariance = rows - np.array(self.mean), np.array(self.covariance)
        regularised = covariance + np.diag(RIDGE * covariance.diagonal() + 1e-12)
        missing = np.isnan(centred)
        holed = np.flatnonzero(missing.any(axis=1))
        patterns, kinds = np.unique(np.packbits(missing[holed], 1), axis=0, return_inverse=True)
        for kind in range(len(patterns)):
            alike = holed[kinds == kind]
            dead = missing[alike[0]]
            slopes = np.linalg.solve(
                regularised[np.ix_(~dead, ~dead)], covariance[np.ix_(~dead, dead)]
            )
            centred[np.ix_(alike, dead)] = centred[np.ix_(alike, ~dead)] @ slopes
        return centred + self.mean


def by_own_range(rows: np.ndarray, run_of_row: np.ndarray) -> np.ndarray:
    """The paper's scaling: each run by its own range, which is not known until it has failed."""
    scaled = np.empty(rows.shape, np.float32)
    for run in np.unique(run_of_row):
        own = run_of_row == run
        scaled[own] = Scaling.fit(rows[own], "min-max").apply(rows[own])
    return scaled


def _inverse(values: np.ndarray) -> np.ndarray:
    return np.divide(1, values, out=np.zeros_like(values), where=values > 0)
