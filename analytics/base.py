"""What every layer shares: frozen records and settings, and the executor."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Protocol, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from analytics.errors import WindwatchError

In = TypeVar("In")
Out = TypeVar("Out")


class Executor(Protocol):
    """Runs a pure function over items, in order: `map`, or a pool's or a cluster's `map`."""

    def __call__(self, work: Callable[[In], Out], items: Iterable[In], /) -> Iterator[Out]: ...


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
