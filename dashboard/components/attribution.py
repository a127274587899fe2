"""The signals that account for the autoencoder's alarms, as figures and as cards."""

from collections.abc import Mapping, Sequence
from textwrap import shorten
from typing import Any, NamedTuple

import pandas as pd

from analytics.alarms import attribution, current_fits, load_results
from analytics.alerts import Evidence, error_in_words
from analytics.detectors import KEY, Autoencoder, contributions
from analytics.farm import DAY, Farm, Period, Signal
from dashboard.components.blocks import card, download, notice
from dashboard.components.graphs import graph
from dashboard.figures.theme import Figure, Theme, dates, figure, text, titled, values
from dashboard.view import View
from dashboard.words import period_words

TITLE = "Signals that account for the anomaly"
MOST_BARS = 8
MOST_SIGNALS = 5  # the rest share one colour
_PATTERNS = ("", "/", ".", "\\", "x", "-")  # colour is never the only cue


def evidence_attribution(view: View, farm: Farm, seen: Evidence) -> Any:
    """Show the shares that an alert recorded, whatever has been fitted or renamed since."""
    signals = {signal.name: signal for signal in farm.signals}
    rows = []
    for each in contributions(seen.details)[:MOST_BARS]:
        signal = signals.get(each.signal, Signal(each.signal))
        rows.append((signal.title, each.share, error_in_words(farm, signal, each.error)))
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
    table = table[period.covers(table["date"])]
    if table.empty:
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


def share_bars(theme: Theme, rows: Sequence[tuple[str, float, str]]) -> Figure:
    """Plot one day's shares. A row is a signal's title, its share (0 to 1) and its error."""
    labels = [
        f"{text(shorten(title, 30, placeholder='…'))}<br>{text(error)}" for title, _, error in rows
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(rows))),
        "x": values([100 * share for _, share, _ in rows], 0),
        "customdata": [text(title) for title, _, _ in rows],
        "marker": {"color": theme.accent},
        "width": 0.55,
        "texttemplate": "%{x}%",
        "textposition": "auto",
        "textangle": 0,
        "constraintext": "none",
        "hovertemplate": "%{customdata}: %{x}%<extra></extra>",
    }
    names = {"tickvals": bars["y"], "ticktext": labels, "ticklabelstandoff": 6, "showgrid": False}
    return figure(
        theme,
        [bars],
        80 + 42 * len(rows),
        xaxis=titled("Share of the anomaly (%)", range=[0, 100], fixedrange=True),
        yaxis=names | {"autorange": "reversed", "zeroline": False, "fixedrange": True},
    )


def daily_shares(
    theme: Theme, table: pd.DataFrame, score: pd.Series, titles: Mapping[str, str], period: Period
) -> Figure:
    """Each day's score, split by signal. `table` has `date`, `signal` and `share`."""
    parts = table.pivot(index="date", columns="signal", values="share").fillna(0)
    parts = parts.mul(score[parts.index], axis=0)
    order = parts.sum().sort_values(ascending=False).index
    columns = [(titles[name], parts[name]) for name in order[:MOST_SIGNALS]]
    if len(order) > MOST_SIGNALS:
        columns.append(("Other signals", parts[order[MOST_SIGNALS:]].sum(axis=1)))
    colors = (*theme.series[:MOST_SIGNALS], theme.muted)
    traces = [
        {
            "type": "bar",
            "x": dates(pd.DatetimeIndex(part.index)),
            "y": values(part.where(part > 0)),
            "width": DAY.total_seconds() * 900,  # in milliseconds: nine tenths of a day
            "name": text(title),
            "marker": {
                "color": color,
                "pattern": {"shape": pattern, "size": 5, "fillmode": "overlay"},
            },
            "hovertemplate": "%{y:.1f} σ",
        }
        for (title, part), color, pattern in zip(columns, colors, _PATTERNS, strict=False)
    ]
    ends = dates(period.widened(1, 1).days[[0, -1]])
    return figure(
        theme,
        traces,
        300,
        barmode="stack",
        hovermode="x unified",
        showlegend=True,
        legend={"traceorder": "normal"},
        xaxis={"type": "date", "range": ends, "hoverformat": "%-d %b %Y", "fixedrange": True},
        yaxis=titled("Score (σ)", fixedrange=True),
    )
