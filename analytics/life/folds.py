"""Cross-validation: train on some runs, validate and calibrate on others, test on the rest.

A fold is a pure function of the windows and the settings. torch is imported when one is run.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import pandas as pd

from analytics.base import Frozen
from analytics.errors import WindwatchError
from analytics.farm import DAY, HOUR
from analytics.learning.examples import Examples
from analytics.learning.schedule import Epoch, OnEpoch
from analytics.life.baselines import BASELINES, best_constant, by_age
from analytics.life.intervals import interval
from analytics.life.runs import Run
from analytics.life.scaling import Scaling, by_own_range
from analytics.life.settings import LifeSettings
from analytics.life.windows import Windows

if TYPE_CHECKING:
    from torch import nn

FEWEST_FAILURES = 3  # one each for training, validation and test
MOST_SINGLE_FOLDS = 24
GROUPED_FOLDS = 10
VALIDATING_EVERY = 4  # of the runs that are not held out
MOST_VALIDATING = 400  # windows, checked after each epoch
EXPLAINED = 64  # windows before each fold's failures, on which attention is measured
EXPLAINED_DAYS = 30
LATE_PENALTY = 10_000  # days: any early epoch is preferred to any late one
NETWORK = "network"

Days = TypeVar("Days", float, np.ndarray)


class TooFewFailuresError(WindwatchError):
    """No network can be trained on this farm yet."""


@dataclass(frozen=True)
class Split:
    """Positions in the list of runs. The final network, which forecasts today, holds none out."""

    training: tuple[int, ...]
    validating: tuple[int, ...]
    held_out: tuple[int, ...]


class Fitted(Frozen):
    """All of a trained fold but its weights."""

    split: Split
    scaling: Scaling | None  # None where each run is scaled by its own range
    centre: float  # days; the network's output is the label less this...
    spread: float  # ...divided by this
    history: tuple[Epoch, ...] = ()  # losses in days
    kept: int = 0
    attention: tuple[float, ...] = ()
    influence: tuple[float, ...] = ()


@dataclass(frozen=True)
class Fold:
    fitted: Fitted
    weights: bytes
    # The held-out windows, with `network`, `constant` and `age`, each with `_low` and `_high`.
    forecasts: pd.DataFrame


def require_failures(farm: str, runs: Sequence[Run]) -> None:
    usable, logged = sum(run.usable for run in runs), sum(run.failed for run in runs)
    if usable < FEWEST_FAILURES:
        raise TooFewFailuresError(
            f"A network needs at least {FEWEST_FAILURES} usable runs to failure, and {farm} has "
            f"{usable} ({logged} logged). Import more of the failure log, or use the trend "
            f"forecast, which needs none: `windwatch rul {farm} --model trend`."
        )


def plan_splits(windows: Windows, settings: LifeSettings) -> list[Split]:
    """Split the runs for each fold and, unless as published, for the final network."""
    failures = windows.failures
    censored = [n for n in sorted(set(windows.table["run"])) if n not in failures]
    count = len(failures) if len(failures) <= MOST_SINGLE_FOLDS else GROUPED_FOLDS
    count = min(settings.folds or count, len(failures))
    groups = [(*failures[fold::count], *censored[fold::count]) for fold in range(count)]
    if settings.as_published:
        return [Split(tuple(n for n in failures if n not in out), (), out) for out in groups]
    splits = []
    for fold, held_out in enumerate([*groups, ()]):
        rng = np.random.default_rng([settings.seed, fold])
        rest, validating = [], []
        for kind in (failures, censored):
            shuffled = rng.permutation([n for n in kind if n not in held_out]).tolist()
            rest += shuffled
            validating += shuffled[1::VALIDATING_EVERY]
        training = set(rest) - set(validating)
        splits.append(Split(tuple(sorted(training)), tuple(sorted(validating)), held_out))
    return splits


def run_fold(
    windows: Windows, settings: LifeSettings, split: Split, on_epoch: OnEpoch | None = None
) -> Fold:
    """Train a network on one split, and forecast its held-out runs beside the baselines."""
    from analytics.learning.training import train
    from analytics.learning.weights import to_bytes
    from analytics.life import networks

    learning = _trainable(windows, split.training, settings)
    scaling = None
    if not settings.as_published:
        scaling = Scaling.fit(windows.values[learning["row"]], settings.scaling)
    labels = learning["truth"] - settings.horizon_days
    fitted = Fitted(
        split=split, scaling=scaling, centre=labels.mean(), spread=max(labels.std(ddof=0), 1.0)
    )
    forecaster = Forecaster(windows, settings, fitted)
    held_out = windows.of(split.held_out)

    def in_days(epoch: Epoch) -> Epoch:
        checked = epoch.validation_loss
        return Epoch(epoch.number, epoch.loss * fitted.spread, checked and checked * fitted.spread)

    validation: Examples | Callable[[nn.Sequential], float]
    if settings.as_published:
        validation = partial(_published_choice, forecaster, held_out)
    else:
        validating = _trainable(windows, split.validating, settings)
        validation = forecaster.examples(_thinned(validating, MOST_VALIDATING))
    trained = train(
        partial(networks.build, settings.network, settings.window, len(windows.signals)),
        forecaster.examples(learning),
        networks.loss(settings.loss, forecaster.target(settings.cap_days or np.inf)),
        settings.schedule,
        validation,
        on_epoch and (lambda epoch: on_epoch(in_days(epoch))),
    )
    network = trained.network
    found = {"history": tuple(map(in_days, trained.history)), "kept": trained.kept}
    if not split.held_out:
        return Fold(fitted.model_copy(update=found), to_bytes(network), held_out)

    # The paper has no validation runs, so its intervals come from the training runs.
    checked = windows.of([n for n in split.validating or split.training if n in windows.failures])
    if settings.as_published:
        checked = _thinned(checked, MOST_VALIDATING)
    days, past = (forecaster.days(network, table) for table in (held_out, checked))
    forecasts = held_out.assign(
        **_with_interval(NETWORK, days, past, checked["truth"].to_numpy(), settings),
        **_baselines(windows, settings, split),
    )
    explained = forecaster.examples(_thinned(_before_failure(held_out), EXPLAINED))
    found["attention"] = tuple(networks.attention(network, explained))
    found["influence"] = tuple(networks.influence(network, explained))
    return Fold(fitted.model_copy(update=found), to_bytes(network), forecasts)


class Forecaster:
    """Turns windows into a network's inputs, and its outputs into days."""

    def __init__(self, windows: Windows, settings: LifeSettings, fitted: Fitted) -> None:
        self.settings, self.fitted = settings, fitted
        if fitted.scaling is None:
            self.values = by_own_range(windows.values, windows.run_of_row)
        else:
            self.values = fitted.scaling.apply(windows.values)

    def target(self, days: Days) -> Days:
        return (days - self.settings.horizon_days - self.fitted.centre) / self.fitted.spread

    def examples(self, table: pd.DataFrame) -> Examples:
        targets = self.target(table["truth"].to_numpy())
        return Examples(self.values, table["row"].to_numpy(), self.settings.window, targets)

    def days(self, network: nn.Module, table: pd.DataFrame) -> np.ndarray:
        """Remaining life at each window: the recent mean of the output, plus the horizon."""
        from analytics.learning.training import predict

        settings = self.settings
        output = predict(network, self.examples(table), 64).astype(float)
        days = output * self.fitted.spread + self.fitted.centre + settings.horizon_days
        if settings.smoothing_hours:
            for places in table.groupby("run").indices.values():
                series = pd.Series(days[places], pd.DatetimeIndex(table["time"].iloc[places]))
                days[places] = series.rolling(settings.smoothing_hours * HOUR).mean()
        return days.clip(0, settings.cap_days)


def _with_interval(
    name: str, days: np.ndarray, past: np.ndarray, truth: np.ndarray, settings: LifeSettings
) -> dict[str, np.ndarray]:
    low, high = interval(days, past, truth, settings.cap_days)
    return {name: days, f"{name}_low": low, f"{name}_high": high}


def _trainable(windows: Windows, runs: Sequence[int], settings: LifeSettings) -> pd.DataFrame:
    """The windows of these runs that a network may learn from."""
    table = windows.of(runs).dropna(subset="truth")
    if settings.as_published:
        return table[table["scored"]]
    # Within one cap of the data's end, only turbines that failed have a label. Learning from
    # those alone would teach that the latest weather means failure.
    end = max(run.end for run in windows.runs if not run.problem)
    settled = table["time"] <= end - (settings.cap_days or 0) * DAY
    return table[settled] if settled.mean() >= 0.5 else table


def _before_failure(table: pd.DataFrame) -> pd.DataFrame:
    """The scored windows of each run's last `EXPLAINED_DAYS`."""
    scored = table[table["scored"]]
    nearest = scored.groupby("run")["left"].transform("min")
    return scored[scored["left"] <= nearest + EXPLAINED_DAYS]


def _thinned(table: pd.DataFrame, most: int) -> pd.DataFrame:
    return table.iloc[:: math.ceil(len(table) / most)]


def _published_choice(forecaster: Forecaster, held_out: pd.DataFrame, network: nn.Module) -> float:
    """Score an epoch as section 3.6 does: by its error on the held-out failure.

    A forecast that is late gets a penalty.
    """
    last = held_out[held_out["scored"]].groupby("run").tail(1)
    miss = float(np.mean(forecaster.days(network, last) - last["truth"]))
    penalty = LATE_PENALTY if miss > 0 else 0
    return (abs(miss) + penalty) / forecaster.fitted.spread


def _baselines(windows: Windows, settings: LifeSettings, split: Split) -> dict[str, np.ndarray]:
    """Forecast the held-out windows with each baseline.

    Both learn from every run that is not held out. Their intervals come from holding out each of
    those in turn.
    """

    def forecast(name: str, table: pd.DataFrame, without: Sequence[int]) -> np.ndarray:
        if name == "constant":
            return np.full(len(table), best_constant(scored[~scored["run"].isin(without)]))
        runs = [run for n, run in enumerate(windows.runs) if n not in without and run.days > 0]
        return by_age(runs, table["age_days"].to_numpy()).clip(0, settings.cap_days)

    scored = windows.table.loc[windows.table["scored"], ["run", "truth"]]
    others = [n for n in windows.failures if n not in split.held_out]
    groups = [others[start::GROUPED_FOLDS] for start in range(min(len(others), GROUPED_FOLDS))]
    inner = [(windows.of(group), (*split.held_out, *group)) for group in groups]
    truth = np.hstack([table["truth"] for table, _ in inner])
    columns: dict[str, np.ndarray] = {}
    for name in BASELINES:
        past = np.hstack([forecast(name, *each) for each in inner])
        days = forecast(name, windows.of(split.held_out), split.held_out)
        columns |= _with_interval(name, days, past, truth, settings)
    return columns
