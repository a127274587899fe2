"""Finding out, with injected faults, what the thresholds would catch."""

from collections.abc import Collection
from typing import Any

from threadpoolctl import threadpool_limits

from analytics.alarms.jobs.results import Results, load_results
from analytics.detectors.records.fits import FitFiles
from analytics.evaluation.injection import (
    ENOUGH,
    SPEEDS,
    FaultType,
    Sensitivity,
    fault_types,
    measure_sensitivity,
    minima_key,
)
from analytics.progress import Progress, silent
from analytics.store import Workspace
from analytics.store.farms import LOCAL, Edit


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
    """Read the stored trials. None if they had other minimum sizes or durations than now."""
    found = FitFiles(results.store, results.fit.inputs_key).read_study(Sensitivity)
    return found if found and found.minima == minima_key(results) else None


def smallest_caught(
    results: Results, sensitivity: Sensitivity, turbines: Collection[str]
) -> dict[FaultType, dict[str, float | None]]:
    """By type of fault and speed, `Sensitivity.smallest` at the turbines' thresholds."""
    thresholds = {signal: results.threshold(signal)[list(turbines)] for signal in results.signals}
    return {
        kind: {speed: sensitivity.smallest(kind, speed, thresholds) for speed in SPEEDS}
        for kind in fault_types(results.targets)
    }


def trials_preview(
    results: Results, sensitivity: Sensitivity | None, signal: str
) -> dict[str, Any]:
    """For the browser, the injected faults that move this target: its peak with and without the
    fault, and what the component's other targets say at their thresholds."""
    kind = FaultType.of(results.target(signal))
    others = {k: results.threshold(k) for k in results.target_keys(kind.component) if k != signal}
    trials = [
        {
            "turbine": each.turbine,
            "speed": each.speed,
            "size": each.size,
            "peak": each.planted.get(signal),
            "untouched": each.untouched.get(signal),
            "by_others": each.caught({key: own[each.turbine] for key, own in others.items()}),
        }
        for each in (sensitivity.of(kind) if sensitivity else ())
    ]
    return {"trials": trials, "enough": ENOUGH}
