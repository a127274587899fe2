"""Numbers, dates and names as an operator reads them."""

from datetime import datetime

import pandas as pd

from analytics.alarms import Results
from analytics.alerts import problem_type
from analytics.detectors import DETECTORS, Fit, Quantity, Target
from analytics.farm import WHOLE_TURBINE, Event, Period, in_words
from analytics.words import day_in_words

UNKNOWN = "–"
UNCHANGED = "Nothing was changed."  # after a save of what was stored already


def number(value: float | None, decimals: int = 1, sign: bool = False) -> str:
    if value is None or pd.isna(value):
        return UNKNOWN
    plus = "+" if sign else ""
    return f"{value:{plus}z,.{decimals}f}".replace("-", "−")


def amount(value: float | None, quantity: Quantity, sign: bool = False) -> str:
    if value is None or pd.isna(value):
        return UNKNOWN
    words = quantity.amount(value, sign)
    if value < 0:
        words = words.replace("-", "−", 1)  # only the sign: a unit may have a hyphen
    return words.replace(" ", "\u00a0")


def degrees(value: float | None, decimals: int = 1, sign: bool = False) -> str:
    return with_unit(number(value, decimals, sign), "°C")


def percent(share: float | None, decimals: int = 0) -> str:
    return UNKNOWN if share is None or pd.isna(share) else f"{share:.{decimals}%}"


def energy_words(kwh: float) -> str:
    if abs(kwh) >= 1e7:
        return with_unit(number(kwh / 1e6, 2), "GWh")
    decimals = 1 if abs(kwh) < 1e6 else 0
    return with_unit(number(kwh / 1000, decimals), "MWh")


def period_words(period: Period) -> str:
    return f"{day_in_words(period.first)} to {day_in_words(period.last)}"


def time_words(time: pd.Timestamp, timezone: str) -> str:
    return clock_words(time.tz_convert(timezone))


def clock_words(local: datetime) -> str:
    return f"{day_in_words(local)} {local:%H:%M}"


def event_words(event: Event) -> str:
    """Such as "Gearbox failure"."""
    kind = "marked period" if event.kind == "marked" else event.kind.value
    return in_words(f"{event.component} {kind}".strip())


def component_words(component: str) -> str:
    return "Whole turbine" if component == WHOLE_TURBINE else in_words(component)


def target_title(target: Target) -> str:
    """Name a target. Those for a sensor's limits, trips and faults also name their problem."""
    shared = problem_type(target.problem).on_every_sensor
    return f"{target.title} ({target.problem})" if shared else target.title


def model_title(fit: Fit) -> str:
    title = DETECTORS[fit.detector].title
    return f"{title}, as published" if fit.as_published else title


def model_in_words(results: Results, turbine: str, signal: str) -> str:
    """What a target is expected from; for one linear model, its equation."""
    farm = results.farm
    formulas = [each for each in results.model.formulas if each.signal == signal]
    titles = {name: farm.signal(name).title for each in formulas for name in each.inputs}
    target = results.target(signal)
    title, learned = target.title, f"Learned from {period_words(results.fit.period)}."
    if len(formulas) == 1 and (values := formulas[0].coefficients.get(turbine)):
        intercept, *slopes = values
        terms = (
            f" {'−' if slope < 0 else '+'} {abs(slope):.3g} × {name}"
            for slope, name in zip(slopes, titles.values(), strict=True)
        )
        constant = amount(intercept, target.quantity)
        return f"On {turbine}, {title} is expected at {constant}{''.join(terms)}. {learned}"
    if not titles or target.spans_all_signals:
        return f"{results.detector.summary} {learned}"
    inputs = ", ".join(titles.values())
    return f"{title} is expected from: {inputs}. {results.detector.summary} {learned}"


def unit_words(unit: str) -> str:
    """A score's unit on a page. "spreads" is how standard deviations are stored and exported."""
    return "σ" if unit == "spreads" else unit


def with_unit(figure: str, unit: str) -> str:
    """Such as "4.2 °C" or "20%"."""
    if figure == UNKNOWN:
        return figure
    space = "" if unit in ("", "%", "°") else "\u00a0"
    return figure + space + unit_words(unit)


def score_words(unit: str, quantity: Quantity) -> str:
    """The title of an axis that shows a score in `unit`, of a target of this `quantity`."""
    if unit != quantity.unit:
        return f"Alarm score ({unit_words(unit or quantity.unit)})"
    return f"{unit} {'from' if quantity.worse == 'either' else quantity.worse} expected"
