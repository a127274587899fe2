"""Commands that watch farms day by day."""

import typer

commands = typer.Typer()
