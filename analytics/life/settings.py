"""The settings of a study of remaining useful life."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field

from analytics.base import Chosen
from analytics.errors import NotFoundError, WindwatchError
from analytics.learning.schedule import Schedule

FORENETS = {"forenet-2d": "ForeNet-2d", "forenet-3d": "ForeNet-3d"}
NETWORKS = FORENETS | {
    "cnn": "CNN",
    "lstm": "LSTM",
    "cnn-lstm": "CNN-LSTM",
    "cnn-am": "CNN-AM",
    "lstm-am": "LSTM-AM",
    "cnn-m": "CNN-M",
}
DEFAULT_NETWORK = "forenet-2d"
LONGEST_CAP_DAYS = 3650
PUBLISHED = {
    "cap_days": None,
    "inputs": "signals",
    "scaling": "min-max",
    "loss": "rmse",
    "smoothing_hours": 0,
}
"""The paper's values, where the defaults differ."""


class LifeSettings(Chosen):
    """The command's options, the form and the cache key derive from these."""

    network: str = DEFAULT_NETWORK
    as_published: bool = False
    horizon_days: float = Field(14, ge=0, le=180, description="How far ahead the label is taken.")
    cap_days: float | None = Field(
        60, gt=0, description="Longer lives count as this long; none for no cap."
    )
    inputs: Literal["residuals", "signals"] = Field(
        "residuals", description="The active detector's residuals, or the signals as measured."
    )
    signals: tuple[str, ...] = Field((), description="Input signals, with commas.")
    scaling: Literal["whitened", "min-max"] = Field("whitened", description="Of the inputs.")
    loss: Literal["absolute", "rmse"] = Field("absolute", description="What training minimises.")
    window: int = Field(24, ge=7, le=288, description="Rows in a window.")
    stride: int = Field(24, ge=1, le=1008, description="Rows from one window to the next.")
    windows_per_epoch: int | None = Field(
        1000, ge=32, description="Sampled again for each epoch; none for all."
    )
    epochs: int = Field(10, ge=1, le=1000, description="The best of these is kept.")
    smoothing_hours: float = Field(
        48, ge=0, le=720, description="A forecast is the mean output of this many hours."
    )
    folds: int | None = Field(
        None, ge=3, description="Groups of failures held out; default: one each, or 10 above 24."
    )
    seed: int = Field(0, ge=0, lt=2**31, description="The same seed gives the same result.")

    @classmethod
    def of(cls, values: Mapping[str, object]) -> Self:
        """Make settings from typed values, or from the text of a command line or a form."""
        given = {name: _parsed(name, value) for name, value in values.items()}
        if given.get("signals"):  # any signal may be named, and only temperatures have residuals
            given.setdefault("inputs", "signals")
        settings = super().of((PUBLISHED if given.get("as_published") else {}) | given)
        if settings.network not in NETWORKS:
            raise NotFoundError(
                f"There is no life model {settings.network!r}. "
                f"Choose one of: trend, {', '.join(NETWORKS)}."
            )
        if settings.cap_days is not None and settings.cap_days <= settings.horizon_days:
            raise WindwatchError(
                f"A cap of {settings.cap_days:g} days leaves nothing to forecast beyond the "
                f"horizon of {settings.horizon_days:g}. Raise the cap, or shorten the horizon."
            )
        if settings.cap_days is not None and settings.cap_days > LONGEST_CAP_DAYS:
            raise WindwatchError(
                f"The cap cannot be {settings.cap_days:g} days. Give up to {LONGEST_CAP_DAYS}, or "
                "none."
            )
        return settings

    @property
    def name(self) -> str:
        """The name of the network and its variant."""
        return "-".join([self.network, *self._variants]).replace(" ", "-")

    @property
    def title(self) -> str:
        words = ", ".join([NETWORKS[self.network], *self._variants])
        return f"{words} (optimistic)" if self.as_published else words

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.epochs, 32, seed=self.seed, most_examples=self.windows_per_epoch)

    @property
    def _variants(self) -> list[str]:
        variants = {
            "raw signals": self.inputs == "signals" and not self.as_published,
            "uncapped": self.cap_days is None and not self.as_published,
            "as published": self.as_published,
        }
        return [words for words, applies in variants.items() if applies]


def _parsed(name: str, value: object) -> object:
    if not isinstance(value, str):
        return value
    if name == "signals":
        return tuple(dict.fromkeys(part.strip() for part in value.split(",") if part.strip()))
    return None if value.strip().lower() in ("", "none") else value.strip()
