"""Commands that bring a farm in."""

from pathlib import Path
from typing import Annotated

import typer

from dashboard.cli.common import FarmName, WorkspaceFolder, open_workspace, progress_bar, say

commands = typer.Typer()


@commands.command("import")
def import_(
    farm: FarmName,
    files: list[Path],
    failures: Annotated[list[Path] | None, typer.Option()] = None,
    timezone: str | None = None,
    workspace: WorkspaceFolder = None,
) -> None:
    """Import SCADA files into a farm."""
    from analytics.workflows.importing import import_files

    with progress_bar() as progress:
        report = import_files(
            open_workspace(workspace),
            farm,
            files,
            failures=failures or (),
            timezone=timezone,
            progress=progress,
        )
    say(report.summary)
