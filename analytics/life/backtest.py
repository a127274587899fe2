"""The trend forecast's backtest on a farm's logged failures, and its calibration from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.life.intervals import COVERAGE
from analytics.life.study import Estimate
from analytics.life.trend import FURTHEST_DAYS, TrendLine
from analytics.life.verdict import FEWEST_FOR_VERDICT, HEALTHY_DAYS, URGENT_DAYS

_SHARES = {"days": 0.5, "low": (1 - COVERAGE) / 2, "high": (1 + COVERAGE) / 2}


@dataclass(frozen=True, eq=False)
class Backtest:
    """`weeks` has a row for each turbine and past week: `run`, `failed`, the days `left` in the
    run, and the trend's `days`, `low` and `high` then, NaN where it gave no date; and the `level`
    and `slope` of its largest rising residual.

    The calibration uses only the last two, which depend on no limit. So a lower limit can never
    give a later date.
    """

    weeks: pd.DataFrame

    @cached_property
    def dated(self) -> pd.DataFrame:
        return self.weeks[self.weeks["failed"] & (self.weeks["days"] < FURTHEST_DAYS)]

    @cached_property
    def rising(self) -> pd.DataFrame:
        return self.weeks[self.weeks["failed"] & self.weeks["slope"].notna()]

    @property
    def failures(self) -> int:
        return int(self.weeks.loc[self.weeks["failed"], "run"].nunique())

    @property
    def foreseen(self) -> int:
        """The failures before which it gave a date."""
        return int(self.dated["run"].nunique())

    @property
    def calibrated(self) -> bool:
        return self.rising["run"].nunique() >= FEWEST_FOR_VERDICT

    @cached_property
    def shown(self) -> pd.DataFrame:
        """The dated forecasts as they would be shown, each calibrated without its own failure."""
        if not self.calibrated or self.dated.empty:
            return self.dated
        return pd.concat(
            _corrected(own, self.rising[self.rising["run"] != run])
            for run, own in self.dated.groupby("run")
        )

    @property
    def healthy_weeks(self) -> int:
        return int((self.weeks["left"] >= HEALTHY_DAYS).sum())

    @property
    def false_warnings(self) -> int:
        shown = self.weeks[self.weeks["days"] < FURTHEST_DAYS]
        if self.calibrated:
            shown = _corrected(shown, self.rising)
        return int(((shown["left"] >= HEALTHY_DAYS) & (shown["days"] < URGENT_DAYS)).sum())

    def correct(self, estimate: Estimate, rise: TrendLine) -> Estimate:
        """The sooner of reaching the limit and, with enough failures to tell, of failing."""
        if not self.calibrated or estimate.days >= FURTHEST_DAYS:
            return estimate
        said = estimate.model_dump(include=set(_SHARES))
        row = pd.DataFrame([said | {"level": rise.level, "slope": rise.slope}])
        return Estimate(day=estimate.day, **_corrected(row, self.rising).iloc[0][list(_SHARES)])


def error(forecasts: pd.DataFrame) -> float:
    return float((forecasts["days"] - forecasts["left"]).abs().mean())


def coverage(forecasts: pd.DataFrame) -> float:
    return float(forecasts["left"].between(forecasts["low"], forecasts["high"]).mean())


def _corrected(said: pd.DataFrame, past: pd.DataFrame) -> pd.DataFrame:
    """No later than each line reaches the residual that the `past` lines had at their failures."""
    level, slope, left = (past[name].to_numpy() for name in ("level", "slope", "left"))
    at_failure = np.quantile(level + slope * left, list(_SHARES.values()))[:, None]
    days = ((at_failure - said["level"].to_numpy()) / said["slope"].to_numpy()).clip(0)
    by_name = zip(_SHARES, days, strict=True)
    return said.assign(**{name: np.fmin(said[name].to_numpy(), own) for name, own in by_name})
