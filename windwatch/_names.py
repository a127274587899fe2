"""The public names, which `import windwatch` gives."""

from analytics.alarms.jobs.limits import save_limits
from analytics.alarms.jobs.results import load_results
from analytics.alerts.alert import Resolution
from analytics.alerts.jobs.account import farm_account
from analytics.alerts.jobs.alerts import farm_alerts
from analytics.alerts.jobs.triage import Action, Change, update_alert
from analytics.classifier.jobs import classify, fault_probabilities, selected_signals
from analytics.detectors.jobs.sampling import run_sampling_study, sampling_table
from analytics.errors import WindwatchError
from analytics.evaluation.cases import Study
from analytics.evaluation.jobs.care import run_care
from analytics.evaluation.jobs.cases import (
    farm_scorecard,
    remove_event,
    save_costs,
    save_event,
    save_study,
)
from analytics.evaluation.jobs.farm_tuning import tune
from analytics.evaluation.jobs.sensitivity import plant_faults
from analytics.evaluation.jobs.tuning import save_threshold, undo_thresholds
from analytics.farm import Event, EventKind, Period, Signal, Turbine
from analytics.fitting.jobs.analysis import activate, analyze, exclude, include
from analytics.fitting.jobs.frames import analyze_frame
from analytics.fitting.jobs.going_back import undo_model_change
from analytics.importing.jobs.adding import import_files, import_frames
from analytics.importing.jobs.collecting import set_drop_folder
from analytics.importing.jobs.status_log import load_code_list, mark_stops
from analytics.importing.jobs.upkeep import (
    amend_signals,
    delete_farm,
    describe_turbines,
    farm_timezone,
    import_history,
    rename_farm,
    set_timezone,
    undo_import,
)
from analytics.importing.options import ImportOptions
from analytics.life.jobs.outlook import load_outlook, outlook_table
from analytics.life.jobs.training import train_life, update_forecasts
from analytics.monitoring.jobs.demo import make_demo
from analytics.monitoring.jobs.nightly import monitor
from analytics.monitoring.jobs.notifying import add_channel
from analytics.monitoring.jobs.renaming import rename_turbine
from analytics.planning.costs import Cost
from analytics.planning.jobs.waiting import waiting_cost
from analytics.production.jobs.energy import (
    daily_production,
    energy_price,
    farm_stops,
    production_totals,
    save_commentary,
    save_price,
)
from analytics.reports.jobs.exports import export
from analytics.store import Workspace
from analytics.store.executors import executor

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
