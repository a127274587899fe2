"""Saving thresholds, and finding out what they would catch."""

import math
from collections.abc import Mapping

import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.alarms.thresholds import ThresholdChange
from analytics.errors import WindwatchError
from analytics.evaluation.injection import Sensitivity, measure_sensitivity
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
    """Set a signal's threshold for one turbine, or without one for the farm.

    `value` may also give each turbine its own. None goes back to the model's default.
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


def plant_faults(
    workspace: Workspace,
    farm: str,
    model: str | None = None,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> Sensitivity:
    """Plant overheating in a copy of the farm's healthy data, and keep what the model saw."""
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
