"""Which part of a tag, or of a column's name, is the turbine, and which the signal."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from analytics.farm import Role
from analytics.farm.names.words import is_known, tokens
from analytics.importing.signals.naming import read_name

PREFIXES = "wtg|wec|wea|wt|ag|turbine|turbina|turb|eolienne|aerogenerador|anlage|unit|风机|机组|t"
NAME = re.compile(
    rf"(?:(?<![a-z\d])|(?<=(?<![a-z])id))((?:{PREFIXES})[-_ #]?[a-z]?\d+(?:[a-z](?![a-z]))?"
    r"|\d+[#号](?:风机|机组)?)(?!\d)",
    re.IGNORECASE,
)
# Without the letter that a site's code may have (WTP3), and not a thermometer's T1.
_PLAIN_NAME = re.compile(rf"(?!t\d$|unit)(?:{PREFIXES})[-_ #]?\d+[a-z]?|\d+[#号].*", re.IGNORECASE)
SEPARATOR = re.compile(r"[-_.:/\\| ]+")
_PATH_PART = re.compile(r"(?:\([^)]*\)|\[[^]]*]|[^.:/\\|])+")
_PHASE = re.compile(r"(?i)(l|ph(ase)? ?)?[1-3a-cu-w]|n?de")
_RUNNING_NUMBER = re.compile(r" \(\d+\)$")  # Vestas numbers the columns of an export
NO_ROLE = (Role.OTHER, Role.STATUS)
EDGES = "-_.:/\\|, "


def name_in(text: str) -> str | None:
    """What looks most like a turbine's name: the WTG1 of "WTP3_WTG1"."""
    match = _likeliest(list(NAME.finditer(text)))
    return match[1] if match else None


def is_plain_name(word: str) -> bool:
    """Whether the word can only be a turbine's name."""
    return bool(_PLAIN_NAME.fullmatch(name_in(word) or ""))


def _likeliest(matches: Sequence[re.Match[str]]) -> re.Match[str] | None:
    return min(matches, key=lambda match: not _PLAIN_NAME.fullmatch(match[1]), default=None)


def split_tags(tags: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Split tags such as "T01.Power" into turbine and signal. Those of no turbine are absent."""
    found = _by_name(tags)
    turbines = {turbine for turbine, _ in found.values()}
    # Columns that mean nothing, such as flags, may outnumber the turbines' own.
    crowded = len(turbines) > 1 and len(found) > 0.3 * len(tags)
    crowded = crowded and all(read_name(t).role in NO_ROLE for t in tags if t not in found)
    if (crowded or len(found) > 0.6 * len(tags)) and not _are_sensors(found, tags):
        if len(set(found.values())) < len(found):  # two sites, each with its WTG1
            return _by_varying_part(tags) or found
        return found if len(turbines) > 1 else _below_a_site(found) or found
    for words in (1, 2, 3, 4):
        for leading in (True, False):
            if found := _as_product(tags, leading, words):
                return found
    return _by_varying_part(tags)


def _below_a_site(found: Mapping[str, tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """Split the tags again: the one name that all have may be a site's, above its turbines."""
    below = _by_name([signal for _, signal in found.values()])
    names = {name for name, _ in below.values()}
    is_plain = all(is_plain_name(name) and not re.fullmatch(r"(?i)t\d+", name) for name in names)
    if len(names) > 1 and is_plain and len(below) == len(found):
        return {tag: below[signal] for tag, (_, signal) in found.items()}
    return _by_varying_part(list(found))


def _by_name(tags: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Split the tags that have something like a turbine's name in them, such as WTG01."""
    found = {}
    for tag in tags:
        if (match := _likeliest(list(NAME.finditer(tag)))) and match[0] != tag:
            before, after = tag[: match.start()].rstrip(EDGES), tag[match.end() :].lstrip(EDGES)
            if before.endswith(("(", "[")):
                before, after = before[:-1].rstrip(), after[1:].lstrip(EDGES)
            # In "Site.T01.Power" what comes before the turbine is only its address.
            address = after and not any(map(is_known, tokens(before)))
            found[tag] = (match[1], after if address else f"{before} {after}".strip())
    running_numbers = {match[0] for match in map(_RUNNING_NUMBER.search, found) if match}
    if len(running_numbers) == len(found):
        found = {tag: (t, _RUNNING_NUMBER.sub("", signal)) for tag, (t, signal) in found.items()}
    return found


def _by_varying_part(tags: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Split paths such as "Site.Line.A07.Power" at the last part above the same signals."""
    has_paths = sum(len(_PATH_PART.findall(tag)) > 2 for tag in tags) > len(tags) / 2
    part = _PATH_PART if has_paths else re.compile("[^_]+")
    paths = {tag: list(part.finditer(tag)) for tag in tags}
    longest = min(max(map(len, paths.values()), default=0), 12)
    for depth in range(longest - 1, 1, -1):
        # The first `depth` parts are the address, and the rest is the signal.
        deep = {tag: parts for tag, parts in paths.items() if len(parts) > depth}
        addresses = {tag: tuple(p[0] for p in parts[:depth]) for tag, parts in deep.items()}
        signals = {tag: tag[parts[depth].start() :] for tag, parts in deep.items()}
        uses = Counter(signals.values())
        sharing = [tag for tag in deep if uses[signals[tag]] > 1]
        owners = {addresses[tag] for tag in sharing}
        if len(sharing) <= 0.7 * len(tags) or not _are_turbines(owners, has_paths):
            continue
        if all(read_name(signal).role in NO_ROLE for signal in uses):
            continue
        # Where each line counts its turbines from 1, the line is part of the name.
        length = 1
        while len({address[-length:] for address in owners}) < len(owners):
            length += 1
        return {
            tag: (".".join(address[-length:]), signals[tag])
            for tag, address in addresses.items()
            if address in owners
        }
    return {}


def _are_turbines(addresses: Collection[tuple[str, ...]], in_paths: bool) -> bool:
    """Whether these are turbines, and not the blades, phases or sensors of one."""
    names = {address[-1] for address in addresses}
    above = {part for address in addresses for part in address[:-1]}
    # A site may be called "Wind farm"; a component's name above the part rules it out.
    places = (re.sub(r"(?i)wind ?(farm|park)|turbines?", "", part) for part in (*names, *above))
    if any(len(word) > 2 and is_known(word) for place in places for word in tokens(place)):
        return False
    if len(names) < 2 or any(map(is_plain_name, above)) or all(map(_PHASE.fullmatch, names)):
        return False
    return in_paths or all(re.search(r"\d", name) for name in names)


def _are_sensors(found: Mapping[str, tuple[str, str]], tags: Sequence[str]) -> bool:
    """Whether T1 and T2 are thermometers here: turbines have the same signals, and a power each."""
    turbines, signals = {t for t, _ in found.values()}, Counter(s for _, s in found.values())
    if all(re.fullmatch(r"(?i)t\d", turbine) for turbine in turbines):
        powers = [tag for tag in tags if read_name(tag).role is Role.POWER]
        if powers and not any(tag in found for tag in powers):
            return True
    return len(turbines) > 1 and max(signals.values()) == 1


def _as_product(tags: Sequence[str], leading: bool, words: int) -> dict[str, tuple[str, str]]:
    """Take each tag's first or last few words for a turbine, if all then share their signals."""
    found = {}
    for tag in tags:
        gaps = list(SEPARATOR.finditer(tag))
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
