"""The one training loop."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from analytics.errors import WindwatchError
from analytics.learning.examples import Examples
from analytics.learning.schedule import Epoch, OnEpoch, Schedule

Loss = Callable[[Tensor, Tensor], Tensor]
"""Outputs, targets -> one number; `nn.functional.mse_loss` or `cross_entropy`, for instance."""

Network = TypeVar("Network", bound=nn.Module)


@dataclass(frozen=True)
class Trained(Generic[Network]):
    network: Network  # as it was after the epoch kept, ready to predict
    history: tuple[Epoch, ...]
    kept: int  # the number of that epoch


def rmse(outputs: Tensor, targets: Tensor) -> Tensor:
    # The root has no gradient at zero, which a batch of equal targets can reach.
    return (nn.functional.mse_loss(outputs, targets) + 1e-12).sqrt()


def best_device() -> torch.device:
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


def train(
    build: Callable[[], Network],
    examples: Examples,
    loss: Loss,
    schedule: Schedule,
    validation: Examples | Callable[[Network], float] | None = None,
    on_epoch: OnEpoch | None = None,
) -> Trained[Network]:
    """Fit a new network with Adam. The same seed gives the same weights on the same machine.

    The epoch kept is the one with the least `validation` loss, or the last without validation.
    A function in place of validation examples gives that loss itself.
    """
    if not len(examples):
        raise WindwatchError("There is nothing to learn from. Choose a period with more data.")
    shuffling = np.random.default_rng(schedule.seed)
    history: list[Epoch] = []
    least, kept, weights = math.inf, 0, None
    with _seeded(schedule.seed):
        network = build().to(best_device())
        optimiser = torch.optim.AdamW(
            network.parameters(),
            schedule.learning_rate,
            weight_decay=schedule.weight_decay,
            fused=True,
        )
        for number in range(1, schedule.epochs + 1):
            order = shuffling.permutation(len(examples))[: schedule.most_examples]
            fitted = _fit_epoch(network, optimiser, examples, order, loss, schedule.batch_size)
            checked = _validate(network, validation, loss)
            history.append(Epoch(number, fitted, checked))
            if on_epoch:
                on_epoch(history[-1])
            if checked is None:
                kept = number
            elif checked < least or weights is None:
                least, kept, weights = checked, number, deepcopy(network.state_dict())
            elif schedule.patience is not None and number - kept >= schedule.patience:
                break
    if weights is not None:
        network.load_state_dict(weights)
    return Trained(network.eval(), tuple(history), kept)


def predict(network: nn.Module, examples: Examples, batch_size: int = 256) -> np.ndarray:
    """The network's output for every example, in order."""
    device = next(network.parameters()).device
    network.eval()
    outputs = []
    with torch.no_grad():
        for start in range(0, len(examples), batch_size):
            inputs = torch.from_numpy(examples.inputs(slice(start, start + batch_size)))
            outputs.append(network(inputs.to(device)).cpu().numpy())
    return np.concatenate(outputs) if outputs else np.empty(0, np.float32)


def _fit_epoch(
    network: nn.Module,
    optimiser: torch.optim.Optimizer,
    examples: Examples,
    order: np.ndarray,
    loss: Loss,
    batch_size: int,
) -> float:
    device = next(network.parameters()).device
    targets = _targets(examples)
    network.train()
    total = 0.0
    for start in range(0, len(order), batch_size):
        chosen = order[start : start + batch_size]
        inputs = torch.from_numpy(examples.inputs(chosen)).to(device)
        error = loss(network(inputs), targets[chosen].to(device))
        optimiser.zero_grad()
        error.backward()
        optimiser.step()
        total += error.item() * len(chosen)
    if not math.isfinite(total):
        raise WindwatchError(
            "Training broke down: its loss is no longer a number. Try a lower learning rate."
        )
    return total / len(order)


def _validate(
    network: Network, validation: Examples | Callable[[Network], float] | None, loss: Loss
) -> float | None:
    if callable(validation):
        return validation(network)
    if validation is None or not len(validation):
        return None
    return loss(torch.from_numpy(predict(network, validation)), _targets(validation)).item()


def _targets(examples: Examples) -> Tensor:
    if examples.targets is None:
        raise ValueError("Training needs targets.")
    is_class = np.issubdtype(examples.targets.dtype, np.integer)
    return torch.tensor(examples.targets, dtype=torch.int64 if is_class else torch.float32)


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Make torch seeded and deterministic, and leave the caller's random state as it was."""
    with torch.random.fork_rng(), torch.backends.cudnn.flags(enabled=True, deterministic=True):
        torch.manual_seed(seed)
        yield
