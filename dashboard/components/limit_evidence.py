"""One sensor against its limits, with its trips, and beside its peers at equal load."""

from typing import Any

from dash import html

from analytics.alarms.jobs import investigation
from analytics.alarms.jobs.trips import condition_results, trip_marks, trip_series
from analytics.alerts.jobs import limits_table
from analytics.alerts.jobs.watch_list import watch_list
from analytics.farm import Period
from analytics.operation.screening import screen
from analytics.words import day_in_words
from dashboard.components.blocks import card, columns, notice
from dashboard.components.graphs import graph, zoomable_graph
from dashboard.components.trip_limit import trip_limit_offer
from dashboard.figures import timelines
from dashboard.figures.limits import above_peers
from dashboard.figures.load import load_curves
from dashboard.figures.theme import Figure
from dashboard.figures.words import degrees, period_words
from dashboard.view import View

SHOWN_DAYS = 90


def against_limits(view: View, turbine: str, signal: str, days: Period) -> Figure:
    farm, sensor = view.farm, view.farm.signal(signal)
    data = screen(farm, turbine, [signal], days, view.results.model.rated_kw.get(turbine))
    condition = condition_results(view.workspace, farm.name)
    trips = trip_marks(condition, turbine, sensor, view.today) if condition else None
    return timelines.temperatures(
        view.theme,
        data.values.set_axis(["measured"], axis=1),
        sensor,
        farm.timezone,
        farm.limits(turbine, sensor),
        None if trips is None else trips[farm.calendar.holds(days, trips.index)],
    )


def limit_evidence(view: View, turbine: str, signal: str, tools: Any = None) -> Any:
    farm, today = view.farm, view.today
    sensor, shown = farm.signal(signal), Period.ending(today, SHOWN_DAYS).overlap(farm.span)
    watched = watch_list(view.results, today)
    notes = [notice(e.sentence) for e in watched if (e.turbine, e.signal) == (turbine, signal)]
    if condition := condition_results(view.workspace, farm.name):
        for each in trip_series(condition, today):
            if (each.turbine, each.signal) == (turbine, signal):
                words = (
                    f"{each.count} trips at {degrees(each.temperature, 0)} since "
                    f"{day_in_words(each.since)}."
                )
                offer = trip_limit_offer(view, farm.name, turbine, signal, each.temperature)
                notes[:0] = [notice(words, "warning"), offer]
    figure = against_limits(view, turbine, signal, shown or view.until_today)
    return card(
        f"{turbine}: {sensor.title} against its limits",
        zoomable_graph(figure, f"{view.page}-limits"),
        *notes,
        hint="Drag to zoom in; double-click for the whole period."
        + " No limit is entered." * (farm.limits(turbine, sensor).lowest is None),
        tools=tools,
    )


def peer_evidence(view: View, turbine: str, signal: str) -> Any:
    results, farm, theme = view.results, view.farm, view.theme
    sensor, whole = farm.signal(signal), view.until_today
    recent = Period.ending(view.today, investigation.RECENT_DAYS)
    curves = investigation.compare_with_load(results, turbine, signal, recent).by_power
    history = limits_table.peer_history(results, turbine, signal, whole)
    events = [
        e
        for e in farm.events
        if e.concerns(turbine, sensor.component) and farm.calendar.holds(whole, e.start)
    ]
    return columns(
        card(
            "Against power, beside the peers",
            graph(load_curves(theme, curves, "Power (kW)", f"{sensor.title} (°C)"))
            if any(map(len, curves.values()))
            else html.P("There is no power to compare with.", className="waiting"),
            hint=f"Recent: {period_words(recent)}. Bands hold eight samples in ten.",
        ),
        card(
            "Difference from the peers at equal load",
            graph(above_peers(theme, history, events))
            if history["daily"].notna().any()
            else html.P("This needs a peer, and days above half load.", className="waiting"),
            hint="The median starts again after a logged repair.",
        ),
    )
