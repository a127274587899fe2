"""What High needs. A score of 1 is 1 °C."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from analytics.alarms.assessment import Place
from analytics.alarms.jobs.results import active_fits, load_results
from analytics.alerts.alert import Resolution
from analytics.alerts.evidence import EvidenceReader, Temperature
from analytics.alerts.jobs.alerts import evidence_reader, farm_alerts
from analytics.alerts.severity import Severity
from analytics.alerts.tracking import track
from analytics.problems import Problem
from tests.analytics.alerts.test_tracking import NAN, assess, day

PLACE = Place(Problem.HEAT, "T1", "gearbox")


def last(oil, bearing=None, **options):
    return EvidenceReader(assess(oil, bearing), **options).evidence(PLACE, day(len(oil) - 1))


@pytest.mark.parametrize(
    ("oil", "bearing", "severity", "words"),
    [
        ([9] * 13, None, Severity.MEDIUM, "but in alarm on 13 days only"),
        ([9] * 14, None, Severity.HIGH, "in alarm on 14 days"),
        ([9] * 5 + [NAN] * 20 + [9], None, Severity.MEDIUM, "on 6 days only"),
        ([9] * 20 + [0] * 7 + [9] * 3, None, Severity.MEDIUM, "on 3 days only"),
        ([9] * 3, [8.5] * 3, Severity.HIGH, "bearing is 8.5 °C above expected too"),
        ([9] * 3, [4] * 3, Severity.MEDIUM, "on 3 days only"),
    ],
)
def test_high_needs_persistence_or_a_second_sensor(oil, bearing, severity, words):
    seen = last(oil, bearing)
    assert seen.severity is severity and words in seen.grounds


@pytest.mark.parametrize(
    ("trips", "severity"), [([5] * 3, Severity.HIGH), ([0, 0, 0, 5], Severity.MEDIUM)]
)
def test_trips_confirm_heat_but_not_before_they_come(trips, severity):
    other = assess(trips)
    targets = {t.key: t.model_copy(update={"problem": Problem.TRIPS}) for t in other.targets}
    other = replace(other, bank=replace(other.bank, targets=targets))
    assert last([9] * 3, others=[other]).severity is severity


@pytest.mark.parametrize("size", [3.5, 5])
def test_the_watch_list_raises_only_a_low_alert(size):
    assert last([size] * 20, watched=lambda place, day: True).severity is Severity.MEDIUM


def test_an_alert_of_the_past_is_graded_with_its_headroom_too():
    reader = EvidenceReader(assess([5] * 20 + [0] * 9), lambda found: Temperature(78, 2))
    (update,) = track(reader, [], None)
    alert = update.alert
    assert (alert.active, alert.severity, alert.evidence.actual) == (False, Severity.HIGH, 78)


def test_few_high_alerts_of_a_real_farm_clear_by_themselves(edp):
    fits = active_fits(edp.farm("edp")).values()
    models = [load_results(edp, "edp", fit.model) for fit in fits]
    readers = {each.fit.family: evidence_reader(each, models) for each in models}

    def peak(alert):
        reader = readers[alert.family]
        history = reader.histories[alert.where].until(alert.last_seen)
        days = history.days[history.abnormal & (history.days >= alert.opened)]
        return max(reader.evidence(alert.where, each, brief=True).severity for each in days)

    alerts = farm_alerts(edp, "edp")
    cleared = [a for a in alerts if a.resolution is Resolution.CLEARED]
    brief = [a for a in cleared if a.closed - a.opened <= timedelta(30)]
    assert len(brief) >= 10 and sum(peak(each) is Severity.HIGH for each in brief) <= 3
    (bearing,) = (
        a for a in alerts if a.component == "generator_bearing" and a.closed == date(2017, 8, 20)
    )
    assert bearing.severity >= Severity.MEDIUM
