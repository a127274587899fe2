"""Bringing per-turbine tables up to date: one task, and one read, for each turbine."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

import pandas as pd
from filelock import BaseFileLock

from analytics.base import Executor
from analytics.farm import Farm, Period
from analytics.operation.screening import sharing
from analytics.progress import Progress
from analytics.store.derived import DailyTables, Sources

Frames = dict[str, pd.DataFrame]  # by the name of their table


@dataclass(frozen=True)
class Recipe:
    """How some tables are computed. It is sent to the workers."""

    compute: Callable[[Farm, str, Period], Frames]  # of one turbine
    signals: Sequence[str]  # that it reads
    lead_in_days: int = 0


@dataclass(frozen=True)
class TableGroup:
    """Tables that are computed together, under one lock."""

    tables: Mapping[str, DailyTables]
    recipe: Recipe
    lock: BaseFileLock

    def outdated(self, sources: Mapping[str, Sources], span: Period) -> dict[str, Period]:
        """By turbine, the days that any of the tables lacks."""
        due = {}
        for turbine, found in sources.items():
            lacking = (each.outdated(turbine, found, span) for each in self.tables.values())
            if period := max(filter(None, lacking), key=lambda each: each.length, default=None):
                due[turbine] = period
        return due


def update_tables(
    farm: Farm,
    sources: Mapping[str, Sources],
    groups: Sequence[TableGroup],
    run: Executor,
    progress: Progress,
) -> None:
    """Locks are taken in the order of `groups`, and kept only where there is work."""
    with ExitStack() as held:
        due: dict[str, dict[int, Period]] = {}
        for place, group in enumerate(groups):
            with group.lock:
                for turbine, period in group.outdated(sources, farm.span).items():
                    due.setdefault(turbine, {})[place] = period
                    held.enter_context(group.lock)  # it counts its holders
        tasks = list(due.items())
        computed = run(partial(_compute, farm, [group.recipe for group in groups]), tasks)
        for done, ((turbine, periods), results) in enumerate(zip(tasks, computed, strict=True), 1):
            for (place, period), frames in zip(periods.items(), results, strict=True):
                for name, table in groups[place].tables.items():
                    table.update(turbine, sources[turbine], farm.span, period, frames[name])
            progress(done / len(tasks), f"Scoring {turbine}")


def _compute(
    farm: Farm, recipes: Sequence[Recipe], task: tuple[str, Mapping[int, Period]]
) -> list[Frames]:
    turbine, periods = task
    due = [(recipes[place], period) for place, period in periods.items()]
    first = min(period.widened(before=recipe.lead_in_days).first for recipe, period in due)
    signals = [name for recipe, _ in due for name in recipe.signals]
    shared = sharing(farm, turbine, signals, Period(first, farm.span.last))
    return [recipe.compute(shared, turbine, period) for recipe, period in due]
