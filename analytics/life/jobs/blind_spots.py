"""The temperatures of which a forecast can say nothing today. Absent is not healthy."""

from dataclasses import dataclass, field

import numpy as np

from analytics.alarms.assessment import Assessment
from analytics.alerts.alert import STALE_DAYS
from analytics.operation.survey import DayState
from analytics.words import listed

MOST_NAMED = 3
NOT_WATCHED = "not watched by the model"
_REASONS = {
    DayState.SENSOR_FAULT: "sensor fault",
    DayState.NO_DATA: "no data",
    DayState.STOPPED: "turbine stopped",
    DayState.NOT_EVALUATED: "too few producing hours, or no model yet",
}


@dataclass
class BlindSpots:
    """Of one turbine. False if it has none."""

    sensors: int  # temperatures in all
    titles: dict[str, list[str]] = field(default_factory=dict)  # by reason

    def __bool__(self) -> bool:
        return bool(self.titles)

    @property
    def everything(self) -> bool:
        return sum(map(len, self.titles.values())) == self.sensors

    @property
    def words(self) -> str:
        if self.everything:
            return f"No temperature was evaluated ({'; '.join(self.titles)})"
        groups = (f"{listed(names, MOST_NAMED)} ({why})" for why, names in self.titles.items())
        return f"Not evaluated: {'; '.join(groups)}"


def blind_spots(results: Assessment) -> dict[str, BlindSpots]:
    """By turbine, the temperatures that the heat model evaluated on none of the last days."""
    farm = results.farm
    found = {name: BlindSpots(len(farm.monitored)) for name in farm.turbine_names}
    for sensor in farm.monitored:
        for turbine, reason in _reasons(results, sensor.name).items():
            found[turbine].titles.setdefault(reason, []).append(sensor.title)
    return found


def _reasons(results: Assessment, signal: str) -> dict[str, str]:
    """Why the signal was not evaluated, for each turbine on which it was not."""
    if signal not in results.bank.targets:
        return dict.fromkeys(results.farm.turbine_names, NOT_WATCHED)
    lately = results.states(signal).tail(STALE_DAYS + 1)
    evaluated = np.isin(lately, [DayState.EVALUATED.value, DayState.DERATED.value]).any(axis=0)
    last = lately.iloc[-1][~evaluated]
    return {turbine: _REASONS[DayState(state)] for turbine, state in last.items()}
