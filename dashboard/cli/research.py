"""Commands for the research methods."""

import typer

commands = typer.Typer()
