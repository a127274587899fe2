"""One network studied on one farm: its folds, its scores, the verdict, and today's forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from analytics.base import Frozen
from analytics.farm import Calendar
from analytics.life.baselines import BASELINES, best_constant, by_age
from analytics.life.folds import NETWORK, Fitted, Forecaster
from analytics.life.intervals import interval
from analytics.life.runs import Run
from analytics.life.settings import LifeSettings
from analytics.life.windows import Windows

FEWEST_FOR_VERDICT = 8
MIN_GAIN = 0.1
SIGNIFICANCE = 0.01  # strict, since a user may try many models and keep the best
FEWEST_LATER = 3
HEALTHY_DAYS = 60  # a turbine that then ran this long was healthy
URGENT_DAYS = 14


class Verdict(StrEnum):
    BETTER = "Better than the baseline on this farm"
    NOT_BETTER = "Not better than the baseline on this farm"
    TOO_FEW = "Too few failures to say"
    OPTIMISTIC = "Optimistic: tuned on the failure that it is scored on"


@dataclass(frozen=True)
class Score:
    """The scores of one forecaster. Errors are in days, and each failure counts the same."""

    failures: pd.DataFrame  # by run: `mae`, `dk` and `coverage`
    coverage: float  # of the held-out failures' windows, the share whose interval held the truth
    dated_coverage: float  # the same, of the forecasts under the cap
    dated_error: float  # and their mean absolute error
    healthy_days: int
    false_warnings: int  # healthy days on which it said "under 14 days"

    @property
    def mae(self) -> float:
        return float(self.failures["mae"].mean())

    @property
    def mean_dk(self) -> float:
        return float(self.failures["dk"].abs().mean())


def score(forecasts: pd.DataFrame, name: str, cap: float | None, calendar: Calendar) -> Score:
    """Score the network or a baseline on the held-out failures.

    D_k is forecast minus truth at the last window, one horizon before the failure.
    """
    scored = forecasts[forecasts["scored"]]
    miss = scored[name] - scored["truth"]
    # The interval matters most in the last days, so those inside the horizon count too.
    failing = forecasts[forecasts["run"].isin(scored["run"].unique())]
    covered = failing["truth"].between(failing[f"{name}_low"], failing[f"{name}_high"])
    dated = failing[name] < (cap or float("inf"))
    failures = {
        "mae": miss.abs().groupby(scored["run"]).mean(),
        "dk": miss.groupby(scored["run"]).last(),
        "coverage": covered.groupby(failing["run"]).mean(),
    }
    healthy = forecasts[forecasts["left"] >= HEALTHY_DAYS]
    days = calendar.labels(healthy["time"])
    warned = (healthy[name] < URGENT_DAYS).groupby([healthy["run"], days]).any()
    return Score(
        pd.DataFrame(failures),
        float(covered.mean()),
        float(covered[dated].mean()),
        float((failing[name] - failing["truth"])[dated].abs().mean()),
        len(warned),
        int(warned.sum()),
    )


def scores(forecasts: pd.DataFrame, cap: float | None, calendar: Calendar) -> dict[str, Score]:
    return {name: score(forecasts, name, cap, calendar) for name in (NETWORK, *BASELINES)}


def gain(errors: pd.Series, baseline: pd.Series) -> float:
    """The share by which the mean error is below the baseline's."""
    return float(1 - errors.mean() / baseline.mean()) if baseline.mean() > 0 else 0.0


def verdict_of(errors: pd.Series, baseline: pd.Series, later: list[int]) -> Verdict:
    """Say whether the errors are below the baseline's: by a margin, and by Wilcoxon's test.

    The detector behind the residuals, and a classifier that chose the signals, knew the failures of
    their training periods. So the margin must also hold on the `later` ones.
    """
    if len(errors) < FEWEST_FOR_VERDICT or len(later) < FEWEST_LATER:
        return Verdict.TOO_FEW
    if min(gain(errors, baseline), gain(errors.loc[later], baseline.loc[later])) < MIN_GAIN:
        return Verdict.NOT_BETTER
    by_chance = scipy.stats.wilcoxon(errors - baseline, alternative="less").pvalue >= SIGNIFICANCE
    return Verdict.NOT_BETTER if by_chance else Verdict.BETTER


class Estimate(Frozen):
    """Days of life left, counted from `day`, with the 80% interval."""

    day: date
    days: float
    low: float
    high: float


class Record(Frozen):
    """How a study was made. Its folds can be made again from the settings."""

    settings: LifeSettings
    key: str  # names the data, log and settings that went in
    failures: tuple[Run, ...]  # every run to failure, usable or not
    numbers: tuple[int, ...]  # of those runs in the forecasts
    signals: tuple[str, ...]
    detector: str | None  # whose residuals were the inputs
    detector_until: date | None  # the last day that it learned from
    folds: int  # with the final one
    time: datetime
    current: dict[str, dict[str, Estimate]]  # by turbine, then network or baseline
    current_until: date | None = None  # the farm's last day when those were made
    selection_until: date | None = None  # the last day from which a classifier chose the signals
    trial: int = 1  # tells apart the studies of one variant that have other settings

    @property
    def name(self) -> str:
        """The name under which the farm keeps this study."""
        return self.settings.name if self.trial == 1 else self.full_name

    @property
    def full_name(self) -> str:
        """The name with its trial. Unlike `name`, it never means a network's latest study."""
        return f"{self.settings.name}-trial-{self.trial}"

    @property
    def title(self) -> str:
        title = self.settings.title
        return f"{title}, trial {self.trial}" if self.trial > 1 else title


@dataclass(frozen=True, eq=False)
class LifeStudy:
    record: Record
    folds: tuple[Fitted, ...]
    forecasts: pd.DataFrame  # of every fold; see `Fold`
    calendar: Calendar

    @property
    def settings(self) -> LifeSettings:
        return self.record.settings

    @cached_property
    def held_out(self) -> dict[int, Run]:
        """The failures that were scored, by their numbers."""
        runs = zip(self.record.numbers, self.record.failures, strict=True)
        return {number: run for number, run in runs if run.usable}

    @cached_property
    def scores(self) -> dict[str, Score]:
        return scores(self.forecasts, self.settings.cap_days, self.calendar)

    @property
    def score(self) -> Score:
        return self.scores[NETWORK]

    @property
    def baseline(self) -> str:
        """The name of the baseline that is better overall."""
        return min(BASELINES, key=lambda name: self.scores[name].mae)

    @cached_property
    def later(self) -> list[int]:
        """The failures that neither the detector behind the residuals, nor the classifier that
        chose the signals, has learned from."""
        learned = self.record.detector_until, self.record.selection_until
        until = max(filter(None, learned), default=date.min)
        return [
            number for number, run in self.held_out.items() if self.calendar.day(run.end) > until
        ]

    def errors(self) -> tuple[pd.Series, pd.Series]:
        """Each failure's mean absolute error, of the network and of the better baseline."""
        return self.score.failures["mae"], self.scores[self.baseline].failures["mae"]

    @property
    def gain(self) -> float:
        return gain(*self.errors())

    @cached_property
    def verdict(self) -> Verdict:
        if self.settings.as_published:
            return Verdict.OPTIMISTIC
        return verdict_of(*self.errors(), self.later)

    def mean_of_folds(self, what: str) -> np.ndarray:
        """Their `attention` or `influence`; empty for a network without attention."""
        return np.mean([getattr(fold, what) for fold in self.folds if fold.split.held_out], axis=0)


def in_use(studies: Sequence[LifeStudy]) -> LifeStudy | None:
    """Choose the study with the largest gain over its baseline; with equal gains, the first.

    Only studies with the verdict `BETTER` count.
    """
    better = [study for study in studies if study.verdict is Verdict.BETTER]
    return max(better, key=lambda study: study.gain, default=None)


def forecast_now(
    study: LifeStudy, weights: bytes, recent: Windows, runs: Sequence[Run]
) -> dict[str, dict[str, Estimate]]:
    """Forecast the last window of each run in `recent`, by the final network and the baselines.

    The intervals come from the errors on all the held-out failures.
    """
    from analytics.learning.weights import from_bytes
    from analytics.life.networks import build

    settings, past = study.settings, study.forecasts
    network = from_bytes(build(settings.network, settings.window, len(recent.signals)), weights)
    days = Forecaster(recent, settings, study.folds[-1]).days(network, recent.table)
    last = recent.table.assign(**{NETWORK: days}).groupby("run").tail(1)
    lived = [run for run in runs if run.days > 0]
    last["constant"] = best_constant(past[past["scored"]])
    last["age"] = by_age(lived, last["age_days"].to_numpy()).clip(0, settings.cap_days)

    past = past[past["run"].isin(study.held_out)]
    current: dict[str, dict[str, Estimate]] = {}
    for name in (NETWORK, *BASELINES):
        said, truth = past[name].to_numpy(), past["truth"].to_numpy()
        lows, highs = interval(last[name].to_numpy(), said, truth, settings.cap_days)
        for run, time, days, low, high in zip(
            last["run"], last["time"], last[name], lows, highs, strict=True
        ):
            estimate = Estimate(day=study.calendar.day(time), days=days, low=low, high=high)
            current.setdefault(recent.runs[run].turbine, {})[name] = estimate
    return current
