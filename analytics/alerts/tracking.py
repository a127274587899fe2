"""Keeping alerts in step with the alarms. An alert is never deleted, and never doubled."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from analytics.alarms.findings import Severity
from analytics.alarms.periods import AlarmHistory, AlarmPeriod, alarm_histories
from analytics.alerts.alert import Alert, Evidence, Note, Problem, Resolution, Status, Update
from analytics.alerts.evidence import EvidenceReader
from analytics.farm import EventKind

DAY = timedelta(days=1)
DISMISSAL_LASTS = 90 * DAY  # after the dismissed problem was last seen
CLEARLY_WORSE, CLEARLY_WORSE_SHARE = 2.0, 0.3  # °C, and of the size when dismissed
_MENDED = (Resolution.REPAIRED, Resolution.REPLACED, Resolution.FAILED)
RESOLVED_BY = {
    EventKind.FAILURE: Resolution.FAILED,
    EventKind.REPAIR: Resolution.REPAIRED,
    EventKind.REPLACEMENT: Resolution.REPLACED,
    EventKind.SENSOR_CHANGE: Resolution.SENSOR_FAULT,
}


def track(
    reader: EvidenceReader, alerts: Iterable[Alert], known_until: date | None
) -> list[Update]:
    """What changes, in order. Spells that were over by `known_until` are history: a new threshold
    or model adds no alert for them. Without it, the history after training is recorded."""
    results = reader.assessment
    since = known_until or min(results.bank.training.last, results.farm.span.last - DAY)
    by_place = defaultdict(list)
    for alert in sorted(alerts, key=lambda alert: alert.id):
        if alert.problem is Problem.HEAT:
            by_place[alert.turbine, alert.component].append(alert)
    updates = []
    for place, course in alarm_histories(results).items():
        tracker = _Tracker(reader, *place, course, since, live=known_until is not None)
        own = by_place[place]
        before = {alert.id: alert for alert in own}
        followed = [*map(Update, own[:-1]), *tracker.follow(own[-1] if own else None)]
        for update in followed:
            update = tracker.look_back(update, latest=update is followed[-1])
            if update.alert != before.get(update.alert.id):
                updates.append(update)
    return sorted(updates, key=lambda update: (not update.alert.id, update.alert.opened))


@dataclass(frozen=True)
class _Tracker:
    """Of one component of one turbine."""

    reader: EvidenceReader
    turbine: str
    component: str
    course: AlarmHistory
    since: date
    live: bool  # whether what has come and gone is news, rather than old history

    @property
    def today(self) -> date:
        return self.reader.assessment.farm.span.last

    def follow(self, latest: Alert | None) -> list[Update]:
        spells, updates = self.course.spells(), []
        if latest:
            spells = [each for each in spells if (each.over or date.max) >= latest.opened]
            own = [each for each in spells if self._belongs(each, latest)]
            if latest.active and not own:  # a refit may have moved its start
                own = [s for s in spells[:1] if not self.course.renewal(latest.opened, s.first)]
            updates.append(self._carry_on(latest, own[-1]) if own else self._lapse(latest))
            spells = spells[len(own) :]
        for spell in spells:
            if updates and updates[-1].alert.active:
                updates[-1] = self._carry_on(updates[-1].alert, spell, updates[-1].notes)
            elif spell.over is None or (spell.over if self.live else spell.last) > self.since:
                updates.append(self._open(spell))
        return updates

    def look_back(self, update: Update, latest: bool) -> Update:
        """A week after a failure, repair or replacement: did the temperature come down? If it has
        not, the `latest` alert of its place stands until it does, or somebody accepts it."""
        alert, reader = update.alert, self.reader
        renewal = self.course.renewal(alert.opened)
        day = renewal.finish.date() if renewal else None
        if alert.repair_failed and not (day and reader.still_hot(alert, day)):
            return update.then(alert.settled(), Note("came down", "It no longer runs hot."))
        if alert.resolution not in _MENDED or alert.aftermath or not day:
            return update
        if not (aftermath := reader.aftermath(alert, day)):
            return update
        if not aftermath.came_down and latest and reader.still_hot(alert, day):
            aftermath = aftermath.model_copy(update={"settled": False})
        action = "came down" if aftermath.came_down else "still hot"
        note = Note(action, aftermath.sentence, news=self.live and not aftermath.came_down)
        return update.then(alert.with_(aftermath=aftermath), note)

    def _belongs(self, spell: AlarmPeriod, alert: Alert) -> bool:
        if alert.status is Status.DISMISSED:
            renewed = self.course.renewal(alert.opened, spell.first - DAY)
            return not renewed and spell.first <= alert.last_seen + DISMISSAL_LASTS
        return spell.first <= (alert.closed or alert.last_seen)

    def _evidence(self, spell: AlarmPeriod, brief: bool = False) -> Evidence:
        return self.reader.evidence(self.turbine, self.component, spell.last, brief)

    def _open(self, spell: AlarmPeriod) -> Update:
        past = spell.over is not None
        evidence = self._evidence(spell, brief=past)
        alert = Alert(
            farm=self.reader.assessment.farm.name,
            turbine=self.turbine,
            component=self.component,
            opened=spell.first,
            last_seen=spell.last,
            peak=evidence.severity,
            first_evidence=evidence,
            evidence=evidence,
        )
        news = not past and (self.live or bool(self.course.alarm[-1]))
        return self._settle(Update(alert, (Note("opened", evidence.sentence, news),)), spell)

    def _carry_on(self, alert: Alert, spell: AlarmPeriod, notes: tuple[Note, ...] = ()) -> Update:
        update = Update(alert, notes)
        if alert.status is Status.DISMISSED:
            return self._unless_worse(update, spell)
        if not alert.active:
            # A person's word stands until later data speaks against it.
            stands = alert.closed_by and spell.last <= (alert.closed or date.max)
            if stands or spell.over is not None:
                return update
            note = Note("reopened", "It is in alarm again.", news=spell.last > alert.last_seen)
            update = update.then(alert.revived(), note)
        if alert.attended and spell.last < alert.last_seen and not spell.renewal:
            return self._lapse(update.alert, update.notes)
        return self._settle(self._refreshed(update, self._evidence(spell)), spell)

    def _unless_worse(self, update: Update, spell: AlarmPeriod) -> Update:
        alert = update.alert.with_(last_seen=max(update.alert.last_seen, spell.last))
        if spell.over is None:
            was, evidence = alert.evidence.size or 0, self._evidence(spell)
            margin = max(CLEARLY_WORSE, CLEARLY_WORSE_SHARE * was)
            if (evidence.size or 0) >= was + margin:
                words = f"Dismissed at {was:.1f} °C, and now clearly worse. {evidence.sentence}"
                back = alert.revived(Status.OPEN).with_(evidence=evidence, peak=evidence.severity)
                return self._settle(update.then(back, Note("reopened", words, news=True)), spell)
        return update.then(alert)

    def _refreshed(self, update: Update, evidence: Evidence) -> Update:
        alert = update.alert.with_(evidence=evidence, last_seen=evidence.day)
        if evidence.severity <= alert.peak:
            return update.then(alert)
        if evidence.severity is Severity.HIGH:
            alert = alert.with_(snoozed_until=None)
        words = f"Now of {evidence.severity.name.lower()} severity: {evidence.grounds}."
        return update.then(alert.with_(peak=evidence.severity), Note("worse", words, news=True))

    def _lapse(self, alert: Alert, notes: tuple[Note, ...] = ()) -> Update:
        """The model, thresholds or data no longer show what they did. An alert that somebody is
        working on stays until new days prove it cool."""
        update = Update(alert, notes)
        if not alert.active:
            return update
        if renewal := self.course.renewal(alert.opened):
            spell = AlarmPeriod(alert.opened, alert.last_seen, renewal.start.date(), renewal)
            return self._settle(update, spell)
        disproved = alert.opened > self.today or len(self.course.cool_days(alert.opened - DAY))
        if disproved and not alert.attended:
            words = "It is not in alarm under the model, thresholds and data as they are now."
            return update.then(alert.ended(self.today, Resolution.CLEARED), Note("resolved", words))
        update = self._settle(update, self.course.ending(alert.opened, alert.last_seen))
        return update if disproved else update.then(update.alert.with_(cooling=False))

    def _settle(self, update: Update, spell: AlarmPeriod) -> Update:
        alert = update.alert
        if spell.over is None:
            return update.then(alert.with_(cooling=not self.course.alarm[-1]))
        if event := spell.renewal:
            resolution = RESOLVED_BY[event.kind]
            words = f"The log has a {event.kind.replace('_', ' ')} on {spell.over}. {event.remarks}"
        else:
            resolution, words = Resolution.CLEARED, "It has run cool for a week of evaluated days."
        return update.then(alert.ended(spell.over, resolution), Note("resolved", words.strip()))
