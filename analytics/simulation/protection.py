"""The controller's temperature protection: it stops the turbine when a part gets too hot."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from analytics.farm import HOUR
from analytics.simulation.makes import Make
from analytics.simulation.noise import step_of
from analytics.simulation.scenario import Fault

COOLING_DOWN = 5 * HOUR
MEMORY = 12 * HOUR  # after which a stop no longer changes a temperature much
MOST_ROUNDS = 30


def trip_stops(
    make: Make,
    times: pd.DatetimeIndex,
    faults: Sequence[Fault],
    temperatures: Callable[[np.ndarray], Mapping[str, np.ndarray]],
) -> np.ndarray:
    """The steps at which the turbine is stopped by a trip.

    Args:
        temperatures: The true temperatures by channel, given the steps that are stopped.
    """
    stopped, step = np.zeros(len(times), bool), step_of(times)
    tripping = [fault for fault in faults if fault.trips_at is not None]
    # A stop cools the part, so each round takes only the first trip of every hot period.
    for _ in range(MOST_ROUNDS if tripping else 0):
        found = temperatures(stopped)
        hot = np.any(
            [
                (found[sensor.channel] >= fault.trips_at) & fault.present(times)
                for fault in tripping
                for sensor in fault.sensors_on(make)
            ],
            axis=0,
        )
        steps = np.flatnonzero(hot[:-1] & ~stopped[1:] & ~stopped[:-1])
        if not len(steps):
            break
        for first in steps[np.diff(steps, prepend=-len(times)) > MEMORY // step] + 1:
            stopped[first : first + COOLING_DOWN // step] = True
    return stopped
