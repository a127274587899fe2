"""Is a farm's data sound? None of this needs a fitted model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.alarms.rates import mondays
from analytics.errors import WindwatchError
from analytics.farm import DAY, Farm, Period, Role
from analytics.quality.drift import drifting
from analytics.quality.operation import rated_power
from analytics.quality.screening import screen
from analytics.quality.survey import Survey, survey_turbine
from analytics.workflows.memory import Memory
from analytics.workflows.results import load_results
from analytics.workspace import FarmStore, Workspace
from analytics.workspace.description import load_farm
from analytics.workspace.measurements import Measurements

STRETCHES = 900  # of a plotted series, each drawn as its lowest and highest sample
_ROWS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Soundness:
    coverage: pd.DataFrame  # weeks by turbines: the share of steps with any reading
    masks: pd.DataFrame  # turbines by masks: rows taken
    sensors: pd.DataFrame  # turbine, signal, problem, rows, first, last
    drift: pd.DataFrame | None  # see `drifting`
    rated_kw: dict[str, float | None]


_known = Memory[Soundness](8)


def soundness(workspace: Workspace, farm: str, period: Period) -> Soundness:
    store = workspace.farm(farm)
    return _known.get(store, period, lambda: _examine(workspace, store, period))


def _examine(workspace: Workspace, store: FarmStore, period: Period) -> Soundness:
    farm = load_farm(store)
    rated = {name: rated_power(farm, name, farm.span) for name in farm.turbine_names}
    survey = _survey(workspace, farm, period, rated)
    recorded = survey.count("recorded") / (DAY / farm.step)
    sensors = [
        (turbine, signal, mask, int(rows.sum()), *rows.index[rows > 0][[0, -1]])
        for turbine, table in survey.turbines.items()
        for (signal, mask), rows in table.items()
        if mask in ("frozen", "impossible") and rows.any()
    ]
    columns = ["turbine", "signal", "problem", "rows", "first", "last"]
    return Soundness(
        coverage=recorded.groupby(mondays(recorded.index)).mean(),
        masks=survey.totals(),
        sensors=pd.DataFrame(sensors, columns=columns).sort_values("rows", ascending=False),
        drift=drifting(farm, period, rated),
        rated_kw=rated,
    )


def _survey(
    workspace: Workspace, farm: Farm, period: Period, rated_kw: dict[str, float | None]
) -> Survey:
    try:  # an analysis has counted it all already
        counted = load_results(workspace, farm.name).survey.turbines
        return Survey({name: counted[name].reindex(period.days, fill_value=0) for name in rated_kw})
    except WindwatchError:
        return Survey({n: survey_turbine(farm, n, period, kw) for n, kw in rated_kw.items()})


def power_curve(
    farm: Farm, turbine: str, period: Period, rated_kw: float | None
) -> pd.DataFrame | None:
    """`wind`, `power` and the `mask` that took the row, if any. None without those signals."""
    wind, power = farm.main(Role.WIND_SPEED), farm.main(Role.POWER)
    if wind is None or power is None:
        return None
    names = [wind.name, power.name]
    data = screen(farm, turbine, names, period, rated_kw)
    masks = {
        "impossible value": data.impossible.any(axis=1),
        "frozen sensor": data.frozen.any(axis=1),
        "standstill": data.stopped,
        "derated": data.derated,
        "warm-up": data.warming_up,
    }
    points = farm.read(turbine, names, period).set_axis(["wind", "power"], axis=1)
    return points.assign(mask=np.select(list(masks.values()), list(masks), "")).dropna()


def samples(
    store: FarmStore, turbine: str, signals: Sequence[str], start: pd.Timestamp, stop: pd.Timestamp
) -> tuple[pd.DataFrame, bool]:
    """Signals as stored, with NaN in each gap, and whether these are the single samples.

    Too many to draw are thinned to the extremes of each stretch, a piece at a time.
    """
    stored = Measurements(store)
    step = stored.sampling
    if stop - start <= 2 * STRETCHES * step:
        rows = stored.between(turbine, signals, start, stop)
        if len(rows) <= 4 * STRETCHES:
            gaps = rows.index[:-1][np.diff(rows.index) > 1.5 * step]
            return rows.reindex(rows.index.union(gaps + step)), True
    width = ((stop - start) / STRETCHES).ceil("us")
    lows, highs = [], []
    piece = _ROWS_AT_ONCE * min(step, pd.Timedelta(minutes=1))
    for first in pd.date_range(start, stop, freq=piece):
        rows = stored.between(turbine, signals, first, min(stop, first + piece))
        stretches = rows.groupby((rows.index - start) // width)
        lows.append(stretches.min())
        highs.append(stretches.max())
    times = pd.date_range(start, periods=STRETCHES, freq=width)
    low = pd.concat(lows).groupby(level=0).min().reindex(range(STRETCHES)).set_axis(times)
    high = pd.concat(highs).groupby(level=0).max().reindex(range(STRETCHES))
    return pd.concat([low, high.set_axis(times + width / 2)]).sort_index(), False
