"""Keeping what was loaded for as long as the farm has not changed."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Generic, TypeVar

from analytics.store import FarmStore

T = TypeVar("T")


class Memory(Generic[T]):
    """Holds a farm's latest revision only, which `functools.lru_cache` cannot do."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._known: OrderedDict[Hashable, tuple[int, T]] = OrderedDict()
        self._lock = Lock()

    def get(self, store: FarmStore, what: Hashable, load: Callable[[], T]) -> T:
        key, revision = (store.folder, what), store.revision
        with self._lock:
            known = self._known.get(key)
        found = known[1] if known and known[0] == revision else load()
        self.keep(store, what, revision, found)
        return found

    def keep(self, store: FarmStore, what: Hashable, revision: int, found: T) -> None:
        """`revision` is the farm's from before `found` was loaded."""
        key = store.folder, what
        with self._lock:
            self._known[key] = revision, found
            self._known.move_to_end(key)
            while len(self._known) > self._size:
                self._known.popitem(last=False)
