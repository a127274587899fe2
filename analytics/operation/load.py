"""A temperature against load and against its limits, with no model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import HOUR, Farm, Period, Role, Signal
from analytics.operation.screening import screen

RATED_LOAD = 0.9
FEWEST_HOURS = 2 * HOUR  # at rated load
NEAREST_PEERS = 8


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


def neighbours(farm: Farm, turbine: str) -> list[str]:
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
    """°C; None where unknown."""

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
        hot = float(np.quantile(loaded, 0.95)) if len(loaded) * farm.step >= FEWEST_HOURS else None
        left = (
            None if hot is None or limit is None else limit - hot
            for limit in farm.limits(turbine, signal)
        )
        found.append(Headroom(float(values[known].max()) if known.any() else None, hot, *left))
    return found
