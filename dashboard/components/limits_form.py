"""The form in which warning and trip limits are entered."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analytics.alarms.jobs.investigation import UnlikelyLimitError, save_limits
from analytics.farm import Farm, Limits, Signal
from analytics.store.records.description import SIGNALS, load_farm
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import table
from dashboard.components.forms import Form, as_text, row
from dashboard.figures.words import UNCHANGED
from dashboard.view import View

LIMITS = Form("limits")
_ANYWAY = "Save even if unlikely"


def type_limits(farm: Farm, turbine_type: str, signal: Signal) -> Limits:
    general = Limits(signal.warning_limit, signal.trip_limit)
    return farm.type_limits.get((turbine_type, signal.name), general)


def limits_form(
    turbine_type: str,
    rows: Sequence[tuple[Signal, Limits, Sequence[str]]],
    head: Sequence[str] = (),
) -> Any:
    """A row for each sensor, with further figures under `head`. No type means every turbine."""

    def cells(signal: Signal, limits: Limits, figures: Sequence[str]) -> list[Any]:
        fields = (
            LIMITS.text(f"{kind} {signal.name}", f"{signal.title}, {kind} limit", limit, bare=True)
            for kind, limit in limits._asdict().items()
        )
        return [signal.title, *fields, *figures]

    return LIMITS(
        table(
            ["Sensor", "Warning limit (°C)", "Trip limit (°C)", *head],
            [cells(*each) for each in rows],
            numeric=range(3, 3 + len(head)),
        ),
        LIMITS.hidden("type", turbine_type),
        row(LIMITS.button("save", "Save limits"), LIMITS.switch("anyway", _ANYWAY)),
    )


def register(on: Callbacks) -> None:
    @on.form(LIMITS.name)
    def save(view: View, sent: Submitted) -> Done:
        kind, check = sent.values["type"] or "", not sent.values["anyway"]
        # Merge with what others saved: only a field that both have changed is refused.
        edit = replace(sent.edit, expected=view.store.version(SIGNALS))
        farm = load_farm(view.store)
        names = {field.partition(" ")[2] for field in sent.changed} - {""}
        stored = {
            f"{which} {name}": limit
            for name in names
            for which, limit in type_limits(farm, kind, farm.signal(name))._asdict().items()
        }
        sent.refuse_clashes({field: as_text(limit) for field, limit in stored.items()})

        def wanted(which: str, name: str) -> float | None:
            field = f"{which} {name}"
            return (
                sent.number(field, f"a {which} limit") if field in sent.changed else stored[field]
            )

        limits = {name: (wanted("warning", name), wanted("trip", name)) for name in names}
        try:
            saved = save_limits(
                view.workspace, view.farm.name, limits, edit, turbine_type=kind, check=check
            )
        except UnlikelyLimitError as error:
            raise UnlikelyLimitError(f"{error} If it is right, turn on “{_ANYWAY}”.") from None
        return Done("The limits are saved." if saved else UNCHANGED)
