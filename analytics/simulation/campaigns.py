"""A research turbine that runs all year, and is recorded at 1 Hz during test campaigns only."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import scipy
from numpy.random import Generator

from analytics.farm import DAY, HOUR
from analytics.farm.calendar import UTC_DAYS
from analytics.simulation.heating import temperatures
from analytics.simulation.makes import Make, Sensor
from analytics.simulation.noise import drift
from analytics.simulation.operation import Grid, grid_conditions, operate, operating_channels
from analytics.simulation.recording import record
from analytics.simulation.scenario import Fault, Scenario
from analytics.simulation.weather import Weather, local_weather, site_weather

SECOND = pd.Timedelta(seconds=1)
TICK = pd.Timedelta(minutes=3)  # of the heat model; the parts recorded take half an hour to warm
CAMPAIGN = 3 * HOUR
FIRST_HOUR = 10 * HOUR  # of a campaign's day
DAYS_A_CAMPAIGN = 4  # one day is picked from every so many
LEAST_WIND = 6.0  # m/s, the lowest in which a test is run
TURBULENCE, GUST = 0.12, 40 * SECOND  # its intensity, and how long a gust lasts
ROTOR_LAG = 8  # seconds over which the rotor's size and inertia smooth the wind

WREN = Make(
    "Wren W43",
    rated_kw=600,
    rated_wind=11.0,
    rated_rpm=41.7,
    gear_ratio=43.2,
    sensors=(
        Sensor("wind", "wind_speed"),
        Sensor("power", "power"),
        Sensor("generator_speed", "hss_speed"),
        Sensor("pitch", "pitch"),
        Sensor("ambient", "ambient_temp"),
        Sensor("nacelle", "nacelle_temp"),
        Sensor("gearbox_oil", "gearbox_oil_temp", 72, 80),
    ),
)

TEST_FIELD = Scenario(
    "test-field",
    WREN,
    turbines=1,
    first_day=date(2024, 9, 2),
    days=486,
    seed=4,
    faults=(
        Fault(
            "T01",
            "gearbox",
            date(2025, 9, 2),
            120,
            8,
            remarks="Gearbox failed; planet stage misaligned",
        ),
    ),
)


def simulate_campaigns(scenario: Scenario) -> pd.DataFrame:
    """One turbine's rows at 1 Hz. The recorded gusts also drive its temperatures."""
    make, ticks, each = scenario.make, UTC_DAYS.grid(scenario.span, TICK), TICK // SECOND
    rng = np.random.default_rng(scenario.seed)
    weather = local_weather(rng, site_weather(rng, ticks, scenario.timezone))
    grid = grid_conditions(rng, ticks)
    slow = operate(rng, make, weather, grid, np.zeros(len(ticks), bool))

    recorded = _campaign_ticks(rng, weather, scenario)
    seconds = (each * recorded[:, None] + np.arange(each)).ravel()
    # The noise needs even steps, so the campaigns are simulated end to end and dated afterwards.
    clock = pd.date_range(ticks[0], periods=len(seconds), freq=SECOND)
    tick, position = seconds // each, seconds / each

    def each_second(values: np.ndarray) -> np.ndarray:
        return np.interp(position, np.arange(1, len(values) + 1), values)

    gusts = TURBULENCE * drift(rng, clock, GUST)
    wind, ambient = each_second(weather.wind), each_second(weather.ambient)
    felt = wind * (1 + scipy.signal.lfilter([1 / ROTOR_LAG], [1, 1 / ROTOR_LAG - 1], gusts))
    fast_weather = Weather(clock, felt, weather.direction[tick], ambient)
    fast_grid = Grid(*(values[tick] for values in vars(grid).values()))
    fast = operate(rng, make, fast_weather, fast_grid, slow.load[tick] == 0)
    slow.load[recorded] = fast.load.reshape(-1, each).mean(axis=1)
    slow.speed[recorded] = fast.speed.reshape(-1, each).mean(axis=1)

    at_mast = replace(fast_weather, wind=wind * (1 + gusts))
    truth = operating_channels(rng, make, at_mast, fast_grid, fast)
    parts = temperatures(rng, make, weather, slow, scenario.faults)
    truth |= {s.channel: each_second(parts[s.channel]) for s in make.sensors if s.channel in parts}
    times = ticks[0] + pd.to_timedelta(seconds, unit="s")
    return record(rng, make, clock, truth, ()).set_axis(times.as_unit("us").rename("time"))


def _campaign_ticks(rng: Generator, weather: Weather, scenario: Scenario) -> np.ndarray:
    """A windy day out of every few, where there is one. Testing ends when the turbine fails."""
    start, stop = UTC_DAYS.start(scenario.span), UTC_DAYS.stop(scenario.span)
    end = min((fault.end for fault in scenario.faults if fault.ending), default=stop)
    days = np.arange(min(scenario.days, (end - start) // DAY))
    hours = FIRST_HOUR // TICK + np.arange(CAMPAIGN // TICK)
    possible = days[:, None] * (DAY // TICK) + hours
    windy = rng.permutation(days[weather.wind[possible].mean(axis=1) > LEAST_WIND])
    _, chosen = np.unique(windy // DAYS_A_CAMPAIGN, return_index=True)
    return possible[windy[chosen]].ravel()
