"""How far a forecast of remaining life can be trusted, in sentences."""

import math

from analytics.life.backtest import coverage, error
from analytics.life.baselines import BASELINES
from analytics.life.study import LifeStudy
from analytics.life.verdict import FEWEST_LATER, FEWEST_TO_JUDGE, URGENT_DAYS, Verdict
from analytics.words import counted
from analytics.workflows.life.outlook import Outlook
from analytics.workflows.life.trend import limit_of
from dashboard.figures.words import percent


def study_words(study: LifeStudy) -> str:
    score, baseline, failures = study.score, study.scores[study.baseline], len(study.held_out)
    words = (
        f"On {counted(failures, 'failure')} that it had not learned from, it was {score.mae:.1f} "
        f"days off on average, against {baseline.mae:.1f} for the better baseline "
        f"({BASELINES[study.baseline].lower()}). Its 80% interval held the truth "
        f"{percent(score.coverage)} of the time. "
    )
    if study.settings.cap_days and not math.isnan(score.dated_error):
        words += (
            f"When it said less than {study.settings.cap_days:g} days, it was "
            f"{score.dated_error:.0f} days off, and the interval held "
            f"{percent(score.dated_coverage)} of the time. "
        )
    words += (
        f"It told a healthy turbine “under {URGENT_DAYS} days” on {score.false_warnings:,} of "
        f"{counted(score.healthy_days, 'day')}."
    )
    if study.verdict is Verdict.TOO_FEW and failures < FEWEST_TO_JUDGE:
        return f"{words} A verdict needs {FEWEST_TO_JUDGE} failures."
    if study.verdict is Verdict.TOO_FEW:
        return f"{words} A verdict needs {FEWEST_LATER} failures after the detector's training."
    if study.verdict is Verdict.NOT_BETTER and study.gain > 0:
        return f"{words} Its lead is too small or too uneven to rely on."
    return words


def trend_words(outlook: Outlook) -> str:
    past = outlook.backtest
    if past is None:
        return "It needs an analysed farm."
    if all(limit_of(signal) is None for signal in outlook.farm.monitored):
        return "No temperature has a limit, so it can give no date. Set limits on the Turbine page."
    if not past.foreseen:
        missed = f" It gave no date before any of {counted(past.failures, 'logged failure')}."
        return (
            "Its interval comes from the line's own uncertainty, and has not been checked on this "
            f"farm.{missed * bool(past.failures)} A part may fail before it reaches its limit."
        )
    basis = (
        "Its dates and intervals are corrected by those failures."
        if past.calibrated
        else f"Until {FEWEST_TO_JUDGE} failures can correct it, its date is that of reaching the "
        "limit, and a part may fail sooner."
    )
    return (
        f"Replayed week by week, it gave a date before {past.foreseen} of "
        f"{counted(past.failures, 'logged failure')}. {basis} It was {error(past.shown):.0f} days "
        f"off on average, and its 80% interval held the day of failure "
        f"{percent(coverage(past.shown))} of the time. It told a healthy turbine “under "
        f"{URGENT_DAYS} days” in {past.false_warnings:,} of {counted(past.healthy_weeks, 'week')}."
    )
