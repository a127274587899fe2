"""The one rule that turns scores into alarms. `assets/alarms.js` is its twin in the browser."""

import numpy as np
import pandas as pd

from analytics.detectors.bank import AlarmRule


def raise_alarms(
    score: pd.DataFrame, threshold: pd.Series, rule: AlarmRule, held: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Whether each day (rows) of each series (columns) is in alarm.

    A day without a score changes nothing. A `held` day, such as a derated one, can start an
    alarm but not end one: a turbine may be cool only because it was throttled.
    """
    scores = score.to_numpy(float)
    on = threshold.reindex(score.columns).to_numpy(float)
    off = on - (1 - rule.off_share) * np.abs(on)
    day = np.arange(len(scores))[:, None]

    def latest(happened: np.ndarray) -> np.ndarray:
        return np.maximum.accumulate(np.where(happened, day, -1), axis=0)

    days_above = np.cumsum(scores > on, axis=0)
    before_run = np.maximum.accumulate(np.where(scores <= on, days_above, 0), axis=0)
    starts = (scores > on) & (days_above - before_run >= rule.persistence)
    ends = scores <= off
    if held is not None:
        ends &= ~held.reindex_like(score).to_numpy(bool)
    return pd.DataFrame(latest(starts) > latest(ends), index=score.index, columns=score.columns)
