"""Looking into one temperature: against load, its peers, the component's other sensors, limits."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.jobs.results import Results
from analytics.farm import Farm, Period, Signal, labelled_day
from analytics.operation import load
from analytics.operation.screening import screen

RECENT_DAYS = 30
_BANDS = 16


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
        for peer in load.nearest_peers(farm, turbine)
    }
    table = results.detail(turbine, signal, period)
    return table.assign(neighbours=pd.DataFrame(others, table.index, dtype=float).median(axis=1))


def beside_peers(farm: Farm, turbine: str, signal: str, period: Period) -> pd.DataFrame:
    """`measured` and the `neighbours`' median at every step, with no filter applied."""
    names = [turbine, *load.nearest_peers(farm, turbine)]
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
    if peers := load.nearest_peers(farm, turbine):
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
