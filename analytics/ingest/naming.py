"""What a name says: the role, component, statistic and label of a signal."""

import re
from collections.abc import Collection, Sequence

from analytics.farm import COMPONENTS, Role, Signal, Statistic, in_words
from analytics.ingest.units import POWER_UNITS, TEMPERATURE_UNITS, split_unit
from analytics.ingest.words import key, meanings

# The first rule whose words are all in the name decides, so the particular comes first.
_COMPONENT_RULES = (
    ("slip-ring", "slip_ring"),
    ("transformer", "transformer"),
    ("converter", "converter"),
    ("choke", "converter"),
    ("controller water", "converter"),  # only power electronics are cooled by water
    ("generator bearing", "generator_bearing"),
    ("main bearing", "main_bearing"),
    ("gearbox", "gearbox"),
    ("rotor bearing", "main_bearing"),
    ("hydraulic", "hydraulic_group"),
    ("generator", "generator"),
    ("stator", "generator"),
    ("planetary", "gearbox"),
    ("high-speed", "gearbox"),
    ("intermediate", "gearbox"),
    ("yaw", "yaw_system"),
    ("pitch", "pitch_system"),
    ("axis", "pitch_system"),
    ("blade motor", "pitch_system"),
    ("switchgear", "switchgear"),
    ("controller", "controller"),
    ("hub", "hub"),
    ("spinner", "hub"),
    ("blade", "blades"),
    ("tower", "tower"),
    ("main shaft", "main_bearing"),
)
_LIKELY_COMPONENTS = (
    ("winding", "generator"),
    ("drive-end", "generator_bearing"),
    ("non-drive-end", "generator_bearing"),
    ("low-speed", "main_bearing"),
    ("bearing", "gearbox"),
    ("oil", "gearbox"),
    ("vcp", "controller"),
    ("cabinet", "controller"),
)
_ROLE_RULES = (
    ("energy", Role.COUNTER),
    ("counter", Role.COUNTER),
    ("status", Role.STATUS),
    ("factor", Role.OTHER),
    ("vibration", Role.OTHER),
    ("frequency", Role.OTHER),
    ("reactive", Role.REACTIVE_POWER),
    ("possible capacitive", Role.REACTIVE_POWER),
    ("possible inductive", Role.REACTIVE_POWER),
    ("apparent", Role.APPARENT_POWER),
    ("power consumption", Role.OTHER),
    ("power motor", Role.OTHER),
    ("power possible", Role.POSSIBLE_POWER),
    ("power setpoint", Role.POWER_LIMIT),
    ("setpoint", Role.OTHER),
    ("power", Role.POWER),
    ("pressure", Role.PRESSURE),
    ("voltage", Role.VOLTAGE),
    ("torque", Role.TORQUE),
    ("direction", Role.ANGLE),
    ("vane", Role.ANGLE),
    ("wind speed", Role.WIND_SPEED),
    ("generator speed", Role.GENERATOR_SPEED),
    ("rotor speed", Role.ROTOR_SPEED),
    ("high-speed speed", Role.GENERATOR_SPEED),
    ("shaft speed", Role.ROTOR_SPEED),
    ("current", Role.CURRENT),
    ("speed", Role.OTHER),
    ("pitch", Role.PITCH),
    ("blade angle", Role.PITCH),
    ("blade position", Role.PITCH),
    ("angle", Role.ANGLE),
    ("nacelle position", Role.ANGLE),
    ("yaw", Role.ANGLE),
)
_POWERS = (Role.POWER, Role.POSSIBLE_POWER, Role.POWER_LIMIT)
_UNIT_ROLES = {
    **dict.fromkeys(("kWh", "MWh", "Wh", "kvarh", "varh", "h"), Role.COUNTER),
    **dict.fromkeys(("kvar", "var", "Mvar"), Role.REACTIVE_POWER),
    **dict.fromkeys(("V", "kV"), Role.VOLTAGE),
    **dict.fromkeys(("Nm", "kNm"), Role.TORQUE),
    **dict.fromkeys(("bar", "hPa"), Role.PRESSURE),
    "kVA": Role.APPARENT_POWER,
    "A": Role.CURRENT,
}
_ROW_NUMBERS = re.compile(r"(row|record|line|unnamed|index(level)?)?(id|no|nr|number|index|\d*)")
_STATISTICS = {statistic.value for statistic in Statistic}
_STATISTIC_WORDS = {"min": "minimum", "max": "maximum", "std": "standard deviation"}
# Words that say nothing against a signal being the one that stands for its role.
_PLAIN_WORDS = {
    *("temperature", "power", "active", "grid", "production", "wind", "speed", "ambient"),
    *("outdoor", "pitch", "angle", "blade", "possible", "setpoint", "reactive", "mean", "total"),
}


def read_name(name: str, description: str = "", unit: str = "") -> Signal:
    """The signal that a column's name describes; a description or a unit given apart prevails."""
    bare, own_unit = split_unit(name)
    words = meanings(split_unit(description)[0] if description else bare)
    unit = unit or own_unit or split_unit(description)[1]
    statistic = _statistic(meanings(bare)) or Statistic.MEAN
    role, component, guessed = _role(words, unit)
    if not description and _ROW_NUMBERS.fullmatch(key(bare)) and role is Role.OTHER:
        role = Role.STATUS if not key(bare).isdecimal() else role
    unit = unit or _letter_unit(bare, role)
    return Signal(
        name, role, component, unit, statistic, _label(words, role, component, statistic), guessed
    )


def qualifiers(text: str) -> int:
    """How many words narrow a name down: "wind speed" has fewer than "estimated wind speed"."""
    return sum(word not in _PLAIN_WORDS for word in meanings(split_unit(text)[0]))


def component_named(text: str, known: Collection[str] = ()) -> str:
    """A log's component under the name that signals use; an unknown one keeps its own."""
    own = re.sub(r"\W+", "_", text.strip().lower()).strip("_")
    if own in COMPONENTS or own in known:
        return own
    return component_mentioned(text) or own


def component_mentioned(text: str) -> str:
    return _first_match(_COMPONENT_RULES, meanings(text)) or ""


def _first_match(rules: Sequence[tuple[str, str]], words: Sequence[str]) -> str | None:
    present = {word.lower() for word in words}
    return next((result for needed, result in rules if present.issuperset(needed.split())), None)


def _statistic(words: Sequence[str]) -> Statistic | None:
    return next((Statistic(word) for word in reversed(words) if word in _STATISTICS), None)


def _role(words: Sequence[str], unit: str) -> tuple[Role, str, bool]:
    if unit in _UNIT_ROLES:
        return _UNIT_ROLES[unit], "", False
    if unit in TEMPERATURE_UNITS or "temperature" in words:
        return _temperature(words)
    role = Role(_first_match(_ROLE_RULES, words) or Role.OTHER)
    if role in _POWERS and unit not in ("", *POWER_UNITS):
        return Role.OTHER, "", False
    if role is Role.OTHER and not qualifiers(" ".join(words)):
        if unit in POWER_UNITS and "setpoint" not in words:
            return Role.POSSIBLE_POWER if "possible" in words else Role.POWER, "", True
        if "wind" in words:
            return Role.WIND_SPEED, "", True
    if role is Role.OTHER and unit == "rpm" and "speed" not in words:
        return _role([*words, "speed"], unit)
    if (
        role is Role.OTHER
        and words
        and words[0] in ("T", "t")
        and component_mentioned(" ".join(words))
    ):
        return (*_temperature(words)[:2], True)
    return Role.ANGLE if role is Role.OTHER and unit == "°" else role, "", False


def _temperature(words: Sequence[str]) -> tuple[Role, str, bool]:
    if {"setpoint", "status", "counter"} & set(words):
        return Role.OTHER, "", False
    if component := _first_match(_COMPONENT_RULES, words):
        return Role.TEMPERATURE, component, False
    if component := _first_match(_LIKELY_COMPONENTS, words):
        return Role.TEMPERATURE, component, True
    if "outdoor" in words or "ambient" in words:
        return Role.AMBIENT_TEMPERATURE, "", False
    if "nacelle" in words:
        return Role.NACELLE_TEMPERATURE, "", False
    if set(words) <= {"temperature", "air", "T", *_STATISTICS}:
        return Role.AMBIENT_TEMPERATURE, "", "air" not in words
    return Role.TEMPERATURE, "other", True


def _letter_unit(name: str, role: Role) -> str:
    """The unit in `Power_W` or `Oil_Temp_F`. A final C may be a phase, and is the default."""
    letter = re.split(r"[\s_]", name)[-1].upper()
    if role in _POWERS:
        return "W" if letter == "W" and not name.upper().startswith("W") else ""
    return {"F": "°F", "K": "K"}.get(letter, "") if "temperature" in role else ""


def _label(words: Sequence[str], role: Role, component: str, statistic: Statistic) -> str:
    kept = [word for word in dict.fromkeys(words) if word not in _STATISTICS]
    if role is Role.TEMPERATURE:
        kept = [word for word in kept if word not in ("temperature", "T")]
        kept = _led_by_component(kept, component)
    elif "temperature" in role:
        kept = [*(word for word in kept if word != "temperature"), "temperature"]
    elif len(kept) > 2:  # makers file signals under groups, which say little
        kept = [word for word in kept if word not in ("production", "ambient")]
    if "speed" in kept and "wind" in kept[kept.index("speed") :]:  # vitesse du vent
        kept = ["wind", *(word for word in kept if word != "wind")]
    shown = (word.lower() if word.istitle() and len(word) > 1 else word for word in kept)
    text = " ".join(shown).replace("slip-ring", "slip ring")
    suffix = _STATISTIC_WORDS.get(statistic)
    return in_words(f"{text}, {suffix}" if suffix else text)


def _led_by_component(words: list[str], component: str) -> list[str]:
    """ "oil gearbox" as "gearbox oil", so that a component's sensors read alike."""
    if component == "converter":
        side = "rotor" if "rotor" in words else "grid" if "grid" in words else ""
        rest = [word for word in words if word not in ("converter", "controller", "rotor", "grid")]
        return ["converter", *([side, "side"] if side else []), *rest]
    leading = [word for word in component.split("_") if word in words]
    return [*leading, *(word for word in words if word not in leading)]
