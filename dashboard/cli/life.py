"""Commands that forecast remaining life."""

import typer

commands = typer.Typer()
