"""The Models page's Research tab."""

from collections.abc import Callable
from typing import Any

from analytics.detectors.ann_ocsvm.detector import AnnModel
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card, tabs
from dashboard.pages.models.research import classifier, neural, sampling
from dashboard.view import View

STUDIES: dict[str, tuple[str, Callable[[View], list[Any]]]] = {
    "classifier": ("Classifier", classifier.draw),
    "sampling": ("Sampling rate", sampling.draw),
}


def draw(view: View) -> list[Any]:
    shown = view.query["tab"] if view.query["tab"] in STUDIES else next(iter(STUDIES))
    options = [(title, view.url(tab=name), name == shown) for name, (title, _) in STUDIES.items()]
    ablations = "Remaining life and its ablations", view.link("life", tab="research"), False
    return [
        card(
            "Research",
            tabs([*options, ablations]),
            hint="The published methods, tried on this farm. They open no alerts.",
        ),
        *STUDIES[shown][1](view),
    ]


def model_cards(view: View) -> list[Any]:
    """What the model shown has to say beyond what every model does."""
    model = view.results.model
    return neural.cards(view, model) if isinstance(model, AnnModel) else []


def register(on: Callbacks) -> None:
    sampling.register(on)
    classifier.register(on)
