"""Bring a farm in, from files or from frames."""

import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path

import pandas as pd

from analytics.farm import Event, Signal, Turbine
from analytics.ingest.naming import component_named
from analytics.ingest.signals import recognise
from analytics.progress import Progress, silent
from analytics.workspace import Workspace, description, imports
from analytics.workspace.events import EVENTS, insert_events, read_events
from analytics.workspace.farms import LOCAL, Edit

File = str | os.PathLike[str]


@dataclass
class ImportReport:
    farm: str
    rows_added: int = 0
    events_added: int = 0
    notices: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        return f"{self.farm}: {self.rows_added:,} new rows, {self.events_added} log entries."


def _read(file: File) -> tuple[pd.DataFrame, str, str]:
    path = Path(file)
    if path.suffix == ".parquet":
        table = pd.read_parquet(path)
    else:
        table = pd.read_csv(path, sep=None, engine="python", encoding="utf-8-sig")
    turbine = next(name for name in table if "turbine" in name.lower())
    time = next(name for name in table if "time" in name.lower())
    table[time] = pd.to_datetime(table[time], utc=True)
    return table, turbine, time


def import_files(
    workspace: Workspace,
    farm: str,
    files: Iterable[File],
    *,
    failures: Iterable[File] = (),
    timezone: str | None = None,
    describe: File | None = None,
    mapping: File | None = None,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> ImportReport:
    events = []
    for log, turbine, time in map(_read, failures):
        for row in log.rename(columns=str.lower).to_dict("records"):
            component = component_named(row["component"])
            when, remarks = row[time.lower()], row.get("remarks", "")
            events.append(Event(row[turbine.lower()], component, when, remarks=remarks))
    frames = (
        (str(name), rows.set_index(time).drop(columns=turbine))
        for table, turbine, time in map(_read, files)
        for name, rows in table.groupby(turbine)
    )
    return import_frames(workspace, farm, frames, events=events, timezone=timezone)


def import_frames(
    workspace: Workspace,
    farm: str,
    frames: Iterable[tuple[str, pd.DataFrame]],
    *,
    signals: Iterable[Signal] | None = None,
    turbines: Iterable[Turbine] | None = None,
    events: Iterable[Event] = (),
    timezone: str | None = None,
    simulated: bool = False,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> ImportReport:
    with imports.staged(workspace, farm) as (store, staging):
        samples = []
        for turbine, frame in frames:
            staging.add(turbine, frame)
            samples.append(frame.iloc[:: len(frame) // 2000 + 1])
        merge = staging.merge(lambda source, rows: rows, progress)
        report = ImportReport(store.name, merge.new)
        events = [event for event in events if event not in read_events(store)]
        if not merge.segments and not events:
            return report
        known = {signal.name for signal in description.read_signals(store)}
        found = [s for s in recognise(pd.concat(samples), {}) if s.name not in known]
        with store.change(imports.IMPORTS, edit) as connection:
            import_id = imports.record_import(connection, store, merge.segments, edit)
            connection.execute(
                "UPDATE farms SET timezone = coalesce(?, timezone), simulated = ? WHERE id = ?",
                (timezone, simulated, store.id),
            )
            description.write_signals(connection, store, [*found, *(signals or ())])
            everyone = [*map(Turbine, staging.turbines), *(turbines or ())]
            description.write_turbines(connection, store, everyone)
            report.events_added = insert_events(connection, store, events, import_id)
            store.record(connection, EVENTS, edit)
            imports.record_report(connection, import_id, asdict(report))
        return report
