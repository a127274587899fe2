"""Scores of the held-out forecasts, and whether a model is better than the baseline."""

from dataclasses import dataclass
from enum import StrEnum

import pandas as pd
import scipy

from analytics.farm import Calendar
from analytics.life.baselines import BASELINES
from analytics.life.folds import NETWORK

FEWEST_FOR_VERDICT = 8
LEAST_GAIN = 0.1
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
    """Of one forecaster. Errors are in days, and each failure counts the same."""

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
    """D_k is forecast minus truth at the last window, one horizon before the failure."""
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
    """Better means by a minimum margin, and significantly so (Wilcoxon signed-rank test).

    The detector behind the residuals, and a classifier that chose the signals, knew the failures of
    their training periods. So the margin must also hold on the `later` ones.
    """
    if len(errors) < FEWEST_FOR_VERDICT or len(later) < FEWEST_LATER:
        return Verdict.TOO_FEW
    if min(gain(errors, baseline), gain(errors.loc[later], baseline.loc[later])) < LEAST_GAIN:
        return Verdict.NOT_BETTER
    by_chance = scipy.stats.wilcoxon(errors - baseline, alternative="less").pvalue >= SIGNIFICANCE
    return Verdict.NOT_BETTER if by_chance else Verdict.BETTER
