"""What lost energy is measured against: each turbine's curves, and its ratio to its neighbours."""

from collections.abc import Mapping
from functools import partial
from typing import Self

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

MOST = 4  # neighbours of one turbine
LOAD_BINS = 10
SECTORS = 18
FEWEST = 6  # samples, in a bin
_PRIOR = 1.0  # as much as 16 samples at half load: a sector with few samples keeps the usual ratio

DEAD_ANEMOMETER = 0.5  # m/s; a reading below this may come from a sensor without power
RATIO_DAYS = 365  # the last of the training period; it bounds memory


class Ratio(Frozen):
    """A turbine's usual load at each load of one neighbour. By default the two are equal."""

    theirs: tuple[float, ...] = (0.0, 1.0)
    own: tuple[float, ...] = (0.0, 1.0)
    wakes: tuple[float, ...] = ()  # by sector of the neighbour's nacelle direction

    @classmethod
    def learn(cls, own: np.ndarray, theirs: np.ndarray, direction: np.ndarray) -> Self:
        """From loads in normal operation, NaN elsewhere."""
        both = ~np.isnan(own + theirs)
        own, theirs, sector = own[both], theirs[both], _sector(direction[both])
        bins = np.rint(theirs.clip(0, 1) * LOAD_BINS).astype(int)
        count = np.bincount(bins)
        if (full := count >= FEWEST).sum() < 2:
            return cls()
        x, y = (np.bincount(bins, each)[full] / count[full] for each in (theirs, own))
        x, y = np.r_[0, x], np.r_[0, y]
        if x[-1] < 1 - 1 / LOAD_BINS:  # no strong wind has been seen yet
            x, y = np.r_[x, 1], np.r_[y, 1]
        usual = np.interp(theirs, x, y)
        share = _partial(usual)
        left, weight = (np.bincount(sector, share * w, SECTORS + 1) for w in (own - usual, share))
        wakes = (left / (weight + _PRIOR))[:SECTORS]
        return cls(theirs=tuple(x.round(4)), own=tuple(y.round(4)), wakes=tuple(wakes.round(3)))

    def __call__(self, theirs: np.ndarray, direction: np.ndarray) -> np.ndarray:
        usual = np.interp(theirs, self.theirs, self.own)
        if self.wakes:
            usual += np.r_[self.wakes, 0][_sector(direction)] * _partial(usual)
        return np.asarray(usual.clip(min=0))


def nearest(own: np.ndarray, peers: Mapping[str, np.ndarray]) -> list[str]:
    """The peers whose load has been most like this turbine's. SCADA data has no positions."""

    def distance(name: str) -> float:
        apart = np.abs(own - peers[name])
        known = ~np.isnan(apart)
        return float(apart[known].mean()) if known.sum() >= FEWEST * LOAD_BINS else np.inf

    return sorted(peers, key=distance)[:MOST]


def _partial(load: np.ndarray) -> np.ndarray:
    """A wake changes the power most at half load, and not in a calm or at rated power."""
    return np.asarray((load * (1 - load)).clip(min=0))


def _sector(direction: np.ndarray) -> np.ndarray:
    """`SECTORS` stands for an unknown direction."""
    return np.asarray(np.nan_to_num(direction * (SECTORS / 360) // 1 % SECTORS, nan=SECTORS), int)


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
