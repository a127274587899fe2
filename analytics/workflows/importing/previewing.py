"""What an import would make of some files, from their heads. Nothing is written."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace

import pandas as pd

from analytics.errors import WindwatchError
from analytics.farm import Signal
from analytics.ingest.delivery import ImportFiles
from analytics.ingest.files.sources import File
from analytics.ingest.files.table import Table
from analytics.ingest.logs.failures import read_failures
from analytics.ingest.logs.statuses import read_statuses
from analytics.ingest.notices import Notices
from analytics.ingest.options import AUTOMATIC, AmbiguityError, ImportOptions, Question
from analytics.ingest.signals.catalogue import Catalogue, Sample, doubts
from analytics.ingest.signals.mappings import Correction
from analytics.ingest.tables.layouts import Layout, TableKind
from analytics.ingest.tables.measurements import MeasurementReader
from analytics.ingest.tables.reading import Setting
from analytics.workflows.importing.adding import setting_for
from analytics.workflows.importing.intake import catalogue_for, stated_units
from analytics.workspace import Workspace

SHOWN_ROWS = 5


@dataclass(frozen=True)
class FilePreview:
    name: str
    origin: str  # the file that was given: itself, or its archive or workbook
    kind: TableKind
    layout: str = ""  # in words
    turbine_column: str = ""
    time_column: str = ""
    turbines: tuple[str, ...] = ()  # in its head; more may follow
    # Its first rows as understood. For measurements, on an index of turbine and time.
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    error: WindwatchError | None = None  # why it is skipped, or why it stops the import
    blocks: bool = False

    @property
    def problem(self) -> str:
        return str(self.error or "")

    @property
    def question(self) -> Question | None:
        return self.error.question if isinstance(self.error, AmbiguityError) else None


@dataclass(frozen=True)
class Preview:
    files: list[FilePreview]
    signals: list[Signal]  # all that the farm would have
    turbines: list[str]
    notices: list[str]

    @property
    def questions(self) -> list[Question]:
        """One for each option that has to be set."""
        asked = {file.question.option: file.question for file in self.files[::-1] if file.question}
        return list(asked.values())

    @property
    def is_ready(self) -> bool:
        return bool(self.signals) and not any(file.blocks for file in self.files)


def preview_files(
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
) -> Preview:
    """Takes what `import_files` takes. A fault of one file is shown with it, and not raised."""
    notices, store = Notices(), workspace.find(farm.strip())
    delivery = ImportFiles.of(files, failures, describe, mapping, options)
    setting = setting_for(store, delivery, timezone, options, notices)
    setting.preview = True
    catalogue = catalogue_for(
        store, notices, delivery.glossaries(), delivery.corrections(corrections)
    )
    read = {
        table: _preview_table(table, layout, setting, catalogue)
        for kind in (TableKind.MEASUREMENTS, TableKind.FAILURE_LOG, TableKind.STATUS_LOG)
        for table, layout in delivery.dated(kind)
    }
    previews = [
        read[one.table]
        if one.table in read
        else FilePreview(one.name, one.source.origin, one.kind, error=one.problem, blocks=one.fatal)
        for one in delivery.found
    ]
    signals = catalogue.signals()
    if signals:
        doubts(signals, notices)
    return Preview(previews, signals, setting.turbines, notices.sentences)


def _preview_table(
    table: Table, layout: Layout, setting: Setting, catalogue: Catalogue
) -> FilePreview:
    preview = FilePreview(
        table.name,
        table.source.origin,
        layout.kind,
        turbine_column="" if layout.turbine is None else table.names[layout.turbine],
        time_column=" and ".join(table.names[at] for at in layout.time.columns),
    )
    try:
        if layout.kind is TableKind.MEASUREMENTS:
            shape, rows = _measurements(table, layout, setting, catalogue)
            turbines = tuple(rows.index.unique("turbine"))
            setting.recordings[table.source.path.stem] = turbines[0]
        else:
            if layout.kind is TableKind.FAILURE_LOG:
                events = read_failures(table, layout, setting)
                rows = pd.DataFrame(map(asdict, events)).drop(columns="id", errors="ignore")
            else:
                rows = read_statuses(table, layout, setting)
            shape, turbines = "a row for each entry", tuple(dict.fromkeys(rows.get("turbine", ())))
    except WindwatchError as error:
        return replace(preview, error=error, blocks=True)
    return replace(preview, layout=shape, turbines=turbines, rows=rows.head(SHOWN_ROWS))


def _measurements(
    table: Table, layout: Layout, setting: Setting, catalogue: Catalogue
) -> tuple[str, pd.DataFrame]:
    reader = MeasurementReader(table, layout, setting)
    turbines, frames = zip(*reader.frames(), strict=True)
    rows = pd.concat(frames, keys=turbines, names=["turbine", "time"])
    columns = rows.columns.tolist()
    names = dict(zip(columns, catalogue.names_for(columns, table.name), strict=True))
    rows = rows.rename(columns=names)
    stated = stated_units(names, reader.shape.units)
    sample = Sample()
    for _, own in rows.groupby("turbine"):
        sample.add(own.droplevel("turbine"))
    catalogue.admit(table.name, sample, stated)
    return reader.shape.description, rows
