"""Commands that set thresholds."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated

import typer

from analytics.errors import WindwatchError
from dashboard.cli.common import (
    FarmName,
    ModelName,
    WorkspaceFolder,
    as_argument,
    marked_name,
    open_workspace,
    option,
    say,
)

if TYPE_CHECKING:
    from analytics.evaluation import FarmTuning

commands = typer.Typer()
MinimumDuration = Annotated[
    int | None, option("DAYS", "Evaluated days in a row that start an alarm; 0: the model's own.")
]


@commands.command(context_settings={"ignore_unknown_options": True})  # a negative value
def threshold(
    farm: FarmName,
    signal: Annotated[str, typer.Argument(metavar="SIGNAL")],
    value: Annotated[str, typer.Argument(metavar="VALUE", help="A number, or `default`.")],
    reason: Annotated[str, typer.Option(help="Why, for the history.")],
    turbine: Annotated[str, option("NAME", "Default: every turbine.")] = "",
    least_size: Annotated[
        float | None, option("SIZE", "That an alarm also needs; °C for heat. 0: none.")
    ] = None,
    least_days: MinimumDuration = None,
    model: ModelName = None,
    workspace: WorkspaceFolder = None,
) -> None:
    """Save a signal's threshold, in the unit of the model's indicator."""
    from analytics.evaluation import save_threshold
    from dashboard.words.tuning import effect_sentences

    try:
        number = None if value == "default" else float(value)
    except ValueError:
        raise WindwatchError(
            f"Cannot read {value!r}. Give a number such as 2.5, or `default`."
        ) from None
    effect = save_threshold(
        open_workspace(workspace),
        farm,
        signal,
        number,
        reason=reason,
        turbine=turbine,
        least_size=least_size,
        least_days=least_days,
        model=model,
    )
    say("Saved.")
    for line in effect_sentences(effect):
        say(line)


@commands.command()
def tune(
    farm: FarmName,
    budget: Annotated[
        float | None, option("N", "False alerts per turbine-year, over all components.")
    ] = None,
    reason: Annotated[str, option("TEXT", "Why, for the history.")] = "",
    least_size: Annotated[
        list[str] | None,
        option("SIZE", "That an alarm also needs, such as 4 or 5%; once for each unit. 0: none."),
    ] = None,
    least_days: MinimumDuration = None,
    preview: Annotated[bool, typer.Option("--preview", help="Save nothing.")] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Take back the latest save.")] = False,
    model: ModelName = None,
    workspace: WorkspaceFolder = None,
) -> None:
    """Set every threshold of a model at once, for a budget of false alerts."""
    from analytics import evaluation

    asked = budget is not None or bool(least_size) or least_days is not None
    if undo and (asked or preview):
        raise WindwatchError("--undo takes back a whole save. Give it without the other options.")
    if undo:
        _undo(workspace, farm, model)
        return
    if not asked:
        raise WindwatchError("Give --budget N: the false alerts allowed per turbine-year.")
    if not (reason.strip() or preview):
        raise WindwatchError("Give --reason TEXT for the history, or --preview to save nothing.")
    tuning = evaluation.tune(
        open_workspace(workspace),
        farm,
        budget,
        reason=reason,
        least_size=_sizes(least_size or []),
        least_days=least_days,
        model=model,
        preview=preview,
    )
    _describe(tuning)
    if tuning.save:
        which = f" --model {model}" if model else ""
        say(f"Saved. `windwatch tune {as_argument(farm)}{which} --undo` takes all of it back.")
    else:
        say("Nothing was saved." if tuning.settings else "No threshold needs to change.")


def _undo(workspace: WorkspaceFolder, farm: str, model: str | None) -> None:
    from analytics.evaluation import find_save, undo_thresholds
    from analytics.words import counted
    from dashboard.words.tuning import undo_sentences

    effect = undo_thresholds(open_workspace(workspace), farm, model=model)
    save = find_save(effect.before, None)
    first, signals = save.changes[0], counted(len(save.signals), "signal")
    print(
        f"Undone for {signals}: {first.reason} ({first.actor})", *undo_sentences(effect), sep="\n"
    )


def _sizes(texts: list[str]) -> float | dict[str, float] | None:
    """Read minimum sizes by their units. A lone size without a unit is given as a number."""
    sizes = {}
    for text in texts:
        parts = re.fullmatch(r"(?P<size>-?\d+(?:\.\d+)?)\s*(?P<unit>[^\d\s.,].*)?", text.strip())
        if not parts:
            raise WindwatchError(f"Cannot read {text!r} as a size. Write it as 4, 4.5°C or 5%.")
        sizes[parts["unit"] or ""] = float(parts["size"])
    if list(sizes) == [""]:
        return sizes[""]
    return sizes or None


def _describe(tuning: FarmTuning) -> None:
    from analytics.farm import in_words
    from dashboard.words import number
    from dashboard.words import tuning as words

    farm = tuning.before.farm
    before, after = tuning.scores
    lines = [f"{marked_name(farm)}, model {tuning.before.fit.model}"]
    for each in (each for each in tuning.components if each.changed):
        was, now = ("; ".join(words.threshold_lines(found)) for found in each.thresholds)
        false = (scores.false_alerts[each.component] for scores in each.scores)
        lines += [
            f"{in_words(each.component)}: false alerts {words.change_words(false, '->')}. "
            + words.held_back_words(each.held_back),
            f"  from {was}",
            f"  to   {now}",
        ]
    rates = (number(scores.false_alert_rate, 2) for scores in (before, after))
    lines += [
        f"{words.FALSE_RATE}: {words.change_words(rates, '->')} ({words.false_words(after)})",
        f"{words.WARNED}: {words.change_words(map(words.warned_words, tuning.scores), '->')}",
        words.lost_words(tuning),
        *words.effect_sentences(tuning),
    ]
    print(*(line.rstrip().replace("\u00a0", " ") for line in lines if line), sep="\n")
    if warning := words.out_of_reach_words(tuning):
        say(f"Warning: {warning}")
