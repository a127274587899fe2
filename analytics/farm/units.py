"""From one unit to another. Analysis works in °C, kW and m/s."""

from typing import TypeVar

import numpy as np
import pandas as pd

# Factor and offset to the first unit of each kind.
_SCALES = (
    {"°C": (1.0, 0.0), "°F": (5 / 9, -160 / 9), "K": (1.0, -273.15)},
    {"kW": (1.0, 0.0), "W": (1e-3, 0.0), "MW": (1e3, 0.0)},
    {"m/s": (1.0, 0.0), "km/h": (1 / 3.6, 0.0), "mph": (0.44704, 0.0), "knots": (1852 / 3600, 0.0)},
)
TO_STANDARD = {unit: step for scale in _SCALES for unit, step in scale.items() if step != (1, 0)}


def conversion(source: str, target: str) -> tuple[float, float] | None:
    """Factor and offset from one unit to another; None where there is no such thing."""
    for scale in _SCALES:
        if source in scale and target in scale:
            (factor, offset), (to_factor, to_offset) = scale[source], scale[target]
            return factor / to_factor, (offset - to_offset) / to_factor
    return None


def standard_unit(unit: str) -> str:
    """The unit that analysis turns this one into; an unknown unit stays as it is."""
    for scale in _SCALES:
        if unit in scale:
            standard, *_ = scale
            return standard
    return unit


Degrees = TypeVar("Degrees", float, np.ndarray, pd.Series)


def signed_angle(degrees: Degrees) -> Degrees:
    """The same direction, from −180 to 180."""
    return (degrees + 180) % 360 - 180
