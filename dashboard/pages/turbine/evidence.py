"""The plot that the Turbine page leads with: the days round the alarm."""

from typing import Any

from dash import html

from analytics.alarms.jobs import investigation
from analytics.alerts.jobs.focus import round_the_alarm
from analytics.farm import Period, Role
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card
from dashboard.components.graphs import on_zoom, zoomable_graph
from dashboard.components.limits import against_limits, limit_evidence, peer_evidence
from dashboard.figures.deviation import deviation_plot
from dashboard.figures.theme import Figure
from dashboard.view import View
from dashboard.words import model_in_words, target_title


def _figure(view: View, days: Period) -> Figure:
    (turbine, signal), results = view.focus, view.results
    target, readings = results.target(signal), None
    if target.is_temperature:
        readings = investigation.temperatures(results, turbine, signal, days)
    elif target.column and view.farm.signal(target.column).role is not Role.ANGLE:
        readings = investigation.beside_peers(view.farm, turbine, target.column, days)
    return deviation_plot(view.theme, results, turbine, target, days, readings)


def _card(view: View) -> Any:
    (turbine, signal), results = view.focus, view.results
    target = results.target(signal)
    days = round_the_alarm(results, turbine, signal, view.week or view.period)
    heat = target.is_temperature
    about = [html.Summary("How the model works"), html.P(model_in_words(results, turbine, signal))]
    return card(
        "Measured against expected" if heat else target_title(target),
        zoomable_graph(_figure(view, days), "temperatures"),
        html.Details(about, className="muted"),
        hint="Drag to zoom in; double-click for the whole period.",
    )


def _sensor(view: View) -> tuple[str, str]:
    turbine, key = view.focus
    return turbine, view.results.target(key).column


def _against_limits(view: View, days: Period) -> Figure:
    return against_limits(view, *_sensor(view), days)


def register(on: Callbacks) -> None:
    on.section("measured")(_card)
    on.section("deviation")(_card)
    on.section("limit-evidence")(lambda view: limit_evidence(view, *_sensor(view)))
    on.section("peers")(lambda view: peer_evidence(view, *_sensor(view)))
    on_zoom(on, "temperatures", _figure)
    on_zoom(on, "turbine-limits", _against_limits)
