"""One turbine's data with every mask applied: what detectors read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import Farm, Period, Role
from analytics.quality import operation, sensors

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
    derated: pd.Series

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
    impossible = pd.DataFrame(
        {name: sensors.impossible(raw[name], farm.signal(name), rated_kw) for name in names},
        index=raw.index,
        dtype=bool,
    )
    values = raw.mask(impossible)

    def of(role: Role, scale: float | None = 1.0) -> pd.Series:
        if role in operating and scale:
            return values[operating[role]] / scale
        return pd.Series(np.nan, index=raw.index)

    load = of(Role.POWER, rated_kw)
    speeds = {role: of(role) for role in operation.TURNING_RPM if role in operating}
    if Role.ROTOR_SPEED in speeds:  # a direct drive's generator turns as slowly as its rotor
        speeds.pop(Role.GENERATOR_SPEED, None)
    recorded = raw.notna().any(axis=1)
    known = load.notna() | pd.DataFrame(speeds, index=raw.index).notna().any(axis=1)
    if Role.POWER not in operating and not speeds:
        known = recorded
    logged = operation.logged_stops(farm.statuses(turbine, with_lead_in), raw.index, farm.step)
    stopped = (operation.standstill(load, speeds) | logged) & recorded
    producing = known & ~stopped

    frozen = pd.DataFrame(False, index=raw.index, columns=names)
    for name in names:
        if farm.signal(name).role in sensors.CAN_FREEZE:
            frozen[name] = sensors.frozen(values[name], producing, farm.step)
    derated = producing & operation.derated(
        load, of(Role.POSSIBLE_POWER, rated_kw), of(Role.POWER_LIMIT, rated_kw), of(Role.PITCH)
    )
    asked, columns = slice(period.start, None), list(signals)
    return Screened(
        values=values.mask(frozen).loc[asked, columns],
        impossible=impossible.loc[asked, columns],
        frozen=frozen.loc[asked, columns],
        load=load[asked],
        recorded=recorded[asked],
        stopped=stopped[asked],
        producing=producing[asked],
        warming_up=operation.warming_up(stopped, farm.step)[asked],
        derated=derated[asked],
    )
