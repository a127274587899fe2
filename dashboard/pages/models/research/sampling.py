"""The Models page's sampling-rate study: is faster data worth storing?"""

from typing import Any

from dash import html

from analytics.detectors import (
    WARNING_SHARE,
    Rate,
    SamplingSettings,
    SamplingStudy,
    plan_study,
    read_sampling_study,
    run_sampling_study,
    sampling_periods,
)
from analytics.words import counted
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, columns, muted, notice, table
from dashboard.components.forms import Form, row
from dashboard.components.graphs import graph, wide_graph
from dashboard.job_cache import cached
from dashboard.jobs import Ending, Task
from dashboard.pages.models.research.figures import accuracy_by_period, anomalies_by_period
from dashboard.tray import last_request, start_job
from dashboard.view import View, page_url
from dashboard.words import UNKNOWN, degrees, percent
from dashboard.words.research import bytes_words, seconds_words, study_scope, study_verdict

STUDY = Form("sampling-study")


def draw(view: View) -> list[Any]:
    study, theme = read_sampling_study(view.store), view.theme
    if study is None:
        return [_form(view, SamplingSettings(), "Is faster data worth storing?")]
    return [
        card(
            "Anomalies by sampling period and week",
            notice(study_verdict(study)),
            wide_graph(anomalies_by_period(theme, study)),
            hint=f"{study_scope(view.farm, study)} Per cent of windows; grey weeks have no data.",
        ),
        columns(
            card("R² of the network", graph(accuracy_by_period(theme, study, "r2", "R²"))),
            card("Its RMSE", graph(accuracy_by_period(theme, study, "rmse", "RMSE (°C)"))),
        ),
        _costs(study),
        _form(view, study.settings, "Run it again"),
    ]


def _costs(study: SamplingStudy) -> Any:
    def cells(rate: Rate) -> list[str]:
        test, weeks = rate.accuracy.get("test"), rate.warning_weeks
        return [
            seconds_words(rate.seconds),
            f"{rate.rows:,}",
            bytes_words(rate.bytes),
            bytes_words(rate.bytes_a_year),
            degrees(test.rmse, 2) if test else "Too little data",
            percent(test.anomalies if test else None, 1),
            counted(weeks, "week") if study.failed and weeks is not None else UNKNOWN,
        ]

    head = ["Period", "Rows", "Size", "A full turbine-year", "Test RMSE", "Anomalies when healthy"]
    return card(
        "What each period costs and gives",
        table([*head, "Warning"], map(cells, study.rates), numeric=range(1, 7)),
        hint="Sizes are of all the farm's signals, uncompressed. The warning counts back for as "
        f"long as every evaluated week has {WARNING_SHARE:.0%} anomalies or more.",
    )


def _form(view: View, settings: SamplingSettings, title: str) -> Any:
    if asked := last_request(view, study_job):
        settings = SamplingSettings.of(asked["settings"])
    periods = [seconds_words(step.total_seconds()) for step in sampling_periods(view.farm)]
    allowed = f"This farm's data gives: {', '.join(periods)}."
    if len(periods) == 1:
        allowed += " Import data faster than ten minutes to have periods to compare."
    return card(
        title,
        STUDY(
            row(STUDY.button("run", "Run the study"), muted(allowed)),
            html.Details([html.Summary("Settings"), STUDY.settings(settings)]),
            subject="settings",
        ),
        hint="The neural model and its one-class SVM are fitted anew at each sampling period, and "
        "evaluate the weeks before one turbine's failure (Verma et al.).",
    )


@cached(lambda workspace, farm, **_: read_sampling_study(workspace.farm(farm)))
def study_job(task: Task, farm: str, settings: dict[str, object]) -> Ending:
    study = run_sampling_study(task.workspace, farm, settings, task.edit, task.progress)
    return study_verdict(study), page_url("models", farm, tab="sampling")


def register(on: Callbacks) -> None:
    @on.form(STUDY.name)
    def run(view: View, sent: Submitted) -> Done:
        farm, settings = view.farm.name, sent.settings(SamplingSettings)
        plan_study(view.farm, SamplingSettings.of(settings))
        title = f"Sampling-rate study of {farm}"
        return start_job(view, sent.edit.actor, study_job, title, farm=farm, settings=settings)
