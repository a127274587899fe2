"""Which data sets a download holds, and how each is labelled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from analytics.errors import WindwatchError
from analytics.farm.names.words import key
from analytics.importing.files.formats import read_tables
from analytics.importing.files.numbers import to_number
from analytics.importing.files.sources import File, InputFile, find_sources
from analytics.importing.files.table import Table
from analytics.importing.notices import Notices, quoted
from analytics.importing.signals.descriptions import read_glossary
from analytics.importing.signals.recognition import Description

LABELS, DESCRIPTIONS, DATA_SETS = "event_info", "feature_description", "datasets"
OWN_COLUMNS = ("id", "train_test", "status_type_id")  # what a data set has beside its signals
_LAYOUT = (
    f"Each farm's folder, such as Wind Farm A, needs {LABELS}.csv, {DESCRIPTIONS}.csv, and a "
    f"folder {DATA_SETS} with a file for each event, such as 0.csv."
)


@dataclass(frozen=True)
class LabelledEvent:
    farm: str
    id: int
    is_anomaly: bool
    first_id: int  # of its rows; the times were shifted differently in each release
    last_id: int
    description: str
    file: InputFile
    glossary: dict[str, Description]


def find_events(folder: File, notices: Notices) -> list[LabelledEvent]:
    """Of the whole download, its zip file, or one farm's folder."""
    files = {_place(source): source for source in find_sources([folder])}
    farms = [place.parent for place in files if place.name == LABELS]
    events = [event for farm in farms for event in _events(farm, files, notices)]
    if not events:
        raise WindwatchError(f"{folder} holds no data set of CARE to Compare. {_LAYOUT}")
    return events


def is_data_set(table: Table) -> bool:
    return {*map(key, OWN_COLUMNS)} <= {*map(key, table.names)}


def refuse_joining(names: Sequence[str]) -> None:
    """`names` are the files whose data sets an import would put into one farm."""
    if names[1:]:
        raise WindwatchError(
            f"{names[1]} is a data set of CARE to Compare, and cannot share a farm with "
            f"{names[0]}: the years of each were shifted at random. Score a detector on them all "
            "with `windwatch care FOLDER`, or import one data set as a farm of its own."
        )


def columns_of(table: Table, names: Sequence[str]) -> list[int]:
    keys = [key(name) for name in table.names]
    for name in names:
        if key(name) not in keys:
            raise WindwatchError(f"{table.name} has no column {name}. Use the file as published.")
    return [keys.index(key(name)) for name in names]


def _place(source: InputFile) -> PurePosixPath:
    """Without the file's endings."""
    path = PurePosixPath(source.name)
    return path.with_name(path.name.partition(".")[0].casefold())


def _events(
    farm: PurePosixPath, files: dict[PurePosixPath, InputFile], notices: Notices
) -> Iterator[LabelledEvent]:
    labels = files[farm / LABELS]
    if farm / DESCRIPTIONS not in files:
        raise WindwatchError(f"There is no {DESCRIPTIONS}.csv beside {labels.name}. {_LAYOUT}")
    glossary = read_glossary(read_tables(files[farm / DESCRIPTIONS])[0])
    table, name, seen = read_tables(labels)[0], labels.path.parent.name, set[int]()
    label, *ids = columns_of(table, ["event_label", "event_id", "event_start_id", "event_end_id"])
    remarks = [at for at, column in enumerate(table.names) if key(column) == "eventdescription"]
    for line, row in table.rows():
        if not any(row):
            continue
        event, first, last = (_whole(table, line, at, row[at]) for at in ids)
        if (kind := row[label].casefold()) not in ("anomaly", "normal"):
            raise WindwatchError(
                f"{table.place(line)}: the label is {quoted(row[label])}. Write anomaly or normal."
            )
        if event in seen:
            raise WindwatchError(f"{table.place(line)} repeats event {event}. Remove one of them.")
        seen.add(event)
        if file := files.get(farm / DATA_SETS / str(event)):
            description = "".join(row[at] for at in remarks)
            yield LabelledEvent(
                name, event, kind == "anomaly", first, last, description, file, glossary
            )
        else:
            notices.name(f"Events of {name} that have no file, and are not scored", str(event))


def _whole(table: Table, line: int, column: int, cell: str) -> int:
    if not (number := to_number(cell)).is_integer():
        raise WindwatchError(
            f"{table.place(line)}: {quoted(cell)} in column {table.names[column]} is not a whole "
            "number. Use the file as published."
        )
    return int(number)
