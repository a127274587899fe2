"""A farm's watch list on any day, and accepting its entries."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from analytics.alarms.jobs.results import Results
from analytics.alerts.records import acceptances
from analytics.alerts.records.differences import differences_checkpoint, differences_summary
from analytics.alerts.watch.differences import Watched, standing_differences
from analytics.alerts.watch.entries import (
    Acceptance,
    RemovedEntry,
    WatchEntry,
    entries_on,
    removed_by_repairs,
)
from analytics.detectors.jobs.keys import farm_key
from analytics.errors import NotFoundError, WindwatchError
from analytics.store.derived.memory import Memory
from analytics.store.farms import LOCAL, Edit

_differences = Memory[list[Watched]](4)
_acceptances = Memory[list[Acceptance]](16)


def differences(results: Results) -> list[Watched]:
    """They rest on no model: any model's results give the same."""
    farm = results.farm

    def work_out() -> list[Watched]:
        loads = {name: results.loads.read(name) for name in farm.turbine_names}
        checkpoint = differences_checkpoint.read(results.store, ()) or {}
        found = standing_differences(farm, loads, checkpoint)
        differences_checkpoint.write(results.store, (), checkpoint)
        return found

    def load() -> list[Watched]:
        key = farm_key(farm), farm.signals, sorted(results.model.rated_kw.items())
        return differences_summary(farm).get(results.store, key, work_out)

    key = results.loads.folder, farm.span, farm.turbines, farm.signals, farm.events
    return _differences.get(results.store, key, load)


def watch_list(results: Results, day: date) -> list[WatchEntry]:
    """The entries as of `day`: the largest first, and the accepted last."""
    given = _acceptances.get(results.store, (), lambda: acceptances.read_acceptances(results.store))
    return entries_on(results.farm, differences(results), day, given)


def removed_entries(results: Results, day: date) -> list[RemovedEntry]:
    """The entries that a logged repair had removed by `day`, the latest first."""
    found = removed_by_repairs(results.farm, differences(results), day)
    return sorted(found, key=lambda each: each.repaired, reverse=True)


def watch_list_table(results: Results, day: date | None = None) -> pd.DataFrame:
    rows = [
        (
            *(e.turbine, e.component, e.signal, e.kind.value, e.size, str(e.since), e.trend),
            *(e.repair, "|".join(e.group), int(e.accepted)),
            *(e.acceptance.reason if e.acceptance else "", e.sentence),
        )
        for e in watch_list(results, day or results.farm.span.last)
    ]
    columns = "turbine component signal kind size since trend repair group accepted reason finding"
    table = pd.DataFrame(rows, columns=columns.split())
    return table.astype({"size": float, "trend": float}).round(1)


def accept(
    results: Results, turbine: str, signal: str, kind: str, reason: str, edit: Edit = LOCAL
) -> None:
    """Accept an entry at its present size, from the farm's last day on."""
    entry = _current(results, turbine, signal, kind, acceptances.read_acceptances(results.store))
    if not reason.strip():
        raise WindwatchError("Give a reason, so that others know why this is accepted.")
    day = results.farm.span.last
    if entry.acceptance and entry.acceptance.day == day:
        signal = entry.acceptance.signal  # so that it is replaced
    given = Acceptance(turbine, signal, kind, day, entry.size, reason.strip(), edit.actor)
    acceptances.write_acceptance(results.store, given, edit)


def withdraw(results: Results, turbine: str, signal: str, kind: str, edit: Edit = LOCAL) -> None:
    """Take back an entry's latest acceptance, and any earlier one that would still hold."""
    kept = acceptances.read_acceptances(results.store)
    withdrawn: list[Acceptance] = []
    entry = _current(results, turbine, signal, kind, kept)
    while entry.acceptance and (entry.accepted or not withdrawn):
        withdrawn.append(entry.acceptance)
        kept.remove(entry.acceptance)
        entry = _current(results, turbine, signal, kind, kept)
    if not withdrawn:
        raise NotFoundError(
            f"{results.farm.signal(signal).title} on {turbine} is not accepted, so there is "
            "nothing to withdraw. Choose an entry that is accepted."
        )
    acceptances.delete_acceptances(results.store, withdrawn, edit)


def _current(
    results: Results, turbine: str, signal: str, kind: str, given: Sequence[Acceptance]
) -> WatchEntry:
    """The entry on the farm's last day, if the acceptances were those `given`."""
    farm = results.farm
    for entry in entries_on(farm, differences(results), farm.span.last, given):
        if (entry.turbine, entry.signal, entry.kind) == (turbine, signal, kind):
            return entry
    raise NotFoundError(
        f"The watch list has no {kind} entry for {signal!r} on {turbine!r} now. "
        f"`windwatch export {farm.name} watchlist` lists those it has."
    )
