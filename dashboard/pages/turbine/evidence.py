"""The Turbine page's evidence: the days round the alarm, then load, cooling and limits."""

from typing import Any

from dash import html

from analytics.alarms import (
    beside_peers,
    compare_with_load,
    component_headroom,
    limits_type,
    recent_days,
    sibling_differences,
    size_against_ambient,
    temperatures,
)
from analytics.alerts import round_the_alarm
from analytics.farm import Period, Role
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card, columns
from dashboard.components.graphs import graph, on_zoom, zoomable_graph
from dashboard.components.limits import against_limits, limit_evidence, limits_form, peer_evidence
from dashboard.figures.deviation import deviation_plot
from dashboard.figures.load import load_curves
from dashboard.figures.theme import Figure
from dashboard.pages.turbine.figures import against_ambient, differences
from dashboard.view import View
from dashboard.words import degrees, model_in_words, period_words, target_title


def _deviation_figure(view: View, days: Period) -> Figure:
    turbine, signal = view.focus
    results = view.results
    target = results.target(signal)
    readings = None
    if target.is_temperature:
        readings = temperatures(results, turbine, signal, days)
    elif target.column and view.farm.signal(target.column).role is not Role.ANGLE:
        readings = beside_peers(view.farm, turbine, target.column, days)
    return deviation_plot(view.theme, results, turbine, target, days, readings)


def _deviation(view: View) -> Any:
    turbine, signal = view.focus
    results = view.results
    target = results.target(signal)
    days = round_the_alarm(results, turbine, signal, view.week or view.period)
    heat = target.is_temperature
    about = [html.Summary("How the model works"), html.P(model_in_words(results, turbine, signal))]
    return card(
        "Measured against expected" if heat else target_title(target),
        zoomable_graph(_deviation_figure(view, days), "temperatures"),
        html.Details(about, className="muted"),
        hint="Drag to zoom in; double-click for the whole period.",
    )


def _sensor(view: View) -> tuple[str, str]:
    turbine, key = view.focus
    return turbine, view.results.target(key).column


def _against_limits(view: View, days: Period) -> Figure:
    return against_limits(view, *_sensor(view), days)


def _recent(view: View) -> Period:
    return recent_days(view.results, *view.focus, view.until_today)


def _load(view: View) -> Any:
    _, signal = view.focus
    title = view.results.target(signal).title
    comparison = compare_with_load(view.results, *view.focus, _recent(view))
    speed = comparison.speed
    recent = f"Recent: {period_words(comparison.recent)}. Bands hold eight samples in ten."

    def against(cause: str, curves: dict[str, Any], axis: str) -> Any:
        if not any(map(len, curves.values())):
            return card(f"Against {cause}", _lacking(f"There is no {cause} to compare with."))
        figure = load_curves(view.theme, curves, axis, f"{title} (°C)")
        return card(f"Against {cause}", graph(figure), hint=recent)

    return columns(
        against("power", comparison.by_power, "Power (kW)"),
        against("speed", comparison.by_speed, f"{speed.title} (rpm)" if speed else ""),
    )


def _cooling(view: View) -> Any:
    results, period, theme = view.results, view.until_today, view.theme
    turbine, signal = view.focus
    target = results.target(signal)
    sensors = [results.target(key) for key in results.target_keys(target.component, target.problem)]
    apart = sibling_differences(results, turbine, signal, period)
    weather = size_against_ambient(results, turbine, signal, period)
    return columns(
        card(
            f"{target.title} minus its siblings",
            graph(differences(theme, apart, sensors))
            if len(apart.columns)
            else _lacking("This is the component's only sensor."),
            hint="Heat moves siblings together. A step in one alone points at its sensor.",
        ),
        card(
            "Against outdoor temperature",
            graph(against_ambient(theme, weather, _recent(view)))
            if len(weather)
            else _lacking("No evaluated day of this period has an outdoor temperature."),
            hint="An excess that grows with the weather points at the cooling.",
        ),
    )


def _lacking(why: str) -> html.P:
    return html.P(why, className="waiting")


def _headroom(view: View) -> Any:
    farm, turbine = view.farm, view.focus[0]
    rooms = component_headroom(view.results, *view.focus, view.until_today)
    rows = [
        (
            signal,
            farm.limits(turbine, signal),
            [degrees(d) for d in (room.peak, room.at_rated_load, room.to_warning, room.to_trip)],
        )
        for signal, room in rooms.items()
    ]
    # The empty name, for every turbine, is taken only if no sensor has limits by type.
    kind = max(limits_type(farm, turbine, signal) for signal in rooms)
    of_type = f" of the type {kind}" if kind else ""
    head = ["Peak in period", "At rated load", "Headroom to warning", "Headroom to trip"]
    return card(
        "Limits and headroom",
        limits_form(kind, rows, head),
        hint="Limits come from the maker's documents and hold for every turbine"
        f"{of_type}. At rated load: the 95th percentile above 90% "
        f"of rated power, {period_words(_recent(view))}.",
    )


def register(on: Callbacks) -> None:
    on.section("measured")(_deviation)
    on.section("deviation")(_deviation)
    on.section("limit-evidence")(lambda view: limit_evidence(view, *_sensor(view)))
    on.section("peers")(lambda view: peer_evidence(view, *_sensor(view)))
    on_zoom(on, "temperatures", _deviation_figure)
    on_zoom(on, "turbine-limits", _against_limits)

    on.section("load")(_load)
    on.section("cooling")(_cooling)
    on.section("headroom")(_headroom)
