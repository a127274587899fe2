"""Which jobs need not run again: those whose data, settings and code are the same.

A job's result stays where the job stored it. A derived value holds its digest and its message.
"""

import inspect
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from analytics.detectors import farm_key
from analytics.store import Ending, FarmStore, Workspace, load_farm
from analytics.store.derived import derived

F = TypeVar("F", bound=Callable[..., Ending])
Reader = Callable[..., object]
"""(Workspace, **the job's arguments) -> a value whose `repr` is the same in every process."""

_READERS: dict[object, tuple[Reader, Reader]] = {}


def cached(result: Reader, model: Reader = lambda *_, **__: None) -> Callable[[F], F]:
    """Marks the body of a job that has the argument `farm`.

    `result` reads what the job has stored, and gives None if that is absent or damaged. `model`
    names the fitted models that the job uses, if any.
    """

    def mark(body: F) -> F:
        _READERS[body] = result, model
        return body

    return mark


@dataclass(frozen=True)
class CacheEntry:
    """One request, on the data as it was when the entry was made."""

    store: FarmStore
    request: object
    data: object
    result: Callable[[], object]

    def read(self) -> Ending | None:
        """Give how the same job ended before, if its result is still the stored one."""
        return _job_ending.find(self.store, self.request, entry=self)

    def write(self, ending: Ending) -> None:
        if self.result() is not None:
            _job_ending.keeper(self.store, self.request, entry=self)(ending)


@derived(
    depends_on=lambda store, request, entry: (entry.data, entry.result()), keep=32, in_memory=False
)
def _job_ending(store: FarmStore, request: object, *, entry: CacheEntry) -> Ending | None:
    """Give no ending: only the job itself has one to keep."""
    return None


def cache_entry(
    workspace: Workspace, body: Callable[..., Ending], arguments: Mapping[str, Any]
) -> CacheEntry | None:
    """None for a job that is not marked as `cached`."""
    if body not in _READERS:
        return None
    result, model = _READERS[body]
    store = workspace.farm(arguments["farm"])
    request = body.__module__, body.__name__, json.dumps(arguments, sort_keys=True)
    # The body is no part of the core, whose code every derived value depends on.
    data = farm_key(load_farm(store)), model(workspace, **arguments), inspect.getsource(body)
    return CacheEntry(store, request, data, lambda: result(workspace, **arguments))
