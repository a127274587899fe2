"""Every turbine's state and expected load in every sample. Loads are shares of rated power."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from analytics.farm import Farm, Period, Role
from analytics.operation.filters import PLAUSIBLE_LOAD, PRODUCING_LOAD
from analytics.operation.states import operating_states
from analytics.production.reference import (
    DEAD_ANEMOMETER,
    Reference,
    TurbineReference,
    direction,
    free_load,
    read,
)

WINDY_LOAD = 0.05  # expected load from which there is wind, where the anemometer cannot tell


class Source(IntEnum):
    """Where expected power comes from, the best first."""

    POSSIBLE_POWER = 0
    NEIGHBOURS = 1
    POWER_CURVE = 2

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True)
class Samples:
    """One turbine's samples. The types are small, since all turbines are in memory together."""

    load: np.ndarray
    free_load: np.ndarray  # NaN where it was stopped in wind or derated
    by_controller: np.ndarray
    by_curve: np.ndarray
    wind: np.ndarray  # m/s, normalised
    direction: np.ndarray  # degrees
    recorded: np.ndarray  # it is known whether the turbine ran
    stopped: np.ndarray
    stopped_in_wind: np.ndarray
    derated: np.ndarray
    normal: np.ndarray


def read_samples(farm: Farm, period: Period, task: tuple[str, TurbineReference]) -> Samples:
    turbine, reference = task
    data = read(farm, turbine, period, reference.rated)
    states = operating_states(farm, data, reference.curves)
    possible = np.full(len(states.load), np.nan)
    if signal := farm.main(Role.POSSIBLE_POWER):
        possible = data.values[signal.name].to_numpy() / reference.rated
    return Samples(
        load=states.load.astype("f4"),
        free_load=free_load(states).astype("f4"),
        by_controller=np.where(possible <= PLAUSIBLE_LOAD[1], possible, np.nan).astype("f4"),
        by_curve=states.expected.astype("f4"),
        wind=states.wind.astype("f4"),
        direction=direction(farm, data).astype("f4"),
        recorded=states.stopped | data.producing.to_numpy(),
        stopped=states.stopped,
        stopped_in_wind=states.stopped_in_wind,
        derated=states.derated,
        normal=states.normal,
    )


def by_neighbours(reference: TurbineReference, farm: Mapping[str, Samples]) -> np.ndarray:
    """The mean of what each freely running neighbour tells; NaN where none runs."""
    near = reference.neighbours.items()
    loads = np.array([ratio(farm[name].free_load, farm[name].direction) for name, ratio in near])
    count = (~np.isnan(loads)).sum(axis=0)
    return np.asarray(np.nansum(loads, axis=0) / np.where(count, count, np.nan))


def expected_load(own: Samples, neighbours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The load that a stopped or derated turbine would have had, and the `Source` of each value.

    A controller that is switched off, or that reports its set point, tells no possible power.
    """
    minimum = np.where(own.stopped, 0, own.load) + PRODUCING_LOAD
    controller = np.where(own.by_controller > minimum, own.by_controller, np.nan)
    choices = np.stack(np.broadcast_arrays(controller, neighbours, own.by_curve))
    source = np.isnan(choices).argmin(axis=0)  # the first that is known
    return np.choose(source, choices), source


def with_wind_from_others(reference: Reference, farm: Mapping[str, Samples]) -> dict[str, Samples]:
    """Mark stops as in wind by the expected load, where a turbine's anemometer is silent."""
    found = dict(farm)
    for name, own in farm.items():
        if (blind := own.stopped & ~(own.wind >= DEAD_ANEMOMETER)).any():
            expected, _ = expected_load(own, by_neighbours(reference.turbines[name], farm))
            windy = blind & (expected > WINDY_LOAD)
            found[name] = replace(own, stopped_in_wind=own.stopped_in_wind | windy)
    return found
