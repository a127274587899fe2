"""How a network is trained, and the losses of each epoch."""

from collections.abc import Callable
from dataclasses import dataclass

from analytics.progress import Progress


@dataclass(frozen=True)
class Schedule:
    epochs: int = 10
    batch_size: int = 64
    learning_rate: float = 1e-3  # of Adam
    weight_decay: float = 0.0  # decoupled, as in AdamW
    patience: int | None = None  # stop after this many epochs without a better validation loss
    seed: int = 0
    most_examples: int | None = None  # in one epoch, sampled again for each


@dataclass(frozen=True)
class Epoch:
    number: int  # from 1
    loss: float
    validation_loss: float | None = None

    def __str__(self) -> str:
        checked = "" if self.validation_loss is None else f", validation {self.validation_loss:.3g}"
        return f"epoch {self.number}, loss {self.loss:.3g}{checked}"


OnEpoch = Callable[[Epoch], None]


def reporting(progress: Progress, schedule: Schedule, title: str) -> OnEpoch:
    """Report each epoch's loss to `progress`."""
    return lambda epoch: progress(epoch.number / schedule.epochs, f"{title}: {epoch}")
