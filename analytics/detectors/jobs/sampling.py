"""Running and reading a farm's sampling-rate study."""

from collections.abc import Mapping

import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.detectors.ann_ocsvm.sampling import SamplingSettings, SamplingStudy, study_sampling
from analytics.detectors.records.sampling import write_sampling_study
from analytics.progress import Progress, silent
from analytics.store import Workspace
from analytics.store.farms import LOCAL, Edit
from analytics.store.records.description import load_farm


def run_sampling_study(
    workspace: Workspace,
    farm: str,
    settings: Mapping[str, object] | None = None,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> SamplingStudy:
    """Compare sampling periods for fault detection, and keep the study in place of the last.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        settings: By name: the fields of `SamplingSettings`.
        edit: Who makes the change, and the version that they last read.
        progress: Called with the share done, 0 to 1, and a message.

    Returns:
        The accuracy and the weekly share of anomalies at each period; see `sampling_table`.
    """
    store, checked = workspace.farm(farm), SamplingSettings.of(settings or {})
    with threadpool_limits(1, "blas"):
        study = study_sampling(load_farm(store), checked, progress)
    write_sampling_study(store, study, edit)
    return study


def sampling_table(study: SamplingStudy) -> pd.DataFrame:
    """A sampling-rate study as a table.

    Args:
        study: From `run_sampling_study`.

    Returns:
        A row for each sampling period. `week_N` is the share of anomalies, 0 to 1, N whole weeks
        before the end; `warning_weeks` is in weeks; RMSE is in the signal's unit.
    """
    weeks = sorted({week for rate in study.rates for week in rate.anomalies}, reverse=True)
    rows = []
    for rate in study.rates:
        row = rate.model_dump(exclude={"accuracy", "anomalies"})
        for figure in ("r2", "rmse", "anomalies"):
            for part, accuracy in rate.accuracy.items():
                row[f"{figure}_{part}"] = getattr(accuracy, figure)
        row["warning_weeks"] = rate.warning_weeks
        row |= {f"week_{week}": rate.anomalies.get(week) for week in weeks}
        rows.append(row)
    return pd.DataFrame(rows).astype({"warning_weeks": "Int64"}).round(4)
