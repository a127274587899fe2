"""How a variable-speed, pitch-regulated turbine responds to the wind and the grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

from analytics.farm import DAY, HOUR
from analytics.simulation.makes import Make
from analytics.simulation.noise import drift, random_periods
from analytics.simulation.scenario import Effect, Fault, total_size
from analytics.simulation.weather import Weather

CUT_IN, CUT_OUT = 3.0, 25.0  # m/s
FEATHERED = 87.0  # degrees of pitch
OWN_CONSUMPTION = 0.003  # of rated power
LINE_VOLTAGE = 690.0


@dataclass(frozen=True)
class Grid:
    """The grid conditions, which are the same for every turbine."""

    limit: np.ndarray  # share of rated power allowed
    voltage: np.ndarray  # V
    reactive_ratio: np.ndarray  # kvar per kW


@dataclass(frozen=True)
class Operation:
    """A turbine's state. Powers and speed are shares of their rated values."""

    load: np.ndarray
    possible: np.ndarray
    speed: np.ndarray
    pitch: np.ndarray  # degrees


def grid_conditions(rng: Generator, times: pd.DatetimeIndex) -> Grid:
    limit = np.ones(len(times))
    for share in (0.7, 0.5, 0.3):
        limit[random_periods(rng, times, per_year=7, typical=6 * HOUR)] = share
    return Grid(
        limit,
        LINE_VOLTAGE * (1 + 0.008 * drift(rng, times, 8 * HOUR)),
        -0.1 + 0.06 * drift(rng, times, DAY),
    )


def power_curve(wind: np.ndarray, rated_wind: float) -> np.ndarray:
    """Share of rated power: cubic in the wind, with the knee rounded by turbulence."""
    cubic = np.maximum(wind**3 - CUT_IN**3, 0) / ((0.9 * rated_wind) ** 3 - CUT_IN**3)
    return np.where(wind < CUT_OUT, cubic / (1 + cubic**8) ** (1 / 8), 0)


def operate(
    rng: Generator,
    make: Make,
    weather: Weather,
    grid: Grid,
    downtime: np.ndarray,
    faults: Sequence[Fault] = (),
) -> Operation:
    """Simulate the turbine's load, speed and pitch. It stands still during `downtime`."""
    times = weather.times
    size = partial(total_size, faults, times=times)
    limit = np.minimum(grid.limit, 1 - size(Effect.DERATING) / 100)
    trips = random_periods(rng, times, per_year=35, typical=HOUR)
    services = random_periods(rng, times, per_year=4, typical=10 * HOUR)

    # Cold air is denser and gives more power (the air density correction of IEC 61400-12-1).
    wind = weather.wind * np.cbrt(288.15 / (weather.ambient + 273.15))
    wind = wind * np.cbrt(1 - size(Effect.UNDERPERFORMANCE) / 100)
    possible = power_curve(wind, make.rated_wind)
    running = (possible > 0) & ~(trips | services | downtime)
    load = np.minimum(possible, limit) * running

    # The rotor follows the wind between its minimum and its rated speed, and idles when stopped.
    tracking = wind / (0.8 * make.rated_wind) + 0.015 * drift(rng, times, HOUR / 4)
    tracking = tracking.clip(min=0.6) * (1 + size(Effect.SPEED) / 100)
    speed = np.where(running, tracking.clip(max=1), 0.004 * wind)

    # The blades pitch out to keep the power at its limit.
    spilled = np.maximum(wind - 0.9 * make.rated_wind * np.cbrt(limit), 0)
    pitch = np.where(running, 3.8 * spilled**0.7 + size(Effect.PITCH), FEATHERED)
    return Operation(load, possible, speed, pitch)


def operating_channels(
    rng: Generator,
    make: Make,
    weather: Weather,
    grid: Grid,
    operation: Operation,
    faults: Sequence[Fault] = (),
) -> dict[str, np.ndarray]:
    """The true value of every channel but the turbine's own temperatures."""
    size = partial(total_size, faults, times=weather.times)
    power = make.rated_kw * np.where(operation.load > 0, operation.load, -OWN_CONSUMPTION)
    reactive = power * grid.reactive_ratio
    current = 1000 * np.hypot(power, reactive) / (np.sqrt(3) * grid.voltage)
    imbalance = 0.006 * drift(rng, weather.times, 2 * HOUR)
    heading = (weather.direction + size(Effect.YAW)) % 360
    return {
        "wind": weather.wind * (1 + size(Effect.ANEMOMETER) / 100),
        "direction": heading,
        "heading": heading,
        "ambient": weather.ambient,
        "power": power,
        "possible_power": make.rated_kw * operation.possible,
        "power_limit": make.rated_kw * grid.limit,
        "reactive_power": reactive,
        "rotor_speed": make.rated_rpm * operation.speed,
        "generator_speed": make.rated_rpm * make.gear_ratio * operation.speed,
        "pitch": operation.pitch,
        "blade_1": operation.pitch + size(Effect.BLADE),
        "blade_2": operation.pitch,
        "blade_3": operation.pitch,
        "oil_pressure": (0.5 + 3 * operation.speed) * (1 + size(Effect.PRESSURE) / 100),
        "tower_vibration": (15 + 60 * operation.load) * (1 + size(Effect.VIBRATION) / 100),
        "voltage": grid.voltage,
        "current_1": current * (1 + imbalance + size(Effect.IMBALANCE) / 100),
        "current_2": current * (1 - imbalance),
        "current_3": current,
    }
