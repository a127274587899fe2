"""A network's weights as safetensors, which unlike a pickle can hold no code."""

import safetensors.torch
from safetensors import SafetensorError
from torch import nn

from analytics.errors import WindwatchError
from analytics.learning.training import Network, best_device


class DamagedWeightsError(WindwatchError):
    """The bytes are not this network's weights."""


def to_bytes(network: nn.Module) -> bytes:
    # Cloned, as a recurrent layer's tensors may share one buffer, which the format refuses.
    weights = network.state_dict()
    return safetensors.torch.save(
        {name: w.cpu().contiguous().clone() for name, w in weights.items()}
    )


def from_bytes(network: Network, weights: bytes) -> Network:
    """`network` with these weights in it, ready to predict."""
    try:
        network.load_state_dict(safetensors.torch.load(weights))
    except (SafetensorError, RuntimeError) as error:
        raise DamagedWeightsError(
            "The saved weights are damaged, or belong to another network. Train it again."
        ) from error
    return network.to(best_device()).eval()
