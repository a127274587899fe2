"""Every stop, in a table that sorts and filters."""

from typing import Any

from analytics.production.jobs.energy import energy_price, farm_stops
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
    ends = (largest[at].dt.tz_convert(farm.timezone).dt.to_pydatetime() for at in ("start", "end"))
    rows = [
        (
            stop.turbine,
            *(Cell(f"{t:%Y-%m-%d %H:%M}", clock_words(t)) for t in times),
            Cell(round(stop.hours, 2), number(stop.hours)),
            stop.cause[0].upper() + stop.cause[1:],
            Cell(round(stop.lost_kwh / 1000, 3), number(stop.lost_kwh / 1000, 2)),
            Cell(round(stop.lost_money, 2), number(stop.lost_money, 0)),
            stop.expected_from.capitalize(),
        )
        for stop, *times in zip(largest.itertuples(), *ends, strict=True)
    ]
    head = [
        *("Turbine", "Start", "End", "Hours", "Cause", "Lost (MWh)"),
        *(f"Value ({price.symbol})", "Expected power from"),
    ]
    widths = {0: 85, 1: 155, 2: 155, 3: 85, 4: 190, 5: 100, 6: 100, 7: 125}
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
