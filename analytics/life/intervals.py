"""80% intervals, from the errors made on failures that the model did not learn from."""

from typing import Self

import numpy as np

from analytics.detectors.contract import Frozen

COVERAGE = 0.8
LEVELS = 12
NEAR = 0.15  # the share of all errors, those of the nearest forecasts, that a level rests on


class Calibration(Frozen):
    """How far off a forecast may be depends on the forecast: "20 days" is not as sure as "60"."""

    forecasts: tuple[float, ...]
    radii: tuple[float, ...]

    @classmethod
    def fit(cls, forecast: np.ndarray, truth: np.ndarray) -> Self:
        errors = np.abs(truth - forecast)
        levels = np.unique(np.linspace(forecast.min(), forecast.max(), LEVELS))
        radii = []
        for level in levels:
            distance = np.abs(forecast - level)
            near = distance <= np.quantile(distance, NEAR, method="higher")
            radii.append(float(np.quantile(errors[near], COVERAGE, method="higher")))
        return cls(forecasts=levels.tolist(), radii=tuple(radii))

    def around(self, forecast: np.ndarray, cap: float | None) -> tuple[np.ndarray, np.ndarray]:
        radius = np.interp(forecast, self.forecasts, self.radii)
        return (forecast - radius).clip(0), (forecast + radius).clip(0, cap)
