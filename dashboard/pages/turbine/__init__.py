"""What is wrong with this turbine?"""

from typing import Any

import pandas as pd
from dash import Input, Output, html
from dash.exceptions import PreventUpdate

from analytics.alarms.overview import unseen
from analytics.alerts.evidence import trace_of
from analytics.detectors.targets import Target
from analytics.diagnosis.registry import problem_type
from analytics.farm import Period, in_words
from analytics.problems import Family
from analytics.quality.survey import DayState
from analytics.workflows.dates import as_date
from analytics.workflows.queries import investigation
from analytics.workflows.queries.account import farm_account
from analytics.workflows.queries.fleet import sensor_notices
from dashboard.callbacks import Callbacks
from dashboard.components.alerts import alerts_grid, turbine_url
from dashboard.components.blocks import card, heading, notice, section, stack, tabs
from dashboard.components.findings import model_notices
from dashboard.components.graphs import graph, linked_graph
from dashboard.components.limit_evidence import limit_evidence
from dashboard.figures import timelines
from dashboard.figures.alerts import evidence_plot, size_title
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
    target = results.target(signal)
    component = target.component

    def to(**query: object) -> str:
        return view.url(**{"turbine": turbine, "signal": None, "component": None} | query)

    links = [to(component=each.name, week=None) for each in results.components]
    sensors = results.target_keys(component)
    tune = view.link("thresholds", turbine=turbine, signal=signal)
    return stack(
        heading(f"{turbine} · {in_words(component)}", farm, f"{farm.name}. {_state(view)}"),
        *model_notices(view, results),
        _other_model(view, turbine),
        _alerts(view, turbine, component),
        card(
            "Weekly alarm rate by component",
            linked_graph(turbine_heatmap(view.theme, results, turbine, period, links), "turbine"),
            hint=f"The alarms of “{results.detector.title}” alone. Choose a cell to look into "
            "that component and week.",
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
        *(section(name, 400) for name in problem_type(target.problem).cards),
    )


def _state(view: View) -> str:
    turbine, signal = view.focus
    ends = f"Data ends {day_words(view.farm.span.last)}."
    state = DayState(view.results.states(signal).at[pd.Timestamp(view.today, tz="UTC"), turbine])
    if state is DayState.EVALUATED:
        return ends
    return f"{ends} On {day_words(view.today)}: {state.words}."


def _other_model(view: View, turbine: str) -> Any:
    if not (alert := view.worst_of_other_model(turbine)):
        return None
    link = html.A("See its evidence", href=turbine_url(view, alert))
    words = f"The plots here do not show the most severe alert ({alert.place}). "
    return notice([words, link, "."], "warning")


def _alerts(view: View, turbine: str, component: str) -> Any:
    """The turbine's open alerts, and the last that ended on the component shown."""
    day, model = view.today, view.query.get("model")
    account = farm_account(view.workspace, view.farm.name, day, model, view.period.first).of(
        turbine
    )
    shown = [*account.open, *account.of(component=component).ended[:1]]
    sensors = sensor_notices(view.results, turbine, component, day)
    if why := unseen(view.results, day).get(turbine):
        sensors.insert(0, f"Not evaluated in the last week, so not known to be healthy: {why}.")
    return card(
        f"Alerts on {day_words(day)}",
        None if account.open else notice("No alert is open.", "plain" if sensors else "good"),
        alerts_grid(view, shown) if shown else None,
        *(notice(sentence, "warning") for sentence in sensors),
    )


def _measured(view: View) -> Any:
    (turbine, signal), results = view.focus, view.results
    if week := view.day("week"):
        wanted = Period(week, week).widened(7, 13)
    else:
        last = investigation.recent_days(results, turbine, signal, view.period).last
        wanted = Period.ending(last, DETAIL_DAYS)
    figure = _detail(view, wanted.overlap(view.period) or view.period)
    return card(
        "Measured against expected",
        _target_tabs(view),
        graph(figure, "temperatures", doubleClick="autosize"),
        html.P(model_in_words(results, turbine, signal), className="muted"),
        hint="Drag to zoom to single samples; double-click for the whole period.",
    )


def _deviation(view: View) -> Any:
    (turbine, signal), results = view.focus, view.results
    target, sizes = results.target(signal), results.bank[signal].size[turbine]
    trace = trace_of(sizes.loc[view.period.days], results.alarms(signal)[turbine])
    return card(
        f"{target.title}: {size_title(target.problem, '').lower()}",
        _target_tabs(view),
        graph(evidence_plot(view.theme, trace, target.quantity.unit, problem=target.problem)),
        html.P(results.detector.summary, className="muted"),
    )


def _limit_evidence(view: View) -> Any:
    turbine, key = view.focus
    return [_target_tabs(view), limit_evidence(view, turbine, view.results.target(key).column)]


def _target_tabs(view: View) -> Any:
    (turbine, signal), results = view.focus, view.results
    keys = results.target_keys(results.target(signal).component)
    links = [
        (
            _tab_title(results.target(key)),
            view.url(turbine=turbine, signal=key, component=None),
            key == signal,
        )
        for key in keys
    ]
    return tabs(links) if len(keys) > 1 else None


def _tab_title(target: Target) -> str:
    """A sensor has a target for its limits and one for its trips."""
    twice = target.problem.family is Family.CONDITION
    return f"{target.title}: {target.problem}" if twice else target.title


def _detail(view: View, period: Period) -> Figure:
    turbine, signal = view.focus
    table = investigation.temperatures(view.results, turbine, signal, period)
    farm, sensor = view.farm, view.farm.signal(signal)
    limits = farm.limits(turbine, sensor)
    return timelines.temperatures(view.theme, table, sensor, farm.timezone, limits)


def register(on: Callbacks) -> None:
    hot_component.register(on)
    on.section("measured")(_measured)
    on.section("deviation")(_deviation)
    on.section("limit-evidence")(_limit_evidence)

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
