"""A form as it was sent: what changed, its numbers, and the questions to ask before saving."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dash import set_props

from analytics.detectors.contract import Settings
from analytics.errors import ConflictError
from analytics.importing.files.numbers import typed_number
from analytics.store.farms import Edit
from dashboard.components.drafts import SEEN, FormValues
from dashboard.components.forms import Form, Question

_NUMBERS = (int, float, int | None, float | None)


class UnconfirmedError(Exception):
    def __init__(self, question: Question) -> None:
        self.question = question


@dataclass(frozen=True)
class Submitted:
    action: str  # the button pressed
    values: FormValues
    edit: Edit
    form: Form
    agreed: tuple[str, ...] = ()  # the keys of the questions that the user said yes to

    @property
    def changed(self) -> dict[str, Any]:
        """The fields that the user changed. Save only these, and others' changes stay."""
        return self.values.changed

    def confirm(self, words: str, yes: str) -> None:
        """Ask before harm. Call it before anything is saved.

        The handler stops here and the question shows beside the button. Pressing `yes` runs it
        again, and it then goes on unless the question has changed.
        """
        if (question := Question(words, yes)).key not in self.agreed:
            raise UnconfirmedError(question)

    def refuse_clashes(self, stored: Mapping[str, Any]) -> None:
        """Refuse a change to a field whose `stored` value is new to the user, and tell them it."""
        values = self.values
        if not (clashes := values.clashes(stored)):
            return
        told = {name: [*values.known(name), now] for name, now in clashes.items()}
        set_props(self.form.id(SEEN), {"value": json.dumps(values.seen | told)})
        news = " ".join(
            f"{values.labels[name]} is now " + ("empty." if now == "" else f'"{now}".')
            for name, now in clashes.items()
        )
        raise ConflictError(
            f"This was changed while you were editing. {news} Nothing was saved. "
            "Press the button again to replace that with your value."
        )

    def text(self, name: str) -> str:
        return str(self.values.get(name) or "").strip()

    def number(self, name: str, what: str, unit: str = "") -> float | None:
        """None for an empty field. The user may write `unit` beside the number."""
        value = self.values.get(name)
        if value is None or not (text := str(value).strip()):
            return None
        ours = name not in self.changed or not isinstance(value, str)  # so a point is a point
        return typed_number(text, what, unit, "." if ours else None)

    def settings(self, kind: type[Settings]) -> dict[str, object]:
        """Those of `Form.settings` that differ from their defaults, checked."""
        given = {name: self.values.get(name) for name in kind.model_fields}
        for name, about in kind.model_fields.items():
            if about.annotation in _NUMBERS:
                given[name] = self.number(name, name.replace("_", " "))
        checked = kind.of({name: value for name, value in given.items() if value not in ("", None)})
        return checked.model_dump(mode="json", exclude_defaults=True)
