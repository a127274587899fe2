"""Production as the page and the report both state it."""

import pandas as pd

from analytics.farm import Period
from analytics.production import LOSSES, Loss, Price, Source
from analytics.words import day_in_words
from dashboard.words import energy_words, number, percent

TURBINE_HEAD = (
    *("Turbine", "Made (MWh)", "Lost (MWh)", "Time-based availability"),
    *("Energy-based availability", "Stopped in wind (h)"),
)
LOSS_HEAD = ("Turbine", "Cause", "MWh", "Value", "When", "Extent")
LOSS_NUMBERS = (2, 3)
COMPLETE = 0.95  # of the time. Some exports leave out the rows of stops


def key_figures(totals: pd.Series, price: Price, hours: float) -> list[tuple[str, str, str]]:
    """Give each tile's label, value and detail. `hours` is the period's, summed over turbines."""
    lost = totals["lost_kwh"]
    stopped = f"{number(totals['hours_stopped_in_wind'])} h stopped in wind"
    if totals["hours_recorded"] < COMPLETE * hours:
        stopped += ". Missing data may hide stops"
    figures = [
        (
            "Energy made",
            energy_words(totals["energy_kwh"]),
            f"Data for {percent(totals['hours_recorded'] / hours, 1)} of the time",
        ),
        (
            "Energy lost",
            energy_words(lost),
            f"Mostly {LOSSES[totals[list(LOSSES)].idxmax()].lower()}" if lost else "",
        ),
        ("Value of the loss", price.words(price.value(lost)), f"At {price}"),
        ("Time-based availability", percent(totals["time_availability"], 1), stopped),
        (
            "Energy-based availability",
            percent(totals["energy_availability"], 1),
            f"Of {energy_words(totals['possible_kwh'])} possible",
        ),
    ]
    # On a phone, the unit goes to the next line.
    return [(label, value.replace("\u00a0", " "), detail) for label, value, detail in figures]


def turbine_cells(totals: pd.Series) -> list[str]:
    """A turbine's cells under `TURBINE_HEAD`, after its name."""
    return [
        number(totals["energy_kwh"] / 1000),
        number(totals["lost_kwh"] / 1000),
        percent(totals["time_availability"], 1),
        percent(totals["energy_availability"], 1),
        number(totals["hours_stopped_in_wind"]),
    ]


def loss_cells(loss: Loss, price: Price) -> list[str]:
    """A loss's cells under `LOSS_HEAD`."""
    amounts = number(loss.kwh / 1000), price.words(price.value(loss.kwh))
    unbroken = (each.replace(" ", "\u00a0") for each in (_days(loss.period), loss.extent))
    return [loss.turbine or "Farm", loss.cause, *amounts, *unbroken]


def source_words(shares: pd.Series) -> str:
    """Say what losses are measured against, from each source's share of the lost energy."""
    names = {
        Source.POSSIBLE_POWER: "the controller's possible power",
        Source.NEIGHBOURS: "running neighbours",
        Source.POWER_CURVE: "the turbine's own power curve",
    }
    parts = [
        f"{names[name]} ({percent(share)})" for name, share in shares.items() if share >= 0.005
    ]
    return f"Stops and derating are measured against {' and '.join(parts)}." if parts else ""


def _days(period: Period) -> str:
    """Such as "20 to 28 Aug 2017": what both ends share is said once."""
    first, last = period.first, period.last
    if first == last:
        return day_in_words(last)
    if first.year != last.year:
        start = day_in_words(first)
    elif first.month != last.month:
        start = f"{first.day} {first:%b}"
    else:
        start = str(first.day)
    return f"{start} to {day_in_words(last)}"
