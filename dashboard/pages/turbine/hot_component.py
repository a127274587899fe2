"""The Turbine page's closer look at one sensor: load, siblings, weather and limits."""

from typing import Any

from dash import html

from analytics.farm import Period
from analytics.workflows.queries import investigation
from analytics.workspace.records.description import SIGNALS
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, columns, table
from dashboard.components.forms import Form, row
from dashboard.components.graphs import graph
from dashboard.figures.load import against_ambient, load_curves
from dashboard.figures.timelines import differences
from dashboard.figures.words import degrees, period_words
from dashboard.view import View

LIMITS = Form("limits")


def draw(view: View) -> list[Any]:
    results, period, theme = view.results, view.period, view.theme
    turbine, signal = view.focus
    title = results.target(signal).title
    comparison = investigation.compare_with_load(results, turbine, signal, period)
    siblings = investigation.sibling_differences(results, turbine, signal, period)
    weather = investigation.size_against_ambient(results, turbine, signal, period)
    speed = comparison.speed
    recent = f"Recent: {period_words(comparison.recent)}. Bands hold eight samples in ten."

    def against(cause: str, curves: dict[str, Any], axis: str) -> Any:
        if not any(map(len, curves.values())):
            return card(f"Against {cause}", _lacking(f"There is no {cause} to compare with."))
        figure = load_curves(theme, curves, axis, f"{title} (°C)")
        return card(f"Against {cause}", graph(figure), hint=recent)

    return [
        columns(
            against("power", comparison.by_power, "Power (kW)"),
            against("speed", comparison.by_speed, f"{speed.title} (rpm)" if speed else ""),
        ),
        columns(
            card(
                f"{title} minus its siblings",
                graph(differences(theme, siblings, {n: results.target(n).title for n in siblings}))
                if len(siblings.columns)
                else _lacking("This is the component's only sensor."),
                hint="Heat moves siblings together. A step in one alone points at its sensor.",
            ),
            card(
                "Against outdoor temperature",
                graph(against_ambient(theme, weather, comparison.recent))
                if len(weather)
                else _lacking("No evaluated day of this period has an outdoor temperature."),
                hint="An excess that grows with the weather points at the cooling.",
            ),
        ),
        _limits(view, comparison.recent),
    ]


def _lacking(why: str) -> html.P:
    return html.P(why, className="waiting")


def _limits(view: View, recent: Period) -> Any:
    rows = []
    rooms = investigation.component_headroom(view.results, *view.focus, view.period)
    for signal, room in rooms.items():
        fields = [
            LIMITS.text(f"{kind} {signal.name}", f"{signal.title}, {kind} limit", limit, bare=True)
            for kind, limit in (("warning", signal.warning_limit), ("trip", signal.trip_limit))
        ]
        figures = map(degrees, (room.peak, room.at_rated_load, room.to_warning, room.to_trip))
        rows.append([signal.title, *fields, *figures])
    head = ["Sensor", "Warning limit (°C)", "Trip limit (°C)", "Peak in period", "At rated load"]
    return card(
        "Limits and headroom",
        LIMITS(
            table([*head, "Headroom to warning", "Headroom to trip"], rows, numeric=range(3, 7)),
            row(LIMITS.button("save", "Save limits")),
            version=view.store.version(SIGNALS),
        ),
        hint="Limits come from the maker's documents and hold for every turbine. At rated load: "
        f"the 95th percentile above 90% of rated power, {period_words(recent)}.",
    )


def register(on: Callbacks) -> None:
    on.section("hot-component")(draw)

    @on.form(LIMITS.name)
    def save(view: View, sent: Submitted) -> Done:
        names = {field.partition(" ")[2] for field in sent.values}
        limits = {
            name: (
                sent.number(f"warning {name}", "a warning limit"),
                sent.number(f"trip {name}", "a trip limit"),
            )
            for name in names
        }
        investigation.save_limits(view.workspace, view.farm.name, limits, sent.edit)
        return Done("The limits are saved.")
