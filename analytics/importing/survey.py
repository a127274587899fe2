"""What each file of an import holds, from its first rows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from analytics.errors import WindwatchError
from analytics.farm.names.words import key
from analytics.importing.files.formats import read_tables
from analytics.importing.files.sources import File, InputFile, find_sources
from analytics.importing.files.table import NotATableError, Table
from analytics.importing.options import ImportOptions
from analytics.importing.tables.groups import with_headings, with_names_filled
from analytics.importing.tables.layouts import Layout, TableKind, find_layout, is_mast, undated_kind
from analytics.importing.tables.turbines import with_right_names
from analytics.words import listed


@dataclass(frozen=True)
class Found:
    """A table and what it was taken for; or a file, and why it cannot be read."""

    source: InputFile
    name: str
    kind: TableKind
    table: Table | None = None
    layout: Layout | None = None
    problem: WindwatchError | None = None
    fatal: bool = False  # whether the problem stops the import, or only this file


class _MastError(WindwatchError):
    @property
    def finding(self) -> str:
        return f"{self.args[0]} is from a weather mast. Windwatch reads turbines' own signals."


def survey(
    files: Iterable[File], options: ImportOptions, kind: TableKind | None = None
) -> list[Found]:
    """`kind` is what the user says the files are; else each shows it by its columns."""
    found = [one for source in find_sources(files) for one in _in_source(source, options, kind)]
    tables = [one.table for one in found if one.table and one.kind is TableKind.MEASUREMENTS]
    for name in filter(None, (options.time_column, options.turbine_column)):
        for table in tables:
            if key(name) not in map(key, table.names):
                raise WindwatchError(
                    f"{table.name} has no column {name!r}. It has: {listed(table.names)}."
                )
    return found


def _in_source(
    source: InputFile, options: ImportOptions, kind: TableKind | None
) -> Iterator[Found]:
    try:
        if not source.named and not source.looks_like_table:
            raise NotATableError(f"{source.name} is not CSV, xlsx or Parquet.")
        tables = read_tables(source, options.encoding, options.delimiter)
        found = [_sorted(table, options, kind) for table in tables]
    except WindwatchError as problem:
        found = [Found(source, source.name, TableKind.SKIPPED, problem=problem)]
    # A workbook may have a sheet of notes, and a folder anything at all.
    expected = source.named and all(one.problem for one in found)
    for one in found:
        harmless = isinstance(one.problem, NotATableError) and not expected
        harmless |= isinstance(one.problem, _MastError)
        yield replace(one, fatal=one.problem is not None and not harmless)


def _laid_out(table: Table, options: ImportOptions, kind: TableKind | None) -> tuple[Table, Layout]:
    """With the right turbine on every row, for measurements and logs alike."""
    table, column = with_names_filled(table, options)
    layout = find_layout(
        table, replace(options, turbine_column=column or options.turbine_column), kind
    )
    is_unnamed = layout.turbine is None and not options.turbine and not is_mast(table, layout)
    if is_unnamed and (headed := with_headings(table, layout)):
        table, layout = headed, replace(layout, turbine=len(table.names))
    if layout.turbine is not None and options.right_names:
        table = with_right_names(table, layout.turbine, options.right_names)
    return table, layout


def _sorted(table: Table, options: ImportOptions, kind: TableKind | None) -> Found:
    try:
        if kind in (TableKind.DESCRIPTION, TableKind.MAPPING):
            return Found(table.source, table.name, kind, table)
        if kind is None and (undated := undated_kind(table)):
            return Found(table.source, table.name, undated, table)
        if kind is TableKind.FAILURE_LOG and table.is_empty and len(table.names) > 1:
            return Found(table.source, table.name, kind)  # a farm without failures
        table, layout = _laid_out(table, options, kind)
        if is_mast(table, layout) and not options.turbine:
            return Found(
                table.source, table.name, TableKind.SKIPPED, problem=_MastError(table.name)
            )
        return Found(table.source, table.name, layout.kind, table, layout)
    except WindwatchError as problem:
        return Found(table.source, table.name, TableKind.SKIPPED, problem=problem)
