"""The command that says which entries of a status log are stops."""

from pathlib import Path
from typing import Annotated

import typer

from analytics.errors import WindwatchError
from analytics.words import counted
from dashboard.cli.common import (
    FarmName,
    WorkspaceFolder,
    not_a_device,
    open_workspace,
    say,
    write_table,
)

commands = typer.Typer()
Repeated = list[str] | None


@commands.command()
def codes(
    farm: FarmName,
    code: Annotated[Repeated, typer.Option(help="A code to mark. May be repeated.")] = None,
    category: Annotated[Repeated, typer.Option(help="A category to mark.")] = None,
    message: Annotated[Repeated, typer.Option(help="A message, whatever its numbers.")] = None,
    stop: Annotated[bool, typer.Option("--stop", help="They are stops.")] = False,
    not_stop: Annotated[bool, typer.Option("--not-stop", help="They are not stops.")] = False,
    unmark: Annotated[bool, typer.Option("--unmark", help="Remove their marks.")] = False,
    code_list: Annotated[
        Path | None, typer.Option("--list", metavar="FILE", help="A table of code, text and stop.")
    ] = None,
    workspace: WorkspaceFolder = None,
) -> None:
    """Mark a status log's codes, categories or messages as stops or not, and list the marks."""
    from analytics.importing.jobs.status_log import load_code_list, mark_stops, marks_table
    from analytics.store.records.stop_marks import read_marks
    from dashboard.words.importing import marked_words

    named = bool(code or category or message)
    if stop + not_stop + unmark != named:
        raise WindwatchError(
            "Give --code, --category or --message together with one of --stop, --not-stop and "
            "--unmark."
        )
    opened = open_workspace(workspace)
    if code_list:
        say(f"Read {counted(load_code_list(opened, farm, not_a_device(code_list)), 'code')}.")
    if named:
        store, mark = opened.farm(farm), None if unmark else stop
        before = read_marks(store)
        found = mark_stops(
            opened,
            farm,
            mark,
            codes=code or (),
            categories=category or (),
            messages=message or (),
        )
        say(marked_words(mark, read_marks(store) != before, found))
    write_table(marks_table(opened, farm))
