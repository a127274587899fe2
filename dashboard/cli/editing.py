"""Commands that record what people know: exclusions, thresholds and events."""

from typing import Annotated

import typer

from analytics.errors import WindwatchError
from dashboard.cli.common import FarmName, ModelName, WorkspaceFolder, open_workspace, say

commands = typer.Typer()
OneTurbine = Annotated[str, typer.Option(help="Default: every turbine.", show_default=False)]


@commands.command()
def exclude(
    farm: FarmName,
    first: Annotated[str | None, typer.Argument(metavar="[FIRST_DAY]")] = None,
    last: Annotated[str | None, typer.Argument(metavar="[LAST_DAY]")] = None,
    turbine: OneTurbine = "",
    component: Annotated[str, typer.Option(help="Default: all.", show_default=False)] = "",
    reason: Annotated[str, typer.Option(show_default=False)] = "",
    remove: Annotated[int | None, typer.Option(metavar="ID", help="Undo one.")] = None,
    workspace: WorkspaceFolder = None,
) -> None:
    """Keep days out of training, and list the exclusions."""
    from analytics.workflows.detection import analysis
    from analytics.workspace.records.events import read_exclusions

    opened = open_workspace(workspace)
    if remove is not None:
        analysis.include(opened, farm, remove)
    if first:
        analysis.exclude(
            opened, farm, first, last or first, turbine=turbine, component=component, reason=reason
        )
    for each in read_exclusions(opened.farm(farm)):
        where = f"{each.turbine or 'every turbine'}, {each.component or 'every component'}"
        print(f"{each.id}: {each.period}, {where}. {each.reason}".strip())
    if first or remove is not None:
        say(f"Run `windwatch analyze {farm}` to fit with this change.")


@commands.command(context_settings={"ignore_unknown_options": True})  # a negative value
def threshold(
    farm: FarmName,
    signal: Annotated[str, typer.Argument(metavar="SIGNAL")],
    value: Annotated[str, typer.Argument(metavar="VALUE", help="A number, or `default`.")],
    reason: Annotated[str, typer.Option(help="Why, for the history.")],
    turbine: OneTurbine = "",
    model: ModelName = None,
    workspace: WorkspaceFolder = None,
) -> None:
    """Save a signal's threshold, in the unit of the model's indicator."""
    from analytics.workflows.detection.tuning import save_threshold

    try:
        number = None if value == "default" else float(value)
    except ValueError:
        raise WindwatchError(
            f"Cannot read {value!r}. Give a number such as 2.5, or `default`."
        ) from None
    opened = open_workspace(workspace)
    save_threshold(opened, farm, signal, number, reason=reason, turbine=turbine, model=model)
    say("Saved.")
