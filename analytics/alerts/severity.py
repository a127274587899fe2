"""How urgent an alert is, and why."""

from enum import IntEnum

from analytics.detectors.targets import Quantity
from analytics.errors import WindwatchError

FAST_RISE = 0.5  # of a medium size, in a week: 2 °C for heat
LITTLE_HEADROOM = 5.0  # °C


class Severity(IntEnum):
    NONE = 0
    LOW = 1
    MEDIUM = 2
    HIGH = 3


def grade(
    quantity: Quantity, size: float, rise: float | None, headroom: float | None
) -> tuple[Severity, str]:
    """The size sets the severity; a fast rise and little headroom each raise it a step."""
    excess = quantity.excess(size)
    steps = Severity.LOW + (excess >= quantity.medium) + (excess >= quantity.high)
    grounds = [quantity.in_words(size)]
    if rise is not None and quantity.worsening(size, rise) >= FAST_RISE * quantity.medium:
        steps += 1
        grounds.append(
            f"{'rising' if rise > 0 else 'falling'} by {quantity.amount(abs(rise))} a week"
        )
    if headroom is not None and headroom <= LITTLE_HEADROOM:
        steps += 1 if headroom > 0 else 2
        grounds.append(f"{abs(headroom):.1f} °C {'below' if headroom > 0 else 'over'} its limit")
    return Severity(min(steps, Severity.HIGH)), ", ".join(grounds)


def severity_named(name: str) -> Severity:
    if name.upper() not in ("LOW", "MEDIUM", "HIGH"):
        raise WindwatchError(f"There is no severity {name!r}. Choose low, medium or high.")
    return Severity[name.upper()]
