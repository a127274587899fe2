"""The `windwatch` command. Commands import their work when they run, so that help is quick."""

import os
import sys

import typer

from analytics.errors import WindwatchError
from dashboard.cli import (
    accounts,
    analysing,
    backups,
    editing,
    importing,
    life,
    monitoring,
    research,
    serving,
    tuning,
)
from dashboard.cli.common import choose_workspace, is_closed_pipe, say, use_utf_8

app = typer.Typer(
    help="Which wind turbine needs attention, and why, from SCADA data.",
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(choose_workspace)
for group in (serving, importing, analysing, monitoring, life, research, editing, backups, tuning):
    app.add_typer(group.commands)
app.add_typer(accounts.users, name="user")
app.add_typer(accounts.tokens, name="token")


def main() -> None:
    use_utf_8()
    try:
        # Left to itself on Windows, Typer expands every argument, and makes pa$$word pa$word.
        app([_with_home_expanded(word) for word in sys.argv[1:]])
    except WindwatchError as error:
        say(f"Error: {error}")
        sys.exit(1)
    except OSError as error:
        if is_closed_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        place = f"{error.filename}: " if error.filename else ""
        say(f"Error: {place}{error.strerror or error}. Check the path, its rights and free space.")
        sys.exit(1)


def _with_home_expanded(word: str) -> str:
    """Expand a leading `~` on Windows. Elsewhere the shell does."""
    if sys.platform == "win32" and word.startswith(("~/", "~\\")):
        return os.path.expanduser(word)  # noqa: PTH111
    return word
