"""Saving thresholds, and finding out what they would catch."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.alarms.thresholds import ThresholdChange
from analytics.errors import WindwatchError
from analytics.evaluation.injection import (
    SPEEDS,
    FaultType,
    Sensitivity,
    fault_types,
    measure_sensitivity,
)
from analytics.progress import Progress, silent
from analytics.workflows.detection.results import Results, load_results
from analytics.workspace import Workspace
from analytics.workspace.farms import LOCAL, Edit
from analytics.workspace.records import thresholds
from analytics.workspace.results.fits import FitFiles

LONGEST_REASON = 500


def save_threshold(
    workspace: Workspace,
    farm: str,
    signal: str,
    value: float | Mapping[str, float] | None,
    *,
    reason: str,
    turbine: str = "",
    model: str | None = None,
    edit: Edit = LOCAL,
) -> None:
    """Set a signal's threshold for one turbine, or for the farm.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        signal: One of `results.signals`.
        value: In the indicator's unit, which the table `thresholds` gives; or such a value for each
            turbine, by name. None goes back to the model's default.
        reason: Why, for the history. It cannot be empty.
        turbine: By default the whole farm.
        model: A fitted model's name. By default the active heat model.
        edit: Who makes the change, and the version that they last read.
    """
    results = load_results(workspace, farm, model)
    results.require_signal(signal)
    reason = reason.strip()
    if not 0 < len(reason) <= LONGEST_REASON:
        raise WindwatchError(
            f"Give a reason of up to {LONGEST_REASON} characters, so that the next person knows "
            "why the threshold was changed."
        )
    values = dict(value) if isinstance(value, Mapping) else {turbine: value}
    for name, number in values.items():
        if name:
            results.farm.turbine(name)
        if number is not None and not math.isfinite(number):
            raise WindwatchError(f"A threshold cannot be {number}. Give a number.")
    now = pd.Timestamp.now("UTC").floor("s")
    changes = [
        ThresholdChange(
            signal=signal,
            turbine=name,
            value=number,
            unit=results.bank.unit,
            model_version=results.fit.version,
            reason=reason,
            tuned_until=results.farm.span.last,
            actor=edit.actor,
            time=now,
        )
        for name, number in values.items()
    ]
    thresholds.append(results.store, results.fit.model, signal, changes, edit)


@dataclass(frozen=True)
class SavedThresholds:
    """The changes that one save made."""

    changes: list[ThresholdChange]
    in_force: bool
    needs_review: bool

    @property
    def ends(self) -> list[float]:
        """The lowest and highest value; one if they are equal, and none for a reset."""
        values = sorted(each.value for each in self.changes if each.value is not None)
        return sorted({*values[:1], *values[-1:]})


def threshold_history(results: Results, signal: str) -> list[SavedThresholds]:
    """The latest first."""
    current = set(results.saved(signal).values())
    own = [change for change in reversed(results.history) if change.signal == signal]
    saves = [list(each) for _, each in groupby(own, lambda c: (c.time, c.reason, c.value is None))]
    return [
        SavedThresholds(each, not current.isdisjoint(each), results.needs_review(each[0]))
        for each in saves
    ]


def turbines_to_review(results: Results, signal: str) -> list[str]:
    """Those whose saved threshold was set for an earlier fit."""
    return [name for name, each in results.saved(signal).items() if results.needs_review(each)]


def plant_faults(
    workspace: Workspace,
    farm: str,
    model: str | None = None,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> Sensitivity:
    """Inject faults into a copy of the farm's healthy data, and save what the model detected.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        model: A fitted model's name. By default the active heat model.
        edit: Who makes the change, and the version that they last read.
        progress: Called with the share done, 0 to 1, and a message.

    Returns:
        A trial for each injected fault. Sizes are in the target's unit: °C for heat.
    """
    results = load_results(workspace, farm, model)
    with threadpool_limits(1, "blas"):
        sensitivity = measure_sensitivity(
            results, results.detector, results.model, results.read_residuals, progress
        )
    with results.store.change("sensitivity", edit):
        FitFiles(results.store, results.fit.inputs_key).write_study(sensitivity)
    return sensitivity


def stored_sensitivity(results: Results) -> Sensitivity | None:
    return FitFiles(results.store, results.fit.inputs_key).read_study(Sensitivity)


def smallest_caught(
    results: Results, sensitivity: Sensitivity
) -> dict[FaultType, dict[str, float | None]]:
    """By type of fault and speed, `Sensitivity.smallest` at the thresholds in force."""
    thresholds = {signal: results.threshold(signal) for signal in results.signals}
    return {
        kind: {speed: sensitivity.smallest(kind, speed, thresholds) for speed in SPEEDS}
        for kind in fault_types(results.targets)
    }
