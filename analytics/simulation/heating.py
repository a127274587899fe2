"""The heat that goes into each part of a turbine, and the temperatures that result."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from analytics.farm import DAY, HOUR
from analytics.simulation.makes import Make
from analytics.simulation.network import PARTS, RESISTANCE, ROW, respond
from analytics.simulation.noise import drift, step_of
from analytics.simulation.operation import Operation
from analytics.simulation.scenario import Effect, Fault
from analytics.simulation.weather import Weather

OIL = ROW["gearbox_oil"]
COOLER_AUTHORITY = 0.78  # the share of any excess over the thermostat that the cooler removes
VALVE_BAND = 2.0  # °C over which the valve opens


def temperatures(
    rng: Generator, make: Make, weather: Weather, operation: Operation, faults: Sequence[Fault]
) -> dict[str, np.ndarray]:
    """The true temperature of every part, in °C."""
    heat = make.warmth * _losses(rng, operation)
    heat[OIL] -= _oil_cooling(heat, weather.ambient, make.oil_thermostat)
    # What follows is net of the cooler, so that a size in °C is the size seen.
    heat += _wander(rng, weather.times)
    for fault in faults:
        if fault.effect == Effect.HEAT:
            rows = [ROW[sensor.channel] for sensor in fault.sensors_on(make)]
            heat[rows] += _overheating(rows, fault.degrees(weather.times), operation)
    return dict(zip(PARTS, respond(heat, weather.ambient, step_of(weather.times)), strict=True))


def _losses(rng: Generator, operation: Operation) -> np.ndarray:
    rated = np.array([(p.idle, p.friction, p.load, p.copper) for p in PARTS.values()])
    gains = rng.normal(1, 0.04, rated.shape)  # no two turbines are built alike
    load = operation.load
    return (rated * gains) @ np.array([np.ones_like(load), operation.speed, load, load**2])


def _oil_cooling(heat: np.ndarray, ambient: np.ndarray, thermostat: float) -> np.ndarray:
    """The cooler acts on the oil's steady-state temperature, so the network stays linear."""
    uncooled = ambient + RESISTANCE[OIL] @ heat
    excess = VALVE_BAND * np.logaddexp(0, (uncooled - thermostat) / VALVE_BAND)
    return COOLER_AUTHORITY * excess / RESISTANCE[OIL, OIL]


def _wander(rng: Generator, times: pd.DatetimeIndex) -> np.ndarray:
    """Unexplained drift: from fans over hours, and from grease, filters and dust over weeks."""
    degrees = [
        part.wander * (2 * drift(rng, times, 2 * HOUR) + 0.8 * drift(rng, times, 10 * DAY))
        for part in PARTS.values()
    ]
    return np.array(degrees) / RESISTANCE.diagonal()[:, None]


def _overheating(rows: list[int], degrees: np.ndarray, operation: Operation) -> np.ndarray:
    """The heat that raises each of these parts by `degrees` at rated load, and by less below."""
    kw_per_degree = np.linalg.solve(RESISTANCE[np.ix_(rows, rows)], np.ones(len(rows)))
    return np.outer(kw_per_degree, degrees * (operation.speed + operation.load) / 2)
