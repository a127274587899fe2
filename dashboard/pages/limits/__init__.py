"""Which parts are near a limit, trip, or have always run hotter than their peers?"""

from typing import Any

from dash import html

from analytics.alarms import TripSeries, condition_results, limit_doubts, trip_series, turbine_types
from analytics.alerts import watch_list
from analytics.errors import NotFoundError
from analytics.farm import Period
from analytics.production import trip_hours
from analytics.words import day_in_words
from dashboard.callbacks import Callbacks
from dashboard.components import limits
from dashboard.components.blocks import card, download, heading, notice, section, stack, table, tabs
from dashboard.components.graphs import on_zoom
from dashboard.components.limits import against_limits, limit_evidence, peer_evidence
from dashboard.figures.theme import Figure
from dashboard.pages.limits import sensors, watch
from dashboard.pages.page import Page
from dashboard.view import View, period_query
from dashboard.words import degrees, number


def draw(view: View) -> Any:
    farm, today = view.farm, view.today
    if not farm.monitored:
        raise NotFoundError(
            f"{farm.name} has no temperature of a component. Give its signals their roles on the "
            "Data page."
        )
    entries = watch_list(view.results, today)
    condition = condition_results(view.workspace, farm.name)
    trips = trip_series(condition, today) if condition else None
    lead = f"Near a limit, tripping, or hotter than the peers, as of {day_in_words(today)}."
    listed = download("Watch list", view.export("watchlist", period=period_query(view.until_today)))
    return stack(
        heading("Limits", farm, lead, listed),
        _evidence(view),
        sensors.draw(view, entries, trips or []),
        _trips(view, trips),
        watch.draw(view, entries),
        section("enter-limits", 200),
    )


def _evidence(view: View) -> Any:
    signal = view.query.get("signal")
    if not view.turbine or signal is None:
        return None
    if view.farm.signal(signal) not in view.farm.monitored:
        raise NotFoundError(f"{signal!r} is not a component's temperature. Choose another signal.")
    there = view.link("turbine", component=view.farm.signal(signal).component)
    tools = [
        html.A("Open the turbine", href=there, className="btn btn-sm btn-quiet"),
        html.A("Close", href=view.url(signal=None), className="btn btn-sm btn-quiet"),
    ]
    return stack(
        limit_evidence(view, view.turbine, signal, tools), peer_evidence(view, view.turbine, signal)
    )


def _against_limits(view: View, days: Period) -> Figure:
    return against_limits(view, view.query["turbine"], view.query["signal"], days)


def _trips(view: View, trips: list[TripSeries] | None) -> Any:
    if trips is None:
        fit = html.A("Fit “Limits and trips”", href=view.link("models", tab="fit"))
        return card("Trips", notice(["Trips have not been looked for yet. ", fit, "."], "warning"))
    rows = [
        [
            each.turbine,
            sensors.evidence_link(view, each.turbine, each.signal),
            each.count,
            degrees(each.temperature, 0),
            number(trip_hours(view.workspace, view.farm.name, each, view.today)),
            day_in_words(each.since),
        ]
        for each in trips
    ]
    head = ["Turbine", "Sensor", "Trips", "At", "Hours of stops", "First trip"]
    return card(
        "Trips",
        table(head, rows, numeric=(2, 3, 4)) if rows else notice("None in the last 30 days."),
        hint="Repeated stops or derates at one near-record temperature. Choose a sensor to see "
        "them, and to use that temperature as its trip limit.",
    )


def _enter_limits(view: View) -> Any:
    farm, types = view.farm, turbine_types(view.farm)
    chosen = view.query.get("type", "")
    if chosen not in types:
        chosen = ""
    rows = [(s, limits.type_limits(farm, chosen, s), ()) for s in farm.monitored]
    choices = (
        (name or "Every turbine", view.url(type=name), name == chosen) for name in ["", *types]
    )
    return card(
        "Warning and trip limits",
        tabs(choices) if types else None,
        *(notice(doubt, "warning") for doubt in limit_doubts(view.store)),
        limits.limits_form(chosen, rows),
        hint="From the maker's documents. A turbine type's own limits take the place of those for "
        "every turbine; empty both fields to remove them. Types are entered on the Data page.",
    )


def register(on: Callbacks) -> None:
    for part in (limits, watch):
        part.register(on)
    on.section("enter-limits")(_enter_limits)
    on_zoom(on, "limits-limits", _against_limits)


PAGE = Page("limits", "Limits", "thermometer-high", draw, register, pickers=("period",))
