"""Which component the words of a name point to, and whether that is a guess."""

from collections.abc import Sequence

# The first rule whose words are all in the name decides, so the particular comes first.
_RULES = (
    ("slip-ring", "slip_ring"),
    ("transformer", "transformer"),
    ("yaw", "yaw_system"),
    ("pitch converter", "pitch_system"),
    ("blade converter", "pitch_system"),
    ("pitch gearbox", "pitch_system"),
    ("converter", "converter"),
    ("blade bearing", "blades"),
    ("choke", "converter"),
    ("controller water", "converter"),  # only power electronics are cooled by water
    ("generator bearing", "generator_bearing"),
    ("main bearing", "main_bearing"),
    ("gearbox", "gearbox"),
    ("rotor bearing", "main_bearing"),
    ("hydraulic", "hydraulic_group"),
    ("planetary", "gearbox"),
    ("high-speed", "gearbox"),
    ("intermediate", "gearbox"),
    ("generator", "generator"),
    ("stator", "generator"),
    ("pitch", "pitch_system"),
    ("axis", "pitch_system"),
    ("blade motor", "pitch_system"),
    ("blade battery", "pitch_system"),
    ("blade capacitor", "pitch_system"),
    ("blade cabinet", "pitch_system"),
    ("switchgear", "switchgear"),
    ("controller", "controller"),
    ("hub", "hub"),
    ("spinner", "hub"),
    ("blade", "blades"),
    ("tower", "tower"),
    ("main shaft", "main_bearing"),
)
_LIKELY = (
    ("winding", "generator"),
    ("drive-end", "generator_bearing"),
    ("non-drive-end", "generator_bearing"),
    ("low-speed", "main_bearing"),
    ("shaft bearing", "main_bearing"),
    ("heatsink", "converter"),
    ("grid filter", "converter"),
    ("reactive", "converter"),  # "Reac" is a reactor, where it has a temperature
    ("magnet", "generator"),
    ("bearing", "gearbox"),
    ("oil", "gearbox"),
    ("vcp", "controller"),
    ("cabinet", "controller"),
    ("box", "controller"),
    ("rotor", "generator"),
)
_DRIVE_TRAIN = (None, "main_bearing", "gearbox", "generator")


def first_match(rules: Sequence[tuple[str, str]], words: Sequence[str]) -> str | None:
    """Find the result of the first rule whose words are all among `words`."""
    present = {word.lower() for word in words}
    return next((result for needed, result in rules if present.issuperset(needed.split())), None)


def named_component(words: Sequence[str]) -> str | None:
    """Find the component that the words name.

    A word that only gives a side does not count: a gearbox bearing on the generator side is the
    gearbox's.
    """
    places = {at - 1 for at, word in enumerate(words) if word.lower() in ("side", "end")}
    places |= {at + 1 for at, word in enumerate(words) if word.lower() in ("cote", "lado")}
    own = [word for at, word in enumerate(words) if at not in places or word == "bearing"]
    return first_match(_RULES, own) or first_match(_RULES, words)


def of_temperature(words: Sequence[str]) -> tuple[str, bool] | None:
    """Find a temperature's component, and whether it is a guess. None if it is no part's."""
    component = named_component(words)
    if "brake" in words and "bearing" not in words and component in _DRIVE_TRAIN:
        return "other", False  # the rest of the name says which shaft the brake is on
    if component in ("tower", "hub") and first_match(_LIKELY, words) == "controller":
        return "controller", True
    if component:
        return component, component == "generator" and _only_says_where(words)
    likely = first_match(_LIKELY, words)
    return (likely, True) if likely else None


def of_pressure(words: Sequence[str]) -> tuple[str, bool]:
    """Find a pressure's component, and whether it is a guess."""
    component = named_component(words)
    if component == "hub" and not {"air", "difference"} & set(words):
        return "pitch_system", True  # the blades' accumulators are in the hub
    if "brake" in words and component in _DRIVE_TRAIN:
        return "hydraulic_group", True
    if component or {"air", "ambient", "outdoor"} & set(words):
        return component or "", False
    if "accumulator" in words:
        return "hydraulic_group", True
    return ("gearbox", True) if "oil" in words else ("", False)


def of_vibration(words: Sequence[str]) -> tuple[str, bool]:
    """Find a vibration's component, and whether it is a guess."""
    words = [word for word in words if word != "axis"]  # a direction here, not a blade's drive
    if component := named_component(words):
        return component, False
    if "nacelle" in words:  # it moves with the top of the tower
        return "tower", False
    likely = "gearbox" if "drive-train" in words else first_match(_LIKELY, words)
    return ("main_bearing" if likely == "generator" else likely or ""), bool(likely)


def _only_says_where(words: Sequence[str]) -> bool:
    """Whether the generator is only near the part, as in `XyzTmpGn` with an unknown Xyz."""
    if "temperature" not in words or "generator" not in words or {"stator", "winding"} & {*words}:
        return False
    at = words.index("temperature")
    has_unknown_abbreviation = any(
        word.isalpha() and not word.islower() and 2 < len(word) < 5 for word in words[:at]
    )
    return has_unknown_abbreviation and words.index("generator") > at
