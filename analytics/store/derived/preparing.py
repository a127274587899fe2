"""Marking the values that are worked out before a page asks for them."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from analytics.store.workspace import Workspace

F = TypeVar("F", bound=Callable[[Workspace, str], object])


class Preparation(NamedTuple):
    prepare: Callable[[Workspace, str], object]
    reads_measurements: bool


PREPARATIONS: list[Preparation] = []


def worth_preparing(*, reads_measurements: bool = False) -> Callable[[F], F]:
    """Have a function of a feature's `jobs` called after each analysis, import and `monitor`.

    It takes the workspace and an analysed farm's name, and asks for values as a page would. One
    that `reads_measurements`, for weeks of every turbine, is too slow for every night.
    """

    def mark(prepare: F) -> F:
        PREPARATIONS.append(Preparation(prepare, reads_measurements))
        return prepare

    return mark
