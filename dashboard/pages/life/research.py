"""The Research tab of Remaining life: the networks compared, and the details of each failure."""

from typing import Any

import pandas as pd
from dash import html

from analytics.errors import NotFoundError
from analytics.farm import HOUR, in_words
from analytics.life import (
    BASELINES,
    LifeSettings,
    LifeStudy,
    Run,
    correlations,
    cut_runs,
    load_studies,
    run_data,
    scatter_pairs,
)
from analytics.words import counted
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import (
    card,
    columns,
    download,
    muted,
    notice,
    section,
    stack,
    table,
)
from dashboard.components.graphs import graph, wide_graph
from dashboard.components.pickers import menu
from dashboard.pages.life import figures
from dashboard.pages.life.training import full_form, verdict_badge
from dashboard.view import View, page_url
from dashboard.words import UNKNOWN, number, percent, time_words
from dashboard.words.life import settings_words, study_words

RUN_DATA = "life-run-data"


def cards(view: View) -> list[Any]:
    study, runs, run = _chosen(view)
    looked_into = [section(RUN_DATA, 600)] if run else []
    if study is None:
        return [full_form(view), *looked_into, _runs(view, None, runs, run)]
    return [
        _comparison(view, study),
        _trajectory(view, study, runs, run),
        _inside(view, study),
        full_form(view),
        *looked_into,
        _runs(view, study, runs, run),
    ]


def _chosen(view: View) -> tuple[LifeStudy | None, list[Run], Run | None]:
    """The study that the URL names, the runs to failure, and the selected run."""
    studies = {study.record.name: study for study in load_studies(view.store)}
    name = view.query.get("study")
    if name and name not in studies:
        raise NotFoundError(f"{view.farm.name} has no trained life model {name!r}. Train it first.")
    study = studies[name] if name else max(studies.values(), key=_rank, default=None)
    runs = study.record.failures if study else cut_runs(view.farm, LifeSettings())
    failures = [run for run in runs if run.failed]
    with_data = {_key(run): run for run in failures if run.days > 0}
    default = next((run for run in reversed(failures) if run.usable), None)
    if study:  # the failure with the median error: neither its best nor its worst
        by_error = study.score.failures["mae"].sort_values().index
        default = study.held_out[by_error[len(by_error) // 2]]
    return study, failures, with_data.get(view.query.get("failure", ""), default)


def _rank(study: LifeStudy) -> tuple[bool, float]:
    return not study.settings.as_published, study.gain


def _key(run: Run) -> str:
    return f"{run.turbine}@{run.end:%Y-%m-%dT%H.%M}"


def _comparison(view: View, chosen: LifeStudy) -> Any:
    studies = sorted(load_studies(view.store), key=_rank, reverse=True)
    rows = [
        [
            html.A(study.record.title, href=view.url(study=study.record.name)),
            number(study.score.mae),
            *(number(study.scores[name].mae) for name in BASELINES),
            number(study.score.mean_dk),
            percent(study.score.coverage),
            f"{study.score.false_warnings:,} of {study.score.healthy_days:,}",
            verdict_badge(study),
        ]
        for study in studies
    ]
    head = ["Model", "Error", *BASELINES.values(), "|D_k|", "Coverage", "False warnings", "Verdict"]
    return card(
        "Models on failures that they had not seen",
        columns(*(graph(figures.errors(view.theme, studies, of_dk)) for of_dk in (False, True))),
        table(head, rows, numeric=range(1, 7), current=studies.index(chosen)),
        wide_graph(figures.dk_by_failure(view.theme, studies)),
        hint="Errors are in days, each failure counting the same. D_k is forecast minus truth, one "
        "horizon before the failure. Coverage is of the 80% interval. A false warning is a day on "
        "which a turbine that then ran for 60 days got the forecast “under 14 days”.",
    )


def _failure_menu(view: View, runs: list[Run], chosen: Run) -> Any:
    options = [
        (figures.failure_name(run, view.farm.calendar), view.url(failure=_key(run)), run == chosen)
        for run in runs
        if run.days > 0
    ]
    return menu("Failure", figures.failure_name(chosen, view.farm.calendar), options)


def _trajectory(view: View, study: LifeStudy, runs: list[Run], run: Run | None) -> Any:
    assert run  # a study has usable runs
    held_out = next((n for n, each in study.held_out.items() if each == run), None)
    return card(
        f"{study.record.title}: forecast against truth",
        notice(f"This run was not scored. {run.problem}.")
        if held_out is None
        else graph(figures.trajectory(view.theme, study, held_out)),
        hint=[verdict_badge(study), f" {study_words(study)} {settings_words(study)}"],
        tools=_failure_menu(view, runs, run),
    )


def _inside(view: View, study: LifeStudy) -> Any:
    theme, titles = view.theme, {signal.name: signal.title for signal in view.farm.signals}
    labels = [titles.get(name, name) for name in study.record.signals]
    if len(set(labels)) < len(labels):  # two signals share a title
        labels = list(study.record.signals)
    shares = study.mean_of_folds("attention")
    return card(
        f"Inside {study.record.title}",
        columns(
            graph(figures.attention(theme, shares, study.settings.window, view.farm.step))
            if len(shares)
            else muted("This network has no attention layer."),
            graph(figures.influence(theme, pd.Series(study.mean_of_folds("influence"), labels))),
        ),
        graph(figures.losses(theme, study)),
        hint="Attention over the window and the signals that move the forecast, in the month "
        "before each held-out failure's horizon; and the loss per epoch, a line for each fold.",
    )


def _runs(view: View, study: LifeStudy | None, runs: list[Run], chosen: Run | None) -> Any:
    scored = {run: n for n, run in study.held_out.items()} if study else {}

    def cells(run: Run) -> list[Any]:
        failed = time_words(run.end, view.farm.timezone)
        described = [
            run.turbine,
            html.A(failed, href=view.url(failure=_key(run))) if run.days > 0 else failed,
            in_words(run.component),
            number(run.days or None),
            f"No: {run.problem.lower()}" if run.problem else "Yes",
        ]
        if study is None:
            return described
        scores = (*study.errors(), study.score.failures["dk"])
        if run not in scored:
            return described + [UNKNOWN] * len(scores)
        return described + [number(each.get(scored[run])) for each in scores]

    head = ["Turbine", "Failed", "Component", "Days", "Usable"]
    export = None
    if study:
        head += ["Error", "Baseline", "D_k"]
        address = f"{page_url('farm', view.farm.name)}/export/rul.csv"
        export = download("Scores", f"{address}?model={study.record.full_name}")
    current = runs.index(chosen) if chosen else None
    return card(
        "Runs to failure",
        html.Div(table(head, map(cells, runs), (3, 5, 6, 7), current), className="runs")
        if runs
        else muted(
            "No failure is logged. Import a failure log, or add failures to the farm's log."
        ),
        hint=f"{sum(run.usable for run in runs)} of {counted(len(runs), 'logged failure')} can be "
        "learned from. A run begins at the turbine's last failure or replacement.",
        tools=export,
    )


def register(on: Callbacks) -> None:
    @on.section(RUN_DATA)
    def before_the_failure(view: View) -> Any:
        study, runs, run = _chosen(view)
        if run is None:
            return None
        as_published = study.settings.as_published if study else False
        rows, theme = run_data(view.farm, run, as_published), view.theme
        title = f"The signals before the failure of {figures.failure_name(run, view.farm.calendar)}"
        if rows.empty:
            return card(title, muted("There is no data."), tools=_failure_menu(view, runs, run))
        plots = [
            graph(figures.scatter(theme, rows, across, up))
            for across, up in scatter_pairs(view.farm, run)
        ]
        silence = counted(round((run.end - rows.index[-1]) / HOUR), "hour")
        return card(
            title,
            stack(columns(*plots[:2]), columns(*plots[2:])),
            wide_graph(figures.correlation_map(theme, correlations(rows))),
            hint="Scatter plots of the run, and the correlation of every signal with every other. "
            f"The last hour of data is marked; it ends {silence} before the failure was logged.",
            tools=_failure_menu(view, runs, run),
        )
