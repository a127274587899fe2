"""What a page opens on, and which turbines could not be evaluated."""

from datetime import date

import numpy as np

from analytics.alarms.assessment import Assessment, worst
from analytics.alarms.sizes import WEEK
from analytics.farm import DAY, Period, day_label
from analytics.operation.survey import DayState


def unseen(assessment: Assessment, day: date) -> dict[str, str]:
    """Turbines of which nothing was evaluated in the week up to `day`, each with the reason."""
    today = day_label(day)
    week = slice(today - WEEK + DAY, today)
    evaluated = worst(assessment.evaluated(signal).loc[week] for signal in assessment.signals).any()
    if evaluated.all():
        return {}
    states = assessment.states(assessment.signals[0]).loc[week]
    return {
        turbine: DayState(states[turbine].mode().iloc[0]).words
        for turbine in evaluated.index[~evaluated]
    }


def first_to_show(
    assessment: Assessment,
    period: Period,
    turbine: str | None = None,
    component: str = "",
    signal: str | None = None,
) -> tuple[str, str]:
    """The turbine and signal to look at first, among those that the arguments leave open: the
    largest in alarm at the period's end, else the most in alarm, else the nearest to an alarm."""
    if signal:
        assessment.require_signal(signal)
    signals = [signal] if signal else assessment.target_keys(component) or assessment.signals
    turbines = [turbine] if turbine else assessment.farm.turbine_names
    days, ranks = assessment.farm.span.days, dict[tuple[str, str], list[float]]()
    cells = np.ix_(period.covers(days), [assessment.farm.turbine_names.index(t) for t in turbines])
    for name in signals:
        indicator, alarm = assessment.bank[name], assessment.alarms(name).to_numpy()[cells]
        frames = indicator.score, indicator.size.ffill() if alarm.any() else indicator.size
        score, size = (frame.to_numpy()[cells] for frame in frames)
        quantity = assessment.target(name).quantity
        excess = np.fmax(quantity.excess(size) / quantity.medium, 0.025) * alarm
        margin = np.fmax.reduce(score) - assessment.threshold(name).to_numpy()[cells[1][0]]
        rank = excess[-1], excess.sum(axis=0), np.nan_to_num(margin, nan=-np.inf)
        ranks |= {(each, name): values for each, *values in zip(turbines, *rank, strict=True)}
    return max(ranks, key=ranks.__getitem__)
