"""Wind and air temperature at a temperate northern site, and at each turbine."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from analytics.farm import DAY, HOUR
from analytics.simulation.noise import YEAR, drift

MIDWINTER = pd.Timestamp("2024-01-20", tz="UTC")
WARMEST_HOUR = 15 * HOUR


@dataclass(frozen=True)
class Weather:
    times: pd.DatetimeIndex
    wind: np.ndarray  # m/s
    direction: np.ndarray  # degrees from north that the wind comes from
    ambient: np.ndarray  # °C


def site_weather(rng: Generator, times: pd.DatetimeIndex, timezone: str) -> Weather:
    """Draw the weather that the farm shares: seasons, days, and fronts of a day or two."""
    # The daily cycle follows standard time all year.
    noon_shift = MIDWINTER.tz_convert(timezone).utcoffset()
    winter = _cycle(times, MIDWINTER, YEAR)
    afternoon = _cycle(times, MIDWINTER + WARMEST_HOUR - noon_shift, DAY)

    # The length of a Gaussian vector is close to the Weibull speed (shape 2) that sites measure.
    westerly, southerly = (
        prevailing + 4.8 * drift(rng, times, 1.5 * DAY) + 1.5 * drift(rng, times, 3 * HOUR)
        for prevailing in (3.6, 2.0)
    )
    wind = np.hypot(westerly, southerly) * (1 + 0.15 * winter + 0.07 * afternoon)
    direction = np.degrees(np.arctan2(-westerly, -southerly)) % 360

    daily_swing = (3.2 - 1.2 * winter) * np.exp(0.3 * drift(rng, times, 2 * DAY))  # clouds
    ambient = 11 - 8 * winter + daily_swing * afternoon + 2.8 * drift(rng, times, 4 * DAY)
    return Weather(times, wind, direction, ambient)


def local_weather(rng: Generator, site: Weather) -> Weather:
    """Adapt the site's weather to one turbine: its exposure, gusts and another turbine's wake."""
    times = site.times
    exposure = rng.normal(1, 0.03)
    off_wake = (site.direction - rng.uniform(0, 360) + 180) % 360 - 180
    wake = 1 - 0.15 * np.exp(-((off_wake / 15) ** 2))
    gusts = np.exp(0.07 * drift(rng, times, HOUR / 2))
    return Weather(
        times,
        site.wind * exposure * wake * gusts,
        (site.direction + 4 * drift(rng, times, HOUR)) % 360,
        site.ambient + 0.3 * drift(rng, times, 6 * HOUR),
    )


def _cycle(times: pd.DatetimeIndex, peak: pd.Timestamp, period: pd.Timedelta) -> np.ndarray:
    return np.cos(2 * np.pi * ((times - peak) / period).to_numpy())
