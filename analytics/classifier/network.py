"""The GRU of Li et al. 2021 (table 2) in torch, which only training imports."""

from torch import Tensor, nn

from analytics.learning.examples import Examples
from analytics.learning.schedule import OnEpoch, Schedule
from analytics.learning.training import train
from analytics.learning.weights import to_bytes


class GruClassifier(nn.Module):
    def __init__(self, signals: int) -> None:
        super().__init__()
        self.gru = nn.GRU(signals, 50, num_layers=2, dropout=0.2, batch_first=True)
        self.dense = nn.Linear(50, 10)
        self.output = nn.Linear(10, 2)

    def forward(self, sequences: Tensor) -> Tensor:
        states, _ = self.gru(sequences)
        return self.output(self.dense(states[:, -1]).relu())


def fit_gru(
    examples: Examples, validation: Examples | None, schedule: Schedule, on_epoch: OnEpoch
) -> tuple[bytes, int]:
    """The weights as safetensors, and the epoch that they are from."""
    trained = train(
        lambda: GruClassifier(examples.values.shape[1]),
        examples,
        nn.functional.cross_entropy,
        schedule,
        validation,
        on_epoch,
    )
    return to_bytes(trained.network), trained.kept
