"""Turbines' names: found in tags and file names, and matched across spellings."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from urllib.parse import unquote

from analytics.farm import Role
from analytics.ingest.files.table import Table
from analytics.ingest.signals.naming import read_name
from analytics.ingest.time.times import MONTH_STEMS
from analytics.ingest.words import is_known, key, tokens

_PREFIXES = "wtg|wec|wea|wt|ag|turbine|turbina|turb|eolienne|aerogenerador|anlage|unit|风机|机组|t"
_NAME = re.compile(
    rf"(?<![a-z\d])((?:{_PREFIXES})[-_ #]?[a-z]?\d+(?:[a-z](?![a-z]))?"
    r"|\d+[#号](?:风机|机组)?)(?!\d)",
    re.IGNORECASE,
)
_IN_TITLE = re.compile(
    r"(?:wind ?)?(?:turbine|wtg|wea|anlage|[eé]olienne|aerogenerador|风机|机组)(?: ?(?:name|id))?"
    r"\s*[:=：]\s*(.+)",
    re.IGNORECASE,
)
_TYPE_IN_TITLE = re.compile(r"turbine (?:type|model)\s*[:=]\s*([^(]+)", re.IGNORECASE)
_SEPARATOR = re.compile(r"[-_.:/\\| ]+")
_RUNNING_NUMBER = re.compile(r" \(\d+\)$")  # Vestas numbers the columns of an export
_LISTING = re.compile(r" ?[,;&+、] ?| (?:and|und|et|y) ")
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


def in_file_name(table: Table, known: Collection[str], by_folder: bool) -> str | None:
    """A turbine that the farm has, or something that can only be a turbine's name."""
    path = table.source.path
    folder = "" if rest_of_file_name(table) and not by_folder else path.parent.name
    for text in (table.sheet, path.stem, folder):
        words = f" {_loose(_DATES.sub(' ', text))} "
        mentioned = [n for n in known if not n.isdecimal() and f" {_loose(n)} " in words]
        if mentioned:
            return max(mentioned, key=len)
        if match := _NAME.search(text):
            return match[1]
    return None


def rest_of_file_name(table: Table) -> str:
    """The sheet's or file's name without dates and everyday words: "Kelmarsh_1", or nothing."""
    return _rest(table.sheet) or _rest(table.source.path.stem)


def rest_of_folder_name(table: Table) -> str:
    name = table.source.path.parent.name
    # Parquet data sets keep a column in their folders' names: turbine=Alpha.
    return _rest(unquote(name.partition("=")[2]) or name)


def _rest(text: str) -> str:
    text = _COUNTED.sub(" ", _DATES.sub(" ", text))
    for word in filter(str.isalpha, _SEPARATOR.split(text)):
        if _FILE_WORDS.fullmatch(key(word)) or (len(word) > 2 and is_known(word)):
            text = re.sub(rf"(?<![^\W_]){word}(?![^\W_])", " ", text)
    return " ".join(filter(None, (part.strip(_EDGES) for part in text.split())))


def signal_of(table: Table) -> str:
    """The name of the one signal that a table holds: its sheet's or file's, without dates."""
    sheet = _COUNTED.sub("", table.sheet).strip(_EDGES)
    return _DATES.sub("", sheet or table.source.path.stem).strip(_EDGES) or "value"


def columns_are_turbines(table: Table, tags: Sequence[str], known: Collection[str]) -> bool:
    """Whether the table holds one signal, which its name tells, with a column for each turbine."""
    if all(same_turbine(tag, known) for tag in tags):
        return True
    role = read_name(signal_of(table)).role
    meaningless = not any(is_known(word) for tag in tags for word in tokens(tag) if len(word) > 3)
    is_own = _NAME.search(table.sheet + " " + table.source.path.stem)
    if all(_NAME.fullmatch(tag) and not re.fullmatch(r"(?i)t\d", tag) for tag in tags):
        return not is_own
    if len({signal for _, signal in split_tags(tags).values()}) > 1:
        return False
    return role not in (Role.OTHER, Role.STATUS) and meaningless and not is_own and len(tags) > 1


def split_tags(tags: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Tags such as "T01.Power" as turbine and signal. Those of no turbine are absent."""
    found = {}
    for tag in tags:
        if (match := _NAME.search(tag)) and match[0] != tag:
            before, after = tag[: match.start()].rstrip(_EDGES), tag[match.end() :].lstrip(_EDGES)
            if before.endswith(("(", "[")):
                before, after = before[:-1].rstrip(), after[1:].lstrip(_EDGES)
            # In "Site.T01.Power" what comes before the turbine is only its address.
            address = after and not any(map(is_known, tokens(before)))
            found[tag] = (match[1], after if address else f"{before} {after}".strip())
    if len({m[0] for m in map(_RUNNING_NUMBER.search, found) if m}) == len(found):
        found = {tag: (t, _RUNNING_NUMBER.sub("", signal)) for tag, (t, signal) in found.items()}
    if len(found) > 0.6 * len(tags) and not _are_sensors(found, tags):
        return found
    cuts = [(side, n) for n in (1, 2, 3, 4) for side in (True, False)]
    return next(filter(None, (_as_product(tags, *cut) for cut in cuts)), {})


def _are_sensors(found: Mapping[str, tuple[str, str]], tags: Sequence[str]) -> bool:
    """Whether T1 and T2 are thermometers here: turbines have the same signals, and a power each."""
    turbines, signals = {t for t, _ in found.values()}, Counter(s for _, s in found.values())
    if all(re.fullmatch(r"(?i)t\d", turbine) for turbine in turbines):
        powers = [tag for tag in tags if read_name(tag).role is Role.POWER]
        if powers and not any(tag in found for tag in powers):
            return True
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
        if number and _numbered(other)[1] == number and _agree(prefix, _numbered(other)[0])
    ]
    return found[0] if len(found) == 1 else None


def logged_turbines(names: str, known: Collection[str]) -> list[str]:
    """The turbines of an entry such as "T01, T02"; none if it is not a list of them."""
    parts = _LISTING.split(names)
    is_list = len(parts) > 1 and all(re.search(r"\d", part) for part in parts)
    return parts if is_list and not same_turbine(names, known) else []


def _agree(one: str, other: str) -> bool:
    """Whether one only leaves out the other's first words: "a" of A4, and "moor a"."""
    return (
        not one or not other or f" {one}".endswith(f" {other}") or f" {other}".endswith(f" {one}")
    )


def _loose(name: str) -> str:
    return " ".join(
        (part.lstrip("0") or "0") if part.isdecimal() else part for part in tokens(name.casefold())
    )


def _numbered(name: str) -> tuple[str, str]:
    """A name's own words, without those that just mean "turbine", and its final number."""
    just_turbine = re.compile(f"号?({_PREFIXES}|wind|no|nr)?")
    *own, last = [word for word in _loose(name).split() if not just_turbine.fullmatch(word)] or [""]
    return " ".join(own), last if last.isdecimal() else ""
