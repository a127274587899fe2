"""Windwatch from Python: the same jobs that the command line and the pages run."""

from analytics.errors import WindwatchError
from analytics.evaluation.cases import Study
from analytics.evaluation.savings import Cost
from analytics.farm import Event, EventKind, Period
from analytics.workflows.analysis import activate, analyze, exclude, include
from analytics.workflows.cases import (
    farm_scorecard,
    remove_event,
    save_costs,
    save_event,
    save_study,
)
from analytics.workflows.demo import make_demo
from analytics.workflows.executors import executor
from analytics.workflows.exporting import export
from analytics.workflows.importing import import_files, import_frames
from analytics.workflows.investigation import save_limits
from analytics.workflows.results import load_results
from analytics.workflows.tuning import plant_faults, save_threshold
from analytics.workspace import Workspace

__all__ = [
    "Cost",
    "Event",
    "EventKind",
    "Period",
    "Study",
    "WindwatchError",
    "Workspace",
    "activate",
    "analyze",
    "exclude",
    "executor",
    "export",
    "farm_scorecard",
    "import_files",
    "import_frames",
    "include",
    "load_results",
    "make_demo",
    "plant_faults",
    "remove_event",
    "save_costs",
    "save_event",
    "save_limits",
    "save_study",
    "save_threshold",
]
