"""Looking into one temperature: against load, its siblings, its neighbours and its limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.errors import WindwatchError
from analytics.evaluation import load
from analytics.evaluation.equal_load import WORK, at_equal_load
from analytics.farm import Period, Role, Signal
from analytics.problems import Problem
from analytics.quality.screening import screen
from analytics.workflows.detection.results import Results
from analytics.workflows.memory import Memory
from analytics.workspace import Workspace
from analytics.workspace.farms import LOCAL, Edit
from analytics.workspace.records.description import SIGNALS, load_farm, write_signals

RECENT_DAYS = 30
_BANDS = 16
_rankings = Memory[pd.DataFrame](64)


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


def compare_with_load(results: Results, turbine: str, signal: str, period: Period) -> Comparison:
    """The period's last month of running, the training period, and the peers in that month."""
    farm = results.farm
    recent = recent_days(results, turbine, signal, period)

    def points(name: str, days: Period) -> pd.DataFrame:
        return load.operating_points(farm, name, signal, days, results.model.rated_kw.get(name))

    groups = {"recent": points(turbine, recent), "baseline": points(turbine, results.fit.period)}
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
    last = evaluated.index[evaluated][-1].date() if evaluated.any() else period.last
    return Period.ending(last, RECENT_DAYS)


def sibling_differences(
    results: Results, turbine: str, signal: str, period: Period
) -> pd.DataFrame:
    """Daily, the signal minus each other sensor of its component while producing, °C."""
    farm = results.farm
    names = results.target_keys(results.target(signal).component, Problem.HEAT)
    data = screen(farm, turbine, names, period, results.model.rated_kw.get(turbine))
    values = data.values.where(data.settled, axis=0)
    return values.drop(columns=signal).rsub(values[signal], axis=0).resample("D").mean()


def size_against_ambient(
    results: Results, turbine: str, signal: str, period: Period
) -> pd.DataFrame:
    """For each evaluated day, the `ambient` temperature and the `size` above expected."""
    rated = results.model.rated_kw.get(turbine)
    ambient = load.operating_points(results.farm, turbine, signal, period, rated)["ambient"]
    size = results.bank[signal].size[turbine]
    return pd.DataFrame({"ambient": ambient.resample("D").mean(), "size": size}).dropna()


def rank_at_equal_load(results: Results, signal: str, period: Period) -> pd.DataFrame:
    """°C above the farm's median in the `period` and in `training`, the hottest turbine first."""
    farm = results.farm

    def rank() -> pd.DataFrame:
        air = farm.main(Role.AMBIENT_TEMPERATURE)
        wanted = [*WORK, (air.name if air else "", "mean"), (signal, "mean")]
        stored = [column for column in wanted if column != ("", "mean")]
        groups: dict[str, dict[str, pd.DataFrame]] = {}
        for turbine in farm.turbines:
            days = results.loads.read(turbine.name, stored)
            days = days if air else days.reindex(columns=wanted)
            groups.setdefault(turbine.peer_group, {})[turbine.name] = days

        def excess(period: Period) -> pd.Series:
            return pd.concat(
                at_equal_load({t: d.to_numpy(float)[period.holds(d.index)] for t, d in own.items()})
                for own in groups.values()
            )

        table = pd.DataFrame({"period": excess(period), "training": excess(results.fit.period)})
        return table.dropna(how="all").sort_values("period", ascending=False)

    return _rankings.get(results.store, (signal, period, results.fit.period), rank)


def component_headroom(
    results: Results, turbine: str, signal: str, period: Period
) -> dict[Signal, load.Headroom]:
    """For each sensor of the component: its peak in `period`, and the rest over `recent_days`."""
    farm, rated = results.farm, results.model.rated_kw.get(turbine)
    recent = recent_days(results, turbine, signal, period)
    sensors = results.target_keys(results.target(signal).component, Problem.HEAT)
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
) -> None:
    """Set signals' warning and trip limits, for every turbine.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        limits: By signal, the warning limit and the trip limit in °C. None removes a limit.
        edit: Who makes the change, and the version that they last read.
    """
    store = workspace.farm(farm)
    described = load_farm(store)
    changed = []
    for name, (warning, trip) in limits.items():
        signal = described.signal(name)
        if not all(limit is None or math.isfinite(limit) for limit in (warning, trip)):
            raise WindwatchError(f"The limits of {signal.title} must be numbers, in °C.")
        if warning is not None and trip is not None and warning > trip:
            raise WindwatchError(
                f"The warning limit of {signal.title} is above its trip limit. Swap them."
            )
        changed.append(replace(signal, warning_limit=warning, trip_limit=trip))
    with store.change(SIGNALS, edit) as connection:
        write_signals(connection, store, changed)
