"""The one way to register a callback or a route. Each says whether it reads or writes."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from time import time
from typing import Any, Literal, TypeVar

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, set_props
from dash.exceptions import PreventUpdate
from flask import Response, g, request

from analytics.detectors import Settings
from analytics.errors import ConflictError, NotFoundError, WindwatchError
from analytics.importing import typed_number
from analytics.store import LOCAL, Edit, User, Workspace
from dashboard.components.blocks import notice
from dashboard.components.drafts import SEEN, FormValues, drawing_for
from dashboard.components.forms import AGREED, VERSION, Form, Question
from dashboard.components.rights import may_write
from dashboard.components.static import condensed
from dashboard.view import View

Access = Literal["public", "read", "write"]
F = TypeVar("F", bound=Callable[..., Any])
_NUMBERS = (int, float, int | None, float | None)

log = logging.getLogger(__name__)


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
        question = Question(words, yes)
        if question.key not in self.agreed:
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
        """Read a number, beside which the user may write `unit`. None for an empty field."""
        value = self.values.get(name)
        if value is None or not (text := str(value).strip()):
            return None
        typed_by_user = name in self.changed and isinstance(value, str)
        decimal_mark = None if typed_by_user else "."
        return typed_number(text, what, unit, decimal_mark)

    def settings(self, kind: type[Settings]) -> dict[str, object]:
        """Check the fields of `Form.settings`, and give those that differ from their defaults."""
        given = {name: self.values.get(name) for name in kind.model_fields}
        for name, about in kind.model_fields.items():
            if about.annotation in _NUMBERS:
                given[name] = self.number(name, name.replace("_", " "))
        checked = kind.of({name: value for name, value in given.items() if value not in ("", None)})
        return checked.model_dump(mode="json", exclude_defaults=True)


@dataclass(frozen=True)
class Done:
    """What follows a form: a message, and perhaps another page or a job to run."""

    message: str = ""
    go: str | None = None
    job: int | None = None


def explain(error: Exception) -> str:
    """Word an error for the user. Anything unexpected also goes to the server's log."""
    if isinstance(error, WindwatchError):
        return str(error)
    log.error("Unexpected error", exc_info=error)
    if isinstance(error, OSError):
        return f"A file could not be used: {error.strerror or error}. Check free space and rights."
    return f"Windwatch failed here ({type(error).__name__}). The server's log has the details."


@dataclass(frozen=True)
class Callbacks:
    app: Dash
    workspace: Workspace
    access: dict[str, Access] = field(default_factory=dict)  # by callback id or route endpoint
    sections: dict[str, tuple[Callable[..., Any], Sequence[Input | State]]] = field(
        default_factory=dict
    )

    def actor(self) -> str:
        return user.name if (user := self.user()) else LOCAL.actor

    def user(self) -> User | None:
        """Give the user whom the guard let in; None on a machine that needs no sign-in."""
        return g.get("user")

    def may_write(self) -> bool:
        return may_write()

    def view(self, href: str, theme: str) -> View:
        """The page that this request draws."""
        view = View.parse(self.workspace, href, theme)
        drawing_for(self.actor(), view)
        return view

    def register(self, access: Access, *wiring: Any, **options: Any) -> Callable[[F], F]:
        def decorate(function: F) -> F:
            known = set(self.app.callback_map)
            self.app.callback(*wiring, **options)(function)
            self.access.update(dict.fromkeys(self.app.callback_map.keys() - known, access))
            return function

        return decorate

    def read(self, *wiring: Any, **options: Any) -> Callable[[F], F]:
        """Register a callback that changes nothing. It is given the shown page's `View` first."""
        return self._with_view("read", *wiring, **options)

    def write(self, *wiring: Any, **options: Any) -> Callable[[F], F]:
        return self._with_view("write", *wiring, prevent_initial_call=True, **options)

    def section(self, name: str, *fields: Input | State) -> Callable[[F], F]:
        """Fills `blocks.section(name)` after the page has drawn, and when `fields` change."""

        def decorate(render: F) -> F:
            self.sections[name] = render, fields

            @self.read(Output(name, "children"), Input(name, "id"), *fields)
            def fill(view: View, _: str, *values: Any) -> Any:
                try:
                    with self.workspace.database.kept_open():
                        return condensed(render(view, *values))
                except Exception as error:
                    return notice(explain(error), "danger")

            return render

        return decorate

    def form(self, name: str) -> Callable[[F], F]:
        """Handles `forms.form(name)`: (View, Submitted) -> Done. An error leaves the input be."""

        def decorate(handle: F) -> F:
            @self.write(
                Input({"form": name, "action": ALL}, "n_clicks"),
                State({"form": name, "field": ALL}, "value"),
            )
            def submit(view: View, _clicks: list[int], _values: list[Any]) -> None:
                if not ctx.triggered[0]["value"]:  # the form has only just been drawn
                    raise PreventUpdate
                fields = ctx.states_list[0]
                values = FormValues({each["id"]["field"]: each.get("value") for each in fields})
                version = values.pop(VERSION, None)
                edit = Edit(self.actor(), None if version is None else int(version))
                action, *agreed = ctx.triggered_id["action"].split(AGREED)
                sent = Submitted(action, values, edit, Form(name), tuple(agreed))
                try:
                    sent.refuse_clashes(values.drawn)  # a restored draft is older than its form
                    done = handle(view, sent)
                except UnconfirmedError as stop:
                    asked = sent.form.ask(stop.question, ctx.triggered_id["action"])
                    set_props(f"{name}-error", {"children": asked})
                    return
                except Exception as error:
                    set_props(f"{name}-error", {"children": notice(explain(error), "danger")})
                    return
                if done.job is not None:
                    set_props("job-request", {"data": done.job})
                saved = {"key": values.draft_key, "values": sent.changed}
                after = {"message": done.message, "go": done.go, "saved": saved, "at": time()}
                set_props("done", {"data": after})

            return handle

        return decorate

    def client(self, function: str, *wiring: Any, **options: Any) -> None:
        """Register a callback in the browser: `dash_clientside.windwatch[function]`, in assets/."""
        self.app.clientside_callback(ClientsideFunction("windwatch", function), *wiring, **options)

    def route(self, access: Access, rule: str, method: str = "GET") -> Callable[[F], F]:
        """Register a plain HTTP route. It is given a `View` of its `<farm>` and query first."""

        def decorate(respond: F) -> F:
            def serve(farm: str | None = None, **parts: Any) -> Any:
                try:
                    return respond(View(self.workspace, "", farm, request.args.to_dict()), **parts)
                except WindwatchError as error:
                    status = 404 if isinstance(error, NotFoundError) else 400
                    return Response(str(error), status, mimetype="text/plain")

            endpoint = f"{method} {rule}"
            self.app.server.add_url_rule(rule, endpoint, serve, methods=[method])
            self.access[endpoint] = access
            return respond

        return decorate

    def _with_view(self, access: Access, *wiring: Any, **options: Any) -> Callable[[F], F]:
        def decorate(function: F) -> F:
            @self.register(
                access, *wiring, State("theme", "data"), State("view", "data"), **options
            )
            def with_view(*values: Any) -> Any:
                *own_values, theme, shown = values
                if not shown:
                    raise PreventUpdate
                return function(self.view(shown["href"], theme), *own_values)

            return function

        return decorate
