"""An `anomaly` alert opens only for what no other family's alarm explains."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, Place
from analytics.alarms.periods import CLEAR_DAYS, AlarmHistory
from analytics.alarms.rule import raise_alarms
from analytics.alerts.alert import Alert
from analytics.alerts.problems.anomaly import MOVED_BY, leading, moves
from analytics.detectors.autoencoder.attribution import KEY, contributions, shares
from analytics.detectors.bank import AlarmRule
from analytics.problems import Problem

LEAST_UNEXPLAINED = 0.25  # a large fault leaves a small share on its neighbours
WAITING_DAYS = 7  # for a detector that watches the same signal, and can say more about it


def without_explained(
    histories: dict[Place, AlarmHistory], assessment: Assessment, others: Sequence[Assessment]
) -> dict[Place, AlarmHistory]:
    """An anomaly alarm counts from the day on which its unexplained part is an alarm too.

    From then on it counts until it ends. If another alert follows, the two are grouped.
    """
    if not others or not assessment.target_keys(problem=Problem.ANOMALY):
        return histories
    bank, threshold = assessment.bank, assessment.threshold(KEY)

    def alarms_beyond(share: pd.DataFrame, rule: AlarmRule) -> pd.DataFrame:
        left = (1 - share).where(1 - share >= LEAST_UNEXPLAINED, 0)
        return raise_alarms(bank[KEY].score * left**0.5, threshold, rule)

    watched, explained = _shares_of_others(assessment, others)
    is_new = alarms_beyond(watched, bank.rule)
    is_new |= alarms_beyond(explained, replace(bank.rule, persistence=WAITING_DAYS))
    return {
        place: _from_first(history, is_new[place.turbine].to_numpy())
        for place, history in histories.items()
    }


def explains_anomaly(cause: Alert, effect: Alert) -> bool:
    """Whether `effect` is an anomaly of a signal that `cause` is about, or moves."""
    if effect.problem is not Problem.ANOMALY or cause.problem is Problem.ANOMALY:
        return False
    named = [each.signal for each in leading(contributions(effect.evidence.details))]
    moved = MOVED_BY.get(cause.problem, ())
    return cause.evidence.measured in named or effect.evidence.role in moved


def _shares_of_others(
    assessment: Assessment, others: Sequence[Assessment]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Days by turbines: the share of the signals that they watch, and of those in alarm.

    An alarm goes on explaining for as long as its alert takes to clear.
    """
    lately = [
        (target, results.alarms(target.key).rolling(CLEAR_DAYS + 1, min_periods=1).max() > 0)
        for results in others
        for target in results.targets
    ]
    watched = explained = assessment.bank[KEY].hours * 0
    for name, share in shares(assessment.bank[KEY]).items():
        signal = assessment.farm.signal(name)
        if alarms := [alarm for target, alarm in lately if moves(target, signal)]:
            watched = watched + share.fillna(0)
            explained = explained + share.fillna(0) * np.any(alarms, axis=0)
    return watched, explained


def _from_first(history: AlarmHistory, is_new: np.ndarray) -> AlarmHistory:
    """Each alarm period, from its first day that `is_new`."""
    kept = np.zeros(len(is_new), bool)
    for period in history.periods():
        inside = (history.days >= period.first) & (history.days <= (period.over or date.max))
        kept |= inside & np.maximum.accumulate(inside & is_new)
    return history.only(kept)
