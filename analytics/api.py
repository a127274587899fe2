"""Windwatch from Python: the same jobs that the command line and the pages run."""

from analytics.alarms.alerts import Resolution
from analytics.errors import WindwatchError
from analytics.evaluation.cases import Study
from analytics.evaluation.savings import Cost
from analytics.farm import Event, EventKind, Period, Signal, Turbine
from analytics.ingest.options import ImportOptions
from analytics.workflows.analysis import activate, analyze, exclude, include
from analytics.workflows.cases import (
    farm_scorecard,
    remove_event,
    save_costs,
    save_event,
    save_study,
)
from analytics.workflows.classifying import classify, fault_probabilities, selected_signals
from analytics.workflows.demo import make_demo
from analytics.workflows.executors import executor
from analytics.workflows.exporting import export
from analytics.workflows.importing import import_files, import_frames
from analytics.workflows.investigation import save_limits
from analytics.workflows.life.outlook import load_outlook, outlook_table
from analytics.workflows.life.training import train_life, update_forecasts
from analytics.workflows.operating.alerts import farm_alerts
from analytics.workflows.operating.collecting import set_drop_folder
from analytics.workflows.operating.monitoring import monitor
from analytics.workflows.operating.notifying import add_channel
from analytics.workflows.operating.triage import Action, Change, update_alert
from analytics.workflows.results import load_results
from analytics.workflows.sampling import run_sampling_study, sampling_table
from analytics.workflows.tuning import plant_faults, save_threshold
from analytics.workflows.upkeep import (
    amend_signals,
    delete_farm,
    describe_turbines,
    import_history,
    rename_farm,
    undo_import,
)
from analytics.workspace import Workspace

__all__ = [
    "Action",
    "Change",
    "Cost",
    "Event",
    "EventKind",
    "ImportOptions",
    "Period",
    "Resolution",
    "Signal",
    "Study",
    "Turbine",
    "WindwatchError",
    "Workspace",
    "activate",
    "add_channel",
    "amend_signals",
    "analyze",
    "classify",
    "delete_farm",
    "describe_turbines",
    "exclude",
    "executor",
    "export",
    "farm_alerts",
    "farm_scorecard",
    "fault_probabilities",
    "import_files",
    "import_frames",
    "import_history",
    "include",
    "load_outlook",
    "load_results",
    "make_demo",
    "monitor",
    "outlook_table",
    "plant_faults",
    "remove_event",
    "rename_farm",
    "run_sampling_study",
    "sampling_table",
    "save_costs",
    "save_event",
    "save_limits",
    "save_study",
    "save_threshold",
    "selected_signals",
    "set_drop_folder",
    "train_life",
    "undo_import",
    "update_alert",
    "update_forecasts",
]
