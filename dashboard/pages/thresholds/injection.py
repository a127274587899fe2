"""The Thresholds page's planted faults: what is the least overheating that would be caught?"""

import math
from typing import Any

from dash import html

from analytics.evaluation.injection import ENOUGH, SIZES, SPEEDS, Sensitivity
from analytics.words import counted
from analytics.workflows.detection.results import Results
from analytics.workflows.detection.tuning import plant_faults
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import attributes, card, muted, table
from dashboard.components.forms import Form, row
from dashboard.figures.words import day_words
from dashboard.jobs import Ending, Task
from dashboard.tray import start_job
from dashboard.view import View, page_url

PLANT = Form("plant")


def draw(view: View, sensitivity: Sensitivity | None, chosen: str) -> Any:
    sizes = ", ".join(map(str, SIZES))
    hint = (
        f"Overheating of {sizes} °C at rated load is planted in a copy of this farm's healthy "
        "data. Shown: the least size that is caught three times in four."
    )
    if sensitivity is None:
        return card(
            "Smallest fault caught", PLANT(row(PLANT.button("plant", "Plant faults"))), hint=hint
        )
    results = view.results
    thresholds = {signal: results.threshold(signal) for signal in results.signals}
    rows = [
        [
            each.title,
            *(
                html.Span(
                    _words(sensitivity.smallest(each.name, speed, thresholds)),
                    **attributes(id=each.name == chosen and f"smallest-{speed}"),
                )
                for speed in SPEEDS
            ),
        ]
        for each in results.components
    ]
    head = ["Component", *(f"Growing over {days} days" for days in SPEEDS.values())]
    current = [each.name for each in results.components].index(chosen)
    about = (
        f"{counted(len(sensitivity.trials), 'trial')}, data to {day_words(sensitivity.data_until)}."
    )
    return card(
        "Smallest fault caught",
        table(head, rows, numeric=[1, 2], current=current),
        PLANT(row(PLANT.button("plant", "Plant again", "quiet"), muted(about))),
        hint=hint,
    )


def preview(results: Results, sensitivity: Sensitivity | None, signal: str) -> dict[str, Any]:
    """By speed, the trials as the browser needs them: one sensor's peaks, the others' verdict."""
    component = results.farm.signal(signal).component
    fixed = {
        name: results.threshold(name) for name in results.target_keys(component) if name != signal
    }

    def peak(peaks: dict[str, float], turbine: str) -> float:
        caught = any(peaks.get(name, -math.inf) > each[turbine] for name, each in fixed.items())
        return 1e9 if caught else peaks.get(signal, -1e9)

    trials = [
        {
            "turbine": each.turbine,
            "speed": each.speed,
            "size": each.size,
            "planted": peak(each.planted, each.turbine),
            "untouched": peak(each.untouched, each.turbine),
        }
        for each in (sensitivity.trials if sensitivity else ())
        if each.component == component
    ]
    return {"trials": trials, "enough": ENOUGH, "largest": max(SIZES)}


def _words(size: float | None) -> str:
    if size is None:
        return "No fair trial"
    return f"Over {max(SIZES)} °C" if math.isinf(size) else f"{size:g} °C"


def plant_job(task: Task, farm: str, model: str) -> Ending:
    trials = plant_faults(task.workspace, farm, model, task.edit, task.progress).trials
    return f"{len(trials)} faults were tried.", page_url("thresholds", farm, model=model)


def register(on: Callbacks) -> None:
    @on.form(PLANT.name)
    def plant(view: View, sent: Submitted) -> Done:
        farm, model = view.farm.name, view.results.fit.model
        title = f"Planting faults in {farm}"
        return start_job(view, sent.edit.actor, plant_job, title, farm=farm, model=model)
