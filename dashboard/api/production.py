"""Energy made and lost, availability and stops."""

from datetime import date, datetime
from typing import Any

import pandas as pd
from pydantic import BaseModel, Field

from analytics.production import daily_production, farm_stops, production_totals
from dashboard.api.routing import Api, Page, Paging, PeriodQuery, page_of
from dashboard.view import View

_SOURCE = "`possible power`, `neighbours` or `power curve`; empty where nothing was lost."


class Energy(BaseModel):
    turbine: str
    energy_kwh: float
    lost_stopped_kwh: float = Field(description="Without farm-wide stops.")
    lost_derated_kwh: float = Field(description="Without farm-wide curtailment.")
    lost_performance_kwh: float
    lost_grid_kwh: float = Field(description="In farm-wide stops.")
    lost_curtailed_kwh: float
    hours_recorded: float
    hours_stopped_in_wind: float = Field(description="With `hours_grid`.")
    hours_grid: float
    hours_calm: float = Field(description="Stopped in a calm or a storm.")
    hours_derated: float


class ProductionDay(Energy):
    date: date
    expected_from: str = Field(description=_SOURCE)


class Availability(Energy):
    lost_kwh: float
    possible_kwh: float
    time_availability: float | None = Field(description="0 to 1; null without data.")
    energy_availability: float | None


class Stop(BaseModel):
    turbine: str
    start: datetime
    end: datetime
    hours: float
    cause: str = Field(
        description="`status log: ...`, `trip: ...`, `event log: ...`, `farm-wide` or `unknown`."
    )
    lost_kwh: float
    lost_money: float
    currency: str
    hours_in_wind: float
    farm_wide: bool
    expected_from: str = Field(description=_SOURCE)
    trip_signal: str


def register(api: Api) -> None:
    @api.endpoint("GET", "/farms/<farm>/production", Page[ProductionDay], PeriodQuery)
    def list_production(view: View, query: PeriodQuery) -> Page[ProductionDay]:
        """Energy made and lost, by turbine and day."""
        name = view.store.name
        table = daily_production(view.workspace, name, query.turbine, query.first, query.last)
        return Page[ProductionDay](**_page(table, query))

    @api.endpoint("GET", "/farms/<farm>/availability", Page[Availability], PeriodQuery)
    def list_availability(view: View, query: PeriodQuery) -> Page[Availability]:
        """Each turbine's sums and availability."""
        table = production_totals(view.workspace, view.store.name, query.first, query.last)
        if query.turbine:
            table = table[table.index == view.farm.turbine(query.turbine).name]
        return Page[Availability](**_page(table.reset_index(), query))

    @api.endpoint("GET", "/farms/<farm>/stops", Page[Stop], PeriodQuery)
    def list_stops(view: View, query: PeriodQuery) -> Page[Stop]:
        """Stops in wind, by turbine and time. One that passes the period's ends is cut there."""
        table = farm_stops(view.workspace, view.store.name, query.turbine, query.first, query.last)
        return Page[Stop](**_page(table, query))


def _page(table: pd.DataFrame, query: Paging) -> dict[str, Any]:
    return page_of([table.round(dict.fromkeys(table.select_dtypes(float), 4))], query)
