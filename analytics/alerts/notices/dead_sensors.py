"""Notices of frozen or impossible readings, for the thermometers that raise no alert."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from analytics.alarms.assessment import Assessment
from analytics.alarms.sizes import WEEK
from analytics.farm import day_label, labelled_day
from analytics.words import day_in_words


@dataclass(frozen=True)
class DeadSensor:
    turbine: str
    signal: str
    since: date
    sentence: str


def dead_sensors(assessment: Assessment, day: date, signals: Iterable[str]) -> list[DeadSensor]:
    """Find the `signals` whose latest readings, within a week of `day`, were not believed."""
    today = day_label(day)
    found = []
    for signal in map(assessment.farm.signal, signals):
        valid, frozen, impossible = (
            assessment.survey.count(mask, signal.name).loc[:today]
            for mask in ("valid", "frozen", "impossible")
        )
        faulty = frozen + impossible > valid
        for turbine in faulty.columns[faulty.loc[today - WEEK :].any()]:
            days = faulty[turbine][faulty[turbine] | (valid[turbine] > 0)]  # days with readings
            faulty_ever_since = days[::-1].cummin()[::-1]
            days = days.index[faulty_ever_since]
            if len(days):
                stuck = frozen.at[days[-1], turbine] >= impossible.at[days[-1], turbine]
                sentence = (
                    f"{signal.title} on {turbine} has "
                    f"{'been frozen on one value' if stuck else 'given impossible readings'} since "
                    f"{day_in_words(days[0])}, and is left out. Check the sensor."
                )
                found.append(DeadSensor(turbine, signal.name, labelled_day(days[0]), sentence))
    return found
