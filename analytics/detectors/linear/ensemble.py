"""An ensemble of linear residuals (Raymond, Charbonnier, Lebranchu and Bérenguer 2023)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import pandas as pd
from pydantic import Field

from analytics.detectors.bank import Indicator, IndicatorBank
from analytics.detectors.contract import Model, Residuals
from analytics.detectors.linear.base import LinearDetector, LinearSettings
from analytics.farm import Farm, Period, Role
from analytics.learning.lasso import (
    Sample,
    Step,
    lasso_shortlist,
    select_constrained,
    select_greedily,
)
from analytics.progress import Progress, silent

OUTSIDE_CAUSES = (Role.POWER, Role.WIND_SPEED, Role.AMBIENT_TEMPERATURE)  # no fault moves these
MEDIAN = "md"


class EnsembleSettings(LinearSettings):
    shortlist: int = Field(10, ge=2, le=40, description="Inputs that the Lasso shortlists.")


class ResidualEnsemble(LinearDetector[EnsembleSettings]):
    name = "ensemble"
    main = "mean"
    title = "Residual ensemble"
    summary = (
        "Each temperature is predicted in six ways from different signals, and also compared "
        "directly with the other turbines. The mean of the seven sees a fault that blinds one."
    )
    settings_type = EnsembleSettings

    def choose(
        self, farm: Farm, names: list[str], samples: Sequence[Sample], target: int, pool: list[int]
    ) -> dict[str, list[Step]]:
        size, penalty = self.settings.inputs, self.settings.penalty
        shortlist = lasso_shortlist(samples, target, pool, self.settings.shortlist)
        members = select_constrained(samples, target, shortlist, size, penalty)
        causes = [names.index(signal.name) for signal in map(farm.main, OUTSIDE_CAUSES) if signal]
        if causes := [column for column in causes if column in pool]:
            members["Xr"] = select_greedily(samples, target, causes, len(causes), penalty)
        return members

    def residuals(self, model: Model, farm: Farm, turbine: str, period: Period) -> pd.DataFrame:
        linear = super().residuals(model, farm, turbine, period)
        signals = list(linear.columns.unique(0))
        measured = self.evaluated(farm, turbine, signals, period, model.rated_kw.get(turbine))
        # md has no model: its "residual" is the temperature, from which the farm's is taken.
        more = {(signal, MEDIAN): measured[signal] for signal in signals}
        more |= {(signal, self.main): linear[signal].mean(axis=1) for signal in signals}
        return pd.concat([linear, pd.DataFrame(more, dtype="float32")], axis=1)

    def samples(self, model: Model, farm: Farm, residuals: Residuals, signal: str) -> pd.DataFrame:
        return _mean_of_those_present(self._members(model, farm, residuals, signal).values())

    def indicators(
        self, model: Model, farm: Farm, residuals: Residuals, progress: Progress = silent
    ) -> IndicatorBank:
        signals = list(dict.fromkeys(formula.signal for formula in model.formulas))
        indicators: dict[str, dict[str, Indicator]] = {}
        for done, signal in enumerate(signals):
            progress(done / len(signals), f"Comparing turbines: {farm.signal(signal).title}")
            once = replace(residuals, samples=cache(residuals.samples))
            members = self._members(model, farm, once, signal)
            members[self.main] = _mean_of_those_present(members.values())
            indicators[signal] = {}
            for member, state in members.items():
                own = state if member == MEDIAN else once(signal, member)
                indicators[signal][member] = self.indicator(model, farm, signal, state, own)
        return self.bank(model, farm, indicators)

    def _members(
        self, model: Model, farm: Farm, residuals: Residuals, signal: str
    ) -> dict[str, pd.DataFrame]:
        members = {
            formula.member: self.thermal_state(residuals(signal, formula.member), farm)
            for formula in model.formulas
            if formula.signal == signal
        }
        measured = residuals(signal, MEDIAN)
        deviation = measured - self.reference(measured, farm)
        if deviation.notna().any(axis=None):
            members[MEDIAN] = self.smoothed(deviation, farm)
        return members


def _mean_of_those_present(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    frames = list(frames)
    total = sum(frame.fillna(0) for frame in frames)
    count = sum(frame.notna().astype(float) for frame in frames)
    return total / count
