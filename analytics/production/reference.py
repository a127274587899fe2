"""What lost energy is measured against: each turbine's curves, and its ratio to its neighbours."""

from functools import partial

import numpy as np

from analytics.base import Executor, Frozen
from analytics.farm import Angle, Farm, Period, Role
from analytics.operation.curves import WIND_BIN, binned
from analytics.operation.operation import rated_power
from analytics.operation.screening import Screened, screen
from analytics.operation.states import (
    IN_WIND,
    NormalCurves,
    States,
    learn_curves,
    operating_states,
    state_signals,
)
from analytics.production.neighbours import Ratio, nearest

DEAD_ANEMOMETER = 0.5  # m/s; a reading below this may come from a sensor without power
RATIO_DAYS = 365  # the last of the training period; it bounds memory


class TurbineReference(Frozen):
    rated: float  # in the unit of the power signal
    kw: float  # the same in kW. The two differ where power is a share of rated power
    curves: NormalCurves | None
    neighbours: dict[str, Ratio]


class Reference(Frozen):
    turbines: dict[str, TurbineReference]


def lacks(farm: Farm) -> str:
    """Why the farm's energy cannot be worked out, with the remedy. Empty if it can."""
    if (power := farm.main(Role.POWER)) is None:
        return f"{farm.name} has no power signal. Give one the role “power” on the Data page."
    if power.unit == "p.u." and not all(turbine.rated_kw for turbine in farm.turbines):
        return (
            f"{farm.name} gives its power as a share of rated power. Enter each turbine's rated "
            "power on the Data page."
        )
    return ""


def blind_spot(farm: Farm) -> str:
    """Which losses the farm's signals cannot show. Empty if they can show all."""
    if farm.main(Role.WIND_SPEED):
        return ""
    said = "There is no wind speed signal, so underperformance is not counted"
    if farm.main(Role.POSSIBLE_POWER):
        return f"{said}."
    return f"{said}, and a stop counts as a calm unless a peer runs. Availability may be too high."


def read(farm: Farm, turbine: str, period: Period, rated: float) -> Screened:
    others = farm.main(Role.POSSIBLE_POWER), farm.main_angle(Angle.NACELLE_DIRECTION)
    names = [*state_signals(farm), *(signal.name for signal in others if signal)]
    return screen(farm, turbine, names, period, rated)


def direction(farm: Farm, data: Screened) -> np.ndarray:
    """Of the nacelle, in degrees; NaN without that signal."""
    signal = farm.main_angle(Angle.NACELLE_DIRECTION)
    return data.values[signal.name].to_numpy() if signal else np.full(len(data.load), np.nan)


def free_load(states: States) -> np.ndarray:
    """The load where only the wind sets it: in normal operation, or in a calm. Else NaN."""
    calm = states.stopped & ~states.stopped_in_wind
    calm &= (states.wind >= DEAD_ANEMOMETER) & (states.wind < 2 * IN_WIND[0])  # not a storm
    return np.where(states.normal, states.load, np.where(calm, 0, np.nan))


def learn_reference(farm: Farm, period: Period, run: Executor = map) -> Reference:
    """From normal operation in `period`. A turbine that had none gets its peers' curves."""
    names = farm.turbine_names
    rated = dict(zip(names, run(partial(rated_power, farm, period=period), names), strict=True))
    for name in [name for name in names if not rated[name]]:
        known = [kw for peer in farm.peers(name) if (kw := rated[peer])]
        rated[name] = float(np.median(known)) if known else rated_power(farm, name, farm.span)
    any_rating = max(filter(None, rated.values()), default=1.0)  # for one that has never produced
    ratings = {name: kw or any_rating for name, kw in rated.items()}
    learned = run(partial(_learn, farm, period), ratings.items())
    curves, loads, directions = (
        dict(zip(names, each, strict=True)) for each in zip(*learned, strict=True)
    )

    def of(name: str) -> TurbineReference:
        peers = farm.peers(name)
        near = nearest(loads[name], {peer: loads[peer] for peer in peers})
        return TurbineReference(
            rated=ratings[name],
            kw=farm.turbine(name).rated_kw or ratings[name],
            curves=curves[name] or _typical([c for peer in peers if (c := curves[peer])]),
            neighbours={n: Ratio.learn(loads[name], loads[n], directions[n]) for n in near},
        )

    return Reference(turbines={name: of(name) for name in names})


def _learn(
    farm: Farm, period: Period, task: tuple[str, float]
) -> tuple[NormalCurves | None, np.ndarray, np.ndarray]:
    turbine, rated = task
    data = read(farm, turbine, period, rated)
    times = data.load.index
    allowed = np.ones(len(times), bool)
    for exclusion in farm.exclusions:
        if exclusion.concerns(turbine, ""):
            allowed &= ~farm.calendar.holds(exclusion.period, times)
    curves = learn_curves(farm, data, allowed)
    load = np.where(allowed, free_load(operating_states(farm, data, curves)), np.nan)
    recent = farm.calendar.holds(Period.ending(period.last, RATIO_DAYS), times)
    return curves, load[recent].astype("f4"), direction(farm, data)[recent].astype("f4")


def _typical(peers: list[NormalCurves]) -> NormalCurves | None:
    if not peers:
        return None
    # Repeated, so that a bin is kept even if only one peer has it.
    x, y = (np.concatenate([getattr(p.load, axis) for p in peers * 3]) for axis in "xy")
    load = binned(x, y, WIND_BIN, robust=True) or peers[0].load
    return NormalCurves(load=load, pitch=peers[0].pitch)
