"""Whether a temperature limit can be right, by the sensor's role and by its own data."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from analytics.errors import WindwatchError
from analytics.farm import TEMPERATURES, Farm, Limits, Period, Signal
from analytics.quality.screening import screen

DAYS = 90
MOST_TURBINES = 7  # that are read
FAR_ABOVE = 80.0  # °C above the highest reading
ZERO_CELSIUS = 273.15  # K


def require_possible(signal: Signal, limits: Limits) -> None:
    given = [limit for limit in limits if limit is not None]
    if given and signal.role not in TEMPERATURES:
        raise WindwatchError(
            f"{signal.title} is not a temperature, so it has no limits. Choose another signal, or "
            "correct its role on the Data page."
        )
    if not all(map(math.isfinite, given)):
        raise WindwatchError(f"The limits of {signal.title} must be numbers, in °C.")
    if given != sorted(given):
        raise WindwatchError(
            f"The warning limit of {signal.title} ({given[0]:g} °C) is above its trip limit "
            f"({given[1]:g} °C). Swap them, or lower the warning limit."
        )


def doubts(farm: Farm, turbines: Sequence[str], limits: Mapping[Signal, Limits]) -> list[str]:
    """A sentence, with the remedy, for each limit that is unlikely to be right for `turbines`."""
    limits = {signal: pair for signal, pair in limits.items() if pair.lowest is not None}
    if not limits or not turbines:
        return []
    names, period = [signal.name for signal in limits], Period.ending(farm.span.last, DAYS)
    usual, highest = [], []
    for turbine in turbines[:: math.ceil(len(turbines) / MOST_TURBINES)]:
        data = screen(farm, turbine, names, period, farm.turbine(turbine).rated_kw)
        usual.append(data.values[~data.stopped].median())
        highest.append(data.values.quantile(0.999))
    middle, top = pd.DataFrame(usual).median(), pd.DataFrame(highest).max()
    return [
        f"The {name} limit of {signal.title}, {limit:g} °C, {doubt}"
        for signal, pair in limits.items()
        for name, limit in pair._asdict().items()
        if limit is not None
        and (doubt := _doubt(signal, limit, middle[signal.name], top[signal.name]))
    ]


def _doubt(signal: Signal, limit: float, usual: float, highest: float) -> str:
    low, high = signal.plausible
    if limit < low or limit < usual:
        reading = f"usually reads {usual:.0f} °C" if limit < usual else "cannot read so low"
        return (
            f"would nearly always be passed: this sensor {reading}. Check the number, and that it "
            "is this sensor's."
        )
    if limit <= high and not limit > highest + FAR_ABOVE:
        return ""
    reading = f"cannot read above {high:g}" if limit > high else f"reaches only {highest:.0f}"
    unit, meant = ("K", limit - ZERO_CELSIUS) if limit > 300 else ("°F", (limit - 32) / 1.8)
    remedy = f"If it is in {unit}, enter {meant:.0f}." if meant <= high else "Check the number."
    return f"would never be reached: this sensor {reading} °C. {remedy}"
