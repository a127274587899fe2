"""Commands for the research methods, and the CARE to Compare benchmark."""

from __future__ import annotations

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from analytics.errors import WindwatchError
from dashboard.cli.common import (
    WITH_SETTINGS,
    FarmName,
    WorkspaceFolder,
    open_workspace,
    progress_bar,
    say,
    settings_of,
    write_table,
)

commands = typer.Typer()


@commands.command("sampling-study", context_settings=WITH_SETTINGS)
def sampling_study(
    context: typer.Context, farm: FarmName, workspace: WorkspaceFolder = None
) -> None:
    """Is faster data worth storing? Run ann-ocsvm at each sampling period, and write CSV.

    Settings are options too: --turbine NAME, --signal NAME, --periods 1,30,600 (seconds),
    --days-before-failure 119, and those of the network that `windwatch detectors` lists.
    """
    from analytics.detectors import run_sampling_study, sampling_table
    from analytics.store import load_farm
    from dashboard.words.research import study_scope, study_verdict

    opened = open_workspace(workspace).following(farm)
    with progress_bar() as progress:
        study = run_sampling_study(opened, farm, settings_of(context), progress=progress)
    write_table(sampling_table(study))
    described = load_farm(opened.farm(farm))
    name = f"{farm} (simulated)" if described.simulated else farm
    say(f"{name}: {study_scope(described, study)}")
    say(study_verdict(study))


@commands.command(context_settings=WITH_SETTINGS)
def classify(
    context: typer.Context,
    farm: FarmName,
    score: Annotated[
        bool,
        typer.Option("--score", help="Train nothing: write the saved classifier's daily answers."),
    ] = False,
    selected: Annotated[
        bool,
        typer.Option(
            "--selected", help="Train nothing: write FS_RF's signals for `rul --signals`."
        ),
    ] = False,
    as_published: Annotated[
        bool, typer.Option("--as-published", help="Turn the five guards off. For study only.")
    ] = False,
    trial: Annotated[
        int | None,
        typer.Option(metavar="N", help="For --score or --selected. Default: the one in use."),
    ] = None,
    workspace: WorkspaceFolder = None,
) -> None:
    """Select signals, train a GRU to tell faulty from healthy, and write its test scores as CSV.

    Settings are options too: --labels auto (or failures, or marked), --days-before-failure 14,
    --component NAME, --keep 28, --window 24, --longest-gap 6, --epochs 50, --patience 5,
    --windows-per-epoch 3200, --learning-rate 0.01, --seed 0, --compare true. The guards are true
    or false: --measurements-only, --producing-only, --permutation-test, --balance, --validation.
    """
    from analytics import classifier
    from dashboard.words.research import (
        classifier_scope,
        classifier_use_words,
        classifier_verdict,
        simplification_words,
    )

    opened, settings = open_workspace(workspace).following(farm), settings_of(context)
    modes = [score, selected, bool(settings or as_published)]
    if modes.count(True) > 1:
        raise WindwatchError("Give --score, --selected or settings to train with, one at a time.")
    if trial is not None and not (score or selected):
        raise WindwatchError(
            "--trial names a saved classifier. Give it with --score or --selected."
        )
    if selected:
        print(",".join(classifier.selected_signals(opened, farm, trial=trial)))
    elif score:
        with progress_bar() as progress:
            days = classifier.fault_probabilities(opened, farm, progress, trial=trial).round(4)
        days = days.set_axis(days.index.date).rename_axis(index="date", columns="turbine")
        write_table(days.stack().dropna().reset_index(name="probability"))
    else:
        with progress_bar() as progress:
            learned = classifier.classify(
                opened, farm, settings, progress=progress, as_published=as_published
            )
        trained, used = classifier.trial_and_used(opened.farm(farm), learned)
        write_table(classifier.classifier_table(opened, farm, trained).drop(columns="signals"))
        say(classifier_scope(learned))
        say(simplification_words(learned))
        say(classifier_verdict(learned))
        say(classifier_use_words(trained, used))
    if farm in opened.simulated_farms():
        say(f"{farm} is simulated.")


@commands.command(context_settings=WITH_SETTINGS)
def care(
    context: typer.Context,
    folder: Annotated[
        Path,
        typer.Argument(metavar="FOLDER", help="The download, its zip file, or one farm of it."),
    ],
    model: Annotated[str, typer.Option(metavar="NAME", help="Any detector.")] = "autoencoder",
    workspace: WorkspaceFolder = None,
) -> None:
    """Score a detector on the CARE to Compare data, and write CSV. Nothing is stored.

    There is a row for each event, and a last row, `all`, with the CARE score and its four parts.
    The settings that `windwatch detectors` lists are options too.
    """
    import pandas as pd

    from analytics.evaluation import run_care

    with progress_bar(logged=True) as progress:
        report = run_care(folder, model, settings_of(context), progress)
    parts = asdict(report.score)
    total = {"farm": "all", "event_id": "all", "detected": report.events["detected"].sum()} | parts
    table = pd.concat([report.events, pd.DataFrame([total])], ignore_index=True)
    write_table(table.astype({"criticality": "Int64"}).round(4))
    for sentence in report.notices:
        say(sentence)
    score = parts.pop("care")
    if math.isnan(score):
        say("There is no CARE score: it needs an anomaly event and a normal one.")
        return
    words = ", ".join(f"{name} {value:.3f}" for name, value in parts.items())
    say(f"CARE score of {model} on {len(report.events)} events: {score:.3f} ({words}).")
    say("Random guessing scores about 0.5.")
