"""Thermal state indicators (Raymond, Lebranchu, Bérenguer and Charbonnier 2022)."""

from collections.abc import Sequence

import pandas as pd

from analytics.detectors.bank import IndicatorBank
from analytics.detectors.contract import Model, Residuals
from analytics.detectors.linear.base import LinearDetector, LinearSettings
from analytics.farm import Farm
from analytics.learning.lasso import Sample, Step, select_greedily
from analytics.progress import Progress, silent


class ThermalStateIndicators(LinearDetector[LinearSettings]):
    name = main = "tsi"
    title = "Thermal state indicators"
    summary = (
        "Each temperature is predicted from the few other signals that explain it best. What is "
        "left over is compared with the other turbines and averaged over a day."
    )
    settings_type = LinearSettings

    def choose(
        self, farm: Farm, names: list[str], samples: Sequence[Sample], target: int, pool: list[int]
    ) -> dict[str, list[Step]]:
        size, penalty = self.settings.inputs, self.settings.penalty
        return {self.main: select_greedily(samples, target, pool, size, penalty)}

    def samples(self, model: Model, farm: Farm, residuals: Residuals, signal: str) -> pd.DataFrame:
        return self.thermal_state(residuals(signal, self.main), farm)

    def indicators(
        self, model: Model, farm: Farm, residuals: Residuals, progress: Progress = silent
    ) -> IndicatorBank:
        indicators = {}
        for done, signal in enumerate(formula.signal for formula in model.formulas):
            progress(done / len(model.formulas), f"Comparing turbines: {farm.signal(signal).title}")
            own = residuals(signal, self.main)
            state = self.thermal_state(own, farm)
            indicators[signal] = {self.main: self.indicator(model, farm, signal, state, own)}
        return self.bank(model, farm, indicators)
