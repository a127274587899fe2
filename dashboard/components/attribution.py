"""Cards that name the signals behind the autoencoder's alarms."""

from typing import Any, NamedTuple

from analytics.alarms.jobs.attribution import attribution
from analytics.alarms.jobs.results import current_fits, load_results
from analytics.alerts.alert import Evidence
from analytics.alerts.problems.anomaly import error_in_words
from analytics.detectors.autoencoder.attribution import KEY, contributions
from analytics.detectors.autoencoder.detector import Autoencoder
from analytics.farm import Farm, Period, Signal
from dashboard.components.blocks import card, download, notice
from dashboard.components.graphs import graph
from dashboard.figures.attribution import daily_shares, share_bars
from dashboard.figures.theme import Figure
from dashboard.figures.words import period_words
from dashboard.view import View

TITLE = "Signals that account for the anomaly"
MOST_BARS = 8


def evidence_attribution(view: View, farm: Farm, seen: Evidence) -> Any:
    """As an alert recorded it, whatever has been fitted or renamed since."""
    signals = {signal.name: signal for signal in farm.signals}
    rows = [
        (signal.title, each.share, error_in_words(farm, signal, each.error))
        for each in contributions(seen.details)[:MOST_BARS]
        for signal in [signals.get(each.signal, Signal(each.signal))]
    ]
    hint = "The fewest signals that, if corrected, would make the day normal."
    return card(TITLE, graph(share_bars(view.theme, rows)), hint=hint) if rows else None


class Shares(NamedTuple):
    words: str
    figure: Figure | None  # None without an alarm


def period_shares(view: View, turbine: str, period: Period) -> Shares | None:
    """Plot each signal's share of the days in alarm. None unless an autoencoder saw them."""
    if Autoencoder.name not in current_fits(view.store) or turbine not in view.farm.turbine_names:
        return None
    results = load_results(view.workspace, view.farm.name, Autoencoder.name)
    score, table = results.bank[KEY].score[turbine], attribution(results, turbine)
    if score[period.covers(score.index)].isna().all():
        return None
    if (table := table[period.covers(table["date"])]).empty:
        words = f"The autoencoder had no alarm on {turbine} in this period: {period_words(period)}."
        return Shares(words, None)
    titles = {signal.name: signal.title for signal in view.farm.signals}
    words = f"The autoencoder's score on its days in alarm, {period_words(period)}."
    return Shares(words, daily_shares(view.theme, table, score, titles, period))


def period_attribution(view: View, turbine: str, period: Period) -> Any:
    """The `period_shares` as a card."""
    if (shares := period_shares(view, turbine, period)) is None:
        return None
    if shares.figure is None:
        return card(TITLE, notice(shares.words))
    shown = {"turbine": turbine, "first": period.first, "last": period.last}
    rows = download("CSV", view.export("attribution", model=None, **shown))
    return card(TITLE, graph(shares.figure), hint=shares.words, tools=rows)
