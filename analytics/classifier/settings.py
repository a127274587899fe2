"""The settings of the classifier."""

from typing import Literal

from pydantic import Field

from analytics.detectors.contract import Settings
from analytics.learning.schedule import Schedule


class ClassifierSettings(Settings):
    """The command's options and the form derive from these."""

    published = {  # noqa: RUF012 (a ClassVar of Settings)
        "measurements_only": False,
        "producing_only": False,
        "permutation_test": False,
        "balance": False,
        "validation": False,
    }

    days_before_failure: int = Field(
        14, ge=1, le=365, description="Days before a logged failure that count as faulty."
    )
    labels: Literal["auto", "failures", "marked"] = Field(
        "auto", description="Labels: failures, marked, or auto (marked, if two periods are)."
    )
    component: str = Field("", description="Component whose faults count; default: any.")
    keep: int = Field(28, ge=1, le=500, description="Most signals that FS_RF keeps.")
    window: int = Field(24, ge=2, le=288, description="Samples in a sequence.")
    longest_gap: int = Field(6, ge=0, le=36, description="Longest gap that is filled, in samples.")
    epochs: int = Field(50, ge=1, le=1000, description="Most epochs.")
    patience: int = Field(5, ge=0, description="Epochs without gain before stopping; 0: never.")
    windows_per_epoch: int = Field(3200, ge=64, le=10**6, description="Sequences in an epoch.")
    learning_rate: float = Field(0.01, gt=0, le=1, description="Learning rate of Adam.")
    seed: int = Field(0, ge=0, lt=2**31, description="Seed: the same one gives the same result.")
    producing_only: bool = Field(True, description="Evaluate only while the turbine produces.")
    measurements_only: bool = Field(True, description="Leave out counters and status codes.")
    permutation_test: bool = Field(True, description="Drop signals that are no better than chance.")
    balance: bool = Field(True, description="Learn from both classes equally.")
    validation: bool = Field(True, description="Choose the epoch on a validation part.")
    compare: bool = Field(True, description="Also train on the three other selectors' signals.")

    @property
    def as_published(self) -> bool:
        return all(getattr(self, name) == value for name, value in self.published.items())

    @property
    def schedule(self) -> Schedule:
        return Schedule(
            self.epochs,
            batch_size=64,
            learning_rate=self.learning_rate,
            patience=self.patience or None,
            seed=self.seed,
            most_examples=self.windows_per_epoch,
        )
