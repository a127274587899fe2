"""Which model, alert and days a look into one turbine opens on."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from analytics.alarms.assessment import Assessment
from analytics.alarms.jobs.results import Results
from analytics.alarms.periods import CLEAR_DAYS
from analytics.alerts.alert import Alert
from analytics.farm import Period, day_label

LEAD_IN_DAYS = 21  # shown on either side of an alarm
QUIET_DAYS = 30  # shown where there is no alarm


def leading_model(models: Sequence[Results], alerts: Sequence[Alert], component: str) -> Results:
    """Choose the model of the most severe alert, else the first that watches the component."""
    families = {each.fit.family: each for each in models}
    alerted = (families[a.family] for a in alerts if a.family in families)
    watching = (each for each in models if each.target_keys(component))
    return next(alerted, None) or next(watching, models[0])


def alert_to_show(results: Results, alerts: Sequence[Alert]) -> Alert | None:
    """Choose the most severe alert of this model's family, else any on a component it watches."""
    watched = [a for a in alerts if a.turbine and results.target_keys(a.component)]
    return min(watched, key=lambda a: a.family is not results.fit.family, default=None)


def last_alarm(results: Assessment, turbine: str, signal: str, day: date) -> Period | None:
    """The latest days in alarm up to `day`. A break of less than a week does not part them."""
    alarm = results.alarms(signal)[turbine].loc[: day_label(day)]
    days = np.flatnonzero(alarm)
    if not len(days):
        return None
    run = np.split(days, np.flatnonzero(np.diff(days) > CLEAR_DAYS) + 1)[-1]
    return Period.of_labels(alarm.index[run])


def round_the_alarm(results: Assessment, turbine: str, signal: str, period: Period) -> Period:
    """The days round the latest alarm in `period`, else its last month, and never a later day."""
    known = Period(results.farm.span.first, period.last)
    alarm = last_alarm(results, turbine, signal, period.last)
    if alarm and alarm.overlap(period):
        return alarm.widened(LEAD_IN_DAYS, LEAD_IN_DAYS).overlap(known) or period
    return Period.ending(period.last, QUIET_DAYS).overlap(known) or period
