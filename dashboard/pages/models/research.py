"""The Models page's research tabs."""

from collections.abc import Callable
from typing import Any

from analytics.detectors.ann_ocsvm.detector import AnnModel
from dashboard.callbacks import Callbacks
from dashboard.pages.models import classifier, neural, sampling
from dashboard.view import View

TABS: dict[str, tuple[str, Callable[[View], list[Any]]]] = {
    "sampling": ("Sampling rate", sampling.draw),
    "classifier": ("Classifier", classifier.draw),
}


def model_cards(view: View) -> list[Any]:
    """What the model shown has to say beyond what every model does."""
    model = view.results.model
    return neural.cards(view, model) if isinstance(model, AnnModel) else []


def register(on: Callbacks) -> None:
    sampling.register(on)
    classifier.register(on)
