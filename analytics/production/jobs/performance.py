"""How a turbine runs when nothing holds it back: its curves, and its standing differences."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import Period, Role, Signal
from analytics.operation.curves import LOAD_BIN, WIND_BIN, Curve, binned
from analytics.operation.screening import screen
from analytics.operation.states import operating_states, state_signals
from analytics.production import standing
from analytics.production.jobs.counting import Production, load_production
from analytics.store import FarmStore
from analytics.store.derived import derived

LONGEST_DAYS = 366  # of one curve
BELOW_RATED = 0.925  # of rated power: above it, the pitch follows the wind and not the power


@dataclass(frozen=True)
class Curves:
    """A turbine's curves in normal operation. Loads are shares of rated power."""

    load: Curve | None  # by normalised wind speed, m/s
    pitch: Curve | None  # degrees, by load
    speed: Curve | None  # rpm, by load


@dataclass(frozen=True)
class Comparison:
    turbine: str
    rated_kw: float
    period: Period
    training: Period
    neighbours: list[str]
    speed: Signal | None
    now: Curves
    past: Curves  # in `training`
    peers: Curves  # of the `neighbours` together, in `period`


@derived(keep=16)
def compare_curves(store: FarmStore, turbine: str, period: Period) -> Comparison:
    """Give a turbine's curves beside those of its training period and of its neighbours.

    Each curve is of at most the last year of its period.
    """
    production = load_production(store)
    farm, reference = production.farm, production.reference.turbines[turbine]
    speed = farm.main(Role.GENERATOR_SPEED) or farm.main(Role.ROTOR_SPEED)
    now, past = (
        Period.ending(days.last, min(days.length, LONGEST_DAYS))
        for days in (period, production.training)
    )
    near = [name for name in farm.turbine_names if name in reference.neighbours]
    asked = ([turbine], now), ([turbine], past), (near, now)
    curves = (_curves(production, names, days, speed) for names, days in asked)
    return Comparison(turbine, reference.kw, now, past, near, speed, *curves)


def standing_differences(store: FarmStore, period: Period) -> list[standing.Standing]:
    production = load_production(store)
    sums = {name: frame.loc[period.days] for name, frame in production.sums.items()}
    return standing.differences(production.farm, sums)


def _curves(
    production: Production, turbines: list[str], period: Period, speed: Signal | None
) -> Curves:
    if not turbines:
        return Curves(None, None, None)
    rows = pd.concat(_normal_operation(production, name, period, speed) for name in turbines)
    wind, load, pitch, rpm = rows.to_numpy().T
    partial = np.where(load < BELOW_RATED, load, np.nan)
    return Curves(
        binned(wind, load, WIND_BIN),
        binned(partial, pitch, LOAD_BIN, robust=True),
        binned(load, rpm, LOAD_BIN, robust=True),
    )


def _normal_operation(
    production: Production, turbine: str, period: Period, speed: Signal | None
) -> pd.DataFrame:
    farm, reference = production.farm, production.reference.turbines[turbine]
    names = [*state_signals(farm), *([speed.name] if speed else [])]
    data = screen(farm, turbine, names, period, reference.rated)
    states = operating_states(farm, data, reference.curves)
    others = {"pitch": farm.main(Role.PITCH), "speed": speed}
    values = {k: data.values[s.name].to_numpy() if s else np.nan for k, s in others.items()}
    return pd.DataFrame({"wind": states.wind, "load": states.load, **values})[states.normal]
