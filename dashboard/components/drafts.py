"""What a form showed when it was drawn, so that the user's changes can be told from the rest.

The browser keeps those changes as a draft until they are saved (assets/drafts.js).
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any
from uuid import uuid4

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component
from flask import g, has_request_context

from dashboard.view import View

DRAWN = "as drawn"  # a hidden field: the result of `describe`
SEEN = "values seen"  # a hidden field: by field, the stored values that the user knows of
OTHER_PAGES = "other pages"  # a hidden field: the draft of the fields that are not shown

# These change how a page is shown. Any other name in the URL's query makes it another subject.
_DISPLAY = {
    *("tab", "model", "period", "week", "job", "evidence", "selector"),
    *("show", "from", "page_number", "sort", "search", "status", "severity", "of"),
    *("find", "day", "family"),
}


def drawing_for(actor: str, view: View) -> None:
    """Say for whom and on which page this request draws its forms."""
    g.drawing = actor, view


def describe(form: str, content: Any, subject: object, shared: bool) -> str:
    """Describe a form as JSON: the key of its draft, and the value and label of each field."""
    values, labels, hidden = {}, {}, {}
    for field, label, control in _fields(form, content):
        kind, value = getattr(control, "type", None), _plain(getattr(control, "value", None))
        if field == OTHER_PAGES:
            continue
        if kind == "hidden":
            hidden[field] = value
        elif kind != "password" and not isinstance(control, dbc.Checkbox):  # ticks select rows
            values[field], labels[field] = value, label
    if subject is None and hidden:
        subject = hidden
    key = _key(form, subject)
    about = {"key": key, "drawing": uuid4().hex, "shared": shared}
    return json.dumps(about | {"values": values, "labels": labels})


class FormValues(dict[str, Any]):
    """A submitted form's values by field, and what it showed when it was drawn."""

    def __init__(self, sent: Mapping[str, Any]) -> None:
        super().__init__(sent)
        drawn = json.loads(self.pop(DRAWN))
        self.draft_key: str = drawn["key"]
        self.shared: bool = drawn.get("shared", True)
        self.drawn: dict[str, Any] = drawn["values"]
        self.labels: dict[str, str] = drawn["labels"]
        self.seen: dict[str, list[Any]] = json.loads(self.pop(SEEN))
        for field, kept in json.loads(self.pop(OTHER_PAGES, "{}")).items():
            self[field], self.drawn[field] = kept["typed"], kept["before"]
            self.labels[field] = kept.get("label", field)

    @property
    def changed(self) -> dict[str, Any]:
        """The values that the user changed. Never a password, a tick or a hidden field."""
        now = {field: _plain(self[field]) for field in self.drawn if field in self}
        return {field: value for field, value in now.items() if value != self.drawn[field]}

    def clashes(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        """The `stored` values that the user has not seen, and that their changes would replace."""
        if not self.shared:
            return {}
        clashing = {}
        for field, typed in self.changed.items():
            if field not in stored:
                continue
            now = _plain(stored[field])
            if now != typed and now not in self.known(field):
                clashing[field] = now
        return clashing

    def known(self, field: str) -> list[Any]:
        """The field's stored values that the user has seen."""
        return self.seen.get(field, [self.drawn[field]])


def _plain(value: object) -> str | bool | list[Any]:
    if isinstance(value, bool | list):
        return value
    return "" if value is None else str(value)


def _key(form: str, subject: object) -> str:
    if not has_request_context() or "drawing" not in g:
        return uuid4().hex  # with no known subject, a draft must not be restored anywhere
    actor, view = g.drawing
    if subject is None:
        subject = {name: value for name, value in view.query.items() if name not in _DISPLAY}
    return json.dumps(
        [actor, view.farm_name, view.page, form, subject], sort_keys=True, default=str
    )


def _fields(form: str, node: Any, label: str = "") -> Iterator[tuple[str, str, Component]]:
    """Find the form's controls under `node`, each with its field's name and label."""
    if isinstance(node, list | tuple):
        for each in node:
            yield from _fields(form, each, label)
    elif isinstance(node, Component):
        name, children = getattr(node, "id", None), getattr(node, "children", None)
        if isinstance(name, dict) and name.get("form") == form and "field" in name:
            yield name["field"], str(label or getattr(node, "label", name["field"])), node
        if isinstance(node, html.Label) and isinstance(children, list):
            label = getattr(children[0], "children", "")
        yield from _fields(form, children, label)
