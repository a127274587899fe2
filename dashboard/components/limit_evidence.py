"""One sensor against its limits, with its trips, and beside its peers at equal load."""

from typing import Any

from dash import html

from analytics.farm import Period
from analytics.quality.screening import screen
from analytics.workflows.queries import investigation, limits_table
from analytics.workflows.queries.watch_list import watch_list
from dashboard.components.blocks import card, columns, notice, stack
from dashboard.components.graphs import graph
from dashboard.components.trip_limit import trip_limit_offer
from dashboard.figures import timelines
from dashboard.figures.limits import above_peers
from dashboard.figures.load import load_curves
from dashboard.figures.words import day_words, degrees, period_words
from dashboard.view import View

SHOWN_DAYS = 90


def up_to_today(view: View) -> Period:
    return Period(min(view.period.first, view.today), view.today)


def limit_evidence(view: View, turbine: str, signal: str, tools: Any = None) -> Any:
    results, farm, theme, today = view.results, view.farm, view.theme, view.today
    sensor, whole = farm.signal(signal), up_to_today(view)
    shown = Period.ending(today, SHOWN_DAYS).overlap(farm.span) or whole
    data = screen(farm, turbine, [signal], shown, results.model.rated_kw.get(turbine))
    entries = [e for e in watch_list(results, today) if (e.turbine, e.signal) == (turbine, signal)]
    notes, marks = [notice(entry.sentence) for entry in entries], None
    if condition := limits_table.condition_results(view.workspace, farm.name):
        marks = limits_table.trip_marks(condition, turbine, sensor, today)
        for each in limits_table.trip_series(condition, today):
            if (each.turbine, each.signal) == (turbine, signal):
                words = (
                    f"{each.count} trips at {degrees(each.temperature, 0)} since "
                    f"{day_words(each.since)}, with {each.hours:.1f} hours of production lost."
                )
                offer = trip_limit_offer(view, farm.name, turbine, signal, each.temperature)
                notes[:0] = [notice(words, "warning"), offer]
    measured, limits = data.values.set_axis(["measured"], axis=1), farm.limits(turbine, sensor)
    recent = Period.ending(today, investigation.RECENT_DAYS)
    curves = investigation.compare_with_load(results, turbine, signal, recent).by_power
    history = limits_table.peer_history(results, turbine, signal, whole)
    events = [
        e for e in farm.events if e.concerns(turbine, sensor.component) and whole.holds(e.start)
    ]
    return stack(
        card(
            f"{turbine}: {sensor.title} against its limits",
            *notes,
            graph(timelines.temperatures(theme, measured, sensor, farm.timezone, limits, marks)),
            hint=f"{period_words(shown)}." + " No limit is entered." * (limits.lowest is None),
            tools=tools,
        ),
        columns(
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
        ),
    )
