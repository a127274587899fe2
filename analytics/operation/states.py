"""What a turbine was doing in each sample. Alerts and lost energy both count from this."""

from dataclasses import dataclass

import numpy as np

from analytics.base import Frozen
from analytics.farm import Farm, Role
from analytics.operation.curves import (
    LOAD_BIN,
    WIND_BIN,
    Curve,
    binned,
    normalised_wind,
    relative_density,
)
from analytics.operation.screening import Screened

IN_WIND = (4.0, 24.0)  # m/s; outside this a stop is a calm or a storm
SHORTFALL = 0.12  # of rated power: more than the scatter of a power curve
PITCHED_OUT = 1.0  # degrees beyond the usual pitch at that load
STEADY = 0.004  # of rated power, from one sample to the next
_ROLES = (Role.POWER, Role.WIND_SPEED, Role.AMBIENT_TEMPERATURE, Role.PITCH)


class NormalCurves(Frozen):
    """One turbine's power curve and pitch curve in normal operation."""

    load: Curve  # share of rated power, by normalised wind speed
    pitch: Curve | None  # degrees, by load


@dataclass(frozen=True)
class States:
    """A turbine's states on the grid of its screened data. A sample without data is in none."""

    load: np.ndarray  # share of rated power
    density: np.ndarray  # relative; NaN without an outdoor temperature
    wind: np.ndarray  # m/s, normalised
    expected: np.ndarray  # load, by the turbine's own curve
    stopped: np.ndarray
    stopped_in_wind: np.ndarray  # by its own anemometer
    derated: np.ndarray  # held below its power, by a set point or by itself
    normal: np.ndarray  # running freely for the whole sample


def state_signals(farm: Farm) -> list[str]:
    """Name the signals that must be screened for `operating_states`."""
    return [signal.name for role in _ROLES if (signal := farm.main(role))]


def learn_curves(farm: Farm, data: Screened, learnable: np.ndarray) -> NormalCurves | None:
    """Learn the curves from the `learnable` samples; None if those are too few."""
    found = None
    for _ in range(2):  # the first curves show which samples were derated
        states = operating_states(farm, data, found)
        load = np.where(states.normal & learnable, states.load, np.nan)
        if not (curve := binned(states.wind, load, WIND_BIN, robust=True)):
            return None
        pitch = binned(load, _values(farm, data, Role.PITCH), LOAD_BIN, robust=True)
        found = NormalCurves(load=curve, pitch=pitch)
    return found


def operating_states(farm: Farm, data: Screened, curves: NormalCurves | None) -> States:
    """Find each sample's state. A day's states rest on the day before, and on no later one."""
    load, stopped = data.load.to_numpy(), data.stopped.to_numpy()
    measured = _values(farm, data, Role.WIND_SPEED)
    density = relative_density(_values(farm, data, Role.AMBIENT_TEMPERATURE))
    wind = normalised_wind(measured, density)
    expected = curves.load(wind, extend=True) if curves else np.full(len(load), np.nan)
    # A sample beside a stop holds part of it.
    day = farm.calendar.steps(farm.calendar.period_of(data.load.index), farm.step).day
    next_stopped_today = np.r_[stopped[1:] & (day[1:] == day[:-1]), False]
    beside_stop = np.r_[False, stopped[:-1]] | next_stopped_today
    running = data.producing.to_numpy() & ~beside_stop & ~np.isnan(load)
    derated = data.curtailed.to_numpy().copy()
    if curves:
        held = np.abs(np.diff(load, prepend=np.nan)) < STEADY
        if curves.pitch:
            beyond = _values(farm, data, Role.PITCH) - curves.pitch(load, extend=True)
            held = np.where(np.isnan(beyond), held, beyond > PITCHED_OUT)
        derated |= running & held & (expected - load > SHORTFALL) & (measured < IN_WIND[1])
    return States(
        load=load,
        density=density,
        wind=wind,
        expected=expected,
        stopped=stopped,
        stopped_in_wind=stopped & (measured >= IN_WIND[0]) & (measured < IN_WIND[1]),
        derated=derated,
        normal=running & ~derated,
    )


def _values(farm: Farm, data: Screened, role: Role) -> np.ndarray:
    if signal := farm.main(role):
        return data.values[signal.name].to_numpy()
    return np.full(len(data.load), np.nan)
