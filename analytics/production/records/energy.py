"""A farm's stored production. All of it can be computed again from the measurements."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from filelock import BaseFileLock, FileLock

from analytics.farm import Period
from analytics.production.losses import Losses
from analytics.store.derived import DailyTables, Sources
from analytics.store.farms import FarmStore
from analytics.store.measurements.segments import read_calendar

_TABLES = ("days", "runs")  # each holds every turbine


@dataclass(frozen=True)
class ProductionFiles:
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
