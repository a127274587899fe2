"""A page as the browser holds it, with no browser: type in its forms, and press their buttons."""

import json

from dashboard.app import create_app
from dashboard.page_figures import _parts
from dashboard.pages import PAGES


class Screen:
    def __init__(self, workspace):
        self.app = create_app(workspace)

    def open(self, href):
        on = self.app.server.extensions["windwatch"]
        with self.app.server.test_request_context(href):
            view = on.view(href, "light")
            page = next(each for each in PAGES if each.name == view.page)
            self.href, self.parts = href, list(_parts(page.draw(view)))
        return self

    @property
    def text(self):
        return " ".join(part for part in self.parts if isinstance(part, str))

    def link(self, words):
        links = (part for part in self.parts if hasattr(part, "href"))
        return next(link.href for link in links if words in _parts(link.children))

    def fields(self, form):
        """The values of a form, by field."""
        named = (part for part in self.parts if isinstance(getattr(part, "id", None), dict))
        return {
            part.id["field"]: getattr(part, "value", None)
            for part in named
            if part.id.get("form") == form and "field" in part.id
        }

    def press(self, form, action, typed=None):
        """The message or the refusal that follows."""
        button = {"action": action, "form": form}
        pattern = _named(button | {"action": ["ALL"]})
        clicked = [{"id": button, "property": "n_clicks", "value": 1}]
        answer = self._call(form, pattern, clicked, _named(button), typed)
        if "done" in answer:
            return answer["done"]["data"]["message"]
        return json.dumps(answer[f"{form}-error"], ensure_ascii=False)

    def download(self, form, typed=None):
        """The text of the file, or the refusal."""
        link = f"{form}-download"
        clicked = {"id": link, "property": "n_clicks", "value": 1}
        answer = self._call(form, link, clicked, link, typed)
        if "download" in answer:
            return answer["download"]["data"]["content"]
        return answer["toast"]["children"]

    def _call(self, form, input_id, clicked, clicked_id, typed):
        callbacks = self.app.callback_map.items()
        [name] = (name for name, each in callbacks if each["inputs"][0]["id"] == input_id)
        fields = [
            {"id": {"form": form, "field": field}, "property": "value", "value": value}
            for field, value in (self.fields(form) | (typed or {})).items()
        ]
        theme = {"id": "theme", "property": "data", "value": "light"}
        view = {"id": "view", "property": "data", "value": {"href": self.href}}
        body = {
            "output": name,
            "outputs": [],
            "inputs": [clicked],
            "state": [fields, theme, view],
            "changedPropIds": [f"{clicked_id}.n_clicks"],
        }
        response = self.app.server.test_client().post("/_dash-update-component", json=body)
        return response.json["sideUpdate"]


def _named(component_id):
    return json.dumps(component_id, sort_keys=True, separators=(",", ":"))
