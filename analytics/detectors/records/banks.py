"""An indicator bank, and a detector's checkpoint, each as one safetensors file."""

import json
import zlib
from collections.abc import Callable, Iterable
from dataclasses import asdict, fields
from datetime import date
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from safetensors import SafetensorError, safe_open
from safetensors.numpy import load, save

from analytics.detectors.bank import AlarmRule, Indicator, IndicatorBank
from analytics.detectors.contract import Checkpoint
from analytics.detectors.targets import Target
from analytics.farm import Farm, Period
from analytics.store.checksums import matches, read_checked, remembered_checksum, write_checked

_DETAIL = "details/"

_Parts = dict[str, Callable[[], pd.DataFrame | pd.Series]]


def write_bank(path: Path, bank: IndicatorBank, farm: Farm) -> None:
    days, turbines = farm.span.days, pd.Index(farm.turbine_names)
    arrays: dict[str, np.ndarray] = {}
    first_names: dict[int, str] = {}  # by checksum: most arrays of most banks repeat another
    same = {}
    for signal, members in bank.indicators.items():
        for member, indicator in members.items():
            parts = {field.name: getattr(indicator, field.name) for field in fields(indicator)}
            parts |= {_DETAIL + name: values for name, values in parts.pop("details").items()}
            for part, values in parts.items():
                if values is None:
                    continue
                if values.ndim == 1:
                    values = values.reindex(turbines)
                elif not (values.index.equals(days) and values.columns.equals(turbines)):
                    values = values.reindex(index=days, columns=turbines)
                name = json.dumps([signal, member, part])
                array = values.to_numpy().astype(np.float32, order="C")
                first = first_names.setdefault(zlib.crc32(array.data), name)
                if first != name and np.array_equal(array.view("i4"), arrays[first].view("i4")):
                    same[name] = first
                else:
                    arrays[name] = array
    about = {
        "members": {signal: list(members) for signal, members in bank.indicators.items()},
        "same": same,
        "main": bank.main,
        "unit": bank.unit,
        "rule": asdict(bank.rule),
        "training": [str(bank.training.first), str(bank.training.last)],
    }
    write_checked(path, save(arrays, {"about": json.dumps(about)}))


def read_bank(path: Path, farm: Farm, targets: Iterable[Target]) -> IndicatorBank | None:
    """None if the file is absent or damaged."""
    days, turbines = farm.span.days, pd.Index(farm.turbine_names)
    try:
        if not matches(path, remembered_checksum(path)):
            return None
        with safe_open(path, "numpy") as file:
            about = json.loads(file.metadata()["about"])
            arrays = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
        if any(each.shape != (len(days), len(turbines))[-each.ndim :] for each in arrays.values()):
            return None
        stored = {n: cache(partial(_labelled, a, days, turbines)) for n, a in arrays.items()}
        stored |= {name: stored[first] for name, first in about["same"].items()}
        parts: dict[tuple[str, str], _Parts] = {}
        for name, make in stored.items():
            signal, member, field = json.loads(name)
            parts.setdefault((signal, member), {})[field] = make
        indicators = {
            signal: {m: _StoredIndicator.of(parts[signal, m]) for m in members}
            for signal, members in about["members"].items()
        }
    except (OSError, SafetensorError, ValueError, KeyError, TypeError):
        return None
    training = Period(*map(date.fromisoformat, about["training"]))
    rule, scored = AlarmRule(**about["rule"]), {t.key: t for t in targets if t.key in indicators}
    return IndicatorBank(indicators, about["main"], about["unit"], rule, training, scored)


class _StoredIndicator(Indicator):
    """Makes each frame when it is first used. A page uses few, and all take most of a second."""

    @classmethod
    def of(cls, parts: _Parts) -> Indicator:
        made = cls.__new__(cls)
        vars(made).update(above=parts["above"]() if "above" in parts else None, _parts=parts)
        return made

    def __reduce__(self) -> tuple[type[Indicator], tuple[object, ...]]:
        return Indicator, tuple(getattr(self, field.name) for field in fields(self))

    def __getattr__(self, name: str) -> object:
        if name not in self.__dataclass_fields__:
            raise AttributeError(name)
        parts = vars(self)["_parts"]
        if name != "details":  # a copy, as others may share the frame; pandas shares the values
            return vars(self).setdefault(name, parts[name]().copy(deep=False))
        own = (each for each in parts if each.startswith(_DETAIL))
        details = {each.removeprefix(_DETAIL): parts[each]().copy(deep=False) for each in own}
        return vars(self).setdefault(name, details)


def _labelled(values: np.ndarray, days: pd.Index, turbines: pd.Index) -> pd.DataFrame | pd.Series:
    if values.ndim == 1:
        return pd.Series(values, turbines, float)
    return pd.DataFrame(values.astype(float), days, turbines, copy=False)


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    write_checked(path, save({k: np.ascontiguousarray(v) for k, v in checkpoint.items()}))


def read_checkpoint(path: Path) -> Checkpoint:
    """Empty if the file is absent or damaged."""
    try:
        return load(read_checked(path) or b"")
    except SafetensorError:
        return {}
