"""Remaining useful life."""

from analytics.life.baselines import BASELINES
from analytics.life.folds import FEWEST_FAILURES, NETWORK, TooFewFailuresError
from analytics.life.jobs.outlook import (
    Forecast,
    Outlook,
    TurbineOutlook,
    load_outlook,
    outlook_table,
)
from analytics.life.jobs.training import (
    analysed,
    find_study,
    load_studies,
    plan_study,
    train_life,
    update_forecasts,
    whole_record,
)
from analytics.life.jobs.trend import TrendForecast, has_limits
from analytics.life.records import read_records
from analytics.life.runs import Run, cut_runs
from analytics.life.settings import DEFAULT_NETWORK, FORENETS, NETWORKS, LifeSettings
from analytics.life.study import (
    FEWEST_FOR_VERDICT,
    FEWEST_LATER,
    URGENT_DAYS,
    LifeStudy,
    Verdict,
    in_use,
)
from analytics.life.trend import coverage, error
from analytics.life.windows import correlations, run_data, scatter_pairs

__all__ = [
    "BASELINES",
    "DEFAULT_NETWORK",
    "FEWEST_FAILURES",
    "FEWEST_FOR_VERDICT",
    "FEWEST_LATER",
    "FORENETS",
    "NETWORK",
    "NETWORKS",
    "URGENT_DAYS",
    "Forecast",
    "LifeSettings",
    "LifeStudy",
    "Outlook",
    "Run",
    "TooFewFailuresError",
    "TrendForecast",
    "TurbineOutlook",
    "Verdict",
    "analysed",
    "correlations",
    "coverage",
    "cut_runs",
    "error",
    "find_study",
    "has_limits",
    "in_use",
    "load_outlook",
    "load_studies",
    "outlook_table",
    "plan_study",
    "read_records",
    "run_data",
    "scatter_pairs",
    "train_life",
    "update_forecasts",
    "whole_record",
]
