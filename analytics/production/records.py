"""What production stores: the energy price, the commentaries, and the counted losses."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd
from filelock import BaseFileLock, FileLock

from analytics.farm import Period
from analytics.production.losses import Losses
from analytics.production.price import Price
from analytics.store.database import now
from analytics.store.derived import DailyTables, Sources
from analytics.store.farms import Edit, FarmStore
from analytics.store.measurements.segments import read_calendar

PRICE = "price"

_TABLES = ("days", "runs")  # each holds every turbine


@dataclass(frozen=True)
class Commentary:
    text: str
    author: str
    day: date  # on which it was saved


def read_price(store: FarmStore) -> Price:
    rows = store.rows("SELECT per_mwh, currency FROM prices WHERE farm = ?")
    return Price(rows[0]["per_mwh"], rows[0]["currency"], assumed=False) if rows else Price()


def write_price(store: FarmStore, price: Price, edit: Edit) -> None:
    with store.change(PRICE, edit) as connection:
        values = store.id, price.per_mwh, price.currency
        connection.execute("REPLACE INTO prices VALUES (?, ?, ?)", values)


def commentary_topic(period: Period) -> str:
    return f"commentary/{period}"


def read_commentaries(store: FarmStore) -> dict[Period, Commentary]:
    """The latest version for each period, the latest period first. An emptied one is left out."""
    query = """
        SELECT first, last, text, actor, time, max(rowid) FROM commentaries WHERE farm = ?
        GROUP BY first, last ORDER BY last DESC, first
    """
    day = date.fromisoformat
    return {
        Period(day(first), day(last)): Commentary(text, actor, day(time[:10]))
        for first, last, text, actor, time, _ in store.rows(query)
        if text
    }


def write_commentary(store: FarmStore, period: Period, text: str, edit: Edit) -> None:
    with store.change(commentary_topic(period), edit) as connection:
        values = store.id, str(period.first), str(period.last), text, edit.actor, now()
        connection.execute("INSERT INTO commentaries VALUES (?, ?, ?, ?, ?, ?)", values)


@dataclass(frozen=True)
class ProductionFiles:
    """A farm's counted losses. All can be computed again from the measurements."""

    store: FarmStore
    key: str  # names what the reference is learned from
    sources: Sources
    span: Period

    def lock(self) -> BaseFileLock:
        self._folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self._folder / "lock")

    def outdated(self) -> Period | None:
        due = (self._tables(name).outdated(name, self.sources, self.span) for name in _TABLES)
        return max(filter(None, due), key=lambda each: each.length, default=None)

    def update(self, redone: Period, losses: Losses) -> None:
        for name in _TABLES:
            table = pd.concat({"": getattr(losses, name)}, axis=1)
            self._tables(name).update(name, self.sources, self.span, redone, table)

    def read(self) -> Losses:
        tables = (self._tables(name).read(name).droplevel(0, axis=1) for name in _TABLES)
        return Losses(*(each.astype(float).astype({"turbine": int}) for each in tables))

    @property
    def _folder(self) -> Path:
        return self.store.derived_folder / "production"

    def _tables(self, name: str) -> DailyTables:
        calendar = read_calendar(self.store) if name == "runs" else None
        return DailyTables(self._folder, self.key, calendar=calendar)
