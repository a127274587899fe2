"""The Models page's Research tab: the papers' studies, tried on this farm."""

from typing import Any

from analytics.detectors import AnnModel
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card, tabs
from dashboard.components.pickers import Tab
from dashboard.pages.models.research import classifier, neural, sampling
from dashboard.view import View

STUDIES = {
    "classifier": Tab("Classifier", classifier.draw),
    "sampling": Tab("Sampling rate", sampling.draw),
}


def draw(view: View) -> list[Any]:
    shown = view.query["tab"] if view.query["tab"] in STUDIES else next(iter(STUDIES))
    options = [(tab.title, view.url(tab=name), name == shown) for name, tab in STUDIES.items()]
    ablations = "Remaining life and its ablations", view.link("life", tab="research"), False
    return [
        card(
            "Research",
            tabs([*options, ablations]),
            hint="The published methods, tried on this farm. They open no alerts.",
        ),
        *STUDIES[shown].draw(view),
    ]


def model_cards(view: View) -> list[Any]:
    """What the model shown has to say beyond what every model does."""
    model = view.results.model
    return neural.cards(view, model) if isinstance(model, AnnModel) else []


def register(on: Callbacks) -> None:
    sampling.register(on)
    classifier.register(on)
