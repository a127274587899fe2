"""One turbine's data with every mask applied: what detectors read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import Farm, Period, Role
from analytics.quality import operation, sensors

STEADY_LOAD = 0.9
_OPERATING_ROLES = (
    Role.POWER,
    Role.ROTOR_SPEED,
    Role.GENERATOR_SPEED,
    Role.POSSIBLE_POWER,
    Role.POWER_LIMIT,
    Role.PITCH,
)


@dataclass(frozen=True)
class Screened:
    """Everything is on the same time grid."""

    values: pd.DataFrame  # impossible and frozen readings are NaN
    impossible: pd.DataFrame
    frozen: pd.DataFrame
    load: pd.Series  # power as a share of rated power; NaN where unknown
    recorded: pd.Series  # any reading at all
    stopped: pd.Series
    producing: pd.Series
    warming_up: pd.Series
    derated: pd.Series  # curtailed, or inferred from power and pitch, which a fault moves too
    curtailed: pd.Series  # commanded by a set point

    @property
    def settled(self) -> pd.Series:
        """Producing, and past the warm-up."""
        return self.producing & ~self.warming_up


def screen(
    farm: Farm, turbine: str, signals: Sequence[str], period: Period, rated_kw: float | None
) -> Screened:
    """Read and mask. A day's masks are the same whichever period it is read in."""
    operating = {role: signal.name for role in _OPERATING_ROLES if (signal := farm.main(role))}
    names = list(dict.fromkeys([*signals, *operating.values()]))
    with_lead_in = period.widened(before=sensors.FROZEN_MEMORY.days + 1)
    raw = farm.read(turbine, names, with_lead_in)
    times, values = raw.index, raw.to_numpy().T.copy()  # a row for each signal
    about = [farm.signal(name) for name in names]
    recorded = ~np.isnan(values).all(axis=0)
    impossible, frozen = np.zeros((2, *values.shape), bool)
    for row, signal in enumerate(about):
        impossible[row] = sensors.impossible(values[row], signal, rated_kw)
    values[impossible] = np.nan

    def of(role: Role, scale: float | None = 1.0) -> np.ndarray:
        if role in operating and scale:
            return values[names.index(operating[role])] / scale
        return np.full(len(times), np.nan)

    load = of(Role.POWER, rated_kw)
    speeds = {role: of(role) for role in operation.TURNING_RPM if role in operating}
    if Role.ROTOR_SPEED in speeds:  # a direct drive's generator turns as slowly as its rotor
        speeds.pop(Role.GENERATOR_SPEED, None)
    known = ~np.isnan([load, *speeds.values()]).all(axis=0)
    if Role.POWER not in operating and not speeds:
        known = recorded
    logged = operation.logged_stops(farm.statuses(turbine, with_lead_in), times, farm.step)
    stopped = (operation.standstill(load, speeds) | logged) & recorded
    producing = known & ~stopped
    curtailed = producing & operation.curtailed(load, of(Role.POWER_LIMIT, rated_kw))
    held_back = operation.held_back(load, of(Role.POSSIBLE_POWER, rated_kw), of(Role.PITCH))
    derated = curtailed | (producing & held_back)
    for row, signal in enumerate(about):
        if signal.role in sensors.CAN_FREEZE:
            frozen[row] = sensors.frozen(values[row], producing, farm.step)
    # Power may rightly hold still at rated load or at a set point, and only speed can stand in.
    if Role.POWER in operating and speeds:
        row, free = names.index(operating[Role.POWER]), producing & ~derated & (load < STEADY_LOAD)
        frozen[row] = sensors.frozen(values[row], free, farm.step) & free
        load[frozen[row]] = np.nan
    values[frozen] = np.nan

    first = times.searchsorted(period.start)
    index, columns = times[first:], pd.Index(names[: len(set(signals))])

    def frame(block: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(block[: len(columns), first:].T, index, columns, copy=False)

    def series(row: np.ndarray) -> pd.Series:
        return pd.Series(row[first:], index, copy=False)

    return Screened(
        values=frame(values),
        impossible=frame(impossible),
        frozen=frame(frozen),
        load=series(load),
        recorded=series(recorded),
        stopped=series(stopped),
        producing=series(producing),
        warming_up=series(operation.warming_up(stopped, farm.step)),
        derated=series(derated),
        curtailed=series(curtailed),
    )
