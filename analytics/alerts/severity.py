"""How urgent an alert is, and why."""

from dataclasses import dataclass
from enum import IntEnum

from analytics.detectors.targets import Quantity
from analytics.errors import WindwatchError
from analytics.words import counted

FAST_RISE = 0.5  # of a medium size, in a week: 2 °C for heat
LITTLE_HEADROOM = 5.0  # °C
PERSISTENT_DAYS = 14


class Severity(IntEnum):
    NONE = 0
    LOW = 1
    MEDIUM = 2
    HIGH = 3


@dataclass(frozen=True)
class Support:
    """Other evidence that supports an alarm, on its day."""

    days: int = 0  # abnormal ones, in this alarm period
    corroboration: str = ""  # in words; empty without any


def grade(
    quantity: Quantity, size: float, rise: float | None, headroom: float | None, support: Support
) -> tuple[Severity, str]:
    """Give an alarm's severity, and the grounds for it in words.

    The size sets the severity; a fast rise and little headroom each raise it a step. High also
    needs persistence, corroboration or little headroom: most short alarms of one sensor clear by
    themselves, however large they are.
    """
    excess = quantity.excess(size)
    level = int(Severity.LOW)
    if excess >= quantity.medium:
        level += 1
    if excess >= quantity.high:
        level += 1
    grounds = [quantity.in_words(size)]
    if rise is not None and quantity.worsening(size, rise) >= FAST_RISE * quantity.medium:
        level += 1
        direction = "rising" if rise > 0 else "falling"
        grounds.append(f"{direction} by {quantity.amount(abs(rise))} a week")
    if headroom is not None and headroom <= LITTLE_HEADROOM:
        level += 1 if headroom > 0 else 2
        grounds.append(f"{abs(headroom):.1f} °C {'below' if headroom > 0 else 'over'} its limit")
    elif level >= Severity.HIGH:
        lasted = f"in alarm on {counted(support.days, 'day')}"
        if support.corroboration or support.days >= PERSISTENT_DAYS:
            grounds.append(support.corroboration or lasted)
        else:
            level = Severity.MEDIUM
            grounds.append(
                f"but {lasted} only. It becomes high after {PERSISTENT_DAYS} days, or when a "
                "second sensor, a limit or a trip confirms it"
            )
    return Severity(min(level, Severity.HIGH)), ", ".join(grounds)


def severity_named(name: str) -> Severity:
    if name.upper() not in ("LOW", "MEDIUM", "HIGH"):
        raise WindwatchError(f"There is no severity {name!r}. Choose low, medium or high.")
    return Severity[name.upper()]
