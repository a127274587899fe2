"""Failure logs, which people write."""

import re
from collections.abc import Collection

import pandas as pd

from analytics.farm import Event, EventKind
from analytics.farm.events import kinds_in
from analytics.farm.names.words import key
from analytics.importing.files.table import Table
from analytics.importing.logs.reading import Log
from analytics.importing.notices import Notices, quoted
from analytics.importing.signals.naming import component_mentioned, component_named
from analytics.importing.tables.layouts import Layout
from analytics.importing.tables.reading import ImportContext, stated_turbine

_KINDS = {
    EventKind.SENSOR_CHANGE: "sensor(change|replace|swap|tausch)|capteur|传感器",
    EventKind.FAILURE: "(?<!no)(fail|fault|damage)|breakdown|correctiv|un(schedul|plan|geplant)"
    "|panne|defaill|ausfall|schaden|averia|fall|故障",
    EventKind.REPLACEMENT: "replac|exchang|remplac|tausch|sustitu|reemplaz|更换",
    EventKind.REPAIR: "repa|instandsetz|维修",
    EventKind.INSPECTION: "inspe|no(fault|failure|damage)|检查",
    EventKind.SERVICE: "servi|mainten|prevent|schedul|planned|oilchange|wartung|olwechsel"
    "|entretien|manten|维护|保养",
    EventKind.MARKED: "marked",
    EventKind.NEW_LEVEL: "^newlevel$",
}


def read_failures(
    table: Table,
    layout: Layout,
    context: ImportContext,
    components: Collection[str] = (),
) -> list[Event]:
    """Read a failure log's entries. `components` are the farm's own, which keep their names."""
    log = Log(table, layout, context)
    entries = log.entries
    if log.has("label") and layout.end:
        entries = _labelled_failures(log, context)
    if layout.turbine is None and log.has("event") and not stated_turbine(table, context):
        entries = _of_recordings(entries, log, context)
    else:
        entries = entries.assign(turbine=log.turbines())
    remarks = log.text("message", "comment") if log.has("message", "comment") else log.other_text()
    if log.has("component"):
        parts = log.text("component").map(lambda text: component_named(text, components))
    else:
        parts = remarks.map(component_mentioned)
    rows = entries.assign(component=parts, kind=log.text("kind"), remarks=remarks).loc[
        entries.index
    ]
    rows["kind"] = _kinds(rows["kind"].tolist(), rows["remarks"].tolist(), context.notices)
    return [
        Event(
            row.turbine,
            row.component,
            row.start,
            EventKind(row.kind),
            None if pd.isna(row.end) else row.end,
            row.remarks,
        )
        for row in rows.explode("turbine").itertuples()
    ]


def _labelled_failures(log: Log, context: ImportContext) -> pd.DataFrame:
    """Date each failure at the end of its labelled period, which is the time leading up to it."""
    normal = log.text("label").str.lower().isin(["normal", "healthy", "ok", "0"])
    context.notices.leave_out('Periods labelled "normal"', normal.sum(), log.table.name)
    periods = log.entries[~normal]
    context.notices.name("Failures dated at the end of each labelled period", log.table.name)
    return periods.assign(start=periods.end.fillna(periods.start), end=pd.NaT)


def _of_recordings(entries: pd.DataFrame, log: Log, context: ImportContext) -> pd.DataFrame:
    """Give each label the turbine of the data file that has its event's number in its name."""
    by_number = {
        number: turbine
        for name, turbine in context.recordings.items()
        for number in re.findall(r"(?:^|event\D?)(\d+)(?!\d)", name.lower())
    }
    turbines = log.text("event").map(by_number)[entries.index]
    what = "Labels that name no turbine and whose event's data file is not in this import"
    context.notices.leave_out(what, turbines.isna().sum(), log.table.name)
    return entries.assign(turbine=turbines)[turbines.notna()]


def _kinds(stated: list[str], remarks: list[str], notices: Notices) -> list[str]:
    """Read the kind that each entry states, or else the one that its words tell of."""
    kinds = [_stated_kind(text) for text in stated]
    unknown = [at for at, kind in enumerate(kinds) if not kind]
    by_words = kinds_in([f"{stated[at]} {remarks[at]}" for at in unknown])
    for at, kind in zip(unknown, by_words, strict=True):
        kinds[at] = kind
        notices.name(f"Log entries without a known kind, read as {kind}s", quoted(remarks[at]))
    for text, kind in zip(stated, kinds, strict=True):
        if text and kind != EventKind.FAILURE:
            notices.name("Kinds of entry that are logged as events, not as failures", text)
        elif text and not _stated_kind(text):
            notices.name("Kinds of entry that were taken for failures", text)
    return kinds


def _stated_kind(text: str) -> str:
    """The value of an `EventKind`; empty if the text names none."""
    return next((kind.value for kind, words in _KINDS.items() if re.search(words, key(text))), "")
