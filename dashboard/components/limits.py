"""A sensor's warning and trip limits: its readings against them, and the forms that set them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import html

from analytics.alarms import (
    RECENT_DAYS,
    UnlikelyLimitError,
    compare_with_load,
    condition_results,
    limits_type,
    save_limits,
    save_trip_limit,
    trip_marks,
    trip_series,
)
from analytics.alerts import peer_history, watch_list
from analytics.farm import Farm, Limits, Period, Signal
from analytics.operation import screen
from analytics.store import SIGNALS, load_farm
from analytics.words import day_in_words
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, columns, muted, notice, table
from dashboard.components.forms import Form, as_text, row
from dashboard.components.graphs import graph, zoomable_graph
from dashboard.figures import timelines
from dashboard.figures.load import above_peers, load_curves
from dashboard.figures.theme import Figure
from dashboard.view import View
from dashboard.words import UNCHANGED, degrees, period_words

SHOWN_DAYS = 90
LIMITS = Form("limits")
_ANYWAY = "Save even if unlikely"
OFFER = Form("trip-limit")


def against_limits(view: View, turbine: str, signal: str, days: Period) -> Figure:
    farm, sensor = view.farm, view.farm.signal(signal)
    data = screen(farm, turbine, [signal], days, view.results.model.rated_kw.get(turbine))
    condition = condition_results(view.workspace, farm.name)
    trips = trip_marks(condition, turbine, sensor, view.today) if condition else None
    return timelines.temperatures(
        view.theme,
        data.values[signal],
        sensor,
        farm.timezone,
        farm.limits(turbine, sensor),
        None if trips is None else trips[farm.calendar.holds(days, trips.index)],
    )


def limit_evidence(view: View, turbine: str, signal: str, tools: Any = None) -> Any:
    farm, today = view.farm, view.today
    sensor, shown = farm.signal(signal), Period.ending(today, SHOWN_DAYS).overlap(farm.span)
    watched = watch_list(view.results, today)
    notes = [notice(e.sentence) for e in watched if (e.turbine, e.signal) == (turbine, signal)]
    hint = "Drag to zoom in; double-click for the whole period."
    if farm.limits(turbine, sensor).lowest is None:
        hint += " No limit is entered."
    figure = against_limits(view, turbine, signal, shown or view.until_today)
    return card(
        f"{turbine}: {sensor.title} against its limits",
        zoomable_graph(figure, f"{view.page}-limits"),
        *_trip_notices(view, turbine, signal),
        *notes,
        hint=hint,
        tools=tools,
    )


def _trip_notices(view: View, turbine: str, signal: str) -> list[Any]:
    """Tell of repeated trips at one temperature, and offer it as the trip limit."""
    condition = condition_results(view.workspace, view.farm.name)
    if not condition:
        return []
    notices: list[Any] = []
    for trips in trip_series(condition, view.today):
        if (trips.turbine, trips.signal) == (turbine, signal):
            temperature, since = degrees(trips.temperature, 0), day_in_words(trips.since)
            warning = notice(f"{trips.count} trips at {temperature} since {since}.", "warning")
            offer = trip_limit_offer(view, view.farm.name, turbine, signal, trips.temperature)
            notices = [warning, offer, *notices]
    return notices


def peer_evidence(view: View, turbine: str, signal: str) -> Any:
    results, farm, theme = view.results, view.farm, view.theme
    sensor, whole = farm.signal(signal), view.until_today
    recent = Period.ending(view.today, RECENT_DAYS)
    curves = compare_with_load(results, turbine, signal, recent).by_power
    history = peer_history(results, turbine, signal, whole)
    events = timelines.events_of(farm, turbine, sensor.component, whole)
    return columns(
        card(
            "Against power, beside the peers",
            graph(load_curves(theme, curves, "Power (kW)", f"{sensor.title} (°C)"))
            if any(map(len, curves.values()))
            else html.P("There is no power to compare with.", className="waiting"),
            hint=f"Recent: {period_words(recent)}. Bands hold eight samples in ten.",
        ),
        card(
            "Difference from the peers at equal load",
            graph(above_peers(theme, history, events, farm.timezone))
            if history["daily"].notna().any()
            else html.P("This needs a peer, and days above half load.", className="waiting"),
            hint="The median starts again after a logged repair.",
        ),
    )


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


def trip_limit_offer(
    view: View, farm_name: str, turbine: str, signal: str, temperature: float
) -> Any:
    """Offer to save `temperature` as the trip limit, unless it is that already. Once on a page."""
    store = view.workspace.farm(farm_name)
    farm, limit = load_farm(store), round(float(temperature), 1)
    sensor = farm.signal(signal)
    if (now := farm.limits(turbine, sensor).trip) == limit:
        return None
    kind = limits_type(farm, turbine, sensor)
    of_type = f" of the type {kind}" if kind else ""
    words = f"For {sensor.title}, on every turbine{of_type}."
    if now is not None:
        words += f" It is {now:g} °C now."
    fields = {"farm": farm_name, "turbine": turbine, "signal": signal, "limit": limit}
    return OFFER(
        *(OFFER.hidden(name, value) for name, value in fields.items()),
        row(OFFER.button("save", f"Use {limit:g} °C as the trip limit"), muted(words)),
        version=store.version(SIGNALS),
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

    @on.form(OFFER.name)
    def accept_offer(view: View, sent: Submitted) -> Done:
        farm, turbine, signal = (sent.values[name] for name in ("farm", "turbine", "signal"))
        limit = sent.number("limit", "a trip limit")
        saved = save_trip_limit(view.workspace, farm, turbine, signal, limit, sent.edit)
        return Done("The trip limit is saved." if saved else UNCHANGED)
