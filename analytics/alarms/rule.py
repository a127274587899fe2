"""The one rule that turns scores into alarms. `assets/alarms.js` is its twin in the browser."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.detectors.bank import AlarmRule
from analytics.farm.hysteresis import latched


class Minimum(NamedTuple):
    """A user's least size and duration, by column. 0 leaves the model's rule as it is."""

    excess: np.ndarray  # each day's size in the direction that is worse, shaped like the scores
    size: np.ndarray
    days: np.ndarray

    def missed(self, share: float = 1.0) -> np.ndarray:
        return (self.size > 0) & (self.excess < share * self.size)


def raise_alarms(
    score: pd.DataFrame,
    threshold: pd.Series,
    rule: AlarmRule,
    held: pd.DataFrame | None = None,
    minimum: Minimum | None = None,
) -> pd.DataFrame:
    """Whether each day (rows) of each series (columns) is in alarm.

    A day without a score changes nothing. A `held` day, such as a derated one, can start an
    alarm but not end one: a turbine may be cool only because it was throttled. A least size is a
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
    if (seen := above.sum(axis=0) >= persistence).any():
        evaluated, ends = ~np.isnan(scores), scores <= off
        if minimum is not None:
            ends |= evaluated & minimum.missed(rule.off_share)
        if held is not None:
            ends &= ~held.reindex_like(score).to_numpy(bool)
        starts = _days_in_a_row(above[:, seen], evaluated[:, seen]) >= persistence[seen]
        alarm[:, seen] = latched(starts & above[:, seen], ends[:, seen])
    return pd.DataFrame(alarm, score.index, score.columns, copy=False)


def _days_in_a_row(above: np.ndarray, evaluated: np.ndarray) -> np.ndarray:
    days = np.cumsum(above, axis=0, dtype=np.int32)
    return np.asarray(days - np.maximum.accumulate(days * (evaluated & ~above), axis=0))
