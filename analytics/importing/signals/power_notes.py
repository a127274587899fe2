"""What the user must be told when a farm's power is in doubt."""

from collections.abc import Sequence

from analytics.farm import Role, Signal
from analytics.farm.names.words import meanings
from analytics.importing.notices import Notices
from analytics.importing.signals.units import split_unit


def note_power(signals: Sequence[Signal], notices: Notices) -> None:
    powers = [signal for signal in signals if signal.role is Role.POWER and signal.is_input]
    if not powers:
        notices.name(
            "Energy, not power, so not used as the turbine's load (export active power in kW too)",
            *(signal.name for signal in signals if _is_energy(signal)),
        )
    elif all(signal.guessed for signal in powers):
        notices.name(
            "Labelled W, but so small that it may be in kW (if so, give the unit with --mapping)",
            *(s.name for s in powers if s.unit == split_unit(s.name)[1] == "W"),
        )


def _is_energy(signal: Signal) -> bool:
    words = meanings(signal.name)
    named = "energy" in words and "reactive" not in words
    return signal.role is Role.COUNTER and (named or signal.unit in ("Wh", "kWh", "MWh"))
