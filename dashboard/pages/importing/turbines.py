"""The turbines found in uploaded files, and the fields that correct their names."""

from collections.abc import Mapping
from typing import Any

from dash import html

from analytics.words import counted, listed
from analytics.workflows.importing.previewing import Preview
from dashboard.callbacks import Submitted
from dashboard.components.blocks import badge, card, muted, notice, table
from dashboard.components.forms import Form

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
    rows = []
    for name in measured[:MOST_TURBINES]:
        right = names.get(name, name)
        is_new = preview.farm_turbines and right not in preview.farm_turbines
        field = form.text(_FIELD + name, f"Name of {name}", right, bare=True)
        rows.append([name, ["Measurements ", badge("new to the farm") if is_new else None], field])
    for name in logged[:MOST_TURBINES]:
        label, right = f"Turbine that the log calls {name}", names.get(name)
        if asks:
            known = dict.fromkeys(filter(None, [*preview.turbines, right]))
            options = {_UNDECIDED: "Choose, or keep it as written"} | {each: each for each in known}
            field = form.choice(_FIELD + name, label, options, right or _UNDECIDED, bare=True)
        else:
            field = form.text(_FIELD + name, label, right or name, bare=True)
        rows.append([name, "A log only", field])
    unanswered = [name for name in logged if name not in names]
    question = (
        f"A log names {listed(unanswered)}, but the measurements name {listed(preview.turbines)}. "
        "Which is which? Entries without a turbine are kept, but are not used."
    )
    hidden = len(measured) + len(logged) - len(rows)
    return card(
        "Turbines",
        notice(question, "warning") if asks and unanswered else None,
        html.Div(table(["Found as", "In", "Import as"], rows), className="live"),
        muted(f"And {counted(hidden, 'more turbine')}.") if hidden else None,
        hint="A long file may hold more than its first rows show. You can also rename turbines "
        "later, on the farm's Data page.",
        tools=form.button("turbines", "Apply", "quiet"),
    )
