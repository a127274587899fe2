"""The status log as evidence: its entries, and which messages a turbine has more than its peers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from analytics.farm import Period
from analytics.importing.signals.naming import component_mentioned
from analytics.store import FarmStore
from analytics.store.derived.memory import Memory
from analytics.store.records.description import read_turbines
from analytics.store.records.statuses import logged_turbines, read_entries
from analytics.store.records.stop_marks import comparable, without_numbers

# A message about the whole machine may be about its bearing.
_PART_OF = {"generator_bearing": "generator", "slip_ring": "generator"}


@dataclass(frozen=True, eq=False)
class LogExtract:
    """The entries that start in a period, the latest first."""

    entries: pd.DataFrame  # turbine, start, end, code, category, message, stops
    peer_groups: dict[str, str]  # of each turbine that has a log

    def search(self, words: str = "", turbine: str = "") -> pd.DataFrame:
        """Entries that have every word in their code, category or message. `#` is any number."""
        entries = self.entries
        found = entries["turbine"] == turbine if turbine else pd.Series(True, entries.index)
        for word in words.casefold().split():
            texts = [entries["code"], entries["category"], entries["message"]]
            texts += [self._patterns] * ("#" in word)
            found &= pd.concat([_containing(each, word) for each in texts], axis=1).any(axis=1)
        return entries[found]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row for each turbine and kind of message, the most unusual first.

        Messages of one code that differ only in their numbers are one `kind`. `peers` is the mean
        count on the other turbines of the peer group that have a log, and `ratio` is
        (count + 1) / (peers + 1): the ones keep a single entry from ranking first.
        """
        entries = self.entries.assign(
            pattern=self._patterns, day=self.entries["start"].dt.floor("D")
        )
        same = entries["pattern"].map(
            {p: comparable("message", p) for p in entries["pattern"].unique()}
        )
        entries["kind"] = entries.groupby(["code", same], observed=True).ngroup()
        rows = entries.groupby(["turbine", "kind"], observed=True, as_index=False).agg(
            code=("code", "first"),
            count=("start", "size"),
            days=("day", "nunique"),
            stops=("stops", "sum"),
            last=("start", "first"),
            latest=("message", "first"),
        )
        rows = rows.astype({"turbine": str, "code": str, "latest": str})
        rows["message"] = rows["kind"].map(entries.groupby("kind")["pattern"].first().astype(str))
        group = rows["turbine"].map(self.peer_groups)
        others = group.map(pd.Series(self.peer_groups).value_counts()).astype(float) - 1
        total = rows.groupby([group, "kind"])["count"].transform("sum")
        rows["peers"] = (total - rows["count"]) / others.where(others > 0)
        rows["ratio"] = (rows["count"] + 1) / (rows["peers"] + 1)
        return rows.sort_values(["ratio", "count"], ascending=False, ignore_index=True)

    def counts(self, kinds: pd.Series) -> pd.DataFrame:
        """Entries of these kinds of `ranking` (rows) on each turbine that has a log (columns)."""
        table = (
            self.ranking.set_index(["kind", "turbine"])["count"].loc[kinds].unstack(fill_value=0)
        )
        return table.reindex(index=kinds, columns=list(self.peer_groups), fill_value=0)

    def about(self, turbine: str, component: str) -> pd.DataFrame:
        """The turbine's rows of `ranking` whose message names the component."""
        own = self.ranking[self.ranking["turbine"] == turbine]
        wanted = {component, _PART_OF.get(component)} - {""}
        return own.loc[[component_mentioned(message) in wanted for message in own["message"]]]

    @cached_property
    def _patterns(self) -> pd.Series:
        message = self.entries["message"]
        return message.map({m: without_numbers(m) for m in message.unique()}).astype("category")


_extracts = Memory[LogExtract](4)


def log_extract(store: FarmStore, period: Period | None = None) -> LogExtract:
    return _extracts.get(store, period, lambda: _load(store, period))


def _load(store: FarmStore, period: Period | None) -> LogExtract:
    turbines = logged_turbines(store)
    parts = [read_entries(store, name, period).assign(turbine=name) for name in turbines or [""]]
    entries = pd.concat(parts).sort_values("start", ascending=False, kind="stable")
    texts = dict.fromkeys(("turbine", "code", "category", "message"), "category")
    groups = {turbine.name: turbine.peer_group for turbine in read_turbines(store)}
    return LogExtract(
        entries.astype(texts).reset_index(drop=True),
        {name: groups.get(name, "") for name in turbines},
    )


def statuses_table(store: FarmStore) -> Iterator[pd.DataFrame]:
    """The whole log for export, turbine after turbine."""
    for turbine in logged_turbines(store) or [""]:
        entries = read_entries(store, turbine)
        entries = entries.assign(turbine=turbine, stop=entries["stops"].astype(int))
        yield entries[["turbine", "start", "end", "code", "message", "stop", "category"]]


def _containing(texts: pd.Series, word: str) -> pd.Series:
    gap = "" if "#" in word else " "  # numbers are padded with spaces, or not
    return texts.isin([t for t in texts.cat.categories if word in t.casefold().replace(" ", gap)])
