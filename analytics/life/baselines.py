"""Baselines: forecasts that use no signal. A network is used only if it is better than these."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.life.runs import Run

BASELINES = {"constant": "Best constant", "age": "Age alone"}


def best_constant(scored: pd.DataFrame) -> float:
    """The number with the least mean absolute error, each failure counting the same."""
    weights = 1 / scored.groupby("run")["truth"].transform("size")
    return float(np.quantile(scored["truth"], 0.5, weights=weights, method="inverted_cdf"))


def survival(runs: Sequence[Run]) -> tuple[np.ndarray, np.ndarray]:
    """Ages at failure, and the share that survives each (Kaplan-Meier).

    A censored run counts as at risk for as long as it was observed.
    """
    lives = np.array([run.days for run in runs])
    ages, failures = np.unique(lives[[run.failed for run in runs]], return_counts=True)
    at_risk = (lives >= ages[:, None]).sum(axis=1)
    return ages, np.cumprod(1 - failures / at_risk)


def by_age(runs: Sequence[Run], ages: np.ndarray) -> np.ndarray:
    """The median further life of the runs that reached each age.

    Where more than half of those never failed, failures are taken to come at the farm's mean
    rate from the longest life seen on.
    """
    failed_at, surviving = survival(runs)
    alive = np.r_[1.0, surviving][np.searchsorted(failed_at, ages, side="right")]  # at each age
    # The first failure that halves that share. The signs are turned, since `surviving` falls.
    halved = np.searchsorted(-surviving, -alive / 2 * (1 + 1e-9))
    seen = (halved < len(failed_at)) & (alive > 0)
    median_seen = failed_at[np.minimum(halved, len(failed_at) - 1)]

    mean_life = sum(run.days for run in runs) / sum(run.failed for run in runs)
    remaining = np.divide(surviving[-1], alive, out=np.ones_like(alive), where=alive > 0)
    beyond = np.maximum(ages, max(run.days for run in runs))
    beyond += mean_life * np.log(np.maximum(2 * remaining, 1))
    return np.where(seen, median_seen, beyond) - ages
