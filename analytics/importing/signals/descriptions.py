"""A maker's description of cryptic column names."""

from collections.abc import Iterable, Sequence

from analytics.errors import WindwatchError
from analytics.farm.names.words import key, meanings, tokens
from analytics.importing.files.numbers import bare
from analytics.importing.files.table import Table
from analytics.importing.signals.recognition import Description
from analytics.importing.signals.units import known_unit, split_unit
from analytics.importing.tables.columns import named
from analytics.importing.tables.tags import split_tags
from analytics.words import listed

_STATISTIC_WORDS = {("mean",), ("min",), ("max",), ("std",)}


def read_glossary(table: Table) -> dict[str, Description]:
    """Read a description file. The result is by the `key` of each name that it describes."""
    names = table.names
    name = next(iter(named("tag", names)), 0)
    text = next((at for at in named("meaning", names) if at != name), None)
    unit = next(iter(named("unit", names)), None)
    if text is None and unit is None:
        raise WindwatchError(
            f"{table.name} has no column of descriptions or units among {listed(names)}. "
            "A description file has the columns name, description and unit."
        )
    keys = [key(column) for column in names]

    def is_ticked(row: Sequence[str], column: str) -> bool:
        return column in keys and bare(row[keys.index(column)]).lower() in ("1", "yes", "y", "x")

    entries = {
        row[name]: Description(
            text="" if text is None else row[text],
            unit="" if unit is None else known_unit(row[unit]) or "",
            is_angle=is_ticked(row, "isangle"),
            is_counter=is_ticked(row, "iscounter"),
        )
        for _, row in table.rows()
        if row[name]
    }
    # A historian's list has each turbine's tags, and signals are stored without the turbine.
    signals = {key(own): entries[tag] for tag, (_, own) in split_tags(list(entries)).items()}
    return signals | {key(tag): entry for tag, entry in entries.items()}


def describe(
    columns: Iterable[str], glossaries: Sequence[dict[str, Description]]
) -> dict[str, Description]:
    """Look up each column's description. Of several glossaries, the one that has most prevails."""
    stems = {column: _stems(column) for column in columns}
    found = [
        {
            column: glossary[stem]
            for column, own in stems.items()
            for stem in own
            if stem in glossary
        }
        for glossary in glossaries
    ]
    return {name: entry for fitting in sorted(found, key=len) for name, entry in fitting.items()}


def _stems(column: str) -> list[str]:
    """What a glossary may call the column, the closest last: P for P_avg."""
    parts = tokens(split_unit(column)[0])
    return [key("".join(p for p in parts if meanings(p) not in _STATISTIC_WORDS)), key(column)]
