"""Storing what pages are slow to work out, so that the first visit is as quick as the next.

Nothing depends on this: a page works out and stores whatever it does not find.
"""

from contextlib import suppress
from itertools import accumulate

from analytics.alarms.jobs.data_quality import sensor_drift, usual_period
from analytics.alarms.jobs.investigation import limit_doubts
from analytics.alarms.jobs.results import active_fit, load_results
from analytics.alerts.jobs.alerts import prepare_alerts
from analytics.alerts.jobs.limits_table import headroom_table
from analytics.alerts.jobs.watch_list import differences
from analytics.errors import WindwatchError
from analytics.life.jobs.outlook import leading_trends
from analytics.life.jobs.trend import backtest
from analytics.planning.jobs.alert_losses import prepare_losses
from analytics.problems import Family
from analytics.production.jobs.counting import NoPowerError
from analytics.production.jobs.energy import trip_times
from analytics.progress import Progress, silent
from analytics.reports.jobs.fleet import farm_status
from analytics.store import Workspace
from analytics.store.executors import turbine_days

WORTH_PREPARING = 15 * 365  # turbine-days in the workspace; on less, pages are quick without


def prepare_pages(
    workspace: Workspace, farm: str, progress: Progress = silent, measurements: bool = True
) -> None:
    """Without `measurements`, leave out what reads weeks of them, and so takes the longest."""
    with suppress(WindwatchError):  # the page that needs it says what is wrong
        if not active_fit(workspace.farm(farm)) or not _is_large(workspace):
            return
        progress(1, "Preparing the pages")
        results = load_results(workspace, farm)
        today = results.farm.span.last
        farm_status(workspace, farm)
        differences(results)
        trip_times(workspace, results.farm, today)
        alerts = prepare_alerts(workspace, farm)
        with suppress(NoPowerError):
            prepare_losses(workspace, farm, alerts, today)
        if measurements:
            limit_doubts(results.store)
            headroom_table(results, today)
            sensor_drift(workspace, farm, usual_period(results.farm))
            if results.fit.family is Family.HEAT:
                leading_trends(results, backtest(results))


def _is_large(workspace: Workspace) -> bool:
    sizes = accumulate(turbine_days(workspace, [name]) for name in workspace.farm_names())
    return any(size >= WORTH_PREPARING for size in sizes)
