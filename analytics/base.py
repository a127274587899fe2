"""What every layer shares: frozen records and settings, and how heavy work is run."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, ValidationError

from analytics.errors import WindwatchError

In = TypeVar("In")
Out = TypeVar("Out")


class Executor(Protocol):
    """Runs a pure function over items, in order: `map`, or a pool's or a cluster's `map`."""

    def __call__(self, work: Callable[[In], Out], items: Iterable[In], /) -> Iterator[Out]: ...


Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Arrays = dict[str, np.ndarray]

Step = Callable[[Arrays, Arrays], tuple[Arrays, Arrays]]
"""A pure function: (some days' inputs, the state before them) -> (their results, the state after).

The first axis of every input and result is the day. It rests on nothing but its two arguments.
"""


class Stepper(Protocol):
    """Gives a step's results for all days. It may split them, but never the first `training_days`.

    `name` tells the computation from the others of the same run.
    """

    def __call__(
        self, name: str, step: Step, days: Arrays, state: Arrays, training_days: int = 0
    ) -> Arrays: ...


def in_one_run(
    name: str, step: Step, days: Arrays, state: Arrays, training_days: int = 0
) -> Arrays:
    """Take all days at once. This is the plain `Stepper`, as `map` is the plain `Executor`."""
    results, _ = step(days, state)
    return results


class Frozen(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True
    )


class Chosen(Frozen):
    """Values that a user gives. A wrong one is refused in plain words."""

    @classmethod
    def of(cls, values: Mapping[str, object]) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            problem = error.errors()[0]
            name = ".".join(map(str, problem["loc"]))
            if problem["type"] == "extra_forbidden":
                known = ", ".join(cls.model_fields)
                raise WindwatchError(
                    f"There is no setting {name!r}. Choose from: {known}."
                ) from None
            raise WindwatchError(
                f"The setting {name} cannot be {problem['input']!r}. {problem['msg']}."
            ) from None
