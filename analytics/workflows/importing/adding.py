"""Bring a farm in, from files or from frames. An import lands whole or not at all."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import tzinfo

import pandas as pd

from analytics.farm import Event, Signal, Turbine
from analytics.ingest.delivery import ImportFiles
from analytics.ingest.files.sources import File
from analytics.ingest.frames import checked_frame
from analytics.ingest.logs.reading import read_failures, read_statuses
from analytics.ingest.notices import Notices
from analytics.ingest.options import AUTOMATIC, ImportOptions
from analytics.ingest.signals.mappings import Correction, as_correction
from analytics.ingest.tables.layouts import Kind
from analytics.ingest.tables.measurements import MeasurementReader
from analytics.ingest.tables.reading import Setting
from analytics.ingest.tables.turbines import type_in_titles
from analytics.ingest.time.clock import zone_named
from analytics.progress import Progress, silent, stage
from analytics.workflows.importing.intake import ImportReport, Intake
from analytics.workspace import FarmStore, Workspace
from analytics.workspace.data import imports
from analytics.workspace.data.measurements import Measurements
from analytics.workspace.farms import LOCAL, Edit
from analytics.workspace.records import description

_READING = 0.7  # of an import's time; storing takes the rest


def import_files(
    workspace: Workspace,
    farm: str,
    files: Iterable[File] | File = (),
    *,
    failures: Iterable[File] | File = (),
    timezone: str | None = None,
    describe: Iterable[File] | File | None = None,
    mapping: File | None = None,
    corrections: Mapping[str, Correction] | None = None,
    options: ImportOptions = AUTOMATIC,
    unattended: bool = False,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> ImportReport:
    """Add files, folders, archives or wildcards to a farm, which is made if it is new.

    Logs and descriptions among `files` are known by their columns. `timezone` is that of times
    that state none, and becomes the farm's. `corrections` are rows of a mapping, by signal.
    An `unattended` import refuses what looks like another farm's data.
    """
    imports.checked_name(farm)
    progress(0.0, "Looking at the files")
    notices = Notices()
    delivery = ImportFiles.of(files, failures, describe, mapping, options)
    delivery.check(notices)
    with imports.staged(workspace, farm) as (store, staging):
        setting = setting_for(store, delivery, timezone, options, notices)
        intake = Intake(
            store, staging, notices, delivery.glossaries(), delivery.corrections(corrections)
        )
        zones = _take_measurements(intake, delivery, setting, stage(progress, 0, _READING))
        intake.require_measurements()
        if unattended:
            intake.require_familiar()
        components = {signal.component for signal in intake.signals}
        for table, layout in delivery.dated(Kind.FAILURE_LOG):
            intake.events += read_failures(table, layout, setting, components)
        for table, layout in delivery.dated(Kind.STATUS_LOG):
            intake.statuses.append(read_statuses(table, layout, setting))
        zone = setting.zone or (zones[0] if zones and setting.is_new else None)
        return intake.land(delivery.names, zone, False, edit, stage(progress, _READING, 1))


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
    """Add pairs of a turbine's name and its signals on a time index.

    Columns that `signals` does not describe are recognised as those of a file are.
    """
    zone = zone_named(timezone) if timezone else None
    corrections = {signal.name: as_correction(signal) for signal in signals or ()}
    notices = Notices()
    with imports.staged(workspace, farm) as (store, staging):
        local = zone or zone_named(imports.farm_zone(store))

        def checked() -> Iterator[tuple[str, pd.DataFrame]]:
            for turbine, frame in frames:
                yield str(turbine), checked_frame(str(turbine), frame, local, notices)

        intake = Intake(store, staging, notices, corrections=corrections)
        intake.take("The data", checked(), {})
        intake.require_measurements()
        intake.turbines |= {turbine.name: turbine for turbine in turbines or ()}
        intake.events += events
        return intake.land([], zone, simulated, edit, progress)


def setting_for(
    store: FarmStore | None,
    delivery: ImportFiles,
    timezone: str | None,
    options: ImportOptions,
    notices: Notices,
) -> Setting:
    """What the farm as it stands tells about how to read more files."""
    setting = Setting(options, notices, tables=delivery.dated(*Kind))
    if store:
        setting.turbines = [turbine.name for turbine in description.read_turbines(store)]
        setting.sampling = Measurements(store).sampling
        setting.is_new = not setting.turbines
        if not timezone and (own := imports.farm_zone(store)) != "UTC":
            timezone = own
    setting.zone = zone_named(timezone) if timezone else None
    return setting


def _take_measurements(
    intake: Intake, delivery: ImportFiles, setting: Setting, progress: Progress
) -> list[tzinfo]:
    """Returns the time zones that the files state."""
    tables = delivery.dated(Kind.MEASUREMENTS)
    total, done = sum(table.source.size for table, _ in tables), 0
    zones: list[tzinfo] = []
    for table, layout in tables:
        part = stage(progress, done / total, (done + table.source.size) / total)
        done += table.source.size
        reader = MeasurementReader(table, layout, setting)
        for name in intake.take(table.name, reader.frames(part), reader.shape.units):
            setting.recordings[table.source.path.stem] = name
            turbine = intake.turbines.get(name, Turbine(name))
            intake.turbines[name] = replace(turbine, type=turbine.type or type_in_titles(table))
        zones += filter(None, [reader.times.stated_zone])
    return zones
