"""A power signal that the shaft speed contradicts."""

import numpy as np

from analytics.farm import Farm, Role, Signal
from analytics.operation.operation import PRODUCING_LOAD
from analytics.operation.screening import STEADY_LOAD, Screened

# Shares of the top speed.
WORKING_SPEED = 0.6  # an idling rotor turns far more slowly
RATED_SPEED = 0.8  # no turbine makes its rated power below this
WORKING_WIND = 5.0  # m/s; in less, a turbine may turn at speed and make nothing


def speed_signal(farm: Farm) -> Signal | None:
    return farm.main(Role.ROTOR_SPEED) or farm.main(Role.GENERATOR_SPEED)


def contradicted(
    farm: Farm, data: Screened, power: str, top_speed: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """The steps at zero while the rotor turns in wind; and those that stay at rated power while it
    is slow, which the filter of frozen readings lets pass."""
    shaft, wind = speed_signal(farm), farm.main(Role.WIND_SPEED)
    kw, load = data.values[power].to_numpy(), data.load.to_numpy()
    speed = data.values[shaft.name].to_numpy() / top_speed if shaft and top_speed else kw * np.nan
    zero = ((load <= PRODUCING_LOAD) | (kw <= 0)) & (speed >= WORKING_SPEED)
    if wind:
        zero &= ~(data.values[wind.name].to_numpy() < WORKING_WIND)
    unchanged = np.diff(kw, prepend=np.nan) == 0
    return zero, unchanged & (load >= STEADY_LOAD) & (speed < RATED_SPEED)
