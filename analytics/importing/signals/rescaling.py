"""What becomes of a change of scale: it is converted, refused, or stored with a note."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analytics.errors import WindwatchError
from analytics.farm import TEMPERATURES, Role, Signal, Statistic
from analytics.importing.notices import Notices
from analytics.importing.signals.scales import ScaleChange
from analytics.importing.signals.stretches import TENTHS
from analytics.words import listed


def to_convert(
    changes: Sequence[ScaleChange],
    signals: Sequence[Signal],
    turbines: int,
    tables: Sequence[str],
    notices: Notices,
) -> list[ScaleChange]:
    """Watts and kelvins are plain from their values. In other units, some rows would be missed.

    One sensor of one turbine may be broken or really hot, so it never stops an import.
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
        elif not (is_plain := stretch.factor == 1e-3):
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
    """One turbine's rows of one table, in the farm's units."""
    changed: dict[str, pd.Series] = {}
    for change in changes:
        name, stretch = change.signal.name, change.stretch
        if name in rows:
            inside = (rows.index >= change.first) & (rows.index <= change.last)
            meant = (rows[name] * stretch.factor + stretch.offset).round(9)
            changed[name] = changed.get(name, rows[name]).where(~inside, meant.to_numpy())
    return _with(rows, changed) if changed else rows


def _with(rows: pd.DataFrame, columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    rows = rows.copy()
    for name, values in columns.items():
        rows[name] = values.to_numpy()
    return rows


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
