"""What a farm's signals say about one another."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from analytics.farm import Role, Signal
from analytics.farm.names.words import meanings
from analytics.importing.signals.naming import component_mentioned

_GEARED_RPM = 100  # no direct drive's generator turns as fast
_ENERGY_UNITS = {"kWh": 1 / 6, "Wh": 1000 / 6}  # what one kW yields in ten minutes


def for_drive_train(
    signals: Sequence[Signal], texts: Mapping[str, str], sample: pd.DataFrame
) -> list[Signal]:
    """With no sign of a gearbox the turbine is a direct drive, so nothing is guessed to be one."""
    speeds = [s.name for s in signals if s.role is Role.GENERATOR_SPEED and s.is_input]
    fastest = sample[speeds].quantile(0.9).max()
    oiled = {s.name for s in signals if "oil" in meanings(texts[s.name])}
    named = any(component_mentioned(text) == "gearbox" for text in texts.values())
    # Oil of no named part is most often a gearbox's, unless the generator is seen to turn slowly.
    has_oil = any(s.component == "gearbox" and s.name in oiled for s in signals)
    if named or fastest > _GEARED_RPM or (has_oil and not fastest > 3):
        return list(signals)
    return [
        replace(s, component="other" if s.name in oiled else "main_bearing")
        if s.component == "gearbox" and s.guessed
        else s
        for s in signals
    ]


def with_energies(signals: Sequence[Signal], sample: pd.DataFrame) -> list[Signal]:
    """A "power" of no stated unit that is another power times ten minutes is an energy."""
    powers = [s for s in signals if s.role is Role.POWER and s.is_input]
    energies = {
        signal.name: replace(signal, role=Role.COUNTER, unit=unit, guessed=True)
        for signal in powers
        for other in powers
        if not signal.unit and other is not signal
        if (unit := _energy_unit(sample[signal.name], sample[other.name]))
    }
    return [energies.get(signal.name, signal) for signal in signals]


def _energy_unit(values: pd.Series, kilowatts: pd.Series) -> str | None:
    ratios = (values / kilowatts)[kilowatts.between(100, 30_000)].dropna()
    for unit, ratio in _ENERGY_UNITS.items():
        if len(ratios) >= 20 and ((ratios / ratio - 1).abs() < 0.03).mean() > 0.8:
            return unit
    return None
