"""The public names, which `import windwatch` gives. Programs may also import them from here."""

from analytics.alerts.alert import Resolution
from analytics.errors import WindwatchError
from analytics.evaluation.cases import Study
from analytics.evaluation.savings import Cost
from analytics.farm import Event, EventKind, Period, Signal, Turbine
from analytics.ingest.options import ImportOptions
from analytics.workflows.detection.analysis import activate, analyze, exclude, include
from analytics.workflows.detection.cases import (
    farm_scorecard,
    remove_event,
    save_costs,
    save_event,
    save_study,
)
from analytics.workflows.detection.farm_tuning import tune
from analytics.workflows.detection.frames import analyze_frame
from analytics.workflows.detection.going_back import undo_model_change
from analytics.workflows.detection.results import load_results
from analytics.workflows.detection.sensitivity import plant_faults
from analytics.workflows.detection.tuning import save_threshold, undo_thresholds
from analytics.workflows.executors import executor
from analytics.workflows.exporting.tables import export
from analytics.workflows.importing.adding import import_files, import_frames
from analytics.workflows.importing.demo import make_demo
from analytics.workflows.importing.renaming import rename_turbine
from analytics.workflows.importing.stop_marking import load_code_list, mark_stops
from analytics.workflows.importing.upkeep import (
    amend_signals,
    delete_farm,
    describe_turbines,
    farm_timezone,
    import_history,
    rename_farm,
    set_timezone,
    undo_import,
)
from analytics.workflows.life.outlook import load_outlook, outlook_table
from analytics.workflows.life.training import train_life, update_forecasts
from analytics.workflows.monitoring.alerts import farm_alerts
from analytics.workflows.monitoring.collecting import set_drop_folder
from analytics.workflows.monitoring.nightly import monitor
from analytics.workflows.monitoring.notifying import add_channel
from analytics.workflows.monitoring.triage import Action, Change, update_alert
from analytics.workflows.monitoring.waiting import waiting_cost
from analytics.workflows.production.entering import save_commentary, save_price
from analytics.workflows.queries.account import farm_account
from analytics.workflows.queries.investigation import save_limits
from analytics.workflows.queries.production import (
    daily_production,
    energy_price,
    farm_stops,
    production_totals,
)
from analytics.workflows.research.care import run_care
from analytics.workflows.research.classifying import classify, fault_probabilities, selected_signals
from analytics.workflows.research.sampling import run_sampling_study, sampling_table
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
    "analyze_frame",
    "classify",
    "daily_production",
    "delete_farm",
    "describe_turbines",
    "energy_price",
    "exclude",
    "executor",
    "export",
    "farm_account",
    "farm_alerts",
    "farm_scorecard",
    "farm_stops",
    "farm_timezone",
    "fault_probabilities",
    "import_files",
    "import_frames",
    "import_history",
    "include",
    "load_code_list",
    "load_outlook",
    "load_results",
    "make_demo",
    "mark_stops",
    "monitor",
    "outlook_table",
    "plant_faults",
    "production_totals",
    "remove_event",
    "rename_farm",
    "rename_turbine",
    "run_care",
    "run_sampling_study",
    "sampling_table",
    "save_commentary",
    "save_costs",
    "save_event",
    "save_limits",
    "save_price",
    "save_study",
    "save_threshold",
    "selected_signals",
    "set_drop_folder",
    "set_timezone",
    "train_life",
    "tune",
    "undo_import",
    "undo_model_change",
    "undo_thresholds",
    "update_alert",
    "update_forecasts",
    "waiting_cost",
]
