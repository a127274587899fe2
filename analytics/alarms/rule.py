"""The one rule that turns scores into alarms. `assets/alarms.js` is its twin in the browser."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.detectors.bank import AlarmRule
from analytics.farm.hysteresis import latched


class Minimum(NamedTuple):
    """A user's minimum size and duration, by column. 0 leaves the model's rule as it is."""

    excess: np.ndarray  # each day's size in the direction that is worse, shaped like the scores
    size: np.ndarray
    days: np.ndarray

    def missed(self, share: float = 1.0) -> np.ndarray:
        """Mark the days whose size is under this share of the minimum."""
        return (self.size > 0) & (self.excess < share * self.size)


def raise_alarms(
    score: pd.DataFrame,
    threshold: pd.Series,
    rule: AlarmRule,
    held: pd.DataFrame | None = None,
    minimum: Minimum | None = None,
) -> pd.DataFrame:
    """Mark each day (rows) of each series (columns) that is in alarm.

    A day without a score changes nothing. A `held` day, such as a derated one, can start an
    alarm but not end one: a turbine may be cool only because it was throttled. A minimum size is a
    second threshold, with its own off level: an alarm needs both, and ends with either.
    """
    scores = score.to_numpy(float)
    on = threshold.reindex(score.columns).to_numpy(float)
    off = on - (1 - rule.off_share) * np.abs(on)
    above, persistence = scores > on, np.full(len(on), rule.persistence)
    if minimum is not None:
        above &= ~minimum.missed()
        persistence = np.where(minimum.days > 0, minimum.days, persistence)
    alarm = np.zeros(scores.shape, bool)
    # Most series are seldom above their threshold, and need no further look.
    possible = above.sum(axis=0) >= persistence
    if possible.any():
        evaluated, ends = ~np.isnan(scores), scores <= off
        if minimum is not None:
            ends |= evaluated & minimum.missed(rule.off_share)
        if held is not None:
            ends &= ~held.reindex_like(score).to_numpy(bool)
        starts = _days_in_a_row(above[:, possible], evaluated[:, possible]) >= persistence[possible]
        alarm[:, possible] = latched(starts & above[:, possible], ends[:, possible])
    return pd.DataFrame(alarm, score.index, score.columns, copy=False)


def _days_in_a_row(above: np.ndarray, evaluated: np.ndarray) -> np.ndarray:
    """Count the days above the threshold since the last evaluated day that was not."""
    so_far = np.cumsum(above, axis=0, dtype=np.int32)
    breaks_run = evaluated & ~above
    at_last_break = np.maximum.accumulate(so_far * breaks_run, axis=0)
    return np.asarray(so_far - at_last_break)
