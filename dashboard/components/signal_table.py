"""The editable table of signals, before an import and after it."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from analytics.farm import COMPONENTS, Role, Signal, Statistic, in_words
from analytics.importing.signals.recognition import guesses
from dashboard.components.blocks import badge, muted, table, tabs
from dashboard.components.drafts import FormValues
from dashboard.components.forms import Form, row
from dashboard.components.long_table import search_form, sort_link
from dashboard.view import View

ROWS = 30
_ROLES = {role.value: in_words(role.value) for role in Role} | {
    "power": "Active power",
    "status": "Status or label",
}
_HEAD = {
    "name": "Column",
    "label": "In plain words",
    "role": "Measures",
    "component": "Component",
    "unit": "Unit",
    "statistic": "Statistic",
}
_STATISTICS = dict(zip(Statistic, ("Mean", "Min", "Max", "SD"), strict=True))


def signal_table(form: Form, view: View, signals: Sequence[Signal]) -> list[Any]:
    """A page of them, by the URL's `show`, `find`, `sort` and `from`.

    `signal_changes` reads what was edited, on any page.
    """
    doubtful = guesses(signals)
    signals = sorted(signals, key=lambda s: (not s.is_input, s.role is Role.OTHER))
    order = view.query.get("sort", "")
    if (by := order.lstrip("-")) in _HEAD:
        signals.sort(key=lambda s: str(getattr(s, by)).casefold(), reverse=order != by)
    groups = {
        "all": ("All", signals),
        "guessed": ("Guessed", [s for s in signals if s in doubtful]),
        "watched": ("Watched", [s for s in signals if s.is_monitored]),
        "unknown": ("Other", [s for s in signals if s.is_input and s.role is Role.OTHER]),
    }
    groups = {name: group for name, group in groups.items() if group[1] or name == "all"}
    show = view.query["show"] if view.query.get("show") in groups else "all"
    chosen = [s for s in groups[show][1] if _mentions(s, view.query.get("find", ""))]
    starts = {str(start): start for start in range(0, len(chosen), ROWS)}
    first = starts.get(view.query.get("from", ""), 0)
    names = dict.fromkeys([*COMPONENTS, *(signal.component for signal in signals)])
    components = {"": "None"} | {name: in_words(name) for name in names if name}
    pages = [
        (f"{n + 1}–{min(n + ROWS, len(chosen))}", view.url(**{"from": n}), n == first)
        for n in starts.values()
    ]
    kinds = tabs(
        (f"{words} ({len(members)})", view.url(show=name, **{"from": None}), name == show)
        for name, (words, members) in groups.items()
    )
    head = [sort_link(view, name, title) for name, title in _HEAD.items()]
    rows = [_row(form, s, components, s in doubtful) for s in chosen[first : first + ROWS]]
    return [
        row(kinds, search_form(view, "find", "Find a signal")),
        html.Div(table([*head, ""], rows), className="signal-table")
        if rows
        else muted("No signal matches. Try fewer words."),
        tabs(pages) if len(pages) > 1 else None,
        form.paged(),
    ]


def signal_fields(signals: Sequence[Signal]) -> dict[str, str]:
    """The table's values by field."""
    return {json.dumps([s.name, what]): str(getattr(s, what)) for s in signals for what in _HEAD}


def signal_changes(values: FormValues, signals: Sequence[Signal]) -> dict[str, dict[str, Any]]:
    """By signal, the fields that differ from what was shown. A confirmed guess has none."""
    labels = {signal.name: signal.label for signal in signals}
    changes: dict[str, dict[str, Any]] = {}
    for field, value in values.changed.items():
        if field.startswith("["):
            name, what = json.loads(field)
            own = changes.setdefault(name, {})
            own |= {} if what == "confirm" else {what: value}
            if what in ("role", "component") and name in labels:
                own.setdefault("label", labels[name])  # a correction without one would drop it
    return changes


def _mentions(signal: Signal, words: str) -> bool:
    parts = signal.name, signal.label, _ROLES[signal.role], in_words(signal.component), signal.unit
    return all(word in " ".join(parts).casefold() for word in words.casefold().split())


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
