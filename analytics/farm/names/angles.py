"""Which angle a signal is: the wind's direction, the vane's, or the nacelle's."""

from dataclasses import replace

import pandas as pd

from analytics.farm.names.vocabulary import DERIVED
from analytics.farm.names.words import meanings
from analytics.farm.signals import Angle, Role, Signal, Statistic

_RELATIVE = {"vane", "relative", "error", "misalignment", "deviation", "offset"}
_FROM_NORTH = {"absolute", "north"}
_TWIST = {"cable", "twist", "winding"}
_NO_HEADING = {"phase", "rotor", "blade", "setpoint", "speed", "time", "motor", "brake", "pump"}


def angle_named(*texts: str) -> Angle:
    """Tell the kind of angle from the first of a signal's names and descriptions that shows it."""
    for text in texts:
        words = _words(text)
        of_nacelle = words & {"nacelle", "yaw"}
        # A position "including cable twisting" is a direction that runs on past 360°.
        if words & _NO_HEADING or (words & _TWIST and not words & {"including", "incl"}):
            return Angle.OTHER
        if words & DERIVED:
            between = of_nacelle and {"wind", "difference"} <= words
            return Angle.VANE if between else Angle.OTHER
        if words & _RELATIVE and not words & _FROM_NORTH:
            return Angle.VANE
        if words & {"wind", "vane"}:
            return Angle.WIND_DIRECTION
        if of_nacelle:
            return Angle.NACELLE_DIRECTION
    return Angle.OTHER


def checked_against_values(signal: Signal, text: str, values: pd.Series) -> Signal:
    """Take a "wind direction" that stays close to 0°, on both sides, for the vane's angle."""
    if signal.angle is not Angle.WIND_DIRECTION or signal.statistic is not Statistic.MEAN:
        return signal
    if len(values) < 100 or _words(text) & _FROM_NORTH:
        return signal
    near_zero = (values.abs() < 30).mean() > 0.8
    on_both_sides = 0.2 < (values < 0).mean() < 0.8
    centred = near_zero and on_both_sides
    in_degrees = values.abs().max() > 7  # not radians, nor scaled
    return replace(signal, angle=Angle.VANE, guessed=True) if centred and in_degrees else signal


def with_angle(signal: Signal, description: str = "") -> Signal:
    """Give an angle its kind, and clear the kind of any other signal."""
    if signal.role is not Role.ANGLE:
        return replace(signal, angle=None)
    return replace(
        signal, angle=signal.angle or angle_named(description, signal.name, signal.label)
    )


def _words(text: str) -> set[str]:
    return {word.casefold() for word in (*meanings(text), *text.split())}
