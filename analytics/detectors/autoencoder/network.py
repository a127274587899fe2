"""A denoising autoencoder beside a linear one. Fitting takes torch; using it takes numpy alone.

The linear part carries on into a season that training has not seen. The layers learn the rest,
such as the power curve and the thermostats.
"""

from base64 import b64decode, b64encode
from collections.abc import Iterator
from functools import lru_cache
from typing import Self

import numpy as np

from analytics.base import Frozen
from analytics.learning.examples import Examples
from analytics.learning.schedule import Schedule

NOISE = 0.25  # standard deviations, added to each input in training
HIDDEN, CODE = 96, 24  # neurons
MOMENT_ROWS = 10_000

ROUNDS = 6
RIDGE = 1e-4  # keeps the covariance invertible where one signal is a copy of another


class StoredArray(Frozen):
    """An array as a field of a stored model. Lists of numbers would take four times the space."""

    shape: tuple[int, ...]
    data: str  # little-endian float32, in base64

    @classmethod
    def of(cls, values: np.ndarray) -> Self:
        return cls(shape=values.shape, data=b64encode(values.astype("<f4").tobytes()).decode())

    @property
    def values(self) -> np.ndarray:
        return np.frombuffer(_decoded(self.data), "<f4").reshape(self.shape)


@lru_cache(16)  # one turbine's arrays
def _decoded(data: str) -> bytes:
    return b64decode(data)


class Network(Frozen):
    mean: StoredArray
    precision: StoredArray  # of the inputs, to fill gaps
    linear: StoredArray
    layers: tuple[tuple[StoredArray, StoredArray], ...]  # weights and biases

    def completed(self, inputs: np.ndarray) -> np.ndarray:
        return filled(inputs, self.mean.values, self.precision.values.astype(float))

    def errors(self, complete: np.ndarray) -> np.ndarray:
        """Inputs without gaps, minus their reconstruction."""
        *hidden, (last, last_bias) = [(w.values, b.values) for w, b in self.layers]
        layer = centred = complete - self.mean.values
        for weights, bias in hidden:
            layer = np.tanh(layer @ weights + bias)
        return np.asarray(centred - centred @ self.linear.values - layer @ last - last_bias)


def fit_network(inputs: np.ndarray, held_out: np.ndarray, schedule: Schedule) -> Network:
    """Learns to take noise off `inputs`, which may have gaps. `held_out` chooses the epoch."""
    import torch
    from torch import nn

    from analytics.learning.training import train

    width = inputs.shape[1]
    mean, covariance = moments(inputs[:: len(inputs) // MOMENT_ROWS + 1])
    precision = np.linalg.inv(covariance)
    linear = np.linalg.solve(covariance + NOISE**2 * np.eye(width), covariance)  # the best there is

    class Denoiser(nn.Module):
        """Gives the error of the reconstruction."""

        def __init__(self) -> None:
            super().__init__()
            self.linear = nn.Buffer(torch.tensor(linear, dtype=torch.float32))
            sizes = (width, HIDDEN, CODE, HIDDEN, width)
            self.layers = nn.ModuleList(map(nn.Linear, sizes, sizes[1:]))
            for each in self.layers[-1].parameters():
                nn.init.zeros_(each)

        def forward(self, clean: torch.Tensor) -> torch.Tensor:
            layer = noisy = clean + NOISE * torch.randn_like(clean)
            for each in self.layers[:-1]:
                layer = torch.tanh(each(layer))
            errors: torch.Tensor = clean - noisy @ self.linear - self.layers[-1](layer)
            return errors

    def examples(rows: np.ndarray) -> Examples:
        centred = filled(rows, mean, precision) - mean.astype(np.float32)
        return Examples.of_rows(centred, ~np.isnan(rows))

    def loss(errors: torch.Tensor, present: torch.Tensor) -> torch.Tensor:
        return (errors * present).square().mean()

    # Few rows are repeated, so that a short history gets as many steps of training as a long one.
    repeated = np.resize(np.arange(len(inputs)), max(len(inputs), schedule.most_examples or 0))
    learned, checked = examples(inputs).subset(repeated), examples(held_out)
    trained = train(Denoiser, learned, loss, schedule, checked).network
    arrays = [StoredArray.of(each.detach().cpu().numpy().T) for each in trained.parameters()]
    return Network(
        mean=StoredArray.of(mean),
        precision=StoredArray.of(precision),
        linear=StoredArray.of(linear),
        layers=tuple(zip(arrays[::2], arrays[1::2], strict=True)),
    )


def moments(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of rows with gaps, by expectation maximisation."""
    mean, ridge = np.nanmean(rows, axis=0, dtype=float), RIDGE * np.eye(rows.shape[1])
    complete, unknown = np.where(np.isnan(rows), mean, rows), 0 * ridge
    for _ in range(ROUNDS if np.isnan(rows).any() else 0):
        precision = np.linalg.inv(np.cov(complete.T) + unknown + ridge)
        complete, unknown = filled(rows, mean, precision), 0 * ridge
        for chosen, missing in _patterns(rows):
            block = np.ix_(missing, missing)
            unknown[block] += np.linalg.inv(precision[block]) * len(chosen) / len(rows)
        mean = complete.mean(axis=0, dtype=float)
    return mean, np.cov(complete.T) + unknown + ridge


def filled(rows: np.ndarray, mean: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """Fill each gap with its expected value given the rest of its row, as if all were Gaussian."""
    complete = rows.copy()
    for chosen, missing in _patterns(rows):
        pull = np.nan_to_num(rows[chosen] - mean) @ precision[:, missing]
        shift = np.linalg.solve(precision[np.ix_(missing, missing)], pull.T).T
        complete[np.ix_(chosen, missing)] = mean[missing] - shift
    return complete


def _patterns(rows: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The rows that lack the same columns, with those columns."""
    gaps, alike = np.isnan(rows), dict[bytes, list[int]]()
    for row in np.flatnonzero(gaps.any(axis=1)).tolist():
        alike.setdefault(gaps[row].tobytes(), []).append(row)
    for chosen in alike.values():
        yield np.array(chosen), np.flatnonzero(gaps[chosen[0]])
