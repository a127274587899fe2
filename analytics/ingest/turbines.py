"""Turbines' names: found in tags and file names, and matched across spellings."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from analytics.farm import Role
from analytics.ingest.naming import read_name
from analytics.ingest.table import Table
from analytics.ingest.times import MONTH_STEMS
from analytics.ingest.words import is_known, key, tokens

_PREFIXES = "wtg|wec|wea|wt|ag|turbine|turbina|turb|eolienne|aerogenerador|anlage|unit|风机|机组|t"
_NAME = re.compile(
    rf"(?<![a-z\d])((?:{_PREFIXES})[-_ #]?[a-z]?\d+(?:[a-z](?![a-z]))?|\d+[#号](?:风机|机组)?)(?!\d)",
    re.IGNORECASE,
)
_IN_TITLE = re.compile(
    r"(?:wind ?)?(?:turbine|wtg|wea|anlage|[eé]olienne|aerogenerador|风机|机组)(?: ?(?:name|id))?"
    r"\s*[:=：]\s*(.+)",
    re.IGNORECASE,
)
_TYPE_IN_TITLE = re.compile(r"turbine (?:type|model)\s*[:=]\s*([^(]+)", re.IGNORECASE)
_SEPARATOR = re.compile(r"[-_.:/\\| ]+")
_EDGES = "-_.:/\\|, "
_DATES = re.compile(
    r"(?<![a-z\d])(?:(?:19|20)\d\d(?:[-_.]?\d\d){0,5}|\d\d[-_.]\d\d[-_.](?:19|20)\d\d)(?!\d).*?"
    r"(?=[^\W\d_]|$)",
    re.IGNORECASE,
)
_COUNTED = re.compile(
    r"(?<![a-z])(?:(?:part|chunk|file|sheet|tabelle|feuil|hoja|week|day|month|batch|table|q|v)"
    r"[-_ ]?\d+|\d+[-_ ]?(?:min|hz|s)(?![a-z]))|\(\d+\)|工作表\d*",
    re.IGNORECASE,
)
_FILE_WORDS = re.compile(
    "scada|data|daten|donnees|datos|exports?|signals?|measurements?|turbines?|farm|raw|logs?|all"
    "|events?|alarms|failures?|logbook|sheet|new|old|copy|final|csv|head|sample|数据|"
    + "|".join(f"{stem}(uary|ruary|ch|il|e|y|ust|tember|ober|ember)?" for stem in MONTH_STEMS)
)


def in_titles(table: Table) -> str | None:
    return next((m[1].strip() for m in map(_IN_TITLE.match, table.header.titles) if m), None)


def type_in_titles(table: Table) -> str:
    return next((m[1].strip() for m in map(_TYPE_IN_TITLE.match, table.header.titles) if m), "")


def in_file_name(table: Table, known: Collection[str]) -> str | None:
    """A turbine that the farm has, or something that can only be a turbine's name."""
    path = table.source.path
    for text in (table.sheet, path.stem, path.parent.name):
        words = f" {_loose(_DATES.sub(' ', text))} "
        mentioned = [n for n in known if not n.isdecimal() and f" {_loose(n)} " in words]
        if mentioned:
            return max(mentioned, key=len)
        if match := _NAME.search(text):
            return match[1]
    return None


def rest_of_file_name(table: Table) -> str:
    """The sheet's or file's name without dates and everyday words: "Kelmarsh_1", or nothing."""
    for text in (table.sheet, table.source.path.stem):
        text = _COUNTED.sub(" ", _DATES.sub(" ", text))
        for word in _SEPARATOR.split(text):
            if word.isalpha() and (
                _FILE_WORDS.fullmatch(key(word)) or (len(word) > 2 and is_known(word))
            ):
                text = re.sub(rf"(?<![^\W_]){word}(?![^\W_])", " ", text)
        if rest := " ".join(part.strip(_EDGES) for part in text.split() if part.strip(_EDGES)):
            return rest
    return ""


def split_tags(tags: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Tags such as "T01.Power" as turbine and signal. Those of no turbine are absent."""
    found = {}
    for tag in tags:
        if match := _NAME.search(tag):
            before, after = tag[: match.start()].rstrip(_EDGES), tag[match.end() :].lstrip(_EDGES)
            if before.endswith(("(", "[")):
                before, after = before[:-1].rstrip(), after[1:].lstrip(_EDGES)
            # In "Site.T01.Power" what comes before the turbine is only its address.
            address = after and not any(map(is_known, tokens(before)))
            found[tag] = (match[1], after if address else f"{before} {after}".strip())
    if len(found) > 0.6 * len(tags) and not _are_sensors(found.values()):
        return found
    cuts = [(side, n) for n in (1, 2, 3, 4) for side in (True, False)]
    return next(filter(None, (_as_product(tags, *cut) for cut in cuts)), {})


def _are_sensors(pairs: Collection[tuple[str, str]]) -> bool:
    """Whether T1 and T2 are thermometers here: turbines would have the same signals."""
    turbines, signals = {t for t, _ in pairs}, Counter(signal for _, signal in pairs)
    return len(turbines) > 1 and max(signals.values()) == 1


def _as_product(tags: Sequence[str], leading: bool, words: int) -> dict[str, tuple[str, str]]:
    """Any names at all are turbines if, with the same few signals each, they make up the tags."""
    found = {}
    for tag in tags:
        gaps = list(_SEPARATOR.finditer(tag))
        if len(gaps) >= words:
            gap = gaps[words - 1 if leading else -words]
            ends = tag[: gap.start()], tag[gap.end() :]
            found[tag] = ends if leading else (ends[1], ends[0])
    uses = Counter(signal for _, signal in found.values())
    turbines = {turbine for turbine, signal in found.values() if uses[signal] > 1}
    found = {tag: pair for tag, pair in found.items() if pair[0] in turbines}
    shared = sum(uses[signal] > 1 for _, signal in found.values())
    roles = {read_name(signal).role for signal, count in uses.items() if count > 1}
    meaningful = any(len(w) > 2 and is_known(w) for turbine in turbines for w in tokens(turbine))
    fits = shared > 0.7 * len(tags) and len(roles - {Role.OTHER}) > 1 and not meaningful
    return found if fits else {}


def same_turbine(name: str, known: Iterable[str]) -> str | None:
    """The known turbine that differs at most by case, punctuation and leading zeros."""
    known = list(known)
    for form in (str, str.casefold, _loose):
        found = [other for other in known if form(other) == form(name)]
        if found:
            return found[0] if len(found) == 1 else None
    return None


def logged_turbine(name: str, known: Collection[str]) -> str | None:
    """As `same_turbine`, and "WTG 1" or "1" for T01: logs are typed by hand."""
    if same := same_turbine(name, known):
        return same
    prefix, number = _numbered(name)
    found = [
        other
        for other in known
        if number and _numbered(other)[1] == number and "" in (prefix, _numbered(other)[0])
    ]
    return found[0] if len(found) == 1 else None


def _loose(name: str) -> str:
    return " ".join(
        (part.lstrip("0") or "0") if part.isdecimal() else part for part in tokens(name.casefold())
    )


def _numbered(name: str) -> tuple[str, str]:
    """A name's own words, without those that just mean "turbine", and its final number."""
    *words, last = _loose(name).split() or [""]
    own = [word for word in words if not re.fullmatch(f"{_PREFIXES}|wind|no|nr", word)]
    return " ".join(own), last if last.isdecimal() else ""
