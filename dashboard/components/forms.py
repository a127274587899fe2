"""Forms. `Callbacks.form(name)` is handed their fields when one of their buttons is pressed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from typing import Any

import dash_bootstrap_components as dbc
from dash import html
from pydantic import BaseModel

from dashboard.components.blocks import download, notice
from dashboard.components.drafts import DRAWN, OTHER_PAGES, SEEN, describe
from dashboard.components.rights import may_write

VERSION = "version seen"
AGREED = " | agreed "  # in a button's action, before the key of a question that it answers


@dataclass(frozen=True)
class Question:
    words: str
    yes: str  # on its button

    @property
    def key(self) -> str:
        return sha256(self.words.encode()).hexdigest()[:12]


@dataclass(frozen=True)
class Form:
    """Makes a form's fields and buttons. A viewer gets disabled fields, and no buttons."""

    name: str
    shared: bool = True  # False where nobody else can edit what it shows

    def id(self, field: str) -> dict[str, str]:
        return {"form": self.name, "field": field}

    def __call__(
        self, *content: Any, version: int | None = None, subject: object = None
    ) -> html.Div:
        """The form itself. `version` is that of what it edits, as it was when drawn.

        Typed values are kept for this user, farm, page and `subject`. By default the subject is
        the form's hidden fields, or else what the URL names (an alert, an event, a turbine).
        """
        discard = html.Button(
            "Discard my changes", value=self.name, className="btn btn-sm btn-link discard-draft"
        )
        kept = [html.Span(id=f"{self.name}-draft-words"), discard]
        return html.Div(
            [
                *content,
                None if version is None else self.hidden(VERSION, version),
                self.hidden(DRAWN, describe(self.name, content, subject, self.shared)),
                self.hidden(SEEN, "{}"),
                html.Div(id=f"{self.name}-error"),
                html.Div(kept, id=f"{self.name}-draft", className="draft", hidden=True),
            ],
            className="form",
        )

    def hidden(self, field: str, value: object) -> dbc.Input:
        return dbc.Input(id=self.id(field), value=value, type="hidden")

    def paged(self) -> dbc.Input:
        """A hidden field that sends what was typed on the other pages of a long table."""
        return self.hidden(OTHER_PAGES, "{}")

    def text(
        self, field: str, label: str, value: object = "", hint: str = "", bare: bool = False
    ) -> html.Label:
        """A text field. With `bare` the label is for screen readers only, as in a table's cell."""
        box = dbc.Input(
            value=as_text(value), placeholder=hint, autoComplete="off", **self._control(field)
        )
        return _labelled(label, box, bare)

    def day(self, field: str, label: str, value: date | None = None) -> html.Label:
        box = dbc.Input(value=str(value or ""), type="date", **self._control(field))
        return _labelled(label, box)

    def notes(self, field: str, label: str, value: str = "") -> html.Label:
        return _labelled(label, dbc.Textarea(value=value, rows=3, **self._control(field)))

    def choice(
        self,
        field: str,
        label: str,
        options: Mapping[str, str],
        value: str = "",
        bare: bool = False,
    ) -> html.Label:
        """A drop-down list. `options` map each value to its words."""
        choices = [{"value": key, "label": words} for key, words in options.items()]
        # Dash shows the placeholder, not the option, for an empty value.
        box = dbc.Select(choices, value, placeholder=options.get(""), **self._control(field))
        return _labelled(label, box, bare)

    def switch(self, field: str, label: str, value: bool = False) -> dbc.Switch:
        return dbc.Switch(id=self.id(field), label=label, value=value, disabled=not may_write())

    def settings(self, settings: BaseModel) -> html.Div:
        """A field for each setting. `Submitted.settings` reads them."""
        fields = []
        for name, about in type(settings).model_fields.items():
            value, words = getattr(settings, name), (about.description or name).rstrip(".")
            if isinstance(value, bool):
                fields.append(self.switch(name, words, value))
            else:
                listed = ", ".join(map(str, value)) if isinstance(value, tuple) else value
                fields.append(self.text(name, words, listed))
        return html.Div(fields, className="settings")

    def button(self, action: str, label: str, look: str = "primary") -> dbc.Button:
        """A button that submits the form. `look` is "primary", "quiet" or "danger"."""
        name, viewer = {"form": self.name, "action": action}, not may_write()
        hiding = "d-none" if viewer else ""
        return dbc.Button(label, name, color=look, size="sm", disabled=viewer, className=hiding)

    @property
    def download_id(self) -> str:
        return f"{self.name}-download"

    def download(self, label: str, href: str) -> html.A:
        """A link to a file that holds what is typed here: see `downloads.on_download`.

        `href` gives the file as it is saved, for whoever copies the link.
        """
        return download(label, href, id=self.download_id)

    def ask(self, question: Question, action: str) -> html.Div:
        """Show a question, with a button that repeats `action`. See `Submitted.confirm`."""
        cancel = html.Button("Cancel", value=self.name, className="btn btn-sm btn-quiet say-no")
        yes = self.button(f"{action}{AGREED}{question.key}", question.yes, "danger")
        content = notice([html.P(question.words), row(yes, cancel)], "warning")
        return html.Div(content, className="question", role="alert")

    def _control(self, field: str) -> dict[str, Any]:
        return {"id": self.id(field), "size": "sm", "disabled": not may_write()}


def as_text(value: object) -> str:
    """Write a value as a text field shows it."""
    if value is None:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def row(*fields: Any) -> html.Div:
    return html.Div(list(fields), className="fields")


def _labelled(label: str, control: Any, bare: bool = False) -> html.Label:
    words = html.Span(label, className="visually-hidden" if bare else None)
    return html.Label([words, control], className="field")
