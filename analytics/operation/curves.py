"""Curves by the method of bins (IEC 61400-12-1)."""

import numpy as np
import pandas as pd

from analytics.base import Frozen

WIND_BIN = 0.5  # m/s
LOAD_BIN = 0.05  # of rated power
FEWEST_SAMPLES = 3  # in a bin: the standard's half hour of ten-minute means
STANDARD_AIR = 288.15  # K


class Curve(Frozen):
    """One point for each bin, joined by straight lines."""

    x: tuple[float, ...]
    y: tuple[float, ...]

    def __call__(self, x: np.ndarray, extend: bool = False) -> np.ndarray:
        """Interpolate. Beyond the bins the result is NaN, or with `extend` the nearest bin's."""
        beyond = None if extend else np.nan
        return np.asarray(np.interp(x, self.x, self.y, left=beyond, right=beyond))


def binned(x: np.ndarray, y: np.ndarray, width: float, robust: bool = False) -> Curve | None:
    """The mean of `x` and `y` in each bin; None with fewer than two bins.

    Args:
        width: Of a bin. Bins are centred on its multiples.
        robust: Take medians, for data that may still hold abnormal samples.
    """
    known = np.isfinite(x) & np.isfinite(y)
    bins = pd.DataFrame({"x": x[known], "y": y[known]}).groupby(np.floor(x[known] / width + 0.5))
    points = (bins.median() if robust else bins.mean())[bins.size() >= FEWEST_SAMPLES].round(5)
    return Curve(x=tuple(points["x"]), y=tuple(points["y"])) if len(points) > 1 else None


def relative_density(celsius: np.ndarray) -> np.ndarray:
    """The density of air, against air at 15 °C and the same pressure."""
    return STANDARD_AIR / (celsius + 273.15)


def normalised_wind(wind: np.ndarray, density: np.ndarray) -> np.ndarray:
    """The wind speed that would give the same power at a relative density of 1."""
    return np.asarray(wind * np.cbrt(np.nan_to_num(density, nan=1.0)))
