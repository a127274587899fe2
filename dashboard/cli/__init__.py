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
)
from dashboard.cli.common import choose_workspace, say

app = typer.Typer(
    help="Which component of which wind turbine is running hot, from SCADA data.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(choose_workspace)
for group in (serving, importing, analysing, monitoring, life, research, editing, backups):
    app.add_typer(group.commands)
app.add_typer(accounts.users, name="user")
app.add_typer(accounts.tokens, name="token")


def main() -> None:
    try:
        app()
    except WindwatchError as error:
        say(f"Error: {error}")
        sys.exit(1)
    except BrokenPipeError:  # `windwatch export ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"Error: {place}{error.strerror or error}. Check the path, its rights and free space.")
        sys.exit(1)
