"""The farm's log: adding, correcting and removing events."""

from typing import Any

import pandas as pd
from dash import html

from analytics.errors import NotFoundError
from analytics.farm import COMPONENTS, Event, EventKind, in_words
from analytics.workflows.dates import as_time
from analytics.workflows.detection.cases import find_event, remove_event, save_event
from analytics.workspace.records.events import EVENTS
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, download, table
from dashboard.components.forms import Form, row
from dashboard.figures.words import time_words
from dashboard.view import View

EVENT = Form("event")
MOST_ROWS = 500
_KINDS = {kind.value: in_words(kind.value) for kind in EventKind} | {"marked": "Marked for study"}


def draw(view: View) -> list[Any]:
    farm, chosen = view.farm, _chosen(view)
    listed = farm.events[::-1][:MOST_ROWS]
    rows = [
        [
            html.Span(time_words(event.start, farm.timezone), className="nowrap"),
            event.turbine,
            in_words(event.component or "whole turbine"),
            _KINDS[event.kind.value],
            event.remarks,
            html.A("Edit", href=view.url(event=event.id), className="to-top"),
        ]
        for event in listed
    ]
    head = [f"Time ({farm.timezone})", "Turbine", "Component", "Kind", "Remarks", ""]
    return [
        _editor(view, chosen),
        card(
            "Event log" if len(listed) == len(farm.events) else f"The latest {MOST_ROWS} events",
            table(head, rows, current=listed.index(chosen) if chosen in listed else None)
            if rows
            else html.P("The log is empty. Add an event above, or import a failure log."),
            tools=download("Events", view.export("events")),
        ),
    ]


def _chosen(view: View) -> Event | None:
    if "event" not in view.query:
        return None
    if not view.query["event"].isdecimal():
        raise NotFoundError("There is no such event.")
    return find_event(view.farm, int(view.query["event"]))


def _editor(view: View, event: Event | None) -> Any:
    farm = view.farm
    shown = event or Event(view.turbine or farm.turbine_names[0], "", farm.span.days[-1])
    turbines = {name: name for name in (*farm.turbine_names, shown.turbine)}
    names = (*COMPONENTS, *(each.name for each in farm.components), shown.component)
    components = {"": "Whole turbine"} | {name: in_words(name) for name in names if name}
    cancel = html.A("Cancel", href=view.url(event=None), className="btn btn-sm btn-quiet")
    return card(
        "Edit the event" if event else "Add an event",
        EVENT(
            row(
                EVENT.choice("turbine", "Turbine", turbines, shown.turbine),
                EVENT.choice("component", "Component", components, shown.component),
                EVENT.choice("kind", "Kind", _KINDS, shown.kind.value),
                EVENT.text(
                    "start",
                    f"Start ({farm.timezone})",
                    _clock(view, event and event.start),
                    "2024-12-31 14:30",
                ),
                EVENT.text("end", "End, if any", _clock(view, shown.end)),
                EVENT.text("remarks", "Remarks", shown.remarks),
            ),
            row(
                EVENT.button("save", "Save" if event else "Add"),
                *([cancel, EVENT.button("remove", "Remove", "danger")] if event else []),
            ),
            version=view.store.version(EVENTS),
        ),
        hint="Only failures are scored. A failure, repair, replacement or sensor change starts a "
        "new baseline. A marked period becomes a case study and changes no alarm.",
    )


def _clock(view: View, time: pd.Timestamp | None) -> str:
    return "" if time is None else f"{time.tz_convert(view.farm.timezone):%Y-%m-%d %H:%M}"


def register(on: Callbacks) -> None:
    @on.form(EVENT.name)
    def save(view: View, sent: Submitted) -> Done:
        farm, old = view.farm, _chosen(view)
        if old and sent.action == "remove":
            remove_event(view.workspace, farm.name, old.id or 0, sent.edit)
            return Done("The event is removed.", view.url(event=None, case=None))

        def time(field: str, was: pd.Timestamp | None) -> pd.Timestamp:
            # Left as it was shown, it keeps its seconds, and its side of a clock change.
            unchanged = was is not None and sent.text(field) == _clock(view, was)
            return was if unchanged else as_time(sent.text(field), farm.timezone)

        event = Event(
            sent.text("turbine"),
            sent.text("component"),
            time("start", old and old.start),
            EventKind(sent.text("kind")),
            time("end", old and old.end) if sent.text("end") else None,
            sent.text("remarks"),
            old.id if old else None,
        )
        save_event(view.workspace, farm.name, event, sent.edit)
        return Done("The event is saved.", view.url(event=None, case=None))
