"""The editable table of signals, before an import and after it."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from analytics.farm import COMPONENTS, Role, Signal, Statistic, in_words
from analytics.ingest.signals.recognition import guesses
from dashboard.components.blocks import badge, muted, table, tabs
from dashboard.components.drafts import FormValues
from dashboard.components.forms import Form
from dashboard.view import View

ROWS = 30
_ROLES = {role.value: in_words(role.value) for role in Role} | {
    "power": "Active power",
    "status": "Status or label",
}
_STATISTICS = dict(zip(Statistic, ("Mean", "Min", "Max", "SD"), strict=True))


def signal_table(form: Form, view: View, signals: Sequence[Signal]) -> list[Any]:
    """A page of them, by the URL's `show` and `from`. `signal_changes` reads what was edited."""
    doubtful = guesses(signals)
    signals = sorted(signals, key=lambda s: (not s.is_input, s.role is Role.OTHER))
    groups = {
        "all": ("All", signals),
        "guessed": ("Guessed", doubtful),
        "watched": ("Watched", [s for s in signals if s.is_monitored]),
        "unknown": ("Other", [s for s in signals if s.is_input and s.role is Role.OTHER]),
    }
    groups = {name: group for name, group in groups.items() if group[1] or name == "all"}
    show = view.query["show"] if view.query.get("show") in groups else "all"
    chosen = groups[show][1]
    starts = {str(start): start for start in range(0, len(chosen), ROWS)}
    first = starts.get(view.query.get("from", ""), 0)
    names = dict.fromkeys([*COMPONENTS, *(signal.component for signal in signals)])
    components = {"": "None"} | {name: in_words(name) for name in names if name}
    pages = [
        (f"{n + 1}–{min(n + ROWS, len(chosen))}", view.url(**{"from": n}), n == first)
        for n in starts.values()
    ]
    return [
        tabs(
            (f"{words} ({len(members)})", view.url(show=name, **{"from": None}), name == show)
            for name, (words, members) in groups.items()
        ),
        html.Div(
            table(
                ["Column", "In plain words", "Measures", "Component", "Unit", "Statistic", ""],
                [_row(form, s, components, s in doubtful) for s in chosen[first : first + ROWS]],
            ),
            className="signal-table",
        ),
        tabs(pages) if len(pages) > 1 else None,
    ]


def signal_changes(values: FormValues) -> dict[str, dict[str, Any]]:
    """By signal, the fields that differ from what was shown. A confirmed guess has none."""
    changes: dict[str, dict[str, Any]] = {}
    for field, value in values.changed.items():
        if field.startswith("["):
            name, what = json.loads(field)
            own = changes.setdefault(name, {})
            own |= {} if what == "confirm" else {what: value}
    return changes


def _row(form: Form, signal: Signal, components: Mapping[str, str], doubtful: bool) -> list[Any]:
    def field(what: str, words: str, options: Mapping[Any, str] | None = None) -> Any:
        shown, label = str(getattr(signal, what)), f"{words} of {signal.name}"
        name = json.dumps([signal.name, what])
        if options:
            return form.choice(name, label, options, shown, bare=True)
        return form.text(name, label, shown, bare=True)

    use = muted("watched" if signal.is_monitored else "input" if signal.is_input else "not used")
    use = html.Span(use, className="nowrap")
    confirm = json.dumps([signal.name, "confirm"])
    if doubtful:
        state = [badge("guess", "warning"), form.switch(confirm, "Right")]
    elif signal.guessed and signal.is_input:  # another signal stands for its role
        state = [muted("spare"), form.switch(confirm, "Main")]
    else:
        state = [use]
    return [
        signal.name,
        field("label", "Label"),
        field("role", "Role", _ROLES),
        field("component", "Component", components),
        field("unit", "Unit"),
        field("statistic", "Statistic", _STATISTICS),
        html.Div(state, className="guess"),
    ]
