"""Commands that keep a workspace safe."""

from pathlib import Path
from typing import Annotated

import typer

from dashboard.cli.common import WorkspaceFolder, open_workspace, say

commands = typer.Typer()
Archive = Annotated[Path, typer.Argument(metavar="FILE", help="A zip file.")]


@commands.command()
def backup(file: Archive, workspace: WorkspaceFolder = None) -> None:
    """Write the whole workspace to one file. The server may be running."""
    from analytics.workspace.backups import back_up

    opened = open_workspace(workspace)
    back_up(opened, file)
    say(f"{file} holds: {', '.join(opened.farm_names())}.")


@commands.command()
def restore(
    file: Archive,
    replace: Annotated[
        bool, typer.Option("--replace", help="Go ahead although the workspace has farms.")
    ] = False,
    workspace: WorkspaceFolder = None,
) -> None:
    """Put the workspace back as a backup has it. The server may be running."""
    from analytics.workspace import backups
    from analytics.workspace.root import workspace_folder

    for moved in backups.set_aside_damaged(workspace_folder(workspace)) if replace else ():
        say(f"A damaged database is kept as {moved}.")
    opened = open_workspace(workspace)
    if kept := backups.restore(opened, file, replace):
        say(f"What was there before is kept in {kept}.")
    say(f"Restored: {', '.join(opened.farm_names()) or 'no farms'}.")
