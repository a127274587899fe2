"""What is wrong with this turbine?"""

from typing import Any

from dash import Input, Output, html
from dash.exceptions import PreventUpdate

from analytics.farm import Period, in_words
from analytics.quality.survey import DayState
from analytics.workflows.dates import as_date
from analytics.workflows.queries import investigation
from analytics.workflows.queries.fleet import explain
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card, heading, notice, section, stack, tabs
from dashboard.components.findings import model_notices
from dashboard.components.graphs import graph, linked_graph
from dashboard.figures import timelines
from dashboard.figures.heatmaps import turbine_heatmap
from dashboard.figures.theme import Figure
from dashboard.figures.words import day_words, model_in_words
from dashboard.pages.page import Page
from dashboard.pages.turbine import hot_component
from dashboard.view import View

DETAIL_DAYS = 60  # shown at first; a zoom out shows the whole period


def draw(view: View) -> Any:
    results, farm, period = view.results, view.farm, view.period
    turbine, signal = view.focus
    component = farm.signal(signal).component

    def to(**query: object) -> str:
        return view.url(**{"turbine": turbine, "signal": None, "component": None} | query)

    links = [to(component=each.name, week=None) for each in results.components]
    sensors = results.sensors(component)
    tune = view.link("thresholds", turbine=turbine, signal=signal)
    return stack(
        heading(f"{turbine} · {in_words(component)}", farm, f"{farm.name}. {_state(view)}"),
        *model_notices(view, results),
        _diagnosis(view, turbine, component),
        card(
            "Weekly alarm rate by component",
            linked_graph(turbine_heatmap(view.theme, results, turbine, period, links), "turbine"),
            hint="Choose a cell to look into that component and week.",
        ),
        card(
            "Indicators against their thresholds",
            tabs(
                (each.title, to(component=each.name), each.name == component)
                for each in results.components
            ),
            graph(timelines.profiles(view.theme, results, turbine, sensors, period), "profiles"),
            tools=html.A("Tune the threshold", href=tune, className="btn btn-sm btn-quiet"),
        ),
        card(
            "Measured against expected",
            tabs((farm.signal(name).title, to(signal=name), name == signal) for name in sensors)
            if len(sensors) > 1
            else None,
            section("detail", 290),
            html.P(model_in_words(results, turbine, signal), className="muted"),
            hint="Drag to zoom to single samples; double-click for the whole period.",
        ),
        section("hot-component", 520),
    )


def _state(view: View) -> str:
    turbine, signal = view.focus
    ends = f"Data ends {day_words(view.farm.span.last)}"
    state = view.results.states(signal)[turbine].iloc[-1]
    return f"{ends}." if state == DayState.EVALUATED else f"{ends}; on that day: {state}."


def _diagnosis(view: View, turbine: str, component: str) -> Any:
    """Of the last day in alarm within the week chosen, or else within the period."""
    results, period = view.results, view.period
    if week := view.day("week"):
        period = Period(week, week).widened(after=6).overlap(period) or period
    days = [
        day.date()
        for signal in results.sensors(component)
        for day in period.days[results.alarms(signal).loc[period.days, turbine]][-1:]
    ]
    if not days or not (words := explain(results, turbine, component, max(days))):
        return None
    now = max(days) == view.farm.span.last
    lead = html.Strong("In alarm. " if now else f"In alarm on {day_words(max(days))}. ")
    return notice([lead, words], "warning" if now else "plain")


def _detail(view: View, period: Period) -> Figure:
    turbine, signal = view.focus
    table = investigation.temperatures(view.results, turbine, signal, period)
    return timelines.temperatures(view.theme, table, view.farm.signal(signal), view.farm.timezone)


def register(on: Callbacks) -> None:
    hot_component.register(on)

    @on.section("detail")
    def detail(view: View) -> Any:
        turbine, signal = view.focus
        if week := view.day("week"):
            wanted = Period(week, week).widened(7, 13)
        else:
            last = investigation.recent_days(view.results, turbine, signal, view.period).last
            wanted = Period.ending(last, DETAIL_DAYS)
        figure = _detail(view, wanted.overlap(view.period) or view.period)
        return graph(figure, "temperatures", doubleClick="autosize")

    @on.read(
        Output("temperatures", "figure"),
        Input("temperatures", "relayoutData"),
        prevent_initial_call=True,
    )
    def refine(view: View, zoom: dict[str, Any] | None) -> Figure:
        if (zoom or {}).get("xaxis.autorange"):
            return _detail(view, view.period)
        if not zoom or "xaxis.range[0]" not in zoom or "xaxis.range[1]" not in zoom:
            raise PreventUpdate
        ends = [zoom["xaxis.range[0]"], zoom["xaxis.range[1]"]]
        # A day either side, as the axis shows the farm's clock and periods are UTC days.
        days = Period(*(as_date(end[:10]) for end in ends)).widened(1, 1)
        figure = _detail(view, days.overlap(view.farm.span) or view.period)
        figure["layout"]["xaxis"]["range"] = ends
        return figure


PAGE = Page("turbine", "Turbine", "fan", draw, register, pickers=("focus", "model", "period"))
