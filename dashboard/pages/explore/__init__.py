"""What do the signals themselves show? Overlay them, subtract two, or plot one against another."""

from itertools import combinations
from typing import Any

from dash import Input, html

from analytics.errors import NotFoundError, WindwatchError
from analytics.farm import Farm, Role
from analytics.reports import Series, difference, overlaid, paired, stops_in
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card, heading, notice, stack, table, tabs
from dashboard.components.graphs import graph, zoomable_graph
from dashboard.pages.explore import figures
from dashboard.pages.explore.controls import (
    chosen_series,
    chosen_window,
    other_signal,
    other_turbine,
    series_form,
    series_query,
)
from dashboard.pages.page import Page
from dashboard.view import View, period_query
from dashboard.words import event_words, period_words, time_words

MOST_EVENTS = 50
ROUND_AN_EVENT = 21, 7  # days before and after
_KINDS = {"": "Over time", "difference": "Difference", "scatter": "X–Y scatter"}
_LABELS = {"difference": ("", "minus"), "scatter": ("X", "Y")}
_ZOOM = "Drag to zoom in; double-click to zoom out."


def draw(view: View) -> Any:
    farm, kind = view.farm, view.query.get("kind", "")
    if kind not in _KINDS:
        raise NotFoundError(f"There is no plot of the kind {kind!r}. Choose difference or scatter.")
    if not (series := chosen_series(view)):
        raise NotFoundError(f"{farm.name} has no signals. Import its SCADA files.")
    if kind and len(series) < 2:
        series = _paired(farm, series, kind)
    window = chosen_window(view)
    plotted = series[:2] if kind else series
    turbines = dict.fromkeys(each.turbine for each in plotted)
    context = figures.Context(
        window,
        farm.calendar,
        farm.timezone,
        [e for e in farm.events if e.turbine in turbines and window.start <= e.start < window.stop],
        {name: stops_in(view.workspace, farm, name, window) for name in turbines},
    )
    kinds = tabs(
        (title, view.url(kind=name, **series_query(_paired(farm, series, name))), name == kind)
        for name, title in _KINDS.items()
    )
    means = f"Means of {farm.step.total_seconds() / 60:g} minutes."
    hint = {
        "": f"As stored, with no filter applied, down to single samples. {_ZOOM}",
        "difference": f"{means} {_ZOOM}",
        "scatter": f"{means} At most {figures.MOST_POINTS:,} are drawn, coloured by time.",
    }
    return stack(
        heading("Explore", farm, "Any signals of any turbines. The address holds the whole view."),
        card(
            period_words(window.days(farm.calendar)),
            series_form(view, series, _LABELS.get(kind, ())),
            _filters(view, kind),
            _plot(view, kind, series, context),
            hint=hint[kind],
            tools=html.Div(kinds, className="segments"),
        ),
        _events(view, context),
    )


def _paired(farm: Farm, series: list[Series], kind: str) -> list[Series]:
    """Put first two series that this kind of plot can show. One is added if need be."""
    if not kind:
        return series
    pairs = (
        (one, other)
        for one, other in combinations(series, 2)
        if kind == "scatter" or one.unit == other.unit
    )
    first = series[:1]
    added = other_turbine(farm, first) or other_signal(farm, first) or series[0]
    pair = next(pairs, (series[0], added))
    return [*pair, *(each for each in series if each not in pair)]


def _filters(view: View, kind: str) -> Any:
    chips = []
    producing = "producing" in view.query
    if kind and view.farm.main(Role.POWER):
        words = "Only while producing ×" if producing else "Only while producing"
        chips.append((words, view.url(producing=None if producing else 1), producing))
    if "zoom" in view.query:
        chips.append(("Zoomed in ×", view.url(zoom=None), True))
    return tabs(chips) if chips else None


def _plot(view: View, kind: str, series: list[Series], context: figures.Context) -> Any:
    theme, window = view.theme, context.window
    if not kind:
        rows = overlaid(view.store, series, window)
        if all(each.isna().all() for each in rows):
            return notice("These signals have no readings in this time. Choose another period.")
        return zoomable_graph(figures.overlay(theme, series, rows, context), "explore")
    first, second = two = series[:2]
    pair = paired(view.farm, first, second, window, "producing" in view.query)
    if pair.dropna().empty:
        return notice("These two have no readings at the same time. Choose another period.")
    if kind == "scatter":
        return graph(figures.scatter(theme, two, pair, context), "scatter")
    try:
        apart = difference(pair, first, second)
    except WindwatchError as error:  # the controls must stay, so that another can be chosen
        return notice(str(error), "warning")
    return zoomable_graph(figures.difference_plot(theme, two, pair, apart, context), "explore")


def _events(view: View, context: figures.Context) -> Any:
    rows = []
    for event in context.events[-MOST_EVENTS:]:
        days = context.calendar.period(event.start, event.start).widened(*ROUND_AN_EVENT)
        href = view.url(zoom=period_query(days))
        when = html.A(
            time_words(event.start, context.timezone), href=href, className="nowrap to-top"
        )
        rows.append([when, event.turbine, event_words(event), event.remarks])
    if not rows:
        return None
    return card(
        "Logged events",
        table(["Time", "Turbine", "Event", "Remarks"], rows),
        hint="Choose a time to zoom to the weeks round it.",
    )


def register(on: Callbacks) -> None:
    on.client("zoomInAddress", Input("explore", "relayoutData"), prevent_initial_call=True)


PAGE = Page("explore", "Explore", "graph-up", draw, register, pickers=("period",))
