"""Gives the fits of format 2 the key of formats 3 to 5, so that they stay current.

A fit's key names what it has learned from, and is also the name of its folder. Both keys are
written out here as those formats made them. Never change what they hash.
"""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from enum import Enum

import pandas as pd

from analytics.farm import Event, EventKind, Exclusion, Farm, Period
from analytics.store.farms import FarmStore
from analytics.store.files import digest, move
from analytics.store.records.description import load_farm

_SETTINGS_CLASSES = {  # by each detector that format 2 had
    "thermal": "ThermalSettings",
    "tsi": "LinearSettings",
    "ensemble": "EnsembleSettings",
    "ann-ocsvm": "AnnSettings",
}


def renew_fit_keys(connection: sqlite3.Connection, store: FarmStore) -> None:
    """Rename each fit of format 2 that is current. One that is outdated stays so."""
    rows = connection.execute("SELECT * FROM fits WHERE farm = ?", (store.id,)).fetchall()
    fits = [row for row in rows if row["detector"] in _SETTINGS_CLASSES]
    if not fits or not store.rows("SELECT 1 FROM segments WHERE farm = ? LIMIT 1"):
        return
    farm, models = load_farm(store), store.folder / "models"
    pieces = {turbine: _pieces(farm, turbine) for turbine in farm.turbine_names}
    for fit in fits:
        inputs = _inputs(farm, fit, pieces)
        old, new = _format_2_key(farm, inputs), _format_3_key(farm, inputs)
        if fit["inputs_key"] != old:
            continue
        # The folder goes first. After an interruption the row still has the old key, and follows.
        if (models / old).exists() and not (models / new).exists():
            move(models / old, models / new)
        connection.execute("UPDATE fits SET inputs_key = ? WHERE id = ?", (new, fit["id"]))


@dataclass(frozen=True)
class _Inputs:
    """What a fit has learned from, besides the farm's turbines and signals."""

    detector: str
    settings: dict[str, object]
    period: Period
    pieces: dict[str, list[str]]  # by turbine
    events: list[Event]
    excluded: list[Exclusion]


def _inputs(farm: Farm, fit: sqlite3.Row, pieces: dict[str, dict[str, date]]) -> _Inputs:
    period = Period(date.fromisoformat(fit["first"]), date.fromisoformat(fit["last"]))
    trained_on = {
        turbine: sorted(name for name, first in own.items() if first <= period.last)
        for turbine, own in pieces.items()
    }
    events = [event for event in farm.events if event.start.date() <= period.last]
    excluded = [
        Exclusion(inside, each.turbine, each.component, each.reason)
        for each in (*_days_of_failures(farm, events), *farm.exclusions)
        if (inside := each.period.overlap(period))
    ]
    settings = json.loads(fit["settings"])
    return _Inputs(fit["detector"], settings, period, trained_on, events, excluded)


def _pieces(farm: Farm, turbine: str) -> dict[str, date]:
    """Name a turbine's segments and each month's logged stops, with the first day of each."""
    pieces = dict(farm.pieces.get(turbine, {}))
    if (statuses := farm.statuses(turbine, farm.span)).empty:
        return pieces
    stops = statuses.loc[statuses["stops"], ["start", "end"]]
    for _, month in stops.groupby([stops["start"].dt.year, stops["start"].dt.month]):
        pieces[digest(month.to_numpy(str).tolist())] = month["start"].min().date()
    return pieces


def _days_of_failures(farm: Farm, events: list[Event]) -> Iterator[Exclusion]:
    for event in events:
        if event.kind is EventKind.FAILURE and event.turbine in farm.turbine_names:
            days = Period(event.start.date(), event.finish.date())
            yield Exclusion(days, event.turbine, event.component, "before a logged failure")


def _main_signals(farm: Farm) -> list[str | None]:
    mains = (farm.main(signal.role) for signal in farm.signals)
    return [main.name if main else None for main in mains]


def _format_3_key(farm: Farm, inputs: _Inputs) -> str:
    signals = [
        (s.name, s.role.value, s.component, s.unit, s.statistic.value, str(s.angle))
        for s in farm.signals
    ]
    return digest(
        inputs.detector,
        sorted(inputs.settings.items()),
        str(inputs.period),
        inputs.pieces,
        digest(signals, _main_signals(farm), farm.step.value),
        [(t.name, t.type, t.rated_kw, t.peer_group) for t in farm.turbines],
        [_format_3_event(event) for event in inputs.events],
        [(str(each.period), each.turbine, each.component) for each in inputs.excluded],
    )


def _format_3_event(event: Event) -> tuple[object, ...]:
    what = event.kind.value + event.problem
    times = _nanoseconds(event.start), _nanoseconds(event.finish)
    return event.turbine, event.component, what, *times, event.may_renew


def _nanoseconds(time: pd.Timestamp) -> int:
    """Count from 1970. `time.value` overflows in a mistyped year such as 1024."""
    return int(time.as_unit("us").asm8.view("i8")) * 1000 + time.nanosecond


def _format_2_key(farm: Farm, inputs: _Inputs) -> str:
    """Hash the `repr` that each class had then."""
    signals = [
        _record(
            "Signal",
            name=s.name,
            role=_member("Role", s.role),
            component=s.component,
            unit=s.unit,
            statistic=_member("Statistic", s.statistic),
            label="",
            guessed=False,
            warning_limit=None,
            trip_limit=None,
        )
        for s in farm.signals
    ]
    turbines = tuple(
        _record("Turbine", name=t.name, type=t.type, rated_kw=t.rated_kw, peer_group=t.peer_group)
        for t in farm.turbines
    )
    events = [
        (e.turbine, e.component, _member("EventKind", e.kind), e.start, e.end, e.may_renew)
        for e in inputs.events
    ]
    excluded = tuple(
        _record(
            "Exclusion",
            period=_period(e.period),
            turbine=e.turbine,
            component=e.component,
            reason=e.reason,
            id=None,
        )
        for e in inputs.excluded
    )
    return digest(
        inputs.detector,
        _record(_SETTINGS_CLASSES[inputs.detector], **inputs.settings),
        _period(inputs.period),
        inputs.pieces,
        digest(signals, _main_signals(farm), farm.step),
        turbines,
        events,
        excluded,
    )


class _Repr(str):
    def __repr__(self) -> str:
        return str(self)


def _record(kind: str, /, **fields: object) -> _Repr:
    return _Repr(f"{kind}({', '.join(f'{name}={value!r}' for name, value in fields.items())})")


def _member(kind: str, member: Enum) -> _Repr:
    return _Repr(f"<{kind}.{member.name}: {member.value!r}>")


def _period(period: Period) -> _Repr:
    return _record("Period", first=period.first, last=period.last)
