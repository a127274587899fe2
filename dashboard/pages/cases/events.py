"""The farm's log: adding, correcting and removing events."""

from typing import Any

import pandas as pd
from dash import html

from analytics.errors import NotFoundError
from analytics.evaluation import (
    CASE_KINDS,
    find_event,
    read_studies,
    remove_event,
    repeated_failure,
    save_event,
)
from analytics.farm import COMPONENTS, Event, EventKind, Farm, as_time, in_words
from analytics.store import load_farm
from analytics.words import day_in_words
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, download
from dashboard.components.forms import Form, row
from dashboard.components.long_table import Cell, long_table
from dashboard.components.rights import for_operators, may_write
from dashboard.view import View
from dashboard.words import UNCHANGED, event_words, time_words

EVENT = Form("event")
QUOTED = 80  # characters of a note
_KINDS = {kind.value: in_words(kind.value) for kind in EventKind} | {"marked": "Marked for study"}


def draw(view: View) -> list[Any]:
    farm = view.farm
    head = [f"Time ({farm.timezone})", "Turbine", "Component", "Kind", "Remarks"]
    if may_write():
        head.append("")  # over the links to edit
    rows = [_row(view, event) for event in reversed(farm.events)]
    widths = {0: 150, 1: 90, 4: 300, 5: 70}
    return [
        for_operators(_editor(view, _chosen(view))),
        card(
            "Event log",
            long_table("events", head, rows, widths=widths)
            if rows
            else html.P("The log is empty. Add an event, or import a failure log."),
            tools=download("Events", view.export("events")),
        ),
    ]


def _row(view: View, event: Event) -> list[Cell | str]:
    farm = view.farm
    cells: list[Cell | str] = [
        Cell(_clock(farm, event.start), time_words(event.start, farm.timezone)),
        event.turbine,
        in_words(event.component or "whole turbine"),
        _KINDS[event.kind.value],
        event.remarks,
    ]
    if may_write():
        cells.append(Cell("Edit", href=view.url(event=event.id)))
    return cells


def _chosen(view: View) -> Event | None:
    if "event" not in view.query:
        return None
    if not view.query["event"].isdecimal():
        raise NotFoundError("There is no such event.")
    return find_event(view.farm, int(view.query["event"]))


def _fields(farm: Farm, event: Event) -> dict[str, str]:
    return {
        "turbine": event.turbine,
        "component": event.component,
        "kind": event.kind.value,
        "start": _clock(farm, event.start),
        "end": _clock(farm, event.end),
        "remarks": event.remarks,
    }


def _editor(view: View, event: Event | None) -> Any:
    farm = view.farm
    new = {"turbine": view.turbine or farm.turbine_names[0], "kind": EventKind.FAILURE.value}
    shown = _fields(farm, event) if event else new
    turbines = {name: name for name in (*farm.turbine_names, shown["turbine"])}
    names = (*COMPONENTS, *(each.name for each in farm.components), shown.get("component"))
    components = {"": "Whole turbine"} | {name: in_words(name) for name in names if name}
    cancel = html.A("Cancel", href=view.url(event=None), className="btn btn-sm btn-quiet")
    start = f"Start ({farm.timezone})"
    return card(
        "Edit the event" if event else "Add an event",
        EVENT(
            row(
                EVENT.choice("turbine", "Turbine", turbines, shown["turbine"]),
                EVENT.choice("component", "Component", components, shown.get("component", "")),
                EVENT.choice("kind", "Kind", _KINDS, shown["kind"]),
                EVENT.text("start", start, shown.get("start"), "2024-12-31 14:30"),
                EVENT.text("end", "End, if any", shown.get("end")),
                EVENT.text("remarks", "Remarks", shown.get("remarks")),
            ),
            row(
                EVENT.button("save", "Save" if event else "Add"),
                *([cancel, EVENT.button("remove", "Remove", "danger")] if event else []),
            ),
            subject=event.id if event else "new",
        ),
        hint="Only failures are scored. After a failure, repair, replacement or sensor change, the "
        "readings show whether it helped. Only “New level” makes a higher level normal. A "
        "marked period becomes a case study and changes no alarm.",
    )


def _clock(farm: Farm, time: pd.Timestamp | None) -> str:
    return "" if time is None else f"{time.tz_convert(farm.timezone):%Y-%m-%d %H:%M}"


def _typed(farm: Farm, sent: Submitted, old: Event | None) -> Event:
    """Read the form as an event. Fields that the user left alone keep what is stored now."""
    stored = _fields(farm, old) if old else {}
    sent.refuse_clashes(stored)
    kept = {name: value for name, value in stored.items() if name not in sent.changed}

    def text(field: str) -> str:
        return kept.get(field, sent.text(field))

    def time(field: str, was: pd.Timestamp | None) -> pd.Timestamp:
        if field in kept:  # so it keeps its seconds, and its side of a clock change
            return was
        return as_time(text(field), farm.timezone)

    return Event(
        text("turbine"),
        text("component"),
        time("start", old and old.start),
        EventKind(text("kind")),
        time("end", old and old.end) if text("end") else None,
        text("remarks"),
        old.id if old else None,
    )


def _name(farm: Farm, event: Event) -> str:
    day = day_in_words(farm.calendar.day(event.start))
    return f"the {event_words(event).lower()} of {event.turbine}, {day}"


def _note(view: View, event: Event) -> str:
    """Quote the start of the note on the event's case. Empty if there is none."""
    study = read_studies(view.store).get(event.id or 0)
    if not study or not study.notes:
        return ""
    ellipsis = "…" if len(study.notes) > QUOTED else ""
    return f"“{study.notes[:QUOTED]}{ellipsis}”"


def register(on: Callbacks) -> None:
    @on.form(EVENT.name)
    def save(view: View, sent: Submitted) -> Done:
        farm, old = view.farm, _chosen(view)
        note = _note(view, old) if old else ""
        back = view.url(event=None, case=None)
        if old and sent.action == "remove":
            lost = f" Its case note goes with it: {note}" if note else ""
            sent.confirm(f"Remove {_name(farm, old)}? This cannot be undone.{lost}", "Remove it")
            remove_event(view.workspace, farm.name, old.id or 0, sent.edit)
            return Done("The event is removed.", back)
        event = _typed(farm, sent, old)
        if event == old:
            return Done(UNCHANGED, back)
        if note and old and old.kind in CASE_KINDS and event.kind not in CASE_KINDS:
            words = f"It will no longer be a case, so its note will not be shown: {note}"
            sent.confirm(words, "Save anyway")
        saved = save_event(view.workspace, farm.name, event, sent.edit)
        farm = load_farm(view.store)
        first, *repeats = repeated_failure(farm, find_event(farm, saved))
        words = "The event is saved."
        if repeats:
            words += f" Entries within 7 days count as one failure: {_name(farm, first)}."
        return Done(words, back)
