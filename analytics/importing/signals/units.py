"""Units as people spell them."""

import re

_SPELLINGS = {
    "°C": "°c c degc degreec degreesc celsius degreecelsius degreescelsius ℃ ºc ˚c oc �c gradc ?c",
    "°F": "°f f degf degreef degreesf fahrenheit ℉ ºf �f",
    "K": "k kelvin degk °k",
    "W": "w watt watts",
    "kW": "kw kilowatt kilowatts 千瓦",
    "MW": "mw megawatt megawatts",
    "p.u.": "pu p.u. p.u perunit",
    "m/s": "m/s ms-1 mps m/sec meters/second metres/second 米/秒",
    "km/h": "km/h kmh kph",
    "mph": "mph",
    "knots": "knots knot kts kt knoten",
    "rpm": "rpm 1/min min-1 u/min tr/min r/min",
    "°": "° º deg degree degrees grad �",
    "kvar": "kvar",
    "var": "var",
    "Mvar": "mvar",
    "kVA": "kva",
    "kWh": "kwh",
    "MWh": "mwh",
    "Wh": "wh",
    "kvarh": "kvarh",
    "varh": "varh",
    "A": "a amp amps",
    "V": "v volt volts",
    "kV": "kv",
    "Hz": "hz",
    "Nm": "nm",
    "kNm": "knm",
    "bar": "bar",
    "hPa": "hpa mbar",
    "kPa": "kpa",
    "MPa": "mpa",
    "psi": "psi",
    "mm/s": "mm/s",
    "m/s²": "m/s2 m/s² m/s^2",
    "%": "% percent pct",
    "s": "s",
    "h": "h",
    "mm/s²": "mm/ss mm/s2 mm/s²",
}
_UNITS = {spelling: unit for unit, text in _SPELLINGS.items() for spelling in text.split()}
_IGNORED = re.compile(r"[\s_()\[\]]|Â|(?i:(?<=deg)\.)")  # Â° is a ° that was misread before
_BRACKETS = re.compile(r"\s*[(\[（【]([^()\[\]（）【】]*)[)\]）】]")
_SUFFIX = re.compile(r"[\s_,/]+(?:in[\s_])?((?:deg(?:rees?|\.)?[\s_]?)?[^\s_,]+)$", re.IGNORECASE)
_BLADE_ANGLE = re.compile(r"(blade|pitch)\W*(angle|position)", re.IGNORECASE)

TEMPERATURE_UNITS = ("°C", "°F", "K")
POWER_UNITS = ("kW", "W", "MW", "p.u.")


def known_unit(text: str) -> str | None:
    """Spell a unit in the usual way, "deg_C" as "°C". None for anything that is not a unit."""
    return _UNITS.get(_IGNORED.sub("", text).lower())


def split_unit(name: str) -> tuple[str, str]:
    """Split "Power (kW)" into "Power" and "kW"."""
    for aside in reversed(list(_BRACKETS.finditer(name))):
        # "Blade angle (A)" names a blade, and is in neither amperes nor °C.
        is_blade = len(aside[1]) == 1 and aside[1].isalpha() and _BLADE_ANGLE.search(name)
        if not is_blade and (unit := known_unit(aside[1])):
            return name[: aside.start()] + name[aside.end() :], unit
    match = _SUFFIX.search(name)
    unit = known_unit(match[1]) if match else None
    # A lone letter is as often a phase or a blade, and "rpm" says what is measured.
    if match and unit and unit != "rpm" and (len(match[1]) > 1 or not match[1].isalpha()):
        return name[: match.start()], unit
    return name, ""
