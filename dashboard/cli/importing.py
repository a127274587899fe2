"""Commands that bring a farm in."""

import typer

commands = typer.Typer()
