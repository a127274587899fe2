"""Names cut into words, whatever their language, case and punctuation."""

import re
import unicodedata
from functools import lru_cache

from analytics.farm.names.vocabulary import MEANINGS, TERSE

_TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_a-zA-Z]+")
_STATISTICS = ("mean", "min", "max", "std")
_PERIOD = re.compile(
    r"(?:(?<![a-z\d])|(?<=value))(5|10|15|30|60)[ -]?min(ute)?s?(?![a-z])", re.IGNORECASE
)
_ATTRIBUTE = re.compile(r"\.(inst)?mag(\.[fi])?", re.IGNORECASE)  # IEC 61400-25's "the value"
_CONTROLLER = re.compile(r"^CS\d+ ?:")  # Enercon puts its controller's type before each name
_FULL_WORDS = sorted(
    {w for words in MEANINGS.values() for w in words if w.isalpha() and w.lower() in MEANINGS}
)
_LONGEST = max(map(len, MEANINGS))


def tokens(name: str) -> list[str]:
    """`Gen_Bear2Temp` as Gen, Bear, 2, Temp; accents are dropped."""
    plain = unicodedata.normalize("NFKD", name.replace("ß", "ss"))
    return _TOKEN.findall("".join(c for c in plain if not unicodedata.combining(c)))


def key(name: str) -> str:
    """What is left of a name without case, accents, spaces and punctuation."""
    return "".join(tokens(name)).casefold()


@lru_cache(maxsize=20_000)
def meanings(name: str) -> tuple[str, ...]:
    """The name in the vocabulary's English. Words that it lacks are kept as written."""
    parts = _spelled_out(tokens(_ATTRIBUTE.sub(" ", _PERIOD.sub(" ", _CONTROLLER.sub("", name)))))
    found: list[str] = []
    while parts:
        # The longest phrase first: "slip ring" is one word, and so is "non drive end".
        size = next((n for n in (3, 2) if "".join(parts[:n]).lower() in MEANINGS), 1)
        if parts[:2] == ["Ph", "S"]:  # of the phases R, S and T
            size = 1
        word, parts = "".join(parts[:size]), parts[size:]
        if word in ("de", "De") and parts and not parts[0].isdecimal() and _is_romance(name):
            continue
        compound = (word,) if _is_sensor_type(word, parts) else _split(word.lower())
        found += _approximately(word) if compound is None else compound
    return tuple(found)


def _approximately(word: str) -> tuple[str, ...]:
    """A word cut short ("Nacel"), misspelt at its end, or led by a symbol ("Tamb")."""
    lower = word.lower()
    near = [full for full in _FULL_WORDS if len(lower) > 3 and full[:8].startswith(lower[:8])]
    if len(near) == 1:
        return (near[0],)
    if word[0] in "TPV" and word[1:].islower() and len(word) > 3 and lower[1:] in MEANINGS:
        return (word[0], *MEANINGS[lower[1:]])
    return (word,)


def _is_sensor_type(word: str, rest: list[str]) -> bool:
    """Pt100 is a thermometer and PT1 a pressure transmitter, while Pt alone is the pitch."""
    number = "".join(rest[:1])
    return word.lower() == "pt" and (
        number in ("100", "1000") or (word == "PT" and number.isdecimal())
    )


def _is_romance(name: str) -> bool:
    """Whether "de" is a preposition here, and not the drive end."""
    return not re.search(r"bear|brg", name, re.IGNORECASE)


def _spelled_out(parts: list[str]) -> list[str]:
    """A name that is nothing but a terse tag, a number and a statistic, in full."""
    extra = [p for p in parts if p.isdecimal() or MEANINGS.get(p.lower(), ("",))[:1] in _AS_WORDS]
    stem = [part for part in parts if part not in extra]
    if stem[-1:] in (["c"], ["C"]) and "".join(stem[:-1]).lower() in ("wa", "na"):
        stem, extra = stem[:-1], ["corrected", *extra]
    full = TERSE.get("".join(stem).lower())
    if len("".join(stem)) == 1 and any(map(str.isdecimal, extra)):  # S1 is just a sensor
        return parts
    return [*full.split(), *extra] if full else parts


_AS_WORDS = [(statistic,) for statistic in _STATISTICS]


@lru_cache(maxsize=20_000)
def _split(word: str, whole: bool = True) -> tuple[str, ...] | None:
    """A compound such as "getriebeoltemperatur" or "齿轮箱油温"; None if a part is unknown."""
    if not word:
        return ()
    if len(word) > 80:
        return None
    for size in range(min(len(word), _LONGEST), 0, -1):
        head, tail = word[:size], word[size:]
        # Two letters are found inside any word, so they count only on their own.
        short = head.isascii() and size < 3 and head != "ol" and not (whole and not tail)
        if head not in MEANINGS or short:
            continue
        # German joins words with an "s" or an "n".
        for rest in (tail, tail[1:]) if tail[:1] in ("s", "n") and size > 3 else (tail,):
            if (others := _split(rest, False)) is not None:
                return MEANINGS[head] + others
    if not word.isascii() and word[0] >= "\u3400":  # Chinese has no spaces to stop at
        return (word[0], *(_split(word[1:], False) or ()))
    return None


def is_known(word: str) -> bool:
    return _split(key(word)) is not None and (word.isascii() or key(word) in MEANINGS)
