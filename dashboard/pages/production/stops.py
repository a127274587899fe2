"""Every stop, in a table that sorts and filters."""

from datetime import datetime
from typing import Any

from analytics.production import energy_price, farm_stops
from dashboard.components.blocks import card, muted, notice
from dashboard.components.long_table import Cell, long_table
from dashboard.view import View
from dashboard.words import clock_words, number

MOST_STOPS = 2000


def draw(view: View) -> list[Any]:
    farm, days = view.farm, view.week or view.period
    stops = farm_stops(view.workspace, farm.name, view.turbine or "", days.first, days.last)
    price = energy_price(view.workspace, farm.name)
    largest = stops.nlargest(MOST_STOPS, "lost_kwh")
    starts = largest["start"].dt.tz_convert(farm.timezone).dt.to_pydatetime()
    ends = largest["end"].dt.tz_convert(farm.timezone).dt.to_pydatetime()
    rows = [
        (
            stop.turbine,
            _time_cell(start),
            _time_cell(end),
            Cell(round(stop.hours, 2), number(stop.hours)),
            stop.cause[0].upper() + stop.cause[1:],
            Cell(round(stop.lost_kwh / 1000, 3), number(stop.lost_kwh / 1000, 2)),
            Cell(round(stop.lost_money, 2), number(stop.lost_money, 0)),
            stop.expected_from.capitalize(),
        )
        for stop, start, end in zip(largest.itertuples(), starts, ends, strict=True)
    ]
    columns = {  # title: minimum width in pixels
        "Turbine": 85,
        "Start": 155,
        "End": 155,
        "Hours": 85,
        "Cause": 190,
        "Lost (MWh)": 100,
        f"Value ({price.symbol})": 100,
        "Expected power from": 125,
    }
    head, widths = list(columns), dict(enumerate(columns.values()))
    listed = card(
        f"Stops in wind: {len(stops):,}",
        long_table("stops", head, rows, (3, 5, 6), widths) if rows else notice("There were none."),
        muted(f"The {MOST_STOPS:,} largest are listed. Choose a turbine, or download all stops.")
        if len(stops) > MOST_STOPS
        else None,
        hint=f"Times are {farm.timezone}. A stop lasts through calms until the turbine runs again, "
        "and is cut at the ends of the period. Import the status log to see more causes.",
    )
    return [listed]


def _time_cell(local: datetime) -> Cell:
    return Cell(f"{local:%Y-%m-%d %H:%M}", clock_words(local))
