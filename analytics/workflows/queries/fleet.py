"""Every farm on its last day of data."""

from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from analytics.alarms.assessment import Assessment, worst
from analytics.alarms.findings import Finding, findings, unseen
from analytics.alerts.alert import Alert, Problem
from analytics.diagnosis.heat import cold_sensors, dead_sensors, diagnose, farm_shifts
from analytics.errors import WindwatchError
from analytics.farm import TEMPERATURES, Farm
from analytics.workflows.detection.results import Results, active_fit, load_results
from analytics.workflows.memory import Memory
from analytics.workflows.monitoring.alerts import farm_alerts
from analytics.workspace import Workspace
from analytics.workspace.records.description import load_farm


@dataclass(frozen=True)
class FarmStatus:
    name: str
    farm: Farm | None = None
    model: str | None = None  # None: not analysed
    unseen: dict[str, str] = field(default_factory=dict)  # turbines, each with the reason
    notices: tuple[str, ...] = ()
    weekly: pd.Series | None = None  # the share of turbines with a component mostly in alarm


_statuses = Memory[FarmStatus](1000)


def fleet_status(workspace: Workspace) -> list[FarmStatus]:
    return [farm_status(workspace, name) for name in workspace.farm_names()]


def farm_status(workspace: Workspace, name: str) -> FarmStatus:
    try:
        return _statuses.get(workspace.farm(name), None, lambda: _status(workspace, name))
    except WindwatchError as error:  # one broken farm must not hide the others
        return FarmStatus(name, notices=(str(error),))


def attention(workspace: Workspace, results: Results, day: date) -> list[Finding]:
    """The day's findings. One that has an alert takes its severity, which knows the limits too."""
    found, active = findings(results, day), active_fit(results.store)
    if day == results.farm.span.last and active and active.model == results.fit.model:
        alerts = farm_alerts(workspace, results.farm.name)
        graded = {(each.turbine, each.component): each.severity for each in alerts if each.active}
        found = [
            replace(each, severity=graded.get((each.turbine, each.component), each.severity))
            if each.severity
            else each
            for each in found
        ]
    return sorted(found, key=lambda finding: finding.rank)


def hidden_trouble(workspace: Workspace, farm: str) -> list[Alert]:
    """Alerts that no alarm shows: lost data, and heat that a new baseline takes for normal."""
    alerts = farm_alerts(workspace, farm)
    return [a for a in alerts if a.repair_failed or (a.active and a.problem is not Problem.HEAT)]


def explain(results: Assessment, turbine: str, component: str, day: date) -> str:
    """A component's alarm and its dead sensors in plain words; empty with nothing to say."""
    diagnosis = diagnose(results, turbine, component, day)
    sentences = [diagnosis.sentence] if diagnosis else []
    sentences += [
        dead.sentence
        for dead in dead_sensors(results, day, results.sensors(component))
        if dead.turbine == turbine
    ]
    return " ".join(sentences)


def notices(results: Assessment, day: date) -> tuple[str, ...]:
    """What is amiss without raising an alarm: shifts of the whole farm, and bad sensors."""
    thermometers = [s.name for s in results.farm.signals if s.is_input and s.role in TEMPERATURES]
    shifts, dead = farm_shifts(results, day), dead_sensors(results, day, thermometers)
    return (*(s.sentence for s in shifts), *(d.sentence for d in dead), *cold_sensors(results, day))


def _status(workspace: Workspace, name: str) -> FarmStatus:
    store = workspace.farm(name)
    if active_fit(store) is None:
        return FarmStatus(name, load_farm(store))
    results = load_results(workspace, name)
    farm, today = results.farm, results.farm.span.last
    rates = worst(map(results.weekly, results.signals))
    return FarmStatus(
        name,
        farm,
        results.fit.model,
        unseen(results, today),
        notices(results, today),
        (rates >= 0.5).sum(axis=1) / rates.count(axis=1),
    )
