"""Daily residuals as they would be with the peers' outdoor temperature, where a turbine's is off.

A residual rests on one turbine's data alone, so the correction is made to the daily means.
The model learns from air that is corrected in the same way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.base import Array
from analytics.detectors.sensors import outdoor
from analytics.detectors.thermal.drivers import TYPICAL_LOAD
from analytics.detectors.thermal.heat_model import air_effect
from analytics.farm import Farm, Period, Role
from analytics.farm.tables import stacked, table_of
from analytics.operation.screening import Screened, screen

Balances = Mapping[str, Mapping[str, Mapping[str, tuple[float, ...]]]]
_COLUMNS = [("", "share with air"), ("", "weighted load"), ("", "weighted air")]


def error_in_training(farm: Farm, period: Period) -> pd.DataFrame:
    """Find the °C by which each outdoor sensor was off: days of `period` by turbines."""
    signal = farm.main(Role.AMBIENT_TEMPERATURE)
    if signal is None:
        return pd.DataFrame(0.0, period.days, farm.turbine_names)
    steps, tables = farm.calendar.steps(period, farm.step), []
    for turbine in farm.turbine_names:
        data = screen(farm, turbine, [signal.name], period, farm.turbine(turbine).rated_kw)
        tables.append(table_of(outdoor.daily(farm, data, steps), period.days))
    return outdoor.compare(replace(farm, span=period), tables, period).error


def corrected(farm: Farm, data: Screened, error: pd.Series) -> Screened:
    """Take each day's `error` off a turbine's outdoor temperature."""
    signal = farm.main(Role.AMBIENT_TEMPERATURE)
    if signal is None or not error.any():
        return data
    by_step = error.reindex(farm.calendar.labels(data.values.index)).fillna(0).to_numpy()
    values = data.values.copy()
    values[signal.name] -= by_step
    return replace(data, values=values)


def daily(
    farm: Farm, data: Screened, weights: Array, starts: np.ndarray
) -> dict[tuple[str, str], Array]:
    """The share of each day's residual that rests on the outdoor sensor, and its load and air."""
    signal = farm.main(Role.AMBIENT_TEMPERATURE)
    air = data.values[signal.name].to_numpy() if signal else weights * np.nan
    load = np.nan_to_num(data.load.to_numpy().clip(0, 1), nan=TYPICAL_LOAD)
    used = weights * ~np.isnan(air)
    parts = weights, used, used * load, used * np.nan_to_num(air)
    whole, weight, loads, airs = np.add.reduceat(parts, starts, axis=1)
    with np.errstate(invalid="ignore"):
        return dict(zip(_COLUMNS, (weight / whole, loads / weight, airs / weight), strict=True))


def excess(
    balances: Balances,
    farm: Farm,
    tables: Sequence[pd.DataFrame],
    sensors: Sequence[str],
    error: pd.DataFrame,
) -> Array:
    """°C by which the air's `error` raised the expected value: days, turbines, sensors."""
    found = np.zeros((*error.shape, len(sensors)))
    signal = farm.main(Role.AMBIENT_TEMPERATURE)
    for at, turbine in enumerate(farm.turbine_names):
        by_sensor = balances.get(turbine, {}).get(signal.name, {}) if signal else {}
        if by_sensor and error[turbine].any():
            weights = np.array(list(by_sensor.values()))
            share, load, air = stacked([tables[at]], _COLUMNS)[:, 0].T
            right = air - error[turbine].to_numpy()
            effect = air_effect(weights, load, air) - air_effect(weights, load, right)
            places = [sensors.index(name) for name in by_sensor]
            found[:, at, places] = np.nan_to_num(share[:, None] * effect)
    return found
