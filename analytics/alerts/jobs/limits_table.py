"""Every sensor of every turbine on one day: its headroom, and its difference from the peers."""

from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.jobs.investigation import RECENT_DAYS
from analytics.alarms.jobs.results import Results, load_results
from analytics.alerts.jobs.watch_list import differences
from analytics.alerts.watch.differences import Difference, Kind
from analytics.detectors.jobs.keys import farm_key
from analytics.farm import Farm, Period
from analytics.operation.load import Headroom, headrooms
from analytics.store import FarmStore, Workspace
from analytics.store.derived import derived, worth_preparing


@derived(depends_on=lambda *_, farm: farm_key(farm), keep=16)
def _headrooms(
    store: FarmStore, period: Period, rated_kw: dict[str, float | None], *, farm: Farm
) -> dict[str, list[Headroom]]:
    """Give each monitored sensor's headroom, by turbine."""
    return {
        name: headrooms(farm, name, farm.monitored, period, rated_kw.get(name))
        for name in farm.turbine_names
    }


@worth_preparing(reads_measurements=True)
def _prepare_headrooms(workspace: Workspace, farm: str) -> None:
    results = load_results(workspace, farm)
    headroom_table(results, results.farm.span.last)


def headroom_table(results: Results, day: date) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sensors by turbines, °C: the temperature at rated load, and its room to the lowest limit."""
    farm, period = results.farm, Period.ending(day, RECENT_DAYS)
    names = [sensor.name for sensor in farm.monitored]
    found = _headrooms(results.store, period, results.model.rated_kw, farm=farm).items()
    hot = {name: [each.at_rated_load for each in own] for name, own in found}
    room = {
        name: [each.to_trip if each.to_warning is None else each.to_warning for each in own]
        for name, own in found
    }
    return pd.DataFrame(hot, names, dtype=float), pd.DataFrame(room, names, dtype=float)


def peers_table(results: Results, day: date) -> pd.DataFrame:
    """Sensors by turbines, °C above the peers at equal load. NaN without recent load."""
    farm, today = results.farm, (day - results.farm.span.first).days
    rows = {
        name: np.where(level.measured[today], level.size[today], np.nan)
        for name, level in _levels(results).items()
    }
    return pd.DataFrame(rows, farm.turbine_names).T.loc[[s.name for s in farm.monitored]]


def peer_history(results: Results, turbine: str, signal: str, period: Period) -> pd.DataFrame:
    """By day, °C above the peers at equal load: the `daily` value, and the watch list's `size`."""
    level, place = _levels(results)[signal], results.farm.turbine_names.index(turbine)
    size = np.where(level.measured[:, place], level.size[:, place], np.nan)
    table = pd.DataFrame({"daily": level.daily[:, place], "size": size}, results.farm.span.days)
    return table.reindex(period.days)


def _levels(results: Results) -> dict[str, Difference]:
    return {
        sensor.name: part
        for each in differences(results)
        if each.kind is Kind.LEVEL
        for sensor, part in zip(each.sensors, each.parts, strict=True)
    }
