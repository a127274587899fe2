"""Temperatures against load and against their limits, with no model.

Comparing turbines at equal load shows one that its own model has learned as hot.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import HOUR, TEMPERATURES, Farm, Period, Role, Signal
from analytics.farm.averaging import means_and_counts
from analytics.farm.tables import labels
from analytics.operation.screening import Screened, screen

RATED_LOAD = 0.9
RATED_FOR = 2 * HOUR  # at rated load
NEAREST_PEERS = 8

MIN_LOAD = 0.5  # of rated power; lower down, heaters and thermostats hide a fault
FEWEST_HOURS = 1  # of such load, for a day to count
WORK = [("", "hours"), ("", "load"), ("", "load²")]
CENTRE_DAYS, FIT_DAYS = 30, 180
RIDGE = 1e-3  # for days that were all at one load


def operating_points(
    farm: Farm, turbine: str, signal: str, period: Period, rated_kw: float | None
) -> pd.DataFrame:
    """Settled samples: `temperature`, `load`, `power`, `speed` and `ambient` (NaN if absent)."""
    causes = {
        "power": farm.main(Role.POWER),
        "speed": shaft_speed(farm),
        "ambient": farm.main(Role.AMBIENT_TEMPERATURE),
    }
    names = {"temperature": signal} | {key: each.name for key, each in causes.items() if each}
    data = screen(farm, turbine, list(dict.fromkeys(names.values())), period, rated_kw)
    points = pd.DataFrame({key: data.values[name] for key, name in names.items()})
    points = points.reindex(columns=["temperature", *causes]).assign(load=data.load)
    return points[data.settled & points["temperature"].notna()]


def shaft_speed(farm: Farm) -> Signal | None:
    return farm.main(Role.GENERATOR_SPEED) or farm.main(Role.ROTOR_SPEED)


def nearest_peers(farm: Farm, turbine: str) -> list[str]:
    """A few peers, the nearest in the farm's numbering."""
    order = farm.turbine_names.index
    peers = sorted(farm.peers(turbine), key=lambda peer: abs(order(peer) - order(turbine)))
    return peers[:NEAREST_PEERS]


def curve(x: pd.Series, y: pd.Series, edges: np.ndarray, fewest: int) -> pd.DataFrame:
    """In bands of x: the median x, and the `low` tenth, `median` and `high` tenth of y."""
    points = pd.DataFrame({"x": x.to_numpy(), "y": y.to_numpy()}).dropna()
    bands = points.groupby(np.digitize(points["x"], edges))
    table = pd.DataFrame(
        {
            "x": bands["x"].median(),
            "low": bands["y"].quantile(0.1),
            "median": bands["y"].median(),
            "high": bands["y"].quantile(0.9),
        }
    )
    return table[bands.size() >= fewest]


@dataclass(frozen=True)
class Headroom:
    """How hot a sensor gets, and how far that is from its limits, in °C; None where unknown."""

    peak: float | None
    at_rated_load: float | None  # the 95th percentile there
    to_warning: float | None
    to_trip: float | None


def headroom(
    farm: Farm, turbine: str, signal: Signal, period: Period, rated_kw: float | None
) -> Headroom:
    return headrooms(farm, turbine, [signal], period, rated_kw)[0]


def headrooms(
    farm: Farm, turbine: str, signals: Sequence[Signal], period: Period, rated_kw: float | None
) -> list[Headroom]:
    data = screen(farm, turbine, [signal.name for signal in signals], period, rated_kw)
    at_rated = (data.load >= RATED_LOAD).to_numpy()
    found = []
    for signal, values in zip(signals, data.values.to_numpy().T, strict=True):
        known = ~np.isnan(values)
        loaded = values[known & at_rated]
        hot = float(np.quantile(loaded, 0.95)) if len(loaded) * farm.step >= RATED_FOR else None
        peak = float(values[known].max()) if known.any() else None
        warning, trip = farm.limits(turbine, signal)
        found.append(Headroom(peak, hot, _margin(hot, warning), _margin(hot, trip)))
    return found


def _margin(temperature: float | None, limit: float | None) -> float | None:
    return None if temperature is None or limit is None else limit - temperature


def loaded_days(farm: Farm, data: Screened) -> pd.DataFrame:
    """By day, the `WORK` and each temperature's (signal, "mean") while settled under load."""
    load = data.load.to_numpy()
    loaded = data.settled.to_numpy() & (load > MIN_LOAD)
    period = farm.calendar.period_of(data.load.index)
    days, starts = period.days.rename("time"), farm.calendar.day_starts(period, data.load.index)
    rows = np.add.reduceat(loaded, starts, dtype=int)

    def mean(values: np.ndarray) -> np.ndarray:
        means, counts = means_and_counts(values, starts, loaded)
        return np.where(counts > 0.9 * rows, means, np.nan)  # else of other hours than the load

    signals = dict(zip(data.values, data.values.to_numpy().T, strict=True))
    names = [name for name in signals if farm.signal(name).role in TEMPERATURES]
    work = rows * (farm.step / HOUR), mean(load), mean(load**2)
    means = [*work, *(mean(signals[name]) for name in names)]
    columns = labels([*WORK, *((name, "mean") for name in names)])
    return pd.DataFrame(np.transpose(means), days, columns)


def at_equal_load(values: np.ndarray, work: np.ndarray, outdoors: np.ndarray) -> np.ndarray:
    """Daily temperatures, less what each turbine's load differed from the others' that day.

    The turbines share one curve over load, fitted for each day on the days up to it. Their own
    outdoor sensors are not used: one that reads low would make its whole turbine look hot.

    Args:
        values: Days by turbines, °C.
        work: Days by turbines by `WORK`.
        outdoors: By day, °C; NaN if unknown.
    """
    loaded_hours, load_terms = work[..., 0], work[..., 1:]
    known = ~np.isnan(values + work.sum(axis=2)) & (loaded_hours >= FEWEST_HOURS)
    hours = np.where(known, loaded_hours, 0)[..., None]
    air = np.broadcast_to(pd.Series(outdoors).ffill().fillna(0).to_numpy()[:, None], values.shape)

    # A regression, weighted by hours. These are the columns of its rows.
    loads, inputs, temperature = slice(0, 2), slice(0, 3), slice(3, 4)
    rows = np.where(known[..., None], np.dstack([load_terms, air, values]), 0)
    # Less each turbine's own recent mean, so that a hot turbine does not tilt the curve.
    usual = trailing_sum(rows * hours, CENTRE_DAYS) / trailing_sum(hours, CENTRE_DAYS).clip(1e-6)
    centred = rows - usual
    moments = trailing_sum((centred * hours).transpose(0, 2, 1) @ centred, FIT_DAYS)
    gram = moments[:, inputs, inputs] + RIDGE * np.eye(3)
    slopes = np.linalg.solve(gram, moments[:, inputs, temperature])

    load = rows[..., loads]
    farm_hours = hours.sum(axis=1, keepdims=True).clip(1e-6)
    farm_load = (load * hours).sum(axis=1, keepdims=True) / farm_hours
    due_to_load = ((load - farm_load) @ slopes[:, loads])[..., 0]
    return np.where(known, values - due_to_load, np.nan)


def trailing_sum(values: np.ndarray, days: int) -> np.ndarray:
    """Along the first axis, the sum of the `days` rows up to each."""
    total = np.cumsum(values, axis=0)
    total[days:] = total[days:] - total[:-days]
    return total
