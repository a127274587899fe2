"""What `behaviour` scores. Each score is in its target's own unit."""

from analytics.detectors.targets import Quantity, Target
from analytics.farm import WHOLE_TURBINE, Signal
from analytics.problems import Problem

STOP_DAYS = 14  # evaluated days over which stops are counted
DERATING_DAYS = 3  # days with enough wind, over which derated hours are summed
MEDIAN_DAYS_TO_JUDGE = 7  # more than half of the longest trailing median
_DAYS_TO_JUDGE = {Problem.STANDSTILL: 2, Problem.STOPS: STOP_DAYS, Problem.DERATING: DERATING_DAYS}


def _count(unit: str, medium: float, high: float, wording: str) -> Quantity:
    return Quantity(
        unit=unit,
        medium=medium,
        high=high,
        evaluated_on="recorded",
        wording=wording,
        mean_days=1,
        whole=True,
    )


def _deviation(unit: str, medium: float, high: float) -> Quantity:
    return Quantity(unit=unit, worse="either", medium=medium, high=high, mean_days=1)


_POWER = Quantity(unit="%", worse="below", medium=6, high=12, mean_days=1)
_KINDS = {
    Problem.STANDSTILL: (WHOLE_TURBINE, _count("h", 18, 48, "at {amount} in good wind")),
    Problem.STOPS: (WHOLE_TURBINE, _count("", 20, 60, f"at {{amount}} in {STOP_DAYS} days")),
    Problem.DERATING: (
        WHOLE_TURBINE,
        _count("h", 12, 36, f"at {{amount}} in {DERATING_DAYS} windy days"),
    ),
    Problem.UNDERPERFORMANCE: ("blades", _POWER),
    Problem.ANEMOMETER: ("anemometer", _deviation("%", medium=6, high=15)),
    Problem.PITCH: ("pitch_system", _deviation("°", medium=1, high=3)),
    Problem.YAW: ("yaw_system", _deviation("°", medium=12, high=30)),
    Problem.SPEED: ("controller", _deviation("%", medium=3, high=8)),
    Problem.IMBALANCE: ("converter", _deviation("%", medium=3, high=8)),
    Problem.PRESSURE: ("hydraulic_group", _deviation("%", medium=15, high=30)),
    Problem.VIBRATION: ("other", Quantity(unit="%", medium=40, high=100, mean_days=1)),
}
PROBLEMS = tuple(_KINDS)


def target(problem: Problem, title: str, *sources: Signal, key: str = "") -> Target:
    """Make a problem's target. The first source is the signal that it is about."""
    component, quantity = _KINDS[problem]
    if problem in (Problem.PRESSURE, Problem.VIBRATION):
        component = sources[0].component or component
    return Target(
        key=key or f"{sources[0].name} ({problem})",
        title=title,
        component=component,
        problem=problem,
        sources=tuple(signal.name for signal in sources),
        column=sources[0].name,
        quantity=quantity,
        days_to_judge=_DAYS_TO_JUDGE.get(problem, MEDIAN_DAYS_TO_JUDGE),
    )
