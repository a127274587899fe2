"""A trained classifier: how each selector did, and its GRU in numpy, so scoring needs no torch."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd
import safetensors.numpy
from pydantic import AwareDatetime, Field

from analytics.base import Frozen
from analytics.classifier.dataset import is_covered, read_filled, scaled
from analytics.classifier.settings import ClassifierSettings
from analytics.farm import DAY, HOUR, Farm, Period
from analytics.learning.examples import Examples, window_ends

FS_RF = "fs_rf"
SELECTORS = {
    "variance_threshold": "Variance threshold",
    "l1_svm": "L1-SVM",
    "random_forest": "Random forest",
    FS_RF: "FS_RF",
}

_AT_ONCE = 256


class Confusion(Frozen):
    """Test sequences by truth and answer. The scores are those of the fault class."""

    caught: int
    missed: int
    false_alarms: int
    quiet: int

    @classmethod
    def of(cls, faulty: np.ndarray, answers: np.ndarray) -> Self:
        quiet, false_alarms, missed, caught = np.bincount(2 * faulty + answers, minlength=4)
        return cls(caught=caught, missed=missed, false_alarms=false_alarms, quiet=quiet)

    @property
    def total(self) -> int:
        return self.caught + self.missed + self.false_alarms + self.quiet

    @property
    def prevalence(self) -> float:
        return (self.caught + self.missed) / self.total

    @property
    def scores(self) -> dict[str, float]:
        recall = self.caught / (self.caught + self.missed)
        return {
            "accuracy": (self.caught + self.quiet) / self.total,
            "precision": self.caught / max(1, self.caught + self.false_alarms),
            "recall": recall,
            "f1": 2 * self.caught / (2 * self.caught + self.missed + self.false_alarms),
            "balanced_accuracy": (recall + self.quiet / (self.quiet + self.false_alarms)) / 2,
        }


class SelectorResult(Frozen):
    """One selector's signals, and how its GRU did. Without signals it has no GRU."""

    weights: dict[str, float]  # by signal
    kept: tuple[str, ...]  # the best first
    confusion: Confusion | None = None
    epoch: int | None = None  # whose weights were kept


class Labelled(Frozen):
    turbine: str
    start: AwareDatetime
    stop: AwareDatetime
    tested: bool


class Classifier(Frozen):
    """A trained classifier. It scores with the GRU on FS_RF's signals, stored beside it."""

    settings: ClassifierSettings
    labels: str  # "failures" or "marked"
    span: Period
    episodes: tuple[Labelled, ...]
    test_from: dict[str, AwareDatetime]  # by turbine
    simplification: SelectorResult  # the first step of FS_RF
    chance: dict[str, float] = Field(default={})  # by signal, the weight that it had to exceed
    outcomes: dict[str, SelectorResult]  # by selector
    commoner_class: Confusion  # of always answering what is commoner in training
    mean: tuple[float, ...]  # of each of `signals`, in training
    std: tuple[float, ...]
    rated_kw: dict[str, float | None]

    @property
    def signals(self) -> tuple[str, ...]:
        return self.outcomes[FS_RF].kept

    @property
    def confusion(self) -> Confusion:
        confusion = self.outcomes[FS_RF].confusion
        assert confusion is not None  # training refuses to go on without signals
        return confusion

    @property
    def chance_f1(self) -> float:
        """The best that guessing can do, which is to answer "fault" every time."""
        return 2 * self.commoner_class.prevalence / (1 + self.commoner_class.prevalence)

    @property
    def skill(self) -> float:
        """The share of the gap between the F1 of chance and 1 that it closes, on the test part."""
        return (self.confusion.scores["f1"] - self.chance_f1) / (1 - self.chance_f1)

    def probability(self, weights: bytes, farm: Farm, turbine: str, period: Period) -> pd.Series:
        """Give each hour's probability of a fault. Hours without a sequence are left out."""
        length, rated_kw = self.settings.window, self.rated_kw.get(turbine)
        read = period.widened(before=math.ceil(length * farm.step / DAY) + 1)
        times = farm.calendar.grid(read, farm.step)
        values, evaluated = read_filled(farm, turbine, self.signals, read, rated_kw, self.settings)
        ends = window_ends(is_covered(values), length)
        first_in_hour = times - farm.calendar.floored(times, HOUR) < min(farm.step, HOUR)
        wanted = evaluated & first_in_hour & farm.calendar.holds(period, times)
        ends = ends[wanted[ends]]
        examples = Examples(scaled(values, np.array(self.mean), np.array(self.std)), ends, length)
        return pd.Series(fault_probability(weights, examples), times[ends])


def fault_probability(weights: bytes, examples: Examples) -> np.ndarray:
    """Run a trained GRU on each sequence, and give the probability of the fault class."""
    tensors = safetensors.numpy.load(weights)
    probability = np.empty(len(examples))
    for start in range(0, len(examples), _AT_ONCE):
        batch = slice(start, start + _AT_ONCE)
        states = examples.inputs(batch).swapaxes(0, 1)
        for layer in (0, 1):
            states = _gru_layer(tensors, layer, states)
        dense = np.maximum(states[-1] @ tensors["dense.weight"].T + tensors["dense.bias"], 0)
        healthy, faulty = (dense @ tensors["output.weight"].T + tensors["output.bias"]).T
        probability[batch] = _sigmoid(faulty - healthy)
    return probability


def _gru_layer(tensors: Mapping[str, np.ndarray], layer: int, inputs: np.ndarray) -> np.ndarray:
    """The state at each time, from inputs of (time, sequence, signal); gates as torch has them."""
    w, u, b_w, b_u = (
        tensors[f"gru.{name}_l{layer}"] for name in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
    )
    state = np.zeros((inputs.shape[1], u.shape[1]), np.float32)
    states = []
    for now in inputs:
        reset_x, update_x, new_x = np.hsplit(now @ w.T + b_w, 3)
        reset_h, update_h, new_h = np.hsplit(state @ u.T + b_u, 3)
        candidate = np.tanh(new_x + _sigmoid(reset_x + reset_h) * new_h)
        state = candidate + _sigmoid(update_x + update_h) * (state - candidate)
        states.append(state)
    return np.array(states)


def _sigmoid(x: np.ndarray) -> np.ndarray:
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * x))  # which cannot overflow
