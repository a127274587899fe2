"""What waiting costs, for any alert of a workspace, as of the day that the alert is read for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from analytics.alerts.alert import Alert
from analytics.alerts.past import as_it_stood
from analytics.alerts.records.alerts import read_alerts
from analytics.errors import WindwatchError
from analytics.life.jobs.outlook import CORRECTED_TREND, TREND, load_outlook
from analytics.life.jobs.trend import has_limits
from analytics.planning.appraisal import Precedent, Waiting
from analytics.planning.costs import Cost, cost_of
from analytics.planning.deadline import deadline
from analytics.planning.jobs.alert_losses import turbine_losses
from analytics.planning.losses import Loss
from analytics.planning.records.costs import read_costs
from analytics.production.jobs import energy as production
from analytics.store import Workspace
from analytics.store.records.description import load_farm


def waiting_cost(workspace: Workspace, alert: Alert) -> Waiting:
    """When to inspect, what energy an alert loses, and what its inspection and repair cost.

    Args:
        workspace: Where the alert is kept.
        alert: One of `farm_alerts`, or of `farm_account` for a past day.

    Returns:
        `fields` has the figures of `export alerts`, in kWh, hours and the farm's currency.
    """
    return Appraiser(workspace, [alert])(alert)


class Appraiser:
    """For many alerts: reads each farm once, and its production only where an alert needs it.

    `among` are the alerts to be shown together, where some may be in no inbox.
    """

    def __init__(self, workspace: Workspace, among: Iterable[Alert] = ()) -> None:
        self._workspace, self._among = workspace, list(among)
        self._farms: dict[tuple[str, date], _FarmDay] = {}

    def __call__(self, alert: Alert) -> Waiting:
        key = alert.farm, alert.today
        if key not in self._farms:
            unrecorded = [a for a in self._among if not a.id and (a.farm, a.today) == key]
            self._farms[key] = _FarmDay(self._workspace, *key, unrecorded)
        return self._farms[key].appraise(alert)


@dataclass
class _FarmDay:
    workspace: Workspace
    farm: str
    today: date
    unrecorded: list[Alert]
    _losses: dict[str, dict[object, Loss]] = field(default_factory=dict)  # by turbine

    def appraise(self, alert: Alert) -> Waiting:
        has_trend = alert.kind.is_temperature and alert.active
        at_limit = self._at_limit.get((alert.turbine, alert.component)) if has_trend else None
        return Waiting(
            alert,
            deadline(alert, at_limit),
            cost_of(alert.component, self._costs),
            alert.component not in self._costs,
            production.energy_price(self.workspace, self.farm),
            self._loss(alert) if alert.kind.lost_to else None,
            Precedent.of(alert.problem, self._recorded, self.today),
        )

    @cached_property
    def _costs(self) -> Mapping[str, Cost]:
        return read_costs(self.workspace.farm(self.farm))

    @cached_property
    def _recorded(self) -> list[Alert]:
        alerts = read_alerts(self.workspace.farm(self.farm))
        return [
            each if each.today == self.today else as_it_stood(each, None, self.today)
            for each in alerts
            if each.today == self.today or each.opened <= self.today
        ]

    @cached_property
    def _at_limit(self) -> dict[tuple[str, str], date | None]:
        """The dates of Remaining life, which forecasts from the last day of data only."""
        try:
            farm = load_farm(self.workspace.farm(self.farm))
            if self.today != farm.span.last or not has_limits(farm):
                return {}
            prospects = load_outlook(self.workspace, self.farm, networks=False).prospects
        except WindwatchError:  # damaged results must hide no alert, and stop no notification
            return {}
        return {
            (each.turbine, each.trend.signal.component): each.by_trend.service_by
            for each in prospects
            if each.trend and each.by_trend and each.by_trend.basis in (TREND, CORRECTED_TREND)
        }

    def _loss(self, alert: Alert) -> Loss | None:
        if alert.turbine not in self._losses:
            try:
                self._losses[alert.turbine] = self._share_out(alert.turbine)
            except WindwatchError:  # no power signal, or damage: the Production page says which
                self._losses[alert.turbine] = {}
        return self._losses[alert.turbine].get(_key(alert))

    def _share_out(self, turbine: str) -> dict[object, Loss]:
        known = (*self._recorded, *self.unrecorded)
        alerts = [a for a in known if a.turbine == turbine and a.kind.lost_to]
        losses = turbine_losses(self.workspace, self.farm, alerts, self.today) if alerts else []
        return dict(zip(map(_key, alerts), losses, strict=True))


def _key(alert: Alert) -> object:
    return alert.id or (alert.where, alert.opened)
