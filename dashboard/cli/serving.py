"""Commands that start the dashboard and give it something to show."""

from typing import Annotated

import typer

from dashboard.cli.common import WorkspaceFolder, marked_name, open_workspace, progress_bar, say

commands = typer.Typer()


@commands.command()
def demo(workspace: WorkspaceFolder = None) -> None:
    """Make the simulated farms, if they are absent."""
    from analytics.monitoring import make_demo
    from analytics.store import executor

    with progress_bar() as progress, executor() as run:
        made = make_demo(open_workspace(workspace), progress, run)
    say(f"Made the simulated farms: {', '.join(made)}." if made else "The demo farms are there.")


@commands.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(envvar="PORT", min=0, max=65535, help="0 takes any free port.")
    ] = 8050,
    behind_proxy: Annotated[
        bool,
        typer.Option(
            "--behind-proxy",
            envvar="WINDWATCH_BEHIND_PROXY",
            help="One reverse proxy with HTTPS stands in front: trust it, and use secure cookies.",
        ),
    ] = False,
    workspace: WorkspaceFolder = None,
) -> None:
    """Serve the dashboard."""
    from dashboard.server import serve

    serve(open_workspace(workspace), host, port, behind_proxy, say)


@commands.command()
def farms(workspace: WorkspaceFolder = None) -> None:
    """List the farms."""
    from analytics.store import load_farm
    from analytics.words import counted

    opened = open_workspace(workspace)
    for name in opened.farm_names():
        farm = load_farm(opened.farm(name))
        size = counted(len(farm.turbines), "turbine")
        print(f"{marked_name(farm)}: {size}, {farm.span}")
