"""Keeping what a function returns, in memory and on disk, for as long as it is valid."""

import inspect
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, update_wrapper
from pathlib import Path
from threading import Lock
from typing import Any, Generic, ParamSpec, Protocol, TypeVar, cast, get_type_hints

import numpy as np
import safetensors.numpy
from pydantic import ConfigDict, TypeAdapter
from safetensors import SafetensorError

from analytics.base import Arrays
from analytics.store.derived.value_file import ValueFile
from analytics.store.files import digest

P = ParamSpec("P")
T = TypeVar("T")


class Owner(Protocol):
    """What a value belongs to, and is deleted with: a farm's store, or one of its fits."""

    @property
    def derived_folder(self) -> Path: ...

    @property
    def last_change(self) -> object:
        """Differs after any change to the farm."""


def derived(
    *, depends_on: Callable[..., object] | None = None, keep: int = 8, in_memory: bool = True
) -> Callable[[Callable[P, T]], "Derived[P, T]"]:
    """Keep a function's results in memory until the farm changes, and on disk with `depends_on`.

    The function's first parameter is an `Owner`. The next ones say which value is meant, and are
    compared by their `repr`. Keyword-only parameters, such as a progress bar, are not compared.
    Callers share a result, so none may change it.

    Args:
        depends_on: Takes the function's arguments, and gives all else that the result rests on.
            Its `repr` must be the same in every process. The result is stored as its annotation
            says: `Arrays` as safetensors, anything else as JSON.
        keep: How many results stay in memory, and how many on disk for each owner.
        in_memory: False where the caller keeps the result, or something made from it.
    """
    return lambda function: Derived(function, depends_on, keep, in_memory)


class Derived(Generic[P, T]):
    """A function whose results are kept; see `derived`."""

    def __init__(
        self,
        function: Callable[P, T],
        depends_on: Callable[..., object] | None,
        keep: int,
        in_memory: bool,
    ) -> None:
        update_wrapper(self, function)
        self._function, self._signature = function, inspect.signature(function)
        self._depends_on, self._keep = depends_on, keep
        self._memory = _Memory[T](keep if in_memory else 0)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> T:
        """Give the kept result. If there is none, work it out and keep it."""
        call = self._call(args, kwargs)
        if (value := self._find(call)) is None:
            value = self._function(*args, **kwargs)
            self._put(call, value)
        return value

    def find(self, *args: P.args, **kwargs: P.kwargs) -> T | None:
        """Give the kept result, or None. Nothing is worked out."""
        return self._find(self._call(args, kwargs))

    def keeper(self, *args: P.args, **kwargs: P.kwargs) -> Callable[[T], None]:
        """Give a function that keeps a result which is worked out elsewhere, from now on."""
        call = self._call(args, kwargs)
        return lambda value: self._put(call, value)

    def _call(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> "_Call":
        bound = self._signature.bind(*args, **kwargs)
        bound.apply_defaults()
        return _Call(self._function, bound, self._depends_on)

    def _find(self, call: "_Call") -> T | None:
        if (value := self._memory.get(call)) is not None:
            return value
        if call.file and (content := call.file.read()) is not None:
            with suppress(ValueError, SafetensorError):
                value = self._decode(content)
                self._memory.put(call, value)
        return value

    def _put(self, call: "_Call", value: T) -> None:
        self._memory.put(call, value)
        # After a change to the farm, the value may rest on more than its file's name says.
        if call.file and call.owner.last_change == call.last_change:
            call.file.write(self._encode(value), self._keep)

    def _encode(self, value: T) -> bytes:
        if self._json:
            return self._json.dump_json((value,))
        arrays = cast(Arrays, value).items()
        return safetensors.numpy.save({name: np.asarray(each, order="C") for name, each in arrays})

    def _decode(self, content: bytes) -> T:
        if self._json:
            return cast(T, self._json.validate_json(content)[0])
        return cast(T, safetensors.numpy.load(content))

    @cached_property
    def _json(self) -> TypeAdapter[Any] | None:
        """None for a function that returns `Arrays`."""
        kind = get_type_hints(self._function)["return"]
        if kind == Arrays:
            return None
        # Within a tuple, since pydantic takes no settings for a dataclass itself.
        return TypeAdapter(tuple[kind], config=ConfigDict(ser_json_inf_nan="constants"))  # type: ignore[valid-type]


class _Call:
    """One request for a value, with the state that the farm was in when it was made."""

    def __init__(
        self,
        function: Callable[..., object],
        bound: inspect.BoundArguments,
        depends_on: Callable[..., object] | None,
    ) -> None:
        self._name, self._bound, self._depends_on = function.__name__.strip("_"), bound, depends_on
        self.owner: Owner = bound.args[0]
        self.folder, self.last_change = self.owner.derived_folder, self.owner.last_change
        self.arguments = digest(function.__module__, bound.args[1:])

    @cached_property
    def file(self) -> ValueFile | None:
        """Looked for only after the memory, since `depends_on` may take a while."""
        if not self._depends_on:
            return None
        depends_on = self._depends_on(*self._bound.args, **self._bound.kwargs)
        return ValueFile(self.folder, self._name, self.arguments, depends_on)


class _Memory(Generic[T]):
    """The most recently used results. Unlike `lru_cache`, it lets go of a changed farm's."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._known: OrderedDict[tuple[Path, object, str], T] = OrderedDict()
        self._lock = Lock()

    def get(self, call: _Call) -> T | None:
        key = call.folder, call.last_change, call.arguments
        with self._lock:
            if key in self._known:
                self._known.move_to_end(key)
            return self._known.get(key)

    def put(self, call: _Call, value: T) -> None:
        with self._lock:
            for folder, last_change, arguments in list(self._known):
                if folder == call.folder and last_change != call.last_change:
                    del self._known[folder, last_change, arguments]
            self._known[call.folder, call.last_change, call.arguments] = value
            while len(self._known) > self._size:
                self._known.popitem(last=False)
