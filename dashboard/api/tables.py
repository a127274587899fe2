"""Measurements, the log, thresholds, forecasts and the watch list, as `export` gives them."""

from datetime import date, datetime
from typing import Any

import pandas as pd
from pydantic import AwareDatetime, BaseModel, Field

from analytics import farm as terms
from analytics.evaluation import save_event
from analytics.life import load_outlook, outlook_table
from analytics.reports import RowFilter, Source, table_parts
from analytics.store import Edit
from dashboard.api.routing import Api, Page, PeriodQuery, Shape, TurbineQuery, page_of, read_json
from dashboard.view import View


class MeasurementQuery(PeriodQuery):
    signal: str = Field("", description="Names with commas. Default: all.")


class ThresholdQuery(TurbineQuery):
    signal: str = ""
    model: str | None = Field(None, description="Default: the farm's active heat model.")


class Measurement(BaseModel):
    time: datetime
    turbine: str
    values: dict[str, float | None] = Field(description="By signal, as imported.")


class NewEvent(Shape):
    turbine: str
    component: str = Field("", max_length=80, description="Empty: the whole turbine.")
    kind: terms.EventKind
    time: AwareDatetime
    end: AwareDatetime | None = None
    remarks: str = ""


class Event(BaseModel):
    id: int
    turbine: str
    component: str
    kind: terms.EventKind
    time: datetime
    end: datetime | None
    remarks: str


class Threshold(BaseModel):
    turbine: str
    signal: str
    threshold: float | None
    default: float | None
    unit: str
    reason: str
    review: bool = Field(description="It was saved before the model's last fit.")


class Forecast(BaseModel):
    turbine: str
    days: float | None = Field(description="From the farm's last day. Null without a forecast.")
    low_days: float | None
    high_days: float | None
    service_by: date | None
    forecast: str
    basis: str
    trend: str


class WatchListEntry(BaseModel):
    turbine: str
    component: str
    signal: str
    kind: str = Field(description="`level` or `spread`.")
    size: float = Field(description="°C.")
    since: date
    trend: float | None = Field(description="°C a month.")
    accepted: bool
    reason: str
    finding: str


def register(api: Api) -> None:
    @api.endpoint("GET", "/farms/<farm>/measurements", Page[Measurement], MeasurementQuery)
    def list_measurements(view: View, query: MeasurementQuery) -> Page[Measurement]:
        """The rows as imported, by turbine and time. They have the form that a post takes."""
        page = _page(view, "data", query)
        page["items"] = [
            {"time": row.pop("time"), "turbine": row.pop("turbine"), "values": row}
            for row in page["items"]
        ]
        return Page[Measurement](**page)

    @api.endpoint("GET", "/farms/<farm>/events", Page[Event], PeriodQuery)
    def list_events(view: View, query: PeriodQuery) -> Page[Event]:
        """The log: failures, repairs, services and marked periods."""
        return Page[Event](**_page(view, "events", query))

    @api.endpoint("POST", "/farms/<farm>/events", Event, body=NewEvent)
    def add_event(view: View, query: Shape) -> Event:
        """Add to the log. A repeat of an entry adds nothing, and gives that entry."""
        sent = read_json(NewEvent)
        start = pd.Timestamp(sent.time).tz_convert("UTC")
        end = pd.Timestamp(sent.end).tz_convert("UTC") if sent.end else None
        part = terms.component_name(sent.component)
        event = terms.Event(sent.turbine, part, start, sent.kind, end, sent.remarks)
        known = next((each.id for each in view.farm.events if each == event), None)
        number = known or save_event(view.workspace, view.store.name, event, Edit(api.on.actor()))
        return Event(**sent.model_dump() | {"id": number, "component": part})

    @api.endpoint("GET", "/farms/<farm>/thresholds", Page[Threshold], ThresholdQuery)
    def list_thresholds(view: View, query: ThresholdQuery) -> Page[Threshold]:
        """The thresholds in force, by signal and turbine."""
        return Page[Threshold](**_page(view, "thresholds", query))

    @api.endpoint("GET", "/farms/<farm>/watchlist", Page[WatchListEntry], TurbineQuery)
    def list_watch_list(view: View, query: TurbineQuery) -> Page[WatchListEntry]:
        """Parts that have long run hotter than their peers, as of the last day."""
        return Page[WatchListEntry](**_page(view, "watchlist", query))

    @api.endpoint("GET", "/farms/<farm>/forecasts", Page[Forecast], TurbineQuery)
    def list_forecasts(view: View, query: TurbineQuery) -> Page[Forecast]:
        """Each turbine's remaining life, as the page gives it."""
        table = outlook_table(load_outlook(view.workspace, view.store.name))
        if query.turbine:
            table = table[table["turbine"] == view.farm.turbine(query.turbine).name]
        return Page[Forecast](**page_of([table], query))


def _page(view: View, table: str, query: TurbineQuery) -> dict[str, Any]:
    asked = query.model_dump()
    signals = view.farm.names_in(asked.get("signal", ""))
    wanted = RowFilter.of(query.turbine or (), signals, asked.get("first"), asked.get("last"))
    source = Source(view.workspace, view.store.name, asked.get("model"), exact=True, wanted=wanted)
    return page_of(table_parts(source, table), query)
