"""From true values to what a SCADA system keeps: noisy, rounded, sometimes wrong or missing."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from analytics.farm import DAY, HOUR, TEMPERATURES, Role
from analytics.simulation.makes import CHANNELS, Make, SimulatedSignal
from analytics.simulation.noise import drift, random_periods
from analytics.simulation.scenario import Effect, Fault

CALIBRATION = {Role.TEMPERATURE: 0.8, Role.NACELLE_TEMPERATURE: 0.5, Role.AMBIENT_TEMPERATURE: 0.3}
SENSOR_WANDER = 0.2  # °C, shared with no other sensor, so that no two agree exactly
BROKEN_WIRE = (-273.0, 850.0)  # °C read from a shorted and from an open resistance thermometer


def record(
    rng: Generator,
    make: Make,
    times: pd.DatetimeIndex,
    truth: Mapping[str, np.ndarray],
    faults: Sequence[Fault],
) -> pd.DataFrame:
    """Turn true values into the make's own columns, as its sensors read them."""
    columns = {}
    for sensor in make.sensors:
        channel = CHANNELS[sensor.channel]
        values = _measured(rng, channel, times, truth[sensor.channel])
        for fault in faults:
            if sensor in fault.sensors_on(make):
                values = _misread(values, fault, times)
        decimals = make.temperature_decimals if channel.role in TEMPERATURES else 2
        columns[sensor.column] = values.round(decimals).astype(np.float32)
    return pd.DataFrame(columns, index=times)


def add_bad_data(
    rng: Generator, make: Make, rows: pd.DataFrame, outages: np.ndarray
) -> pd.DataFrame:
    """Add a few impossible readings, and drop the rows lost at the turbine or in `outages`."""
    times = pd.DatetimeIndex(rows.index)
    rows = rows.copy()
    for sensor in make.sensors:
        if sensor.signal.is_monitored:
            broken = random_periods(rng, times, per_year=0.3, typical=HOUR / 6)
            rows.loc[broken, sensor.column] = np.float32(rng.choice(BROKEN_WIRE))
    dropped = random_periods(rng, times, per_year=40, typical=HOUR / 3)
    offline = random_periods(rng, times, per_year=2, typical=16 * HOUR)
    return rows[~(outages | dropped | offline)]


def _measured(
    rng: Generator, channel: SimulatedSignal, times: pd.DatetimeIndex, truth: np.ndarray
) -> np.ndarray:
    """Add a sensor's calibration error, drift and noise."""
    values = truth + rng.normal(0, CALIBRATION.get(channel.role, 0))
    if channel.role is Role.TEMPERATURE:
        values += SENSOR_WANDER * drift(rng, times, 2 * DAY)
    if channel.noise:
        values += rng.normal(0, channel.noise, len(values))
    return values.clip(min=0) if channel.role is Role.WIND_SPEED else values


def _misread(values: np.ndarray, fault: Fault, times: pd.DatetimeIndex) -> np.ndarray:
    """Apply a fault of the sensor itself."""
    if fault.effect == Effect.OFFSET:
        return values + fault.size_at(times)
    if fault.effect == Effect.STUCK:
        stuck = fault.present(times)
        return np.where(stuck, values[stuck.argmax()], values)
    return values
