"""Thresholds that users save, and which of them is in force."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import pandas as pd


@dataclass(frozen=True)
class ThresholdChange:
    """One line of a signal's threshold history."""

    signal: str
    turbine: str  # empty: the whole farm
    value: float | None  # None: back to the model's default
    unit: str
    model_version: int
    reason: str
    tuned_until: date  # the last day of data that its author could see
    actor: str
    time: pd.Timestamp


def in_force(
    history: Iterable[ThresholdChange], signal: str, turbines: Iterable[str]
) -> dict[str, ThresholdChange]:
    """By turbine, the latest change that covers it, unless that was a reset."""
    latest: dict[str, ThresholdChange] = {}
    everyone = list(turbines)
    for change in history:
        if change.signal == signal:
            latest |= dict.fromkeys([change.turbine] if change.turbine else everyone, change)
    return {turbine: change for turbine, change in latest.items() if change.value is not None}


def effective(default: pd.Series, saved: dict[str, ThresholdChange]) -> pd.Series:
    if not saved:
        return default
    values = [saved[name].value if name in saved else value for name, value in default.items()]
    return pd.Series(values, index=default.index, dtype=float)
