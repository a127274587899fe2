"""The files of one import, in the order in which they must be read."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from analytics.errors import WindwatchError
from analytics.importing.care.download import is_data_set
from analytics.importing.files.sources import File, NamedFile
from analytics.importing.files.table import Table
from analytics.importing.logs.code_lists import read_code_list
from analytics.importing.notices import Notices
from analytics.importing.options import ImportOptions
from analytics.importing.signals.descriptions import read_glossary
from analytics.importing.signals.mappings import Correction, read_mapping
from analytics.importing.signals.recognition import Description
from analytics.importing.survey import Found, survey
from analytics.importing.tables.layouts import Layout, TableKind


@dataclass(frozen=True)
class ImportFiles:
    found: Sequence[Found]

    @classmethod
    def of(
        cls,
        files: Iterable[File] | File,
        failures: Iterable[File] | File,
        describe: Iterable[File] | File | None,
        mapping: File | None,
        options: ImportOptions,
    ) -> "ImportFiles":
        named = [
            *survey(_each(failures), options, TableKind.FAILURE_LOG),
            *survey(_each(describe), options, TableKind.DESCRIPTION),
            *survey(_each(mapping), options, TableKind.MAPPING),
        ]
        # A file named with an option may also lie in the folder that is imported.
        rest = [
            one
            for one in survey(_each(files), options)
            if not any(one.source.is_same_as(taken.source) for taken in named)
        ]
        return cls([*rest, *named])

    @property
    def care_sets(self) -> list[str]:
        return [one.name for one in self.found if one.table and is_data_set(one.table)]

    @property
    def names(self) -> list[str]:
        return [one.name for one in self.found if not one.problem]

    def check(self, notices: Notices) -> None:
        """Refuse what cannot be read, and report what is skipped."""
        if not self.found:
            raise WindwatchError("There is nothing to import. Name a file, a folder or a log.")
        problems = [one for one in self.found if one.problem]
        for one in problems:
            if one.problem and (one.fatal or len(problems) == len(self.found)):
                raise one.problem
        for one in self.found:
            for note in one.table.notes if one.table else ():
                notices.name(note, one.name)
        notices.name(
            "Skipped, being neither turbines' measurements nor logs", *(p.name for p in problems)
        )

    def dated(self, *kinds: TableKind) -> list[tuple[Table, Layout]]:
        """Tables with a turbine column come first, so that file names can be matched to it."""
        found = [
            (f.table, f.layout) for f in self.found if f.table and f.layout and f.kind in kinds
        ]
        return sorted(found, key=lambda pair: pair[1].turbine is None)

    def glossaries(self) -> list[dict[str, Description]]:
        return [read_glossary(table) for table in self._tables(TableKind.DESCRIPTION)]

    def code_lists(self, notices: Notices) -> list[pd.DataFrame]:
        tables = list(self._tables(TableKind.CODE_LIST))
        notices.name("Read as lists of status codes", *(table.name for table in tables))
        return [*map(read_code_list, tables)]

    def corrections(self, more: Mapping[str, Correction] | None) -> Mapping[str, Correction]:
        """Those of the mapping files, and on top of them `more`."""
        found: dict[str, Correction] = {}
        for mapping in (*map(read_mapping, self._tables(TableKind.MAPPING)), more or {}):
            found |= {name: {**found.get(name, {}), **own} for name, own in mapping.items()}
        return found

    def _tables(self, kind: TableKind) -> Iterator[Table]:
        return (one.table for one in self.found if one.table and one.kind is kind)


def _each(files: Iterable[File] | File | None) -> Iterable[File]:
    return [files] if isinstance(files, str | os.PathLike | NamedFile) else files or ()
