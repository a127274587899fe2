"""The offer to save the temperature at which a turbine trips as that sensor's trip limit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from analytics.alarms.jobs.investigation import limits_type, save_trip_limit
from analytics.store.records.description import SIGNALS, load_farm
from dashboard.callbacks import Done
from dashboard.components.blocks import muted
from dashboard.components.forms import Form, row
from dashboard.figures.words import UNCHANGED
from dashboard.view import View

if TYPE_CHECKING:
    from dashboard.callbacks import Callbacks, Submitted

OFFER = Form("trip-limit")


def trip_limit_offer(
    view: View, farm_name: str, turbine: str, signal: str, temperature: float
) -> Any:
    """One button, at most once on a page. None if that is the trip limit already."""
    store = view.workspace.farm(farm_name)
    farm, limit = load_farm(store), round(float(temperature), 1)
    sensor = farm.signal(signal)
    if (now := farm.limits(turbine, sensor).trip) == limit:
        return None
    kind = limits_type(farm, turbine, sensor)
    words = f"For {sensor.title}, on every turbine{f' of the type {kind}' if kind else ''}."
    if now is not None:
        words += f" It is {now:g} °C now."
    fields = {"farm": farm_name, "turbine": turbine, "signal": signal, "limit": limit}
    return OFFER(
        *(OFFER.hidden(name, value) for name, value in fields.items()),
        row(OFFER.button("save", f"Use {limit:g} °C as the trip limit"), muted(words)),
        version=store.version(SIGNALS),
    )


def register(on: Callbacks) -> None:
    @on.form(OFFER.name)
    def save(view: View, sent: Submitted) -> Done:
        farm, turbine, signal = (sent.values[name] for name in ("farm", "turbine", "signal"))
        limit = sent.number("limit", "a trip limit")
        saved = save_trip_limit(view.workspace, farm, turbine, signal, limit, sent.edit)
        return Done("The trip limit is saved." if saved else UNCHANGED)
