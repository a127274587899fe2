"""A historian's marks of quality: words, and the codes of OPC DA, HDA and UA.

DA has the quality in bits 6 and 7: 00 is bad, 01 uncertain, 11 good. HDA adds flags from bit 16.
UA has the severity in bits 30 and 31: 00 is good, 01 uncertain, 1x bad (OPC 10000-4, StatusCode).
So 0 is bad in DA and good in UA, and only all of a file's codes together tell which it uses.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from enum import IntEnum

import numpy as np

from analytics.farm.names.words import key
from analytics.importing.files.table import Chunk, Table
from analytics.importing.notices import Notices, quoted
from analytics.importing.tables.columns import is_named, without_count


class Grade(IntEnum):
    GOOD = 0
    UNCERTAIN = 1
    BAD = 2


MOST_MARKS = 5_000  # a column with more different cells holds something else
_WORDS = {
    Grade.GOOD: re.compile("good.*|ok|valide?|gut|gultig|bon(ne)?|buen[oa]|良?好|正常"),
    Grade.UNCERTAIN: re.compile(
        "(uncertain|questionable|doubtful|suspect|stale|lastusable|unsicher|incertain|inciert).*"
        "|不确定"
    ),
    Grade.BAD: re.compile(
        "(bad|invalid|schlecht|ungultig|mauvais).*|mal[oa]|.*failure|notconnected|outofservice"
        "|nodata|坏点?|无效"
    ),
}
_DA_STATUS = 0xFC  # the low byte, without the two limit bits
_DA_GOOD = (0xC0, 0xD8)  # the second is a local override
_DA_NOT_GOOD = (*range(0x04, 0x24, 4), 0x40, 0x44, 0x50, 0x54, 0x58)
_HDA_SOURCES = (0x02, 0x04, 0x08, 0x10, 0x20, 0x40)  # interpolated, raw, calculated, and as below
_HDA_NO_VALUE = 0x700000  # no bound, no data, data lost
_UA_LOW_BITS, _UA_INFO_TYPE = 0xFFFF, 0xC00
_UA_DATA_VALUE = 0x400  # the info type under which a good code has its low bits set
_SUFFIX = re.compile(r"(?i)(.+?)[-_.:/ (\[]*(quality|qualität|qualité|calidad|flag|质量)[)\]]?")


def grades_of(marks: Collection[str]) -> dict[str, Grade]:
    """Grade each mark that is understood, given all the marks of a file."""
    codes = {mark: code for mark in marks if (code := _code(mark)) is not None}
    scheme = _scheme(set(codes.values()))
    grades = {mark: scheme(code) if scheme else None for mark, code in codes.items()}
    for mark in set(marks) - set(codes):
        word = key(mark).removeprefix("opcquality")
        grades[mark] = next((grade for grade, own in _WORDS.items() if own.fullmatch(word)), None)
    return {mark: grade for mark, grade in grades.items() if grade is not None}


def graded(chunk: Chunk, column: int, grades: Mapping[str, Grade]) -> np.ndarray:
    """Look up each row's grade. A mark that is not understood counts as good."""
    marks = chunk.labels(column)
    return np.array([grades.get(mark, Grade.GOOD) for mark in marks.categories], int)[marks.codes]


def note_unknown(
    marks: Collection[str], grades: Mapping[str, Grade], place: str, notices: Notices
) -> None:
    if unknown := sorted(set(marks) - set(grades)):
        what = "Quality marks that are not understood, so their readings were kept"
        notices.name(what, f"{place} ({', '.join(map(quoted, unknown[:5]))})")


def may_hold_quality(table: Table, column: int) -> bool:
    """Whether a column beside a historian's tag and value may hold marks of quality."""
    by_name = any(is_named(kind, table.names[column]) for kind in ("quality", "flag", "status"))
    by_name |= key(table.names[column]) in ("statuscode", "q")
    return by_name or any(cell.lower().startswith(("good", "bad")) for cell in table.sample(column))


def quality_columns(table: Table, columns: Sequence[int]) -> dict[int, list[int]]:
    """Find the columns of quality among those of the signals, and which columns each marks."""
    names = {at: without_count(table.names[at]) for at in columns}
    bare = [at for at in columns if is_named("quality", names[at]) or is_named("flag", names[at])]
    if len(bare) > 1:  # one after each signal, or else one before each
        side = 1 if bare[0] == columns[0] else -1
        found = {at: [at + side] for at in bare if at + side in names and at + side not in bare}
    else:
        rest = [at for at in columns if at not in bare]
        found = {at: rest for at in bare if is_named("quality", names[at])}
    suffixed = {at: match[1] for at in columns if (match := _SUFFIX.fullmatch(names[at]))}
    signals = {key(names[at]).removesuffix("value"): at for at in columns} if suffixed else {}
    return found | {at: [signals[key(s)]] for at, s in suffixed.items() if key(s) in signals}


def _code(mark: str) -> int | None:
    """Read a mark as a code of 32 bits, or give None."""
    if re.fullmatch(r"(?i)0x[\da-f]{1,8}", mark):
        return int(mark, 16)
    number = re.fullmatch(r"(\d{1,10}|-\d{10})([.,]0+)?", mark)  # UA's bad codes may be signed
    return int(number[1]) & 0xFFFFFFFF if number and int(number[1]) < 2**32 else None


def _scheme(codes: set[int]) -> Callable[[int], Grade | None] | None:
    """Choose between DA and UA for a file's codes. None if they fit neither."""
    # Any set of alarm bits has a 192 now and then, but few of its other codes are in the standard.
    as_ua = [not code & _UA_LOW_BITS or code & _UA_INFO_TYPE == _UA_DATA_VALUE for code in codes]
    as_da = [code & _DA_STATUS in (0, *_DA_GOOD, *_DA_NOT_GOOD) for code in codes]
    if max(sum(as_ua), sum(as_da)) < len(codes) / 2:
        return None
    if any(_ua(code) is not Grade.GOOD for code in codes):
        return _ua
    if any(code & _DA_STATUS in _DA_GOOD or code >> 16 in _HDA_SOURCES for code in codes):
        return _da
    if codes and codes <= set(_DA_NOT_GOOD):  # an outage from the first row to the last
        return _da
    return _ua if any(codes) and all(as_ua) else None


def _da(code: int) -> Grade | None:
    if code & _HDA_NO_VALUE:
        return Grade.BAD
    quality_bits = (code >> 6) & 0b11
    return {0b00: Grade.BAD, 0b01: Grade.UNCERTAIN, 0b11: Grade.GOOD}.get(quality_bits)


def _ua(code: int) -> Grade:
    severity_bits = code >> 30
    return {0b00: Grade.GOOD, 0b01: Grade.UNCERTAIN}.get(severity_bits, Grade.BAD)
