"""The Turbine page's closer look at one sensor: load, siblings, weather and limits."""

from typing import Any

from dash import html

from analytics.alarms.jobs import investigation
from analytics.farm import Period
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card, columns
from dashboard.components.graphs import graph
from dashboard.components.limits import limits_form
from dashboard.figures.deviation import differences
from dashboard.figures.load import against_ambient, load_curves
from dashboard.view import View
from dashboard.words import degrees, period_words


def _recent(view: View) -> Period:
    return investigation.recent_days(view.results, *view.focus, view.until_today)


def _load(view: View) -> Any:
    title = view.results.target(view.focus[1]).title
    comparison = investigation.compare_with_load(view.results, *view.focus, _recent(view))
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
    siblings = [
        results.target(key) for key in results.target_keys(target.component, target.problem)
    ]
    apart = investigation.sibling_differences(results, turbine, signal, period)
    weather = investigation.size_against_ambient(results, turbine, signal, period)
    return columns(
        card(
            f"{target.title} minus its siblings",
            graph(differences(theme, apart, siblings))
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
    rooms = investigation.component_headroom(view.results, *view.focus, view.until_today)
    rows = [
        (
            signal,
            farm.limits(turbine, signal),
            [degrees(d) for d in (room.peak, room.at_rated_load, room.to_warning, room.to_trip)],
        )
        for signal, room in rooms.items()
    ]
    kind = max(investigation.limits_type(farm, turbine, signal) for signal in rooms)
    head = ["Peak in period", "At rated load", "Headroom to warning", "Headroom to trip"]
    return card(
        "Limits and headroom",
        limits_form(kind, rows, head),
        hint="Limits come from the maker's documents and hold for every turbine"
        f"{f' of the type {kind}' if kind else ''}. At rated load: the 95th percentile above 90% "
        f"of rated power, {period_words(_recent(view))}.",
    )


def register(on: Callbacks) -> None:
    on.section("load")(_load)
    on.section("cooling")(_cooling)
    on.section("headroom")(_headroom)
