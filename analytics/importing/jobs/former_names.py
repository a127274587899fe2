"""Reading files that still call a turbine by the name that it had before a rename or correction."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from analytics.farm import Event
from analytics.importing.notices import Notices
from analytics.importing.tables.layouts import Layout
from analytics.importing.tables.reading import ImportContext
from analytics.importing.tables.turbines import logged_turbine, right_name, same_turbine
from analytics.store import FarmStore
from analytics.store.measurements.turbine_names import former_names
from analytics.store.records.description import read_turbines


class FormerNames:
    """Gives rows and log entries the present name of their turbine."""

    def __init__(self, store: FarmStore | None, notices: Notices) -> None:
        self._present = former_names(store) if store else {}
        self._turbines = [turbine.name for turbine in read_turbines(store)] if store else []
        self._notices = notices

    @contextmanager
    def known_to(self, context: ImportContext, layout: Layout) -> Iterator[None]:
        """Let former names be found while a table is read, in its file's name too.

        A farm of one turbine must still look like one, to take the files that name none.
        """
        known = context.turbines
        if len(known) > 1 or layout.turbine is not None:
            # A name that finds its turbine anyway would only make "1" match two names.
            known += [
                old for old, new in self._present.items() if logged_turbine(old, known) != new
            ]
        try:
            yield
        finally:
            if self._present:
                context.turbines[:] = dict.fromkeys(map(self._find, context.turbines))

    def frames(
        self, frames: Iterable[tuple[str, pd.DataFrame]]
    ) -> Iterator[tuple[str, pd.DataFrame]]:
        return ((self._noted(name), frame) for name, frame in frames)

    def events(self, events: Iterable[Event]) -> list[Event]:
        return [replace(event, turbine=self._noted(event.turbine)) for event in events]

    def statuses(self, log: pd.DataFrame) -> pd.DataFrame:
        if not self._present:
            return log
        names = {name: self._noted(name) for name in log["turbine"].unique()}
        return log.assign(turbine=log["turbine"].map(names))

    def corrected(self, context: ImportContext, turbines: Collection[str]) -> dict[str, str]:
        """List this import's corrections that later files can follow: by name found, a turbine."""
        right_names, lasting = context.options.right_names, {}
        for found, right in right_names.items():
            turbine = logged_turbine(right, turbines)
            meant = same_turbine(self._find(found), turbines)
            if turbine is None or meant == turbine:
                continue
            # After T01=T02,T02=T03, a later file's T01 and T02 would both go to T02.
            is_shared = same_turbine(right_name(turbine, right_names), turbines) != turbine
            if meant or is_shared or same_turbine(found, context.stand_ins):
                self._notices.name("Names corrected for this import only", f"{found} as {turbine}")
            else:
                self._notices.name("Names corrected in later files too", f"{found} as {turbine}")
                lasting[found] = turbine
        return lasting

    def _find(self, name: str) -> str:
        if not self._present or name in self._turbines:
            return name
        former = same_turbine(name, self._present)
        return self._present[former] if former else name

    def _noted(self, name: str) -> str:
        if (found := self._find(name)) != name:
            self._notices.name("Turbines that were renamed", f"{name} as {found}")
        return found
