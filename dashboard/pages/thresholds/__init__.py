"""What would another threshold have done? `assets/tuning.js` answers as the user drags."""

from typing import Any
from uuid import uuid4

from dash import Input, Output, dcc, html
from pydantic import TypeAdapter, ValidationError

from analytics.errors import WindwatchError
from analytics.evaluation.roc import Roc
from analytics.farm import Event, in_words
from analytics.words import counted
from analytics.workflows.detection import tuning
from analytics.workflows.detection.cases import case_rocs
from analytics.workflows.detection.what_if import roc_preview, slider_range, what_if
from analytics.workspace.records.thresholds import topic
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import (
    badge,
    card,
    columns,
    download,
    heading,
    notice,
    stack,
    table,
    tile,
    tiles,
)
from dashboard.components.findings import model_notices
from dashboard.components.forms import Form, row
from dashboard.components.graphs import graph, linked_graph
from dashboard.components.pickers import sensor_menu
from dashboard.figures.cases import Curve, roc_curves
from dashboard.figures.heatmaps import farm_heatmap
from dashboard.figures.theme import Figure
from dashboard.figures.tuning import trace_and_distribution
from dashboard.figures.words import day_words, number, time_words, unit_words, with_unit
from dashboard.pages.page import Page
from dashboard.pages.thresholds import injection
from dashboard.view import View

SAVE = Form("threshold")
MOST_CURVES = 6
MOST_HISTORY = 30
MANY_TURBINES = 30


def draw(view: View) -> Any:
    results, farm, period = view.results, view.farm, view.period
    turbine, signal = view.focus
    target = results.target(signal)
    preview = what_if(results, signal, period)
    reach = slider_range(results, turbine, signal)
    links = [view.url(turbine=name, signal=signal) for name in farm.turbine_names]
    trace = trace_and_distribution(view.theme, results, turbine, signal, period, reach)
    heatmap = farm_heatmap(view.theme, results, [signal], period, links)
    rocs = case_rocs(results, signal, MOST_CURVES)
    roc = _roc(view, rocs)
    # The browser must not start on the figures of the page before.
    drawing = uuid4().hex
    for figure in filter(None, (trace, heatmap, roc)):
        figure["layout"]["meta"] = figure["layout"].get("meta", {}) | {"drawing": drawing}
    sensitivity = tuning.stored_sensitivity(results)
    preview |= {
        "drawing": drawing,
        "turbine": turbine,
        "unit": unit_words(results.bank.unit),
        "reach": reach,
        "many": len(links) > MANY_TURBINES,
        "roc": [roc_preview(*each) for each in rocs],
        "injected": injection.preview(results, sensitivity, signal),
    }
    stale = tuning.turbines_to_review(results, signal)
    review = f"Review: the saved threshold of {', '.join(stale)} was set for an earlier fit."
    return stack(
        heading(
            "Thresholds", farm, "What would another threshold have done?", sensor_menu(view, signal)
        ),
        *model_notices(view, results),
        notice(f"{review} It still applies; save it again to confirm it.", "warning")
        if stale
        else None,
        columns(
            card(
                f"{turbine} · {target.title}", graph(trace, "trace"), hint="Drag the dashed line."
            ),
            card("Threshold", html.Div(id="tuner"), _save_form(view, turbine, signal)),
            shape="with-side",
        ),
        tiles(
            tile("Healthy days in alarm", "", "", "alarm-days"),
            tile("False alerts per turbine-year", "", "", "false-alerts"),
            tile("Failures warned", "", "", "warned"),
            tile("Hypothetical money saved", "", "", "money"),
        ),
        html.P(
            f"For the {in_words(target.component).lower()} with all its signals, over all data "
            "outside the training period. Tuning on these failures makes the result look too good.",
            className="muted footnote",
        ),
        card(f"Weekly alarm rate: {target.title}", linked_graph(heatmap, "tuned")),
        columns(
            card(
                "Where this threshold lies on the ROC curve",
                graph(roc, "roc")
                if roc
                else html.P(
                    "No failure of this component has data before it.", className="waiting"
                ),
                hint="A curve for each failure of this component; the dot follows the threshold.",
            ),
            injection.draw(view, sensitivity, target),
        ),
        _history(view, signal),
        dcc.Store("preview", data=preview),
    )


def _roc(view: View, rocs: list[tuple[Event, Roc]]) -> Figure | None:
    curves = []
    for (event, roc), color in zip(rocs, view.theme.series, strict=False):
        marked = " (in training)" * bool(view.results.bank.training.holds(event.start))
        curves.append(Curve(f"{event.turbine}, {day_words(event.start)}{marked}", roc, True, color))
    return roc_curves(view.theme, curves, "tpr") if curves else None


def _save_form(view: View, turbine: str, signal: str) -> Any:
    return SAVE(
        SAVE.hidden("signal", signal),
        SAVE.hidden("shown", turbine),
        SAVE.hidden("turbine", turbine),  # emptied by the browser for the whole farm
        SAVE.hidden("value", ""),  # JSON: a number, or one for each turbine
        SAVE.text("reason", "Reason", hint="Why, for the history"),
        row(SAVE.button("save", "Save"), SAVE.button("reset", "Reset to default", "quiet")),
        version=view.store.version(topic(view.results.fit.model, signal)),
    )


def _history(view: View, signal: str) -> Any:
    def line(save: tuning.SavedThresholds) -> list[Any]:
        changes, first = save.changes, save.changes[0]
        value = " to ".join(dict.fromkeys(number(each, 2) for each in save.ends))
        state = badge("review", "warning") if save.needs_review else badge("in force", "good")
        return [
            time_words(first.time, view.farm.timezone),
            first.actor,
            counted(len(changes), "turbine") if changes[1:] else first.turbine or "Whole farm",
            with_unit(value, first.unit) if value else "Default",
            first.reason,
            f"v{first.model_version}",
            state if save.in_force else "",
        ]

    rows = [line(save) for save in tuning.threshold_history(view.results, signal)[:MOST_HISTORY]]
    return card(
        "History",
        table(["When", "Who", "For", "Threshold", "Reason", "Model", ""], rows)
        if rows
        else html.P("This signal has the model's default on every turbine."),
        tools=download("All thresholds", view.export("thresholds")),
    )


def register(on: Callbacks) -> None:
    injection.register(on)
    # Dash calls a callback for a newly drawn page only if it has an output there.
    on.client("tune", Output("preview", "clear_data"), Input("preview", "data"))

    @on.form(SAVE.name)
    def save(view: View, sent: Submitted) -> Done:
        value, reason = None, sent.text("reason")
        if sent.action == "save":
            try:
                value = TypeAdapter(float | dict[str, float]).validate_json(sent.text("value"))
            except ValidationError:
                raise WindwatchError("Move the threshold first, then save it.") from None
        tuning.save_threshold(
            view.workspace,
            view.farm.name,
            sent.text("signal"),
            value,
            reason=reason or "Back to the default" * (value is None),
            turbine=sent.text("turbine"),
            model=view.results.fit.model,
            edit=sent.edit,
        )
        # Pinned, or the page might move on to whichever signal is now the most urgent.
        here = view.url(turbine=sent.text("shown"), signal=sent.text("signal"))
        return Done("The threshold is saved, and applies to every page and export.", here)


PAGE = Page(
    "thresholds", "Thresholds", "sliders", draw, register, pickers=("focus", "model", "period")
)
