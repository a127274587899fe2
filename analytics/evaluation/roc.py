"""ROC curves of a daily indicator around one fault (Raymond et al. 2023, section 2.3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

Floats = NDArray[np.floating]

STEP = 0.1
FEWEST_STEPS, MOST_STEPS = 200, 4000
DAYS_ABOVE, OF_DAYS = 5, 7
MARKED_FPR = 0.05
FEWEST_DAYS = 5  # evaluated, in each period


@dataclass(frozen=True)
class Roc:
    """Points in order of falling threshold, so of rising false positive rate."""

    threshold: Floats
    fpr: Floats
    tpr: Floats
    adt: Floats  # advance detection time, days
    faulty_days: int

    @property
    def auc_tpr(self) -> float:
        return float(np.trapezoid(self.tpr, self.fpr))

    @property
    def auc_adt(self) -> float:
        return float(np.trapezoid(self.adt, self.fpr) / self.faulty_days)

    @property
    def marked(self) -> int:
        """The point with the lowest threshold that keeps false positives within 5%."""
        return int(np.flatnonzero(self.fpr <= MARKED_FPR)[-1])


def roc(healthy: pd.Series, faulty: pd.Series) -> Roc | None:
    """Work out the curves from the scores of H0, and those of every day of H1.

    None if either period has too few scores.
    """
    h0, h1 = healthy.dropna().to_numpy(), faulty.dropna().to_numpy()
    if min(len(h0), len(h1)) < FEWEST_DAYS:
        return None
    margin = 4 * max(bandwidth(h0), bandwidth(h1))
    low, high = min(h0.min(), h1.min()) - margin, max(h0.max(), h1.max()) + margin
    step = np.clip(STEP, (high - low) / MOST_STEPS, (high - low) / FEWEST_STEPS)
    # The infinite thresholds close both curves at FPR 0 and 1.
    threshold = np.r_[np.inf, np.arange(high, low, -step), -np.inf]
    return Roc(
        threshold,
        exceedance(h0, threshold),
        exceedance(h1, threshold),
        advance_detection_time(faulty.to_numpy(float), threshold),
        len(faulty),
    )


def bandwidth(values: Floats) -> float:
    """Silverman's rule of thumb for a Gaussian kernel."""
    std = values.std(ddof=1)
    spread = min(std, np.subtract(*np.percentile(values, [75, 25])) / 1.34) or std
    return max(float(0.9 * spread * len(values) ** -0.2), 1e-6)


def exceedance(values: Floats, threshold: Floats) -> Floats:
    """The area of the values' kernel density above each threshold."""
    return np.mean(scipy.special.ndtr((values - threshold[:, None]) / bandwidth(values)), axis=1)


def advance_detection_time(faulty: Floats, threshold: Floats) -> Floats:
    """Days from the first day with five of the last seven above, to the last day; 0 if never."""
    above = np.cumsum(faulty > threshold[:, None], axis=1)
    earlier = np.pad(above, ((0, 0), (OF_DAYS, 0)))[:, :-OF_DAYS]
    detected = np.asarray(above - earlier >= DAYS_ABOVE)
    return np.where(detected.any(axis=1), len(faulty) - 1.0 - detected.argmax(axis=1), 0.0)
