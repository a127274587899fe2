import numpy as np
import pytest
import torch
from torch import nn

from analytics.errors import WindwatchError
from analytics.learning.examples import Examples, window_ends
from analytics.learning.schedule import Schedule, reporting
from analytics.learning.training import predict, rmse, train
from analytics.learning.weights import DamagedWeightsError, from_bytes, to_bytes

VALUES = np.random.default_rng(0).normal(size=(256, 2))
LINE = Examples.of_rows(VALUES, VALUES @ [2.0, -1.0])
QUICK = Schedule(epochs=3, learning_rate=0.05)


def linear():
    return nn.Sequential(nn.Linear(2, 1), nn.Flatten(0))


def with_dropout():
    return nn.Sequential(nn.Linear(2, 8), nn.Dropout(0.5), nn.Linear(8, 1), nn.Flatten(0))


def test_a_window_is_the_rows_up_to_its_end():
    examples = Examples(np.arange(10).reshape(5, 2), np.array([2, 4]), length=3)
    assert examples.inputs(slice(None)).tolist() == [
        [[0, 1], [2, 3], [4, 5]],
        [[4, 5], [6, 7], [8, 9]],
    ]
    with pytest.raises(ValueError, match="before the first row"):
        Examples(examples.values, np.array([1]), length=3)


def test_no_window_spans_an_unusable_row():
    usable = np.array([1, 1, 1, 1, 0, 1, 1, 0, 1, 1, 1], bool)
    assert window_ends(usable, 3).tolist() == [2, 3, 10]
    assert window_ends(usable[:2], 3).tolist() == []


def test_it_learns_a_line_and_reports_each_epoch():
    said = []
    schedule = Schedule(epochs=25, learning_rate=0.1)
    on_epoch = reporting(lambda *news: said.append(news), schedule, "Line")
    trained = train(linear, LINE, nn.functional.mse_loss, schedule, on_epoch=on_epoch)
    assert predict(trained.network, LINE) == pytest.approx(LINE.targets, abs=0.1)
    assert trained.kept == len(said) == 25
    assert said[-1][0] == 1
    assert said[-1][1].startswith("Line: epoch 25, loss ")


def test_it_learns_classes():
    sides = Examples.of_rows(VALUES, (VALUES[:, 0] > 0).astype(int))
    schedule = Schedule(learning_rate=0.1)
    trained = train(lambda: nn.Linear(2, 2), sides, nn.functional.cross_entropy, schedule)
    assert (predict(trained.network, sides).argmax(1) == sides.targets).mean() > 0.95


def test_the_seed_alone_decides_the_weights():
    def weights(seed):
        torch.rand(1)
        return to_bytes(train(with_dropout, LINE, rmse, Schedule(epochs=2, seed=seed)).network)

    assert weights(1) == weights(1) != weights(2)


def test_it_stops_early_and_keeps_the_best_epoch():
    opposite = Examples.of_rows(VALUES, -LINE.targets)
    schedule = Schedule(epochs=20, learning_rate=0.05, patience=2)
    trained = train(linear, LINE, rmse, schedule, opposite)
    assert (trained.kept, len(trained.history)) == (1, 3)
    error = np.sqrt(np.mean((predict(trained.network, opposite) - opposite.targets) ** 2))
    assert error == pytest.approx(trained.history[0].validation_loss, rel=1e-4)


def test_a_function_may_choose_the_epoch():
    losses = iter([3.0, 1.0, 2.0])
    assert train(linear, LINE, rmse, QUICK, lambda network: next(losses)).kept == 2


def test_weights_come_back_from_bytes_and_damage_is_named():
    network = train(linear, LINE, rmse, QUICK).network
    weights = to_bytes(network)
    assert (predict(from_bytes(linear(), weights), LINE) == predict(network, LINE)).all()
    for wrong_network, wrong_weights in ((linear(), weights[:-3]), (with_dropout(), weights)):
        with pytest.raises(DamagedWeightsError, match="Train it again"):
            from_bytes(wrong_network, wrong_weights)


def test_useless_examples_are_refused():
    with pytest.raises(WindwatchError, match="nothing to learn"):
        train(linear, LINE.subset(np.zeros(len(LINE), bool)), rmse, QUICK)
    with pytest.raises(WindwatchError, match="broke down"):
        train(linear, Examples.of_rows(VALUES * np.nan, LINE.targets), rmse, QUICK)
