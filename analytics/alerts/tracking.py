"""Keeping one family's alerts in step with its alarms. An alert is never deleted or doubled."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from analytics.alarms.assessment import Place
from analytics.alarms.periods import CLEAR_DAYS, AlarmHistory, AlarmPeriod
from analytics.alerts.alert import (
    BY_WORK,
    LOGGED_AS,
    Alert,
    Evidence,
    Note,
    Resolution,
    Status,
    Update,
    resolution_of,
)
from analytics.alerts.corrections import Corrections, follow_sensors
from analytics.alerts.evidence import EvidenceReader
from analytics.alerts.problems.registry import problem_type
from analytics.alerts.repairs import check_repair
from analytics.words import day_in_words

DAY = timedelta(days=1)
DISMISSAL_LASTS = 90 * DAY  # after the dismissed problem was last seen
CLEARLY_WORSE, CLEARLY_WORSE_SHARE = 0.5, 0.3  # of a medium size, and of the size when dismissed
_VERDICTS = {None: "work logged", True: "came down", False: "still hot"}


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
    by_place, decided = defaultdict(list), defaultdict(list)
    for update in follow_sensors(reader, before.values()):
        by_place[update.alert.where].append(update)
        if update.alert.closed_by:
            decided[update.alert.problem, update.alert.turbine].append(update.alert)
    corrections, updates = Corrections(reader), []
    for place, history in reader.histories.items():
        corrected = corrections.follow(by_place.pop(place, []))
        updates += [each for each in corrected if each.alert.evidence.undone]
        own = [each for each in corrected if not each.alert.evidence.undone]
        own.sort(key=lambda each: (each.alert.active, each.alert.id))
        # A limit that is entered later was just as real in the past.
        looks_back = problem_type(place.problem).rests_on_limit and not own
        live = known_until is not None and not looks_back
        since = known_until if known_until and live else first
        elsewhere = [a for a in decided[place.problem, place.turbine] if a.where != place]
        tracker = _Tracker(reader, place, history, since, live, elsewhere)
        followed = tracker.follow(own)
        updates += [tracker.look_back(each, before.get(each.alert.id)) for each in followed]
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
    tracker = _Tracker(reader, place, history, date.max, live=False)
    return tracker.look_back(tracker.open(period), None)


@dataclass(frozen=True)
class _Tracker:
    """Of one problem on one component of one turbine."""

    reader: EvidenceReader
    place: Place
    history: AlarmHistory
    since: date
    live: bool  # whether what has come and gone is news, rather than old history
    elsewhere: Sequence[Alert] = ()  # that people ended, on the turbine's other components

    @property
    def today(self) -> date:
        return self.reader.assessment.farm.span.last

    def follow(self, recorded: Sequence[Update]) -> list[Update]:
        """Carry the place's alerts on to today. The last of `recorded` is the latest."""
        periods, earlier, updates = self.history.periods(), list(recorded[:-1]), []
        if recorded:
            latest = recorded[-1]
            periods = [each for each in periods if (each.over or date.max) >= latest.alert.opened]
            own = self._own_periods(latest.alert, periods)
            updates.append(self._carry_on(latest, own[-1]) if own else self._lapse(latest))
            periods = periods[len(own) :]
        for period in periods:
            known = (u for u in earlier if period.touches(u.alert.opened, u.alert.last_seen))
            if updates and updates[-1].alert.active:
                updates[-1] = self._carry_on(updates[-1], period)
            elif restored := next(known, None):
                earlier.remove(restored)
                updates.append(self._carry_on(restored, period))
            elif self._is_new(period) and not self._is_decided(period):
                updates.append(self.open(period))
        return [*earlier, *updates]

    def _own_periods(self, alert: Alert, periods: list[AlarmPeriod]) -> list[AlarmPeriod]:
        own = [each for each in periods if self._belongs(each, alert)]
        if own or not alert.active:
            return own
        # A refit may have moved its start.
        return [p for p in periods[:1] if not self.history.work_between(alert.opened, p.first)]

    def look_back(self, update: Update, was: Alert | None) -> Update:
        """Say whether logged work helped. `was` is the alert as it is stored."""
        alert = update.alert
        if not alert.active and alert == was and not self._awaits_check(alert):
            return update
        check = check_repair(self.reader.assessment, self.history, alert)
        update = update.then(alert.with_(aftermath=check))
        if not check or (was and check.says_the_same(was.aftermath)):
            return update
        told = any(note.news for note in update.notes) or bool(was and was.repair_failed)
        news = self.live and update.alert.repair_failed and not told
        return update.then(update.alert, Note(_VERDICTS[check.came_down], check.sentence, news))

    def _awaits_check(self, ended: Alert) -> bool:
        """Whether work ended it, and no days that still exist have shown what the work did."""
        trace = ended.aftermath and ended.aftermath.trace
        return ended.resolution in BY_WORK and not (trace and trace.last <= self.today)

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
            renewed = self.history.work_between(alert.opened, period.first - DAY)
            return not renewed and period.first <= alert.last_seen + DISMISSAL_LASTS
        return period.first <= (alert.closed or alert.last_seen)

    def _evidence(self, period: AlarmPeriod, brief: bool = False) -> Evidence:
        return self.reader.evidence(self.place, period.last, brief)

    def _is_new(self, period: AlarmPeriod) -> bool:
        return period.over is None or (period.over if self.live else period.last) > self.since

    def _is_decided(self, period: AlarmPeriod) -> bool:
        """Whether somebody dealt with this alarm while its signals were another component's."""
        if not (decided := [each for each in self.elsewhere if each.opened <= period.last]):
            return False
        keys = set(self.reader.keys_in_alarm(self.place, period.last))
        return any(
            keys <= set(alert.evidence.in_alarm) and self._decision_stands(alert, period)
            for alert in decided
        )

    def _decision_stands(self, alert: Alert, period: AlarmPeriod) -> bool:
        """A person's decision stands until later data contradicts it."""
        if not (alert.closed_by and alert.closed):
            return False
        if alert.resolution in BY_WORK:
            return self.history.helped(alert.closed, period.last)
        return period.last <= alert.closed

    def _carry_on(self, update: Update, period: AlarmPeriod) -> Update:
        alert = update.alert
        if alert.status is Status.DISMISSED:
            return self._unless_worse(update, period)
        if not alert.active:
            if not (note := self._reason_to_reopen(alert, period)):
                return update
            update = update.then(alert.revived(), note)
        if alert.attended and period.last < alert.last_seen:
            return self._lapse(update)
        return self._settle(update.seen_again(self._evidence(period)), period)

    def _reason_to_reopen(self, alert: Alert, period: AlarmPeriod) -> Note | None:
        if self._decision_stands(alert, period):
            return None
        ongoing = period.over is None
        if alert.resolution in BY_WORK and not self.history.helped(
            alert.closed or date.max, period.last
        ):
            return Note("reopened", "It stayed in alarm after the work.", news=ongoing)
        if ongoing and period.last > alert.last_seen:
            return Note("reopened", "It is in alarm again.", news=True)
        if ongoing:
            return Note("reopened", "Its alarm counts again, as it did before.")
        ending = resolution_of(period)
        by_the_log = not alert.closed_by and (ending in LOGGED_AS or alert.resolution in LOGGED_AS)
        if by_the_log and ending is not alert.resolution and not alert.evidence.withdrawn:
            return Note("reopened", "The log gives it another ending.")
        return None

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

    def _lapse(self, update: Update) -> Update:
        """The model, thresholds or data no longer show what they did. An alert that somebody is
        working on stays until new days show that it is normal."""
        alert = update.alert
        if not alert.active:
            return update
        disproved = len(self.history.normal_days(alert.opened - DAY))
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
        words = f"It has been out of alarm for {CLEAR_DAYS} evaluated days."
        if event := period.ended_by:
            kind, day = (
                event.kind.replace("_", " "),
                day_in_words(self.history.calendar.day(event.start)),
            )
            words = f"The log has a {kind} on {day}. {event.remarks}".strip()
        return update.then(alert.ended(period.over, resolution_of(period)), Note("resolved", words))
