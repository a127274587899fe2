"""Commands that forecast remaining life."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from analytics.errors import WindwatchError
from dashboard.cli.common import (
    WITH_SETTINGS,
    FarmName,
    Scheduler,
    WorkspaceFolder,
    open_workspace,
    progress_bar,
    say,
    settings_of,
    write_table,
)

if TYPE_CHECKING:
    from analytics.life import LifeStudy

TREND = "trend"

commands = typer.Typer()


@commands.command(context_settings=WITH_SETTINGS)
def rul(
    context: typer.Context,
    farm: FarmName,
    model: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="forenet-2d (the default), forenet-3d, trend (no training), or an ablation: "
            "cnn, lstm, cnn-lstm, cnn-am, lstm-am, cnn-m.",
        ),
    ] = None,
    as_published: Annotated[
        bool, typer.Option("--as-published", help="The paper's protocol, which is optimistic.")
    ] = False,
    update: Annotated[
        bool, typer.Option("--update", help="Forecast new data with the saved networks.")
    ] = False,
    scheduler: Scheduler = None,
    processes: Annotated[int, typer.Option(min=1, help="Folds trained at once.")] = 1,
    workspace: WorkspaceFolder = None,
) -> None:
    """Forecast each turbine's remaining life, as CSV, and say how far to trust it.

    Settings are options too: --horizon-days 14, --cap-days 60 (or none), --inputs residuals (or
    signals), --signals A,B,C, --epochs 10, --windows-per-epoch 1000 (or none), --window 24,
    --stride 24, --folds N, --seed 0, --loss, --scaling and --smoothing-hours.
    """
    from analytics.life import (
        TooFewFailuresError,
        analysed,
        load_outlook,
        load_studies,
        outlook_table,
        train_life,
        update_forecasts,
    )
    from analytics.store import executor, load_farm
    from dashboard.words.life import trend_words

    opened, settings = open_workspace(workspace).following(farm), settings_of(context)
    trains = not update and model != TREND
    if not trains and (settings or as_published):
        raise WindwatchError("Settings and --as-published apply to training only. Leave them out.")
    with progress_bar() as progress, executor(scheduler, processes) as run:
        if update:
            say(f"Networks brought up to date: {update_forecasts(opened, farm)}.")
        if trains:
            try:
                study = train_life(
                    opened,
                    farm,
                    model,
                    as_published=as_published,
                    settings=settings,
                    run=run,
                    progress=progress,
                )
                _describe(study, load_studies(opened.farm(farm)))
            except TooFewFailuresError as error:
                if model or as_published:
                    raise
                say(f"{error} It follows.")
        if load_farm(opened.farm(farm)).monitored:
            analysed(opened, farm, progress=progress, run=run)
    outlook = load_outlook(opened, farm, networks=model != TREND)
    if outlook.farm.simulated:
        say(f"{outlook.farm.name} is simulated.")
    say(f"Trend forecast: {trend_words(outlook)}")
    write_table(outlook_table(outlook))


def _describe(study: LifeStudy, every: list[LifeStudy]) -> None:
    from analytics.life import in_use
    from dashboard.words.life import study_words, use_words

    for run in study.record.failures:
        if run.problem:
            say(f"Left out: {run.turbine}, failed {study.calendar.day(run.end)}. {run.problem}.")
    say(f"{study.record.title}: {study.verdict}. {study_words(study)}")
    say(use_words(study, in_use(every)))
