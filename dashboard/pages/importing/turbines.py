"""The turbines found in uploaded files, and the fields that correct their names."""

from collections.abc import Mapping
from typing import Any

from dash import html

from analytics.importing.jobs.previewing import Preview
from analytics.words import counted, listed
from dashboard.callbacks import Submitted
from dashboard.components.blocks import card, muted, notice
from dashboard.components.forms import Form, row

MOST_TURBINES = 100
_FIELD, _UNDECIDED = "turbine:", "no turbine chosen"


def edited(names: Mapping[str, str], sent: Submitted) -> dict[str, str]:
    """By the name found, the right one."""
    typed = {f.removeprefix(_FIELD): sent.text(f) for f in sent.values if f.startswith(_FIELD)}
    return {
        found: right
        for found, right in {**names, **typed}.items()
        if right not in ("", found, _UNDECIDED)
    }


def draw(form: Form, found: Preview, preview: Preview, names: Mapping[str, str]) -> Any:
    """`found` is the preview before `names` correct it."""
    measured, logged = found.measured_turbines, found.only_logged
    if not measured and not logged:
        return None
    asks = found.has_foreign_log
    fields = [
        form.text(_FIELD + name, f"Name of {name}", names.get(name, name))
        for name in measured[:MOST_TURBINES]
    ]
    matches = []
    for name in logged[:MOST_TURBINES]:
        label, right = f"{name} in the log is", names.get(name)
        if asks:
            known = dict.fromkeys(filter(None, [*preview.turbines, right]))
            options = {_UNDECIDED: "Not chosen"} | {each: each for each in known}
            matches.append(form.choice(_FIELD + name, label, options, right or _UNDECIDED))
        else:
            matches.append(form.text(_FIELD + name, label, right or name))
    new = [name for name in preview.measured_turbines if name not in preview.farm_turbines]
    unanswered = [name for name in logged if name not in names]
    question = (
        f"A log names {listed(unanswered)}, but the measurements name {listed(preview.turbines)}. "
        "Which is which? Entries without a turbine are kept, but are not used."
    )
    hidden = len(measured) + len(logged) - len(fields) - len(matches)
    return card(
        "Turbines",
        row(*fields) if fields else None,
        html.P(f"New to the farm: {listed(new)}.") if new and preview.farm_turbines else None,
        notice(question, "warning") if asks and unanswered else None,
        html.Div(row(*matches), className="live") if matches else None,
        muted(f"And {counted(hidden, 'more turbine')}.") if hidden else None,
        hint="Correct any name that is wrong. A long file may hold more turbines than its first "
        "rows show; you can also rename them later, on the farm's Data page.",
        tools=form.button("turbines", "Apply", "quiet"),
    )
