"""Alerts whose signal has moved to another component, or is no longer watched."""

from collections.abc import Collection, Iterator

from analytics.alerts.alert import Alert, Note, Resolution, Update
from analytics.alerts.evidence import EvidenceReader
from analytics.farm import in_words


def follow_sensors(reader: EvidenceReader, alerts: Collection[Alert]) -> Iterator[Update]:
    """Every alert, at the place where it now belongs. One that belongs nowhere is closed."""
    results = reader.assessment
    taken = {alert.where: alert.id for alert in alerts if alert.active}
    for alert in alerts:
        target = results.bank.targets.get(alert.evidence.signal)
        component = target.component if target else alert.component
        place = alert.where._replace(component=component)
        history, title = reader.histories.get(place), alert.evidence.title or alert.evidence.signal
        if history is None or not (target or history.alarm[-1]):
            cause = "The active model does not watch this signal"
            if alert.turbine not in results.farm.turbine_names:
                cause = "The farm no longer has this turbine"
            yield _closed(reader, alert, f"{cause}: {title}. The problem may still be there.")
        elif place == alert.where:
            yield Update(alert)
        elif alert.active and place in taken:
            words = f"{title} now belongs to {in_words(component)}, which has alert {taken[place]}."
            yield _closed(reader, alert, words)
        else:
            if alert.active:
                taken[place] = alert.id
            words = (
                f"{title} now belongs to {in_words(component)}, not {in_words(alert.component)}."
            )
            yield Update(alert.with_(component=component), (Note("moved", words),))


def _closed(reader: EvidenceReader, alert: Alert, reason: str) -> Update:
    if not alert.active:
        return Update(alert)
    ended = alert.ended(reader.assessment.farm.span.last, Resolution.NOT_WATCHED)
    return Update(ended, (Note("resolved", reason),))
