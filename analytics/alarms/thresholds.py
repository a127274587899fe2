"""Thresholds that users save, and which of them is in force."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import pandas as pd


class Setting(NamedTuple):
    """What starts an alarm on one signal of one turbine. The defaults are the model's own."""

    value: float | None = None  # in the unit of the score
    least_size: float = 0.0  # in the target's unit, in the direction that is worse
    least_days: int = 0  # evaluated days in a row


PARTS: tuple[str, ...] = Setting._fields


@dataclass(frozen=True)
class ThresholdChange:
    """One line of a signal's threshold history. It sets only its `parts`, so that undoing one save
    leaves nothing of it in a later one."""

    signal: str
    turbine: str  # empty: the whole farm
    value: float | None  # None: the model's default
    unit: str
    model_version: int
    reason: str
    tuned_until: date  # the last day of data that its author could see
    actor: str
    time: pd.Timestamp
    least_size: float = 0.0
    least_days: int = 0
    save: int = 0  # shared by the lines that were saved together
    undone_by: str = ""
    parts: tuple[str, ...] = PARTS

    @property
    def setting(self) -> Setting:
        return Setting(self.value, self.least_size, self.least_days)


def deciding(
    history: Iterable[ThresholdChange], signal: str, turbines: Iterable[str]
) -> dict[str, dict[str, ThresholdChange]]:
    """By turbine, then part: the latest change that sets it and is not undone. A part that this
    puts back to its default is left out."""
    lines = [each for each in history if each.signal == signal and not each.undone_by]
    everyone, default = list(turbines), Setting()
    found: dict[str, dict[str, ThresholdChange]] = {}
    for change in lines:
        for turbine in [change.turbine] if change.turbine else everyone:
            kept = {
                part: earlier
                for part, earlier in found.get(turbine, {}).items()
                if part not in change.parts and earlier.unit == change.unit
            }
            not_default = [p for p in change.parts if getattr(change, p) != getattr(default, p)]
            found[turbine] = kept | dict.fromkeys(not_default, change)
    return {turbine: parts for turbine, parts in found.items() if parts}


def in_force(
    history: Iterable[ThresholdChange], signal: str, turbines: Iterable[str]
) -> dict[str, ThresholdChange]:
    """By turbine, all that is in force as one change, with the reason and model version of the
    threshold itself. A turbine that has only defaults is left out."""
    found = {}
    for turbine, lines in deciding(history, signal, turbines).items():
        main = lines.get("value") or max(lines.values(), key=lambda line: line.save)
        value, size, days = Setting(**{part: getattr(line, part) for part, line in lines.items()})
        found[turbine] = replace(main, value=value, least_size=size, least_days=days)
    return found


def effective(default: pd.Series, saved: dict[str, ThresholdChange]) -> pd.Series:
    """Give each turbine's threshold: the saved one, else the model's default."""
    own = {name: change.value for name, change in saved.items() if change.value is not None}
    if not own:
        return default
    values = [own.get(name, value) for name, value in default.items()]
    return pd.Series(values, index=default.index, dtype=float)
