"""A trained GRU's answers in numpy, so that scoring new data needs no torch."""

from collections.abc import Mapping

import numpy as np
import safetensors.numpy

from analytics.learning.examples import Examples

_AT_ONCE = 256


def fault_probability(weights: bytes, examples: Examples) -> np.ndarray:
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
