"""What would another threshold have done? `assets/tuning.js` answers as the user drags."""

from itertools import groupby
from typing import Any
from uuid import uuid4

import numpy as np
from dash import Input, Output, dcc, html
from pydantic import TypeAdapter, ValidationError

from analytics.alarms.thresholds import ThresholdChange
from analytics.errors import WindwatchError
from analytics.evaluation.cases import indicator_results
from analytics.farm import in_words
from analytics.words import counted
from analytics.workflows.detection.cases import load_cases
from analytics.workflows.detection.tuning import save_threshold, stored_sensitivity
from analytics.workflows.detection.what_if import what_if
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
from dashboard.figures.theme import Figure, values
from dashboard.figures.tuning import trace_and_distribution
from dashboard.figures.words import day_words, number, time_words
from dashboard.pages.page import Page
from dashboard.pages.thresholds import injection as planting
from dashboard.view import View

SAVE = Form("threshold")
MOST_CURVES = 6
MOST_HISTORY = 30
MANY_TURBINES = 30


def draw(view: View) -> Any:
    results, farm, period = view.results, view.farm, view.period
    turbine, signal = view.focus
    sensor = farm.signal(signal)
    preview = what_if(results, signal, period)
    reach = _reach(view, turbine, signal)
    links = [view.url(turbine=name, signal=signal) for name in farm.turbine_names]
    trace = trace_and_distribution(view.theme, results, turbine, signal, period, reach)
    heatmap = farm_heatmap(view.theme, results, [signal], period, links)
    roc, points = _roc(view, signal)
    # The browser must not start on the figures of the page before.
    drawing = uuid4().hex
    for figure in filter(None, (trace, heatmap, roc)):
        figure["layout"]["meta"] = figure["layout"].get("meta", {}) | {"drawing": drawing}
    sensitivity = stored_sensitivity(results)
    preview |= {
        "drawing": drawing,
        "turbine": turbine,
        "unit": results.bank.unit,
        "reach": reach,
        "many": len(links) > MANY_TURBINES,
        "roc": points,
        "planted": planting.preview(results, sensitivity, signal),
    }
    stale = [name for name, each in results.saved(signal).items() if results.needs_review(each)]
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
                f"{turbine} · {sensor.title}", graph(trace, "trace"), hint="Drag the dashed line."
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
            f"For the {in_words(sensor.component).lower()} with all its sensors, over all data "
            "outside the training period. A threshold tuned on these failures flatters itself.",
            className="muted footnote",
        ),
        card(f"Weekly alarm rate: {sensor.title}", linked_graph(heatmap, "tuned")),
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
            planting.draw(view, sensitivity, sensor.component),
        ),
        _history(view, signal),
        dcc.Store("preview", data=preview),
    )


def _reach(view: View, turbine: str, signal: str) -> tuple[float, float]:
    """The slider's ends: from the usual score to past nearly every day and every threshold."""
    scores, thresholds = view.results.bank[signal].score, view.results.threshold(signal)
    low = float(np.nan_to_num(np.fmin(scores.median().min(), thresholds.min())))
    tops = (scores.quantile(0.99).max(), scores[turbine].max(), 1.5 * thresholds.max(), low + 1)
    return float(np.floor(low * 10) / 10), float(np.ceil(1.05 * np.nanmax(tops) * 10) / 10)


def _roc(view: View, signal: str) -> tuple[Figure | None, list[dict[str, Any]]]:
    results, curves, points = view.results, list[Curve](), []
    component = view.farm.signal(signal).component
    cases = [case for case in load_cases(results) if case.event.component == component]
    for case in cases[-MOST_CURVES:]:
        event = case.event
        for seen in indicator_results(results, case, [signal], members=False):
            if roc := seen.roc:
                marked = " (in training)" * bool(results.bank.training.holds(event.start))
                name = f"{event.turbine}, {day_words(event.start)}{marked}"
                curves.append(Curve(name, roc, True, view.theme.series[len(curves)]))
                kept = np.linspace(1, len(roc.fpr) - 2, 200).astype(int)[::-1]
                along = {
                    key: values(getattr(roc, key)[kept], 4) for key in ("threshold", "fpr", "tpr")
                }
                points.append({"turbine": event.turbine, **along})
    return (roc_curves(view.theme, curves, "tpr") if curves else None), points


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
    results, current = view.results, set(view.results.saved(signal).values())

    def line(changes: list[ThresholdChange]) -> list[Any]:
        first = changes[0]
        ends = sorted({each.value for each in changes if each.value is not None})
        value = " to ".join(dict.fromkeys(number(each, 2) for each in (*ends[:1], *ends[-1:])))
        state = (
            badge("review", "warning") if results.needs_review(first) else badge("in force", "good")
        )
        return [
            time_words(first.time, view.farm.timezone),
            first.actor,
            counted(len(changes), "turbine") if changes[1:] else first.turbine or "Whole farm",
            f"{value} {first.unit}" if value else "Default",
            first.reason,
            f"v{first.model_version}",
            state if current.intersection(changes) else "",
        ]

    own = [change for change in reversed(results.history) if change.signal == signal]
    saves = groupby(own, lambda change: (change.time, change.reason, change.value is None))
    rows = [line(list(changes)) for _, changes in saves][:MOST_HISTORY]
    return card(
        "History",
        table(["When", "Who", "For", "Threshold", "Reason", "Model", ""], rows)
        if rows
        else html.P("This sensor has the model's default on every turbine."),
        tools=download("All thresholds", view.export("thresholds")),
    )


def register(on: Callbacks) -> None:
    planting.register(on)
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
        save_threshold(
            view.workspace,
            view.farm.name,
            sent.text("signal"),
            value,
            reason=reason or "Back to the default" * (value is None),
            turbine=sent.text("turbine"),
            model=view.results.fit.model,
            edit=sent.edit,
        )
        # Pinned, or the page might move on to whichever sensor is now the most telling.
        here = view.url(turbine=sent.text("shown"), signal=sent.text("signal"))
        return Done("The threshold is saved, and applies to every page and export.", here)


PAGE = Page(
    "thresholds", "Thresholds", "sliders", draw, register, pickers=("focus", "model", "period")
)
