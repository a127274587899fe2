"""The trend forecast's backtest on a farm's logged failures, and its calibration from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.life.intervals import COVERAGE
from analytics.life.study import Estimate
from analytics.life.trend import FURTHEST_DAYS
from analytics.life.verdict import FEWEST_FOR_VERDICT, HEALTHY_DAYS, URGENT_DAYS

SLACK_DAYS = 7  # errors grow with the forecast, but do not vanish with it
LEAST_SLOPE = 0.25  # a nearer limit always means a nearer date


@dataclass(frozen=True, eq=False)
class Backtest:
    """`weeks` has a row for each turbine and past week: `run`, `failed`, the days `left` in the
    run, and the trend's `days`, `low` and `high` then, NaN where it gave no date."""

    weeks: pd.DataFrame

    @cached_property
    def dated(self) -> pd.DataFrame:
        return self.weeks[self.weeks["failed"] & (self.weeks["days"] < FURTHEST_DAYS)]

    @property
    def failures(self) -> int:
        return int(self.weeks.loc[self.weeks["failed"], "run"].nunique())

    @property
    def foreseen(self) -> int:
        """The failures before which it gave a date."""
        return int(self.dated["run"].nunique())

    @property
    def calibrated(self) -> bool:
        return self.foreseen >= FEWEST_FOR_VERDICT

    @cached_property
    def shown(self) -> pd.DataFrame:
        """The dated forecasts as they would be shown, each calibrated without its own failure."""
        if not self.calibrated:
            return self.dated
        return pd.concat(
            own.assign(**_corrected(own["days"].to_numpy(), self.dated[self.dated["run"] != run]))
            for run, own in self.dated.groupby("run")
        )

    @property
    def healthy_weeks(self) -> int:
        return int((self.weeks["left"] >= HEALTHY_DAYS).sum())

    @property
    def false_warnings(self) -> int:
        shown = self.weeks.copy()
        if self.calibrated:
            shown["days"] = _corrected(shown["days"].to_numpy(), self.dated)["days"]
        return int(((shown["left"] >= HEALTHY_DAYS) & (shown["days"] < URGENT_DAYS)).sum())

    def correct(self, estimate: Estimate) -> Estimate:
        """From days to the limit to days to failure, once there are enough failures to tell."""
        if not self.calibrated or estimate.days >= FURTHEST_DAYS:
            return estimate
        corrected = _corrected(np.array([estimate.days]), self.dated)
        return Estimate(day=estimate.day, **{name: days[0] for name, days in corrected.items()})


def error(forecasts: pd.DataFrame) -> float:
    return float((forecasts["days"] - forecasts["left"]).abs().mean())


def coverage(forecasts: pd.DataFrame) -> float:
    return float(forecasts["left"].between(forecasts["low"], forecasts["high"]).mean())


def _corrected(days: np.ndarray, past: pd.DataFrame) -> dict[str, np.ndarray]:
    """A log-linear fit of the true days on the forecast days, and its prediction interval."""
    said, true = (np.log(past[name].to_numpy() + SLACK_DAYS) for name in ("days", "left"))
    slope = np.clip(np.cov(said, true, ddof=0)[0, 1] / (said.var() or 1), LEAST_SLOPE, 1)
    shares = {"days": 0.5, "low": (1 - COVERAGE) / 2, "high": (1 + COVERAGE) / 2}
    factors = np.exp(np.quantile(true - slope * said, list(shares.values())))
    return {
        name: (factor * (days + SLACK_DAYS) ** slope - SLACK_DAYS).clip(0, FURTHEST_DAYS)
        for name, factor in zip(shares, factors, strict=True)
    }
