"""Pressing a form's button with no browser."""

import json
from unittest.mock import MagicMock

from analytics.store.farms import LOCAL
from dashboard.callbacks import Submitted
from dashboard.components.drafts import DRAWN, SEEN, FormValues
from dashboard.components.forms import Form
from dashboard.pages import life, models, thresholds
from dashboard.view import View


def press(workspace, address, form, action, fields=(), agreed=()):
    """What the form's handler returns. `agreed` are the questions that were answered with yes."""
    handlers, on = {}, MagicMock()
    on.form = lambda name: lambda handle: handlers.setdefault(name, handle)
    for page in (life, models, thresholds):
        page.register(on)
    keys = tuple(question.key for question in agreed)
    as_drawn = {DRAWN: json.dumps({"key": "", "values": {}, "labels": {}}), SEEN: "{}"}
    sent = Submitted(action, FormValues(dict(fields) | as_drawn), LOCAL, Form(form), keys)
    return handlers[form](View.parse(workspace, address), sent)
