"""The command for the CARE to Compare benchmark."""

from __future__ import annotations

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from dashboard.cli.common import (
    WITH_SETTINGS,
    WorkspaceFolder,
    progress_bar,
    say,
    settings_of,
    write_table,
)

commands = typer.Typer()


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

    from analytics.evaluation.jobs.care import run_care

    with progress_bar(logged=True) as progress:
        report = run_care(folder, model, settings_of(context), progress)
    parts = asdict(report.score)
    total = {"farm": "all", "event_id": "all", "detected": report.events["detected"].sum()} | parts
    table = pd.concat([report.events, pd.DataFrame([total])], ignore_index=True)
    write_table(table.astype({"criticality": "Int64"}).round(4))
    for sentence in report.notices:
        say(sentence)
    if math.isnan(score := parts.pop("care")):
        say("There is no CARE score: it needs an anomaly event and a normal one.")
        return
    words = ", ".join(f"{name} {value:.3f}" for name, value in parts.items())
    say(f"CARE score of {model} on {len(report.events)} events: {score:.3f} ({words}).")
    say("Random guessing scores about 0.5.")
