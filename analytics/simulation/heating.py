"""The turbine as a linear thermal network: the heat into each part, and its temperature."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.random import Generator

from analytics.farm import DAY, HOUR
from analytics.simulation.makes import Make
from analytics.simulation.noise import drift, step_of
from analytics.simulation.operation import Operation
from analytics.simulation.scenario import Effect, Fault
from analytics.simulation.weather import Weather

COOLER_AUTHORITY = 0.78  # the share of any excess over the thermostat that the cooler removes
VALVE_BAND = 2.0  # °C over which the valve opens


@dataclass(frozen=True)
class Part:
    minutes: float  # time constant, with the adjacent parts held at their temperatures
    paths: dict[str, float]  # kW/K to other parts or to "outside", each path given once
    # Losses in kW at rated power, by what they follow.
    idle: float = 0.0  # heaters, pumps, magnetising: always there
    friction: float = 0.0  # with speed
    load: float = 0.0  # with power
    copper: float = 0.0  # with the square of power
    wander: float = 0.25  # °C that nothing measured explains


def _stator(next_phase: str) -> Part:
    paths = {"outside": 0.09, "nacelle": 0.025, next_phase: 0.05}
    paths |= {"front_bearing": 0.004, "rear_bearing": 0.003}
    return Part(35, paths, idle=0.5, friction=2.2, load=2.2, copper=6.0)


# Sized for 2 MW. A larger turbine has more of both losses and cooling, and similar temperatures.
PARTS = {
    "nacelle": Part(30, {"outside": 1.4}, idle=4.0),
    "main_bearing": Part(240, {"outside": 0.04, "nacelle": 0.05}, friction=1.3, load=0.5),
    "gearbox_oil": Part(
        25, {"outside": 0.15, "nacelle": 0.12}, idle=7.0, friction=7.0, load=8.0, wander=0.4
    ),
    "high_speed_bearing": Part(12, {"gearbox_oil": 0.25, "nacelle": 0.005}, friction=1.4, load=1.6),
    "intermediate_bearing": Part(15, {"gearbox_oil": 0.25}, friction=0.8, load=0.4),
    "gearbox_air": Part(10, {"gearbox_oil": 0.12, "nacelle": 0.06}),
    "stator_1": _stator("stator_2"),
    "stator_2": _stator("stator_3"),
    "stator_3": _stator("stator_1"),
    "front_bearing": Part(80, {"nacelle": 0.03}, friction=0.55, load=0.15, wander=0.4),
    "rear_bearing": Part(65, {"nacelle": 0.03}, friction=0.65, load=0.1, wander=0.4),
    "slip_ring": Part(55, {"nacelle": 0.06, "rear_bearing": 0.003}, friction=0.3, copper=0.5),
    "igbt": Part(4, {"coolant": 0.7}, friction=1.5, load=6.0, copper=4.0),
    "coolant": Part(12, {"outside": 0.7, "nacelle": 0.1}, idle=9.0),
    "transformer_winding": Part(45, {"transformer_oil": 0.25}, load=1.0, copper=7.0, wander=0.4),
    "transformer_oil": Part(70, {"outside": 0.25, "nacelle": 0.03}, idle=5.5),
    "hydraulic_oil": Part(200, {"nacelle": 0.05}, idle=0.5, friction=0.3, load=0.2, wander=0.4),
    "hub": Part(60, {"outside": 0.1, "main_bearing": 0.01}, idle=0.7, friction=0.2),
    "controller": Part(100, {"nacelle": 0.04}, idle=0.45),
}
ROW = {name: row for row, name in enumerate(PARTS)}
OIL = ROW["gearbox_oil"]


def _conductance() -> np.ndarray:
    """The matrix G that gives the heat leaving each part as G T, with T counted from outside."""
    matrix = np.zeros((len(PARTS), len(PARTS)))
    for name, part in PARTS.items():
        for other, conductance in part.paths.items():
            across = np.zeros(len(PARTS))
            across[ROW[name]] = 1
            if other != "outside":
                across[ROW[other]] = -1
            matrix += conductance * np.outer(across, across)
    return matrix


CONDUCTANCE = _conductance()  # kW/K
RESISTANCE = np.linalg.inv(CONDUCTANCE)  # K/kW: what each part settles at, per kW into each
CAPACITY = CONDUCTANCE.diagonal() * [part.minutes for part in PARTS.values()]  # kW min/K


def respond(heat: np.ndarray, ambient: np.ndarray, step: pd.Timedelta) -> np.ndarray:
    """Solve C dT/dt = heat - G (T - ambient) from rest, for temperatures (parts by samples).

    Each eigenmode of the network is one first-order lag, so it is a filter and needs no stepping.
    """
    rates, modes = scipy.linalg.eigh(CONDUCTANCE, np.diag(CAPACITY))
    forcing = modes.T @ (heat + np.outer(CONDUCTANCE.sum(axis=1), ambient))
    settled = forcing / rates[:, None]
    kept = np.exp(-rates * (step / pd.Timedelta(minutes=1)))
    lagged = [
        scipy.signal.lfilter([1 - share], [1, -share], target, zi=[share * target[0]])[0]
        for share, target in zip(kept, settled, strict=True)
    ]
    return modes @ np.array(lagged)


def temperatures(
    rng: Generator, make: Make, weather: Weather, operation: Operation, faults: Sequence[Fault]
) -> dict[str, np.ndarray]:
    """Compute the true temperature of every part, in °C."""
    heat = make.warmth * _losses(rng, operation)
    heat[OIL] -= _oil_cooling(heat, weather.ambient, make.oil_thermostat)
    # What follows is net of the cooler, so that a size in °C is the size seen.
    heat += _wander(rng, weather.times)
    for fault in faults:
        if fault.effect == Effect.HEAT:
            rows = [ROW[sensor.channel] for sensor in fault.sensors_on(make)]
            heat[rows] += _overheating(rows, fault.size_at(weather.times), operation)
    return dict(zip(PARTS, respond(heat, weather.ambient, step_of(weather.times)), strict=True))


def _losses(rng: Generator, operation: Operation) -> np.ndarray:
    """Compute the heat that each part makes, in kW (parts by samples)."""
    rated = np.array([(p.idle, p.friction, p.load, p.copper) for p in PARTS.values()])
    gains = rng.normal(1, 0.04, rated.shape)  # no two turbines are built alike
    load = operation.load
    share_of_rated = np.array([np.ones_like(load), operation.speed, load, load**2])
    return (rated * gains) @ share_of_rated


def _oil_cooling(heat: np.ndarray, ambient: np.ndarray, thermostat: float) -> np.ndarray:
    """Compute the heat that the oil cooler removes, in kW.

    It acts on the oil's steady-state temperature, so that the network stays linear.
    """
    uncooled = ambient + RESISTANCE[OIL] @ heat
    excess = VALVE_BAND * np.logaddexp(0, (uncooled - thermostat) / VALVE_BAND)
    return COOLER_AUTHORITY * excess / RESISTANCE[OIL, OIL]


def _wander(rng: Generator, times: pd.DatetimeIndex) -> np.ndarray:
    """Draw unexplained heat: from fans over hours, and from grease and dust over weeks."""
    degrees = [
        part.wander * (2 * drift(rng, times, 2 * HOUR) + 0.8 * drift(rng, times, 10 * DAY))
        for part in PARTS.values()
    ]
    return np.array(degrees) / RESISTANCE.diagonal()[:, None]


def _overheating(rows: list[int], degrees: np.ndarray, operation: Operation) -> np.ndarray:
    """The heat that raises each of these parts by `degrees` at rated load, and by less below."""
    kw_per_degree = np.linalg.solve(RESISTANCE[np.ix_(rows, rows)], np.ones(len(rows)))
    return np.outer(kw_per_degree, degrees * (operation.speed + operation.load) / 2)
