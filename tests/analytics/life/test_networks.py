import numpy as np
import pytest
import torch

from analytics.learning.examples import Examples
from analytics.life.networks import attention, build, influence, loss
from analytics.life.settings import NETWORKS


def summary(name):
    network, passing = build(name, 24, 82), torch.rand(2, 24, 82)
    layers = []
    for layer in network:
        passing = layer(passing)
        layers.append((tuple(passing.shape[1:]), sum(w.numel() for w in layer.parameters())))
    return layers


def test_forenet_2d_is_table_3():
    layers = summary("forenet-2d")
    assert layers == [
        ((22, 64), 15_808),
        ((20, 64), 12_352),
        ((18, 128), 24_704),
        ((18, 64), 49_408 + 256),  # torch's LSTM has a second bias
        ((18, 64), 0),
        ((), 1_153),
    ]
    assert sum(count for _, count in layers) == 103_425 + 256


def test_forenet_3d_is_table_4():
    layers = summary("forenet-3d")
    assert layers == [
        ((1, 24, 82), 0),
        ((64, 22, 80), 640),
        ((32, 20, 78), 18_464),
        ((32, 20, 78), 33),
        ((), 49_921),
    ]
    assert sum(count for _, count in layers) == 69_058


def test_forenet_3d_multiplies_three_times_by_a_softmax_over_positions():
    layer, features = build("forenet-3d", 24, 82).attention, torch.rand(2, 32, 20, 78)
    weights = layer.weights(features)
    assert weights.shape == (2, 1, 20, 78)
    assert weights.mean(dim=(1, 2, 3)).tolist() == pytest.approx([1, 1], rel=1e-5)
    assert weights.std() > 0.01
    assert torch.allclose(layer(features), features * weights * weights * weights)


def test_self_attention_by_hand():
    rows = torch.tensor([[[1.0, 0.0], [0.0, 2.0]]])
    first, second = np.e / (np.e + 1), 1 / (1 + np.e**4)  # each row's share on the first
    expected = [[first, 2 * (1 - first)], [second, 2 * (1 - second)]]
    assert build("cnn-am", 24, 2).attention(rows)[0].numpy() == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("name", "blocks", "parameters"),
    [
        ("cnn", "convolution1 convolution2 convolution3", 52_864 + 2_305),
        ("lstm", "memory", 37_888 + 1_537),
        ("cnn-lstm", "convolution1 convolution2 convolution3 memory", 103_681),
        ("cnn-am", "convolution1 convolution2 convolution3 attention", 52_864 + 2_305),
        ("lstm-am", "memory attention", 37_888 + 1_537),
        ("cnn-m", "image convolution1 convolution2 gate", 69_058),
    ],
)
def test_ablations_leave_out_blocks(name, blocks, parameters):
    assert list(dict(build(name, 24, 82).named_children())) == [*blocks.split(), "dense"]
    assert sum(count for _, count in summary(name)) == parameters


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("signals", [1, 6])
def test_any_number_of_signals_and_the_shortest_window(name, signals):
    values = np.random.default_rng(0).normal(size=(9, signals))
    network, examples = build(name, 7, signals), Examples(values, np.array([6, 8]), 7)
    assert network(torch.from_numpy(examples.inputs(slice(None)))).shape == (2,)
    attends = "forenet" in name or "-am" in name
    assert sum(attention(network, examples)) == pytest.approx(1 if attends else 0)


def test_a_signal_that_is_not_read_has_no_influence():
    network = build("forenet-2d", 7, 2)
    network.convolution1.weight.data[:, 0] = 0
    examples = Examples(np.random.default_rng(0).normal(size=(20, 2)), np.arange(6, 20), 7)
    assert influence(network, examples) == pytest.approx([0, 1])


def test_an_output_above_a_capped_label_is_no_error():
    outputs, targets = torch.tensor([9.0, 3.0, 9.0]), torch.tensor([5.0, 5.0, 1.0])
    assert loss("absolute", cap=5)(outputs, targets) == pytest.approx((0 + 2 + 8) / 3)
    assert loss("rmse", cap=np.inf)(outputs, targets) == pytest.approx(np.sqrt((16 + 4 + 64) / 3))
