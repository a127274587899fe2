"""The energy that a turbine's alerts have lost. That of the current alerts is stored."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from analytics.alarms.jobs.results import load_results, state_key
from analytics.alerts.alert import Alert
from analytics.alerts.jobs.alerts import prepare_alerts
from analytics.farm import Period
from analytics.planning.losses import Loss, loss_period, share_out
from analytics.production.jobs import energy as production
from analytics.store import FarmStore, Workspace
from analytics.store.derived import derived, worth_preparing
from analytics.store.files import digest
from analytics.store.measurements.segments import read_calendar

_Stored = dict[str, list[tuple[Period, list[float], float | None, str, bool]]]  # as in `Loss`


def turbine_losses(
    workspace: Workspace, farm: str, alerts: Sequence[Alert], today: date
) -> list[Loss]:
    """Give the loss of each of `alerts`: all those of one turbine whose problem loses energy."""
    store = workspace.farm(farm)
    prepared = _prepared.find(store, workspace=workspace, alerts=alerts, today=today) or {}
    if found := prepared.get(_key(alerts, today)):
        return [Loss(each[0], pd.Series(each[1], each[0].days), *each[2:]) for each in found]
    where = workspace, farm, alerts[0].turbine

    def trips(signal: str, period: Period) -> pd.DataFrame:
        return production.trip_losses(*where, signal, period.first, period.last)

    daily = production.daily_production(*where, last=today).set_index("date")
    return share_out(alerts, daily, trips, today, read_calendar(workspace.farm(farm)))


@worth_preparing()
def _prepare_last_day(workspace: Workspace, farm: str) -> None:
    today = load_results(workspace, farm).farm.span.last
    prepare_losses(workspace, farm, prepare_alerts(workspace, farm), today)


def prepare_losses(workspace: Workspace, farm: str, alerts: Sequence[Alert], today: date) -> None:
    """Store the losses of the turbines whose alert with a loss is open or has just ended."""
    _prepared(workspace.farm(farm), workspace=workspace, alerts=alerts, today=today)


@derived(depends_on=lambda store, **_: state_key(store))
def _prepared(
    store: FarmStore, *, workspace: Workspace, alerts: Sequence[Alert], today: date
) -> _Stored:
    """Each turbine's losses stand under the `_key` of the alerts and day that they are for."""
    losing = [alert.with_(as_of=today) for alert in alerts if alert.kind.lost_to]
    found: _Stored = {}
    for turbine in {alert.turbine for alert in losing if alert.course}:
        own = [alert for alert in losing if alert.turbine == turbine]
        found[_key(own, today)] = [
            (each.period, each.days.tolist(), each.hours, each.shared_with, each.recorded)
            for each in turbine_losses(workspace, store.name, own, today)
        ]
    return found


def _key(alerts: Sequence[Alert], today: date) -> str:
    """Names all that `share_out` takes from the alerts."""
    return digest(
        today, [(a.where, a.opened, a.evidence.measured, loss_period(a, today)) for a in alerts]
    )
