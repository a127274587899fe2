"""Brings an import's rows to the farm's units: those that tables state, then those found."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analytics.errors import WindwatchError
from analytics.farm import TEMPERATURES, Role, Signal, Statistic
from analytics.importing.notices import Notices
from analytics.importing.signals.catalogue import Catalogue, Conversions, converted
from analytics.importing.signals.scales import ScaleChange, ScaleCheck, is_checked
from analytics.importing.signals.stretches import TENTHS
from analytics.store.measurements.segments import Measurements
from analytics.store.measurements.staging import Staging
from analytics.words import listed

_SAMPLED_ROWS = 40_000  # of all turbines together
_HISTORY_ROWS = 5000


class UnitCheck:
    def __init__(self, staging: Staging, stored: Measurements) -> None:
        self._staging, self._stored = staging, stored
        self.tables: list[str] = []
        self._stated: list[Conversions] = []
        self._found: dict[tuple[str, int], list[ScaleChange]] = defaultdict(list)

    def add(self, table: str, conversions: Conversions) -> None:
        self.tables.append(table)
        self._stated.append(conversions)

    def adjusted(self, turbine: str, table: int, rows: pd.DataFrame) -> pd.DataFrame:
        """Convert one turbine's rows of one table to the farm's units."""
        return rescaled(converted(rows, self._stated[table]), self._found.get((turbine, table), ()))

    def run(self, catalogue: Catalogue, notices: Notices) -> list[Signal]:
        """Look for changes of scale, once all rows are staged. Returns the farm's signals."""
        every = catalogue.signals()
        signals = [signal for signal in every if is_checked(signal)]
        if not signals or not self._staging.turbines:
            return every
        samples = dict(self._samples([signal.name for signal in signals]))
        check = ScaleCheck(signals, catalogue.settled, samples, catalogue.stored_sample)
        changes = check.changes(self._tables, self._history)
        given = [one for one in changes if catalogue.is_unit_given(one.signal.name)]
        for change in given:
            note_unchanged(change, notices)
        changes = [one for one in changes if one not in given]
        for change in to_convert(changes, signals, len(samples), self.tables, notices):
            self._found[change.turbine, change.table].append(change)
        if not self._found:
            return every
        catalogue.sample_again(rows for _, rows in self._samples(None))
        return catalogue.signals()

    def _samples(self, columns: Sequence[str] | None) -> Iterator[tuple[str, pd.DataFrame]]:
        turbines = self._staging.turbines
        most = min(3000, max(200, _SAMPLED_ROWS // len(turbines)))
        for turbine in turbines:
            parts = self._staging.tables(turbine, columns, most)
            rows = pd.concat(self.adjusted(turbine, table, rows) for table, rows in parts)
            yield turbine, rows.sort_index(kind="stable")

    def _tables(self, turbine: str, columns: Sequence[str]) -> Iterator[tuple[int, pd.DataFrame]]:
        for table, rows in self._staging.tables(turbine, columns):
            yield table, converted(rows, self._stated[table])

    def _history(self, turbine: str, columns: Sequence[str]) -> pd.DataFrame:
        ends = [segment.last for segment in self._stored.segments if segment.turbine == turbine]
        if not ends:
            return pd.DataFrame()
        step = self._stored.sampling
        stop = max(ends) + step
        return self._stored.between(turbine, columns, stop - _HISTORY_ROWS * step, stop)


def to_convert(
    changes: Sequence[ScaleChange],
    signals: Sequence[Signal],
    turbines: int,
    tables: Sequence[str],
    notices: Notices,
) -> list[ScaleChange]:
    """Choose the changes of scale to convert. The others are refused, or stored with a note.

    Watts and kelvins are plain from their values. In other units, some rows would be missed. One
    sensor of one turbine may be broken or really hot, so it never stops an import.
    """
    sensors = sum(s.role in TEMPERATURES and s.statistic is Statistic.MEAN for s in signals)
    converted = []
    for change in changes:
        signal, stretch = change.signal, change.stretch
        together = [other for other in changes if change.coincides(other)]
        is_shared = _is_shared(change, together, sensors, turbines)
        if signal.role in TEMPERATURES and "K" in (signal.unit, stretch.unit):
            is_plain = is_shared or (stretch.varies and stretch.misfit < 25)
        elif signal.role in TEMPERATURES or signal.role is Role.WIND_SPEED:
            if is_shared and stretch.varies:
                raise _refusal(change, together, tables)
            is_plain = stretch.varies and stretch.unit == TENTHS and signal.role in TEMPERATURES
        elif stretch.factor == 1e-3:  # such as watts among kilowatts
            is_plain = True
        else:
            raise _refusal(change, together, tables)
        where = f"{signal.name} of {change.turbine}"
        if is_plain:
            converted.append(change)
            notices.name(f"Converted from {stretch.unit} to the farm's {signal.unit}", where)
        elif stretch.varies:
            note_unchanged(change, notices)
    return converted


def note_unchanged(change: ScaleChange, notices: Notices) -> None:
    what = f"Far from normal and stored unchanged (a fault, or values in {change.stretch.unit})"
    notices.name(what, f"{change.signal.name} of {change.turbine}")


def rescaled(rows: pd.DataFrame, changes: Sequence[ScaleChange]) -> pd.DataFrame:
    """Apply the changes to one turbine's rows of one table."""
    present = [change for change in changes if change.signal.name in rows]
    result = rows.copy() if present else rows
    for change in present:
        name, stretch = change.signal.name, change.stretch
        inside = (rows.index >= change.first) & (rows.index <= change.last)
        meant = (rows[name] * stretch.factor + stretch.offset).round(9)
        result[name] = np.where(inside, meant, result[name])
    return result


def _is_shared(
    change: ScaleChange, together: Sequence[ScaleChange], sensors: int, turbines: int
) -> bool:
    """Whether most turbines have it, or most of this turbine's temperatures, in several parts."""
    peers = {other.turbine for other in together if other.signal.name == change.signal.name}
    own = {
        other.signal.name: (other.signal.role, other.signal.component)
        for other in together
        if other.turbine == change.turbine and other.signal.statistic is Statistic.MEAN
    }
    return (
        change.ambient_agrees
        or len(peers) > max(1, turbines / 2)
        or (len({*own.values()}) > 1 and len(own) > sensors / 2)
    )


def _refusal(
    change: ScaleChange, together: Sequence[ScaleChange], tables: Sequence[str]
) -> WindwatchError:
    name, ours, looks = change.signal.name, change.signal.unit, change.stretch.unit
    turbines = dict.fromkeys(other.turbine for other in together if other.signal.name == name)
    others = dict.fromkeys(other.signal.name for other in together if other.signal.name != name)
    stating = f', or put them in a file of their own with the column named "{name} ({looks})"'
    return WindwatchError(
        f"{tables[change.table]}: {name} looks like {looks} for {listed(turbines, 5)} from "
        f"{change.first:%Y-%m-%d %H:%M} UTC, and the farm has it in {ours}."
        + (f" The same holds for {listed(others, 5)}." if others else "")
        + f" Export those rows in {ours}{stating if looks != TENTHS else ''}.",
        remedy="If the values are right as they are, or the farm's unit is wrong, give the "
        "signal's unit with {}.",
        option="mapping",
    )
