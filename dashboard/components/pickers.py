"""The pickers for farm, turbine, model and period, and a page's tabs. Each choice is a link."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import dash_bootstrap_components as dbc
from dash import html

from analytics.alarms import current_fits, find_fit
from analytics.detectors import Fit
from analytics.errors import NotFoundError, WindwatchError
from analytics.farm import Period
from analytics.words import day_in_words
from dashboard.components.blocks import attributes, icon, option, tabs
from dashboard.view import DEFAULT_PERIOD, PERIODS, View, page_url
from dashboard.words import model_title, period_words, target_title

_PERIOD_WORDS = {
    "3m": "Last 3 months",
    "6m": "Last 6 months",
    "1y": "Last 12 months",
    "all": "All data",
}


class Tab(NamedTuple):
    title: str
    draw: Callable[[View], list[Any]]


def page_tabs(view: View, options: Mapping[str, Tab], current: str) -> html.Div:
    """Link to each of a page's tabs. Raises `NotFoundError` if `current` is none of them."""
    if current not in options:
        raise NotFoundError(f"There is no tab {current!r}.")
    return tabs((tab.title, view.url(tab=name), name == current) for name, tab in options.items())


def pickers(view: View, wanted: Sequence[str]) -> list[Any]:
    makers: dict[str, Callable[[View], Any]] = {
        "turbine": lambda view: _turbine(view, None if view.page == "farm" else view.turbine),
        "focus": lambda view: _turbine(view, view.focus[0]),
        "model": _model,
        "period": _period,
        "week": _week,
    }
    if "period" in wanted:
        wanted = [*wanted, "week"]
    shown = [_farm(view)]
    for name in wanted:
        try:
            shown.append(makers[name](view))
        except WindwatchError:  # the page says what is wrong
            continue
    return shown


def menu(
    label: str, value: str, options: Iterable[tuple[str, str, bool]], *more: Any
) -> html.Details:
    """A drop-down menu of links. Options are (words, href, whether it is the current one)."""
    links = [option(*each) for each in options]
    summary = html.Summary([html.Small(label), html.Span(value), icon("chevron-down")])
    return html.Details(
        [summary, html.Div([*links, *more], className="menu")],
        className="picker",
        **attributes(data_picker=label),
    )


def _farm(view: View) -> Any:
    page = view.page if view.farm_name and view.page not in ("turbine", "") else "farm"
    period = view.query.get("period") if view.query.get("period") in PERIODS else None
    marks = dict.fromkeys(view.workspace.simulated_farms(), " (simulated)")
    options = [
        (name + marks.get(name, ""), page_url(page, name, period=period), name == view.farm_name)
        for name in view.workspace.farm_names()
    ]
    return menu("Farm", view.farm_name or "Choose…", options) if options else None


def sensor_menu(view: View, chosen: str) -> html.Details:
    """A menu of every target that the model watches."""
    options = [
        (target_title(each), view.url(signal=each.key, component=None), each.key == chosen)
        for each in view.results.targets
    ]
    return menu("Signal", target_title(view.results.target(chosen)), options)


def model_url(view: View, fit: Fit, **changes: object) -> str:
    """The address of this page under another model, without a target that it cannot have."""
    if fit.family is not find_fit(view.store, view.model).family:
        changes |= dict.fromkeys(("signal", "component", "member"))
    return view.url(model=fit.model, family=None, **changes)


def _turbine(view: View, chosen: str | None) -> Any:
    page = "turbine" if view.page == "farm" else view.page
    kept = {name: value for name, value in view.query.items() if name != "turbine"}
    options = [
        (name, page_url(page, view.farm_name, **kept, turbine=name), name == chosen)
        for name in view.farm.turbine_names
    ]
    return menu("Turbine", chosen or "Choose…", options)


def _model(view: View) -> Any:
    chosen = find_fit(view.store, view.model).model
    # A model with its guards off is reached from the Models page, and stays out of daily use.
    fits = [
        fit
        for fit in current_fits(view.store).values()
        if not fit.as_published or fit.model == chosen
    ]
    options = [(model_title(fit), model_url(view, fit), fit.model == chosen) for fit in fits]
    if view.page == "farm":  # it shows every family, unless one model is asked for
        asked = "model" in view.query
        options = [(words, href, current and asked) for words, href, current in options]
        options.insert(0, ("All active", view.url(model=None, component=None), not asked))
    fit_another = html.A(
        "Fit another…", href=view.link("models", tab="fit"), className="menu-extra"
    )
    shown = next(words for words, _, current in options if current)
    return menu("Model", shown, options, fit_another)


def _period(view: View) -> Any:
    chosen = view.query.get("period", DEFAULT_PERIOD)
    options = [
        (words, view.url(period=name, week=None, zoom=None), name == chosen)
        for name, words in _PERIOD_WORDS.items()
    ]
    try:
        period = view.period
    except WindwatchError:
        period = view.farm.span

    def day_field(words: str, name: str, day: date) -> html.Label:
        box = dbc.Input(type="date", name=name, value=str(day), size="sm")
        return html.Label([words, box], className="field")

    dates = [day_field("From", "first", period.first), day_field("To", "last", period.last)]
    show = html.Button("Show", className="btn btn-sm btn-primary")
    custom = html.Form([*dates, show], className="menu-extra period-form")
    return menu("Period", _PERIOD_WORDS.get(chosen) or period_words(period), options, custom)


def _week(view: View) -> Any:
    """The day that a clicked week has set, with a way to the weeks beside it and back."""
    monday = view.day("week") if view.week else None
    if monday is None:
        return None

    def step(days: int, words: str, symbol: str) -> html.A | None:
        other = monday + timedelta(days)
        if not Period(other, other).widened(after=6).overlap(view.period):
            return None
        return link(view.url(week=other, zoom=None), words, symbol)

    def link(href: str, words: str, symbol: str) -> html.A:
        return html.A(icon(symbol), href=href, title=words, **attributes(aria_label=words))

    content = [
        step(-7, "The week before", "chevron-left"),
        html.Span([html.Small("As of "), day_in_words(view.today)]),
        step(7, "The week after", "chevron-right"),
        link(view.url(week=None, zoom=None), "Back to the period's end", "x-lg"),
    ]
    return html.Div(content, className="as-of")
