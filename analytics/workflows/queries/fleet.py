"""Every farm on its last day of data."""

from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from analytics.alarms.assessment import Assessment, worst
from analytics.alarms.overview import unseen
from analytics.diagnosis.farm_shifts import farm_shifts
from analytics.diagnosis.sensors import cold_sensors, dead_sensors
from analytics.errors import WindwatchError
from analytics.farm import TEMPERATURES, Farm
from analytics.workflows.detection.results import active_fit, load_results
from analytics.workflows.memory import Memory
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


def sensor_notices(results: Assessment, turbine: str, component: str, day: date) -> list[str]:
    """The component's sensors that cannot be believed."""
    targets = map(results.target, results.target_keys(component))
    sources = dict.fromkeys(name for target in targets for name in target.sources)
    return [d.sentence for d in dead_sensors(results, day, sources) if d.turbine == turbine]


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
