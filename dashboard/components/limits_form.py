"""The form in which warning and trip limits are entered."""

from collections.abc import Sequence
from typing import Any

from analytics.farm import Limits, Signal
from analytics.workflows.queries.investigation import UnlikelyLimitError, save_limits
from analytics.workspace.records.description import SIGNALS
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import table
from dashboard.components.forms import Form, row
from dashboard.view import View

LIMITS = Form("limits")
_ANYWAY = "Save even if unlikely"


def limits_form(
    view: View,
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
        version=view.store.version(SIGNALS),
    )


def register(on: Callbacks) -> None:
    @on.form(LIMITS.name)
    def save(view: View, sent: Submitted) -> Done:
        limits = {
            name: (
                sent.number(f"warning {name}", "a warning limit"),
                sent.number(f"trip {name}", "a trip limit"),
            )
            for name in {field.partition(" ")[2] for field in sent.changed} - {""}
        }
        kind, check = sent.values["type"] or "", not sent.values["anyway"]
        try:
            save_limits(
                view.workspace, view.farm.name, limits, sent.edit, turbine_type=kind, check=check
            )
        except UnlikelyLimitError as error:
            raise UnlikelyLimitError(f"{error} If it is right, turn on “{_ANYWAY}”.") from None
        return Done("The limits are saved.")
