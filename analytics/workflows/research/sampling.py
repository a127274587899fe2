"""Running and reading a farm's sampling-rate study."""

from collections.abc import Mapping

import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.evaluation.sampling import SamplingSettings, SamplingStudy, study_sampling
from analytics.progress import Progress, silent
from analytics.workspace import Workspace
from analytics.workspace.farms import LOCAL, Edit
from analytics.workspace.records.description import load_farm
from analytics.workspace.results import research


def run_sampling_study(
    workspace: Workspace,
    farm: str,
    settings: Mapping[str, object] | None = None,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> SamplingStudy:
    """Run the study, and keep it in place of the farm's last."""
    store, checked = workspace.farm(farm), SamplingSettings.of(settings or {})
    with threadpool_limits(1, "blas"):
        study = study_sampling(load_farm(store), checked, progress)
    research.write_sampling_study(store, study, edit)
    return study


def sampling_table(study: SamplingStudy) -> pd.DataFrame:
    """A row for each period. `week_N` is the share of anomalies N whole weeks before the end."""
    weeks = sorted({week for rate in study.rates for week in rate.anomalies}, reverse=True)
    rows = [
        {
            **rate.model_dump(exclude={"accuracy", "anomalies"}),
            **{
                f"{figure}_{part}": getattr(accuracy, figure)
                for figure in ("r2", "rmse", "anomalies")
                for part, accuracy in rate.accuracy.items()
            },
            "warning_weeks": rate.warning_weeks,
            **{f"week_{week}": rate.anomalies.get(week) for week in weeks},
        }
        for rate in study.rates
    ]
    return pd.DataFrame(rows).astype({"warning_weeks": "Int64"}).round(4)
