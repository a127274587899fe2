"""Commands that keep a workspace safe."""

from pathlib import Path
from typing import Annotated

import typer

from analytics.errors import WindwatchError
from analytics.words import counted
from dashboard.cli.common import (
    WorkspaceFolder,
    as_argument,
    not_a_device,
    open_workspace,
    option,
    say,
)

commands = typer.Typer()
Archive = Annotated[Path, typer.Argument(metavar="FILE", help="A zip file.")]


@commands.command()
def check(workspace: WorkspaceFolder = None) -> None:
    """Check the workspace for damage. Reads every file, and exits with 1 if one is damaged."""
    from analytics import store
    from analytics.store import DATABASE, holds_measurements, workspace_folder

    folder = workspace_folder(workspace)
    if not (folder / DATABASE).exists() and not holds_measurements(folder):
        raise WindwatchError(f"There is no workspace in {folder}. Check --workspace.")
    damage = store.check(folder)
    for each in damage:
        say(each.message)
    _mention_waiting(folder)
    if damage:
        raise WindwatchError(f"{folder} has {counted(len(damage), 'damaged file')}.")
    say(f"{folder} is whole.")


@commands.command()
def backup(file: Archive, workspace: WorkspaceFolder = None) -> None:
    """Check the workspace, and write all of it to one file. The server may be running."""
    from analytics.store import back_up

    opened = open_workspace(workspace)
    back_up(opened, not_a_device(file))
    say(f"{file} holds: {', '.join(opened.farm_names())}.")
    _mention_waiting(opened.folder)


@commands.command()
def restore(
    file: Archive,
    replace: Annotated[
        bool, typer.Option("--replace", help="Go ahead although the workspace has farms.")
    ] = False,
    farm: Annotated[
        str | None, option("FARM", "Only this farm. The others stay as they are.")
    ] = None,
    damaged_files: Annotated[
        bool,
        typer.Option("--damaged-files", help="Only the damaged files. Nothing is rolled back."),
    ] = False,
    with_tokens: Annotated[
        bool,
        typer.Option(
            "--with-tokens",
            help="On a new machine: take the backup's API tokens too, as none was revoked since.",
        ),
    ] = False,
    workspace: WorkspaceFolder = None,
) -> None:
    """Put the workspace back as a backup has it. The server may be running."""
    from analytics import store
    from analytics.monitoring import restore_farm
    from analytics.store import workspace_folder

    folder = workspace_folder(workspace)
    if damaged_files and (farm is not None or replace):
        raise WindwatchError(
            "--damaged-files rolls nothing back. Give it without --farm and --replace."
        )
    if with_tokens and farm is not None:
        raise WindwatchError("--farm restores no accounts. Leave out --with-tokens.")
    if damaged_files:
        result = store.restore_damaged_files(folder, file, with_tokens)
    elif farm is not None:
        result = restore_farm(folder, file, farm)
    else:
        result = store.restore(folder, file, replace, with_tokens)
    say(f"Restored: {', '.join(result.restored) or 'nothing'}.")
    for sentence in result.rolled_back:
        say(f"Rolled back: {sentence}")
    for notice in result.notices:
        say(notice)
    if result.backup_before:
        say(f"What was there before is kept in {result.backup_before}. Restore that to go back.")
    if result.set_aside:
        say(f"Files that were damaged, or that the backup lacks, are kept in {result.set_aside}.")
    _mention_waiting(folder)
    for each in result.still_damaged:
        say(each.message)
    if result.still_damaged:
        raise WindwatchError(
            f"The backup has no good copy of {counted(len(result.still_damaged), 'damaged file')}. "
            "Try another backup with --damaged-files, or use the other remedy given above."
        )


@commands.command()
def recover(
    farm: Annotated[str | None, option("FARM", "Only this farm.")] = None,
    new_database: Annotated[
        bool,
        typer.Option(
            "--new-database",
            help="For a damaged database with no backup: set it aside and start a new one. "
            "Measurements, turbines and signals come back. Logs, thresholds and alerts do not.",
        ),
    ] = False,
    workspace: WorkspaceFolder = None,
) -> None:
    """Add measurements that were set aside to their farms again."""
    from analytics import store
    from analytics.store import workspace_folder

    folder = workspace_folder(workspace)
    if new_database:
        say(f"The damaged database is kept in {store.start_new_database(folder)}.")
    recovered = store.recover(open_workspace(workspace), farm)
    for each in recovered:
        say(f"{each.farm}: {counted(each.rows, 'row')} added again, as import {each.import_id}.")
        for then, now in each.renamed.items():
            say(
                f"The rows of {then} went to {now}, as that turbine is called here. To rename it: "
                f"`windwatch turbines {as_argument(each.farm)} --rename {as_argument(now)} "
                f"{as_argument(then)}`."
            )
        for turbine in each.new_turbines:
            say(
                f"{turbine} is new to {each.farm}. If it was renamed after the backup, the farm "
                "has it twice. Merge the two, with its name in the backup for OLD: "
                f"`windwatch turbines {as_argument(each.farm)} --rename OLD "
                f"{as_argument(turbine)} --merge`."
            )
    if not recovered:
        say("There was nothing to add.")
    if farm is None and (left := store.waiting(folder)):
        say(
            f"{counted(len(left), 'file')} stay set aside, such as {left[0]}: they are damaged, or "
            "nothing says which turbine they are of. Import a whole one with "
            "`windwatch import FARM FILE --turbine NAME`."
        )


def _mention_waiting(folder: Path) -> None:
    from analytics.store import waiting

    if files := waiting(folder):
        say(
            f"Set aside, and in no farm or new backup: {counted(len(files), 'file')} of "
            "measurements. `windwatch recover` adds them to their farms again."
        )
