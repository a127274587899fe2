"""Keeping one family's alerts in step with its alarms. An alert is never deleted or doubled."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from analytics.alarms.assessment import Place
from analytics.alarms.periods import AlarmHistory, AlarmPeriod
from analytics.alerts.alert import Alert, Evidence, Note, Resolution, Status, Update
from analytics.alerts.evidence import EvidenceReader
from analytics.alerts.relocation import follow_sensors
from analytics.alerts.severity import Severity
from analytics.farm import EventKind
from analytics.problems import Problem
from analytics.words import day_in_words

DAY = timedelta(days=1)
DISMISSAL_LASTS = 90 * DAY  # after the dismissed problem was last seen
CLEARLY_WORSE, CLEARLY_WORSE_SHARE = 0.5, 0.3  # of a medium size, and of the size when dismissed
_RENEWED = (Resolution.REPAIRED, Resolution.REPLACED, Resolution.FAILED)
RESOLVED_BY = {
    EventKind.FAILURE: Resolution.FAILED,
    EventKind.REPAIR: Resolution.REPAIRED,
    EventKind.REPLACEMENT: Resolution.REPLACED,
    EventKind.SENSOR_CHANGE: Resolution.SENSOR_FAULT,
}


def track(
    reader: EvidenceReader, alerts: Iterable[Alert], known_until: date | None
) -> list[Update]:
    """What changes, in order. `alerts` are those of the model's family.

    Alarm periods that were over by `known_until` are history: a new threshold or model adds no
    alert for them. Without it, the history after training is recorded.
    """
    results = reader.assessment
    first = min(results.bank.training.last, results.farm.span.last - DAY)
    before = {alert.id: alert for alert in alerts}
    by_place = defaultdict(list)
    for update in follow_sensors(reader, before.values()):
        by_place[update.alert.where].append(update)
    updates = []
    for place, history in reader.histories.items():
        own = sorted(by_place.pop(place, []), key=lambda u: (u.alert.active, u.alert.id))
        # A limit that is entered later was just as real in the past.
        live = known_until is not None and bool(own or place.problem is not Problem.LIMIT)
        tracker = _Tracker(
            reader, place, history, known_until if known_until and live else first, live
        )
        followed = [*own[:-1], *tracker.follow(own[-1] if own else None)]
        updates += [tracker.look_back(each, latest=each is followed[-1]) for each in followed]
    updates += [update for unwatched in by_place.values() for update in unwatched]
    changed = [update for update in updates if update.alert != before.get(update.alert.id)]
    # A place has one active alert at a time, so those that end are written first.
    return sorted(
        changed, key=lambda u: (not u.alert.id, bool(u.alert.id) and u.alert.active, u.alert.opened)
    )


def alert_of(
    reader: EvidenceReader, place: Place, history: AlarmHistory, period: AlarmPeriod
) -> Update:
    """The alert that an alarm period makes."""
    return _Tracker(reader, place, history, date.max, live=False).open(period)


@dataclass(frozen=True)
class _Tracker:
    """Of one problem on one component of one turbine."""

    reader: EvidenceReader
    place: Place
    history: AlarmHistory
    since: date
    live: bool  # whether what has come and gone is news, rather than old history

    @property
    def today(self) -> date:
        return self.reader.assessment.farm.span.last

    def follow(self, latest: Update | None) -> list[Update]:
        periods, updates = self.history.periods(), []
        if latest:
            alert = latest.alert
            periods = [each for each in periods if (each.over or date.max) >= alert.opened]
            own = [each for each in periods if self._belongs(each, alert)]
            if alert.active and not own:  # a refit may have moved its start
                own = [p for p in periods[:1] if not self.history.renewal(alert.opened, p.first)]
            updates.append(self._carry_on(latest, own[-1]) if own else self._lapse(latest))
            periods = periods[len(own) :]
        for period in periods:
            if updates and updates[-1].alert.active:
                updates[-1] = self._carry_on(updates[-1], period)
            elif period.over is None or (period.over if self.live else period.last) > self.since:
                updates.append(self.open(period))
        return updates

    def look_back(self, update: Update, latest: bool) -> Update:
        """A week after a failure, repair or replacement: has the deviation gone? If it has not,
        the `latest` alert of its place stands until it does, or somebody accepts it."""
        alert, reader = update.alert, self.reader
        renewal = self.history.renewal(alert.opened)
        day = renewal.finish.date() if renewal else None
        if alert.repair_failed and not (day and reader.persists(alert, day)):
            return update.then(alert.settled(), Note("came down", "It is back to normal."))
        if alert.resolution not in _RENEWED or alert.aftermath or not day:
            return update
        if not (check := reader.repair_check(alert, day)):
            return update
        if not check.came_down and latest and reader.persists(alert, day):
            check = check.model_copy(update={"settled": False})
        action = "came down" if check.came_down else "still hot"
        note = Note(action, check.sentence, news=self.live and not check.came_down)
        return update.then(alert.with_(aftermath=check), note)

    def open(self, period: AlarmPeriod) -> Update:
        past = period.over is not None
        evidence = self._evidence(period, brief=past)
        alert = Alert(
            farm=self.reader.assessment.farm.name,
            **self.place._asdict(),
            opened=period.first,
            last_seen=period.last,
            peak=evidence.severity,
            first_evidence=evidence,
            evidence=evidence,
        )
        news = not past and (self.live or bool(self.history.alarm[-1]))
        words = evidence.sentence
        if evidence.day > period.first and not news:
            days = day_in_words(period.first), day_in_words(evidence.day)
            words = f"In alarm from {days[0]}. On {days[1]}: {words}"
        return self._settle(Update(alert, (Note("opened", words, news),)), period)

    def _belongs(self, period: AlarmPeriod, alert: Alert) -> bool:
        if alert.status is Status.DISMISSED:
            renewed = self.history.renewal(alert.opened, period.first - DAY)
            return not renewed and period.first <= alert.last_seen + DISMISSAL_LASTS
        return period.first <= (alert.closed or alert.last_seen)

    def _evidence(self, period: AlarmPeriod, brief: bool = False) -> Evidence:
        return self.reader.evidence(self.place, period.last, brief)

    def _carry_on(self, update: Update, period: AlarmPeriod) -> Update:
        alert = update.alert
        if alert.status is Status.DISMISSED:
            return self._unless_worse(update, period)
        if alert.resolution is Resolution.FAILED and not period.renewal:
            note = Note("reopened", "Its failure is no longer in the log.")
            update = update.then(alert := alert.revived().with_(case_event=None), note)
        if not alert.active:
            # A person's decision stands until later data contradicts it.
            stands = alert.closed_by and period.last <= (alert.closed or date.max)
            if stands or period.over is not None:
                return update
            news = period.last > alert.last_seen
            words = "It is in alarm again." if news else "Its alarm counts again, as it did before."
            note = Note("reopened", words, news)
            update = update.then(alert.revived(), note)
        # Evidence from a day whose import was undone is not kept.
        if alert.attended and period.last < alert.last_seen <= self.today and not period.renewal:
            return self._lapse(update)
        return self._settle(self._refreshed(update, self._evidence(period)), period)

    def _unless_worse(self, update: Update, period: AlarmPeriod) -> Update:
        alert = update.alert.with_(last_seen=max(update.alert.last_seen, period.last))
        if period.over is None:
            was, now = alert.evidence, self._evidence(period)
            margin = max(CLEARLY_WORSE, CLEARLY_WORSE_SHARE * was.relative_size)
            if now.relative_size >= was.relative_size + margin:
                then = was.quantity.amount(was.size or 0)
                words = f"Dismissed at {then}, and now clearly worse. {now.sentence}"
                back = alert.revived(Status.OPEN).with_(evidence=now, peak=now.severity)
                return self._settle(update.then(back, Note("reopened", words, news=True)), period)
        return update.then(alert)

    def _refreshed(self, update: Update, evidence: Evidence) -> Update:
        alert = update.alert.with_(evidence=evidence, last_seen=evidence.day)
        if evidence.severity <= alert.peak:
            return update.then(alert)
        if evidence.severity is Severity.HIGH:
            alert = alert.with_(snoozed_until=None)
        words = f"Now of {evidence.severity.name.lower()} severity: {evidence.grounds}."
        return update.then(alert.with_(peak=evidence.severity), Note("worse", words, news=True))

    def _lapse(self, update: Update) -> Update:
        """The model, thresholds or data no longer show what they did. An alert that somebody is
        working on stays until new days show that it is normal."""
        alert = update.alert
        if not alert.active:
            return update
        if renewal := self.history.renewal(alert.opened):
            period = AlarmPeriod(alert.opened, alert.last_seen, renewal.start.date(), renewal)
            return self._settle(update, period)
        disproved = alert.opened > self.today or len(self.history.normal_days(alert.opened - DAY))
        if disproved and not alert.attended:
            words = "It is not in alarm under the model, thresholds and data as they are now."
            ended = alert.ended(self.today, Resolution.CLEARED).withdrawn()
            return update.then(ended, Note("resolved", words))
        update = self._settle(update, self.history.ending(alert.opened, alert.last_seen))
        return update if disproved else update.then(update.alert.with_(cooling=False))

    def _settle(self, update: Update, period: AlarmPeriod) -> Update:
        alert = update.alert
        if period.over is None:
            return update.then(alert.with_(cooling=not self.history.alarm[-1]))
        if event := period.renewal:
            resolution, kind = RESOLVED_BY[event.kind], event.kind.replace("_", " ")
            words = f"The log has a {kind} on {period.over}. {event.remarks}"
        else:
            resolution, words = Resolution.CLEARED, "It has been out of alarm for 7 evaluated days."
        return update.then(alert.ended(period.over, resolution), Note("resolved", words.strip()))
