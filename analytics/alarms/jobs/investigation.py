"""Looking into one temperature: against load, its siblings, its neighbours and its limits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.jobs.results import Results
from analytics.detectors.jobs.keys import farm_key
from analytics.errors import NotFoundError, WindwatchError
from analytics.farm import Farm, Limits, Period, Signal, labelled_day
from analytics.operation import load, plausibility
from analytics.operation.screening import screen
from analytics.store import FarmStore, Workspace
from analytics.store.derived import derived, worth_preparing
from analytics.store.farms import LOCAL, Edit
from analytics.store.records.description import SIGNALS, load_farm, write_signals, write_type_limits
from analytics.words import listed

RECENT_DAYS = 30
_BANDS = 16


class UnlikelyLimitError(WindwatchError):
    """A limit that can be saved, but is probably a mistake."""


@dataclass(frozen=True)
class Comparison:
    """`load.curve` tables by whose they are: "recent", "baseline" and "peers"."""

    recent: Period
    by_power: dict[str, pd.DataFrame]
    by_speed: dict[str, pd.DataFrame]
    speed: Signal | None


def temperatures(results: Results, turbine: str, signal: str, period: Period) -> pd.DataFrame:
    """`measured`, `expected` and the `neighbours`' median at every step, °C."""
    farm = results.farm
    others = {
        peer: screen(farm, peer, [signal], period, results.model.rated_kw.get(peer)).values[signal]
        for peer in load.neighbours(farm, turbine)
    }
    table = results.detail(turbine, signal, period)
    return table.assign(neighbours=pd.DataFrame(others, table.index, dtype=float).median(axis=1))


def beside_peers(farm: Farm, turbine: str, signal: str, period: Period) -> pd.DataFrame:
    """`measured` and the `neighbours`' median at every step, with no filter applied."""
    names = [turbine, *load.neighbours(farm, turbine)]
    table = pd.DataFrame({name: farm.read(name, [signal], period)[signal] for name in names})
    return pd.DataFrame({"measured": table.pop(turbine), "neighbours": table.median(axis=1)})


def compare_with_load(results: Results, turbine: str, signal: str, recent: Period) -> Comparison:
    """The `recent` days, the training period up to their end, and the peers in those days."""
    farm = results.farm

    def points(name: str, days: Period) -> pd.DataFrame:
        return load.operating_points(farm, name, signal, days, results.model.rated_kw.get(name))

    groups = {"recent": points(turbine, recent)}
    if training := results.fit.period.overlap(Period(date.min, recent.last)):
        groups["baseline"] = points(turbine, training)
    if peers := load.neighbours(farm, turbine):
        groups["peers"] = pd.concat(points(peer, recent) for peer in peers)

    def curves(cause: str) -> dict[str, pd.DataFrame]:
        values = pd.concat(groups.values())[cause].dropna()
        if values.empty:
            return {}
        low, high = values.quantile([0.01, 0.99])
        edges = np.linspace(low, high, _BANDS)[1:-1]
        return {
            name: load.curve(each[cause], each["temperature"], edges, fewest=6)
            for name, each in groups.items()
        }

    return Comparison(recent, curves("power"), curves("speed"), load.shaft_speed(farm))


def recent_days(results: Results, turbine: str, signal: str, period: Period) -> Period:
    """The month up to the last day of `period` that was evaluated."""
    evaluated = results.evaluated(signal).loc[period.days, turbine]
    last = labelled_day(evaluated.index[evaluated][-1]) if evaluated.any() else period.last
    return Period.ending(last, RECENT_DAYS)


def sibling_differences(
    results: Results, turbine: str, signal: str, period: Period
) -> pd.DataFrame:
    """Daily, the signal minus each other sensor of its component while producing, °C."""
    farm = results.farm
    names = results.target_keys(results.target(signal).component)
    data = screen(farm, turbine, names, period, results.model.rated_kw.get(turbine))
    values = data.values.where(data.settled, axis=0)
    return farm.calendar.by_day(values.drop(columns=signal).rsub(values[signal], axis=0)).mean()


def size_against_ambient(
    results: Results, turbine: str, signal: str, period: Period
) -> pd.DataFrame:
    """For each evaluated day, the `ambient` temperature and the `size` above expected."""
    rated = results.model.rated_kw.get(turbine)
    ambient = load.operating_points(results.farm, turbine, signal, period, rated)["ambient"]
    size = results.bank[signal].size[turbine]
    daily_ambient = results.farm.calendar.by_day(ambient).mean()
    return pd.DataFrame({"ambient": daily_ambient, "size": size}).dropna()


def component_headroom(
    results: Results, turbine: str, signal: str, period: Period
) -> dict[Signal, load.Headroom]:
    """For each sensor of the component: its peak in `period`, and the rest over `recent_days`."""
    farm, rated = results.farm, results.model.rated_kw.get(turbine)
    recent = recent_days(results, turbine, signal, period)
    sensors = results.target_keys(results.target(signal).component)
    return {
        sensor: replace(
            load.headroom(farm, turbine, sensor, recent, rated),
            peak=load.headroom(farm, turbine, sensor, period, rated).peak,
        )
        for sensor in map(farm.signal, sensors)
    }


def save_limits(
    workspace: Workspace,
    farm: str,
    limits: Mapping[str, tuple[float | None, float | None]],
    edit: Edit = LOCAL,
    *,
    turbine_type: str = "",
    check: bool = False,
) -> bool:
    """Set signals' warning and trip limits.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        limits: By signal, the warning limit and the trip limit in °C. None removes a limit.
        edit: Who makes the change, and the version that they last read.
        turbine_type: Set them for this type only. Without either limit, it has the general ones.
        check: Refuse a limit that the sensor's role or its data makes unlikely.

    Returns:
        Whether anything changed.
    """
    store = workspace.farm(farm)
    described = load_farm(store)
    if turbine_type and turbine_type not in turbine_types(described):
        known = listed(turbine_types(described))
        raise NotFoundError(
            f"{farm} has no turbine of the type {turbine_type!r}. "
            + (f"Choose one of: {known}." if known else "Enter the types on the Data page first.")
        )
    given = {described.signal(name): Limits(*pair) for name, pair in limits.items()}
    wanted = {
        signal: pair
        for signal, pair in given.items()
        if pair != _stored_limits(described, turbine_type, signal)
    }
    if not wanted:
        return False
    for signal, pair in wanted.items():
        plausibility.require_possible(signal, pair)
    if check and (found := _doubts(described, turbine_type, wanted)):
        raise UnlikelyLimitError(" ".join(found) + " Nothing was saved.")
    with store.change(SIGNALS, edit) as connection:
        if turbine_type:
            write_type_limits(connection, store, turbine_type, wanted)
        else:
            changed = (replace(s, warning_limit=w, trip_limit=t) for s, (w, t) in wanted.items())
            write_signals(connection, store, changed)
    return True


def _stored_limits(farm: Farm, turbine_type: str, signal: Signal) -> Limits:
    """The type's own limits, or without a type the general ones."""
    if turbine_type:
        return farm.type_limits.get((turbine_type, signal.name), Limits())
    return Limits(signal.warning_limit, signal.trip_limit)


def save_trip_limit(
    workspace: Workspace, farm: str, turbine: str, signal: str, limit: float | None, edit: Edit
) -> bool:
    """Set the trip limit for this turbine and those like it, and keep the warning limit."""
    described = load_farm(workspace.farm(farm))
    sensor = described.signal(signal)
    limits = {signal: (described.limits(turbine, sensor).warning, limit)}
    turbine_type = limits_type(described, turbine, sensor)
    return save_limits(workspace, farm, limits, edit, turbine_type=turbine_type)


def turbine_types(farm: Farm) -> list[str]:
    return sorted({turbine.type for turbine in farm.turbines} - {""})


def limits_type(farm: Farm, turbine: str, signal: Signal) -> str:
    """The type that a limit seen on this turbine is saved for. Empty means every turbine."""
    own = farm.turbine(turbine).type
    mixed = any(each.type != own for each in farm.turbines)
    return own if mixed or (own, signal.name) in farm.type_limits else ""


def _limits_and_data(store: FarmStore) -> object:
    farm = load_farm(store)
    return farm_key(farm), farm.signals


@derived(depends_on=_limits_and_data)
def limit_doubts(store: FarmStore) -> list[str]:
    """About the limits that are saved, however they were entered."""
    farm = load_farm(store)
    general = {s: Limits(s.warning_limit, s.trip_limit) for s in farm.monitored}
    found = _doubts(farm, "", general)
    for kind in turbine_types(farm):
        own = {farm.signal(n): pair for (k, n), pair in farm.type_limits.items() if k == kind}
        found += [f"{kind}: {doubt}" for doubt in _doubts(farm, kind, own)]
    return found


@worth_preparing(reads_measurements=True)
def _prepare_doubts(workspace: Workspace, farm: str) -> None:
    limit_doubts(workspace.farm(farm))


def _doubts(farm: Farm, turbine_type: str, limits: Mapping[Signal, Limits]) -> list[str]:
    """Each limit is checked against the turbines that it holds for."""
    by_turbines: dict[tuple[str, ...], dict[Signal, Limits]] = {}
    for signal, pair in limits.items():
        if turbine_type:
            turbines = (t for t in farm.turbines if t.type == turbine_type)
        else:
            turbines = (t for t in farm.turbines if (t.type, signal.name) not in farm.type_limits)
        by_turbines.setdefault(tuple(t.name for t in turbines), {})[signal] = pair
    return [doubt for each in by_turbines.items() for doubt in plausibility.doubts(farm, *each)]
