"""What to read beside an alert: its sensor's readings, and its component's earlier failures."""

from contextlib import suppress

import pandas as pd

from analytics.alerts.alert import Alert, Evidence
from analytics.farm import Event, Farm, Period
from analytics.problems import Problem
from analytics.workflows.detection.results import NotAnalysedError, load_results
from analytics.workspace import Workspace

FEWEST_DAYS, MOST_DAYS = 14, 60


def evidence_period(farm: Farm, seen: Evidence) -> Period | None:
    """The days that lead up to the evidence. For trips they go back to the first."""
    days = min(max(FEWEST_DAYS, int(seen.details.get("days", 0)) + 2), MOST_DAYS)
    return Period.ending(seen.day, days).overlap(farm.span)


def readings(workspace: Workspace, farm: Farm, alert: Alert, seen: Evidence) -> pd.DataFrame | None:
    """`measured` and, for heat, `expected`. None where the farm no longer has them."""
    period, name = evidence_period(farm, seen), seen.measured
    if not (period and alert.turbine in farm.turbine_names and name in farm.inputs):
        return None
    if alert.problem is Problem.HEAT:
        with suppress(NotAnalysedError):
            results = load_results(workspace, farm.name, seen.model or None)
            if name in results.signals:
                return results.detail(alert.turbine, name, period)
    return farm.read(alert.turbine, [name], period).set_axis(["measured"], axis=1)


def earlier_failures(farm: Farm, alert: Alert) -> list[Event]:
    """Of the alert's component on its turbine, the latest first."""
    own = (e for e in farm.failures if (e.turbine, e.component) == (alert.turbine, alert.component))
    return [event for event in own if event.start.date() < alert.opened][::-1]
