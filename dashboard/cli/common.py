"""What all commands share: the workspace option, messages and progress."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analytics.progress import Progress

if TYPE_CHECKING:
    from analytics.workspace import Workspace

FarmName = Annotated[str, typer.Argument(metavar="FARM", help="The farm's name.")]
ModelName = Annotated[
    str | None, typer.Option("--model", metavar="NAME", help="Default: the farm's active model.")
]
WorkspaceFolder = Annotated[
    Path | None,
    typer.Option(
        "--workspace",
        help="Where farms are kept. Default: WINDWATCH_WORKSPACE, else your data directory.",
    ),
]


Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute on this Dask cluster.")
]
Processes = Annotated[
    int | None, typer.Option(min=1, help="Default: the local cores, where the work is worth them.")
]


def choose_workspace(workspace: WorkspaceFolder = None) -> None:
    # The option may come before the command or after it.
    if workspace:
        os.environ["WINDWATCH_WORKSPACE"] = str(workspace)


def open_workspace(folder: Path | None) -> Workspace:
    from analytics.workspace import Workspace

    return Workspace(folder)


def say(message: str) -> None:
    """Messages go to standard error; standard output is for tables."""
    print(message, file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and nothing in a log."""
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, message: bar.update(task, completed=share, description=message)
