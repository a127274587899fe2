"""Brings an import's rows to the farm's units: those that tables state, then those found."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from analytics.farm import Signal
from analytics.importing.notices import Notices
from analytics.importing.signals.catalogue import Catalogue, Conversions, converted
from analytics.importing.signals.rescaling import note_unchanged, rescaled, to_convert
from analytics.importing.signals.scales import ScaleChange, ScaleCheck, is_checked
from analytics.store.measurements.segments import Measurements
from analytics.store.measurements.staging import Staging

_SAMPLED_ROWS = 40_000  # of all turbines together
_HISTORY_ROWS = 5000


class UnitCheck:
    def __init__(self, staging: Staging, stored: Measurements) -> None:
        self._staging, self._stored = staging, stored
        self.tables: list[str] = []
        self._stated: list[Conversions] = []
        self._found: dict[tuple[str, int], list[ScaleChange]] = defaultdict(list)

    def add(self, table: str, conversions: Conversions) -> None:
        self.tables.append(table)
        self._stated.append(conversions)

    def adjusted(self, turbine: str, table: int, rows: pd.DataFrame) -> pd.DataFrame:
        return rescaled(converted(rows, self._stated[table]), self._found.get((turbine, table), ()))

    def run(self, catalogue: Catalogue, notices: Notices) -> list[Signal]:
        """Once all rows are staged. Returns the farm's signals, or raises a refusal."""
        every = catalogue.signals()
        signals = [signal for signal in every if is_checked(signal)]
        if not signals or not self._staging.turbines:
            return every
        samples = dict(self._samples([signal.name for signal in signals]))
        check = ScaleCheck(signals, catalogue.settled, samples, catalogue.stored_sample)
        changes = check.changes(self._tables, self._history)
        given = [one for one in changes if catalogue.is_unit_given(one.signal.name)]
        for change in given:
            note_unchanged(change, notices)
        changes = [one for one in changes if one not in given]
        for change in to_convert(changes, signals, len(samples), self.tables, notices):
            self._found[change.turbine, change.table].append(change)
        if not self._found:
            return every
        catalogue.sample_again(rows for _, rows in self._samples(None))
        return catalogue.signals()

    def _samples(self, columns: Sequence[str] | None) -> Iterator[tuple[str, pd.DataFrame]]:
        turbines = self._staging.turbines
        most = min(3000, max(200, _SAMPLED_ROWS // len(turbines)))
        for turbine in turbines:
            parts = self._staging.tables(turbine, columns, most)
            rows = pd.concat(self.adjusted(turbine, table, rows) for table, rows in parts)
            yield turbine, rows.sort_index(kind="stable")

    def _tables(self, turbine: str, columns: Sequence[str]) -> Iterator[tuple[int, pd.DataFrame]]:
        for table, rows in self._staging.tables(turbine, columns):
            yield table, converted(rows, self._stated[table])

    def _history(self, turbine: str, columns: Sequence[str]) -> pd.DataFrame:
        ends = [segment.last for segment in self._stored.segments if segment.turbine == turbine]
        if not ends:
            return pd.DataFrame()
        step = self._stored.sampling
        stop = max(ends) + step
        return self._stored.between(turbine, columns, stop - _HISTORY_ROWS * step, stop)
