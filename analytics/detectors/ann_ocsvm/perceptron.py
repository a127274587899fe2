"""A network with one hidden layer. Fitting takes torch; predicting takes numpy alone."""

import numpy as np

from analytics.base import Frozen
from analytics.learning.examples import Examples
from analytics.learning.schedule import OnEpoch, Schedule

_ROWS_AT_ONCE = 256  # so that the hidden layer stays in the processor's cache


class Perceptron(Frozen):
    """Its weights take inputs in their own units, and give the target in its own."""

    hidden: tuple[tuple[float, ...], ...]  # a row for each input, then the biases
    output: tuple[float, ...]  # one for each hidden neuron, then the bias

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        hidden, output = np.array(self.hidden), np.array(self.output)
        predicted = np.empty(len(inputs))
        for start in range(0, len(inputs), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            layer = inputs[rows] @ hidden[:-1]
            layer += hidden[-1]
            predicted[rows] = np.maximum(layer, 0, out=layer) @ output[:-1]
        return predicted + output[-1]


def fit_perceptron(
    rows: np.ndarray,
    validation: np.ndarray,
    neurons: int,
    schedule: Schedule,
    on_epoch: OnEpoch | None = None,
) -> Perceptron:
    """Least squares on z-scores. The last column of `rows` and `validation` is the target."""
    from torch import nn

    from analytics.learning.training import train

    mean, std = rows.mean(axis=0), rows.std(axis=0)
    std = np.where(std > 1e-9, std, 1)

    def examples(table: np.ndarray) -> Examples:
        scaled = ((table - mean) / std).astype(np.float32)
        return Examples.of_rows(scaled[:, :-1], scaled[:, -1:])

    def build() -> nn.Sequential:
        return nn.Sequential(nn.Linear(len(mean) - 1, neurons), nn.ReLU(), nn.Linear(neurons, 1))

    # Few rows are repeated, so that slow data gets as many steps of training as fast data.
    repeated = np.resize(np.arange(len(rows)), max(len(rows), schedule.most_examples or 0))
    learned, checked = examples(rows).subset(repeated), examples(validation)
    network = train(build, learned, nn.functional.mse_loss, schedule, checked, on_epoch).network
    w1, b1, w2, b2 = (each.detach().cpu().numpy().astype(float) for each in network.parameters())
    slopes = (w1 / std[:-1]).T
    return Perceptron(
        hidden=np.vstack([slopes, b1 - mean[:-1] @ slopes]).tolist(),
        output=np.append(w2[0] * std[-1], b2[0] * std[-1] + mean[-1]).tolist(),
    )
