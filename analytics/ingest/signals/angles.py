"""Which angle a signal is: the wind's direction, the vane's, or the nacelle's."""

from dataclasses import replace

from analytics.farm import Angle, Role, Signal
from analytics.ingest.words import meanings

_RELATIVE = {"vane", "relative", "relativ", "rel", "error", "misalignment", "deviation", "offset"}
_NO_HEADING = {"cable", "twist", "winding", "phase", "rotor", "blade", "setpoint", "speed", "time"}


def angle_named(*texts: str) -> Angle:
    """From the first of a signal's names and descriptions that tells."""
    for text in texts:
        words = {word.casefold() for word in (*meanings(text), *text.split())}
        if words & _NO_HEADING:
            return Angle.OTHER
        if words & _RELATIVE and "absolute" not in words:
            return Angle.VANE
        if "wind" in words:
            return Angle.WIND_DIRECTION
        if words & {"nacelle", "yaw"}:
            return Angle.NACELLE_DIRECTION
    return Angle.OTHER


def with_angle(signal: Signal, description: str = "") -> Signal:
    """An angle has a kind, and no other signal has."""
    if signal.role is not Role.ANGLE:
        return replace(signal, angle=None)
    return replace(
        signal, angle=signal.angle or angle_named(description, signal.name, signal.label)
    )
