"""How far a forecast of remaining life can be trusted, in sentences."""

import math

from analytics.farm import labelled_day
from analytics.life import (
    BASELINES,
    FEWEST_FOR_VERDICT,
    FEWEST_LATER,
    URGENT_DAYS,
    LifeSettings,
    LifeStudy,
    Outlook,
    TrendForecast,
    Verdict,
    coverage,
    error,
    has_limits,
)
from analytics.words import counted, day_in_words, listed
from dashboard.words import percent


def line_words(trend: TrendForecast) -> str:
    """Name the forecast's line by its dates, since its slope is not the alert's trend."""
    assert trend.rise
    first, last = (
        day_in_words(labelled_day(day)) for day in (trend.rise.since, trend.size.index[-1])
    )
    return f"Line fitted from {first} to {last}"


def study_words(study: LifeStudy) -> str:
    score, baseline, failures = study.score, study.scores[study.baseline], len(study.held_out)
    words = (
        f"On {counted(failures, 'failure')} that it was not trained on, its mean error was "
        f"{score.mae:.1f} days, against {baseline.mae:.1f} for the better baseline "
        f"({BASELINES[study.baseline].lower()}). Its 80% interval held the true value "
        f"{percent(score.coverage)} of the time. "
    )
    if study.settings.cap_days and not math.isnan(score.dated_error):
        words += (
            f"For forecasts under {study.settings.cap_days:g} days, the mean error was "
            f"{score.dated_error:.0f} days, and the interval held the true value "
            f"{percent(score.dated_coverage)} of the time. "
        )
    words += (
        f"It forecast “under {URGENT_DAYS} days” for a healthy turbine on "
        f"{score.false_warnings:,} of {counted(score.healthy_days, 'day')}."
    )
    if study.verdict is Verdict.TOO_FEW and failures < FEWEST_FOR_VERDICT:
        return f"{words} A verdict needs {FEWEST_FOR_VERDICT} failures."
    if study.verdict is Verdict.TOO_FEW:
        teacher = "classifier" if study.record.selection_until else "detector"
        return f"{words} A verdict needs {FEWEST_LATER} failures after the {teacher}'s training."
    if study.verdict is Verdict.NOT_BETTER and study.gain > 0:
        return f"{words} Its gain is too small, or varies too much, to rely on."
    return words


def settings_words(study: LifeStudy) -> str:
    """List the settings that tell a study from another trial of its variant."""
    chosen = study.settings
    usual = LifeSettings.of({"network": chosen.network, "as_published": chosen.as_published})
    own = [
        f"{name.replace('_', ' ')} {listed(value) if isinstance(value, tuple) else value}"
        for name, value in chosen
        if value != getattr(usual, name)
    ]
    return f"Settings: {'; '.join(own) or 'the defaults'}."


def use_words(trained: LifeStudy, leader: LifeStudy | None) -> str:
    """Which network gives the forecasts after a training."""
    if leader is None:
        return "No network is in use."
    if leader.record.name == trained.record.name:
        return "It is in use."
    return (
        f"{leader.record.title} is in use: its error is {percent(leader.gain)} below its "
        "baseline's. Both are kept."
    )


def trend_words(outlook: Outlook) -> str:
    past = outlook.backtest
    if past is None:
        return "It needs an analysed farm."
    if not has_limits(outlook.farm):
        return "No temperature has a limit, so it can give no date. Set limits on the Limits page."
    if not past.foreseen:
        missed = ""
        if past.failures:
            missed = f" It gave no date before any of {counted(past.failures, 'logged failure')}."
        return (
            "Its interval comes from the uncertainty of the fitted line, and has not been checked "
            f"on this farm.{missed} A part may fail below its limit."
        )
    basis = (
        "Its date is that of reaching the limit or, if sooner, the residual at which parts failed."
        if past.calibrated
        else f"Until {FEWEST_FOR_VERDICT} failures can correct it, its date is that of reaching "
        "the limit, and a part may fail sooner."
    )
    return (
        f"In a weekly backtest, it gave a date before {past.foreseen} of "
        f"{counted(past.failures, 'logged failure')}. {basis} Its mean error was "
        f"{error(past.shown):.0f} days, and its 80% interval held the day of failure "
        f"{percent(coverage(past.shown))} of the time. It forecast “under {URGENT_DAYS} days” "
        f"for a healthy turbine in {past.false_warnings:,} of "
        f"{counted(past.healthy_weeks, 'week')}."
    )
