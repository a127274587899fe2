"""The watch list, and the form that accepts an entry."""

import json
from typing import Any

from dash import html

from analytics import alerts
from analytics.alerts import ACCEPTANCES, GROWTH, WatchEntry
from analytics.errors import WindwatchError
from analytics.words import day_in_words
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import badge, card, muted, notice, table
from dashboard.components.forms import Form, row
from dashboard.pages.limits.sensors import evidence_link
from dashboard.view import View
from dashboard.words import degrees

ACCEPT = Form("accept")


def draw(view: View, entries: list[WatchEntry]) -> Any:
    rows = [
        [
            entry.turbine,
            evidence_link(view, entry.turbine, entry.signal),
            entry.kind.capitalize(),
            degrees(entry.size, sign=True),
            html.Span(day_in_words(entry.since), className="nowrap"),
            entry.trend_words,
            html.Div(_finding(entry), style={"minWidth": "20rem"}),
        ]
        for entry in entries
    ]
    head = ["Turbine", "Sensor", "Kind", "Size", "Since", "Trend", "Finding"]
    return card(
        "Watch list",
        table(head, rows, numeric=[3]) if rows else _nothing(view),
        _form(view, entries) if entries and view.today == view.farm.span.last else None,
        *_removed(view),
        hint="Standing differences from the peers at equal load. An entry sends no alarm. Unless "
        "it is accepted, an alert on its component is Medium where it would be Low.",
    )


def _nothing(view: View) -> Any:
    if any(map(view.farm.peers, view.farm.turbine_names)):
        return notice("Nothing is on the watch list.")
    return notice("No turbine has a peer. Put two or more in one peer group on the Data page.")


def _finding(entry: WatchEntry) -> list[Any]:
    words: list[Any] = [entry.sentence, f" {entry.repair}." if entry.repair else None]
    if given := entry.acceptance:
        state = badge("Accepted") if entry.accepted else badge("Grown since accepted", "warning")
        day = day_in_words(given.day)
        by = f" By {given.actor} on {day}, at {degrees(given.size)}: {given.reason}"
        words.append(html.Div([state, muted(by)]))
    return words


def _form(view: View, entries: list[WatchEntry]) -> Any:
    keyed = {json.dumps([e.turbine, e.signal, e.kind]): e for e in entries}
    options = {"": "Choose…"} | {
        key: f"{e.turbine}, {view.farm.signal(e.signal).title}, {e.kind}"
        for key, e in keyed.items()
    }
    opened = view.turbine, view.query.get("signal")
    shown = [key for key, e in keyed.items() if (e.turbine, e.signal) == opened]
    withdraw = ACCEPT.button("withdraw", "Withdraw acceptance", "quiet")
    return ACCEPT(
        row(
            ACCEPT.choice("entry", "Entry", options, shown[0] if len(shown) == 1 else ""),
            ACCEPT.text("reason", "Reason"),
            ACCEPT.button("accept", f"Accept until it grows by {GROWTH:g} °C"),
            withdraw if any(entry.acceptance for entry in entries) else None,
        ),
        version=view.store.version(ACCEPTANCES),
    )


def _removed(view: View) -> list[Any]:
    rows = [
        [
            each.entry.turbine,
            evidence_link(view, each.entry.turbine, each.entry.signal),
            each.entry.kind.capitalize(),
            degrees(each.entry.size, sign=True),
            degrees(each.size_after, sign=True),
            day_in_words(each.repaired),
        ]
        for each in alerts.removed_entries(view.results, view.today)
        if each.repaired >= view.period.first
    ]
    head = ["Turbine", "Sensor", "Kind", "Before", "After", "Logged on"]
    return [html.H2("Removed by a repair"), table(head, rows, numeric=(3, 4))] if rows else []


def register(on: Callbacks) -> None:
    @on.form(ACCEPT.name)
    def save(view: View, sent: Submitted) -> Done:
        if not sent.text("entry"):
            raise WindwatchError("Choose an entry first.")
        turbine, signal, kind = json.loads(sent.text("entry"))
        if sent.action == "withdraw":
            alerts.withdraw(view.results, turbine, signal, kind, sent.edit)
            return Done("The acceptance is withdrawn.")
        alerts.accept(view.results, turbine, signal, kind, sent.text("reason"), sent.edit)
        return Done("The entry is accepted.")
