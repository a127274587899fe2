"""The Thresholds page's injected faults: what is the smallest fault that would be caught?"""

import math
from typing import Any

from dash import html

from analytics.alarms import Results, find_fit, load_results
from analytics.detectors import Quantity, Target
from analytics.evaluation import (
    SPEEDS,
    FaultType,
    Sensitivity,
    fault_sizes,
    plant_faults,
    smallest_caught,
    stored_sensitivity,
    trials_preview,
)
from analytics.farm import in_words
from analytics.words import counted, day_in_words
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import attributes, card, muted, table
from dashboard.components.forms import Form, row
from dashboard.job_cache import cached
from dashboard.jobs import Ending, Task
from dashboard.tray import start_job
from dashboard.view import View, page_url
from dashboard.words import target_title, with_unit

INJECT = Form("inject")
UNTRIED = "No days without alarm"


def draw(view: View, sensitivity: Sensitivity | None, target: Target, turbine: str) -> Any:
    sizes = ", ".join(f"{size:g}" for size in fault_sizes(target.quantity))
    at_load = " at rated load" if target.is_temperature else ""
    hint = (
        f"Faults of {with_unit(sizes, target.quantity.unit)}{at_load} are injected into a copy of "
        "each turbine's healthy data. Shown: the smallest size that is caught, on three turbines "
        "in four if all are chosen. A trial that is in alarm without its fault too does not count."
    )
    if sensitivity is None:
        none = muted("No faults have been injected with this fit, minimum size and duration.")
        start = INJECT(row(INJECT.button("inject", "Inject faults"), none))
        return card("Smallest fault caught", start, hint=hint)
    results, chosen = view.results, FaultType.of(target)
    smallest = smallest_caught(results, sensitivity, [turbine])
    on_all = smallest_caught(results, sensitivity, results.farm.turbine_names)
    several = len({kind.problem for kind in smallest}) > 1

    # The browser fills the cells in, for the threshold and the turbines that are chosen.
    def alone(speed: str) -> html.Span:
        return html.Span(id=f"smallest-{speed}", **attributes(data_speed=speed, data_alone="true"))

    def cell(kind: FaultType, speed: str) -> html.Span:
        if kind == chosen:
            return html.Span(**attributes(data_speed=speed))
        one = _words(smallest[kind][speed], kind.quantity)
        every = _words(on_all[kind][speed], kind.quantity)
        return html.Span(**attributes(data_turbine=one, data_all=every))

    rows: list[list[Any]] = [[f"{target_title(target)} alone", *map(alone, SPEEDS)]]
    for kind in smallest:
        name = in_words(kind.component)
        if several:
            name += f", {in_words(kind.problem).lower()}"
        rows.append([name, *(cell(kind, speed) for speed in SPEEDS)])
    head = ["Watched by", *(f"Growing over {days} days" for days in SPEEDS.values())]
    until = day_in_words(sensitivity.data_until)
    about = f"{counted(len(sensitivity.trials), 'trial')}, data to {until}."
    return card(
        ["Smallest fault caught", html.Span(id="injected-on")],
        table(head, rows, numeric=[1, 2], current=0),
        html.P(id="injected-left-out", className="muted footnote"),
        INJECT(row(INJECT.button("inject", "Inject again", "quiet"), muted(about))),
        hint=hint,
    )


def preview(results: Results, sensitivity: Sensitivity | None, signal: str) -> dict[str, Any]:
    """The trials, and the words for each answer. JSON has no infinity, so that size is null."""
    quantity = results.target(signal).quantity
    words = [(size, _words(size, quantity)) for size in fault_sizes(quantity)]
    return trials_preview(results, sensitivity, signal) | {
        "words": [*words, (None, _words(math.inf, quantity))],
        "untried": UNTRIED,
    }


def _words(size: float | None, quantity: Quantity) -> str:
    if size is None:
        return UNTRIED
    shown = min(size, max(fault_sizes(quantity)))
    words = with_unit(f"{shown:g}", quantity.unit)
    return f"Over {words}" if math.isinf(size) else words


@cached(
    lambda workspace, farm, model: stored_sensitivity(load_results(workspace, farm, model)),
    model=lambda workspace, farm, model: find_fit(workspace.farm(farm), model).inputs_key,
)
def inject_job(task: Task, farm: str, model: str) -> Ending:
    trials = plant_faults(task.workspace, farm, model, task.edit, task.progress).trials
    return f"{len(trials)} faults were tried.", page_url("thresholds", farm, model=model)


def register(on: Callbacks) -> None:
    @on.form(INJECT.name)
    def inject(view: View, sent: Submitted) -> Done:
        farm, model = view.farm.name, view.results.fit.model
        title = f"Injecting faults into {farm}"
        return start_job(view, sent.edit.actor, inject_job, title, farm=farm, model=model)
