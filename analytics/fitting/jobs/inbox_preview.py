"""What other models would do to a farm's inbox."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from analytics.alarms.assessment import Place
from analytics.alarms.jobs.results import Results, active_fits, results_of
from analytics.alerts.alert import Alert, Update
from analytics.alerts.jobs.alerts import prepare_alerts, sync_alerts, track_families, with_updates
from analytics.alerts.records import read_alerts, read_sync
from analytics.alerts.silence import sensors_lost, track_silences
from analytics.detectors.records.fits import Fit
from analytics.detectors.registry import make_detector
from analytics.errors import WindwatchError
from analytics.problems import Family
from analytics.store import FarmStore, Workspace
from analytics.store.records.description import load_farm
from analytics.words import counted, listed

MOST_NAMED = 12


@dataclass(frozen=True)
class InboxChange:
    """How the open alerts change, the most severe first. It is false if nothing changes."""

    opened: Sequence[Alert] = ()
    ended: Sequence[Alert] = ()  # as they were
    regraded: Sequence[tuple[Alert, Alert]] = ()  # before and after, with another severity
    cooled: Sequence[Alert] = ()  # out of alarm, but not ended or regraded

    @classmethod
    def between(cls, before: Iterable[Alert], after: Iterable[Alert]) -> "InboxChange":
        was, now = _active_by_place(before), _active_by_place(after)
        staying = [(was[place], alert) for place, alert in now.items() if place in was]
        same_grade = [(old, new) for old, new in staying if old.severity == new.severity]
        return cls(
            opened=[alert for place, alert in now.items() if place not in was],
            ended=[alert for place, alert in was.items() if place not in now],
            regraded=[(old, new) for old, new in staying if old.severity != new.severity],
            cooled=[new for old, new in same_grade if new.cooling and not old.cooling],
        )

    def __bool__(self) -> bool:
        return bool(self.opened or self.ended or self.regraded or self.cooled)

    def __str__(self) -> str:
        regraded = [f"{new.place} ({_grade(old)} to {_grade(new)})" for old, new in self.regraded]
        groups = {
            "This ends {}": _names(self.ended),
            "This opens {}": _names(self.opened),
            "This changes the severity of {}": regraded,
            "This leaves {} open, but out of alarm": _names(self.cooled),
        }
        sentences = [
            f"{words.format(counted(len(names), 'alert'))}: {listed(names, MOST_NAMED)}."
            for words, names in groups.items()
            if names
        ]
        return " ".join(sentences) or "No alert opens, ends or changes severity."


def _active_by_place(alerts: Iterable[Alert]) -> dict[Place, Alert]:
    ranked = sorted(alerts, key=lambda alert: alert.rank)
    return {alert.where: alert for alert in ranked if alert.active}


def _grade(alert: Alert) -> str:
    return alert.severity.name.lower()


def _names(alerts: Iterable[Alert]) -> list[str]:
    return [f"{alert.place} ({_grade(alert)})" for alert in alerts]


def is_recorded(store: FarmStore) -> bool:
    """Whether anybody has looked at the farm's alerts yet. Until then none is recorded, so that a
    model that is replaced at once leaves no trace."""
    return read_sync(store).last_day is not None


def working_results(store: FarmStore, fit: Fit) -> Results:
    """Load a fit's results. Refuse a model that needs a signal which the farm no longer has."""
    make_detector(fit.detector, fit.settings).require(load_farm(store))
    return results_of(store, fit)


def inbox_now(workspace: Workspace, store: FarmStore) -> list[Alert]:
    """Every alert, in step with the models in force. If one of those no longer works, the alerts
    as they are recorded: changing the model may be the remedy."""
    with suppress(WindwatchError):
        for fit in active_fits(store).values():
            working_results(store, fit)
        if not is_recorded(store):
            return prepare_alerts(workspace, store.name)
        sync_alerts(workspace, store.name)
    return read_alerts(store)


def preview_inbox(
    workspace: Workspace, store: FarmStore, active: Mapping[Family, Fit]
) -> InboxChange:
    """What would change if these were the active models. Nothing is changed."""
    before, recorded = inbox_now(workspace, store), read_alerts(store)
    return effect_on(before, recorded, updates_under(store, active, recorded))


def updates_under(
    store: FarmStore, active: Mapping[Family, Fit], alerts: Sequence[Alert]
) -> list[Update]:
    """What these models would do to these recorded alerts."""
    models, last = [], read_sync(store)
    for fit in active.values():
        with suppress(WindwatchError):  # it changes no alert, and its own page says why
            models.append(working_results(store, fit))
    if not models:
        return []
    updates = track_families(models, alerts, last)
    # A sensor is missed only if a model watches it. Other silences depend on no model.
    silent = [alert for alert in alerts if alert.kind.is_silence and alert.kind.needs_model]
    today = models[0].farm.span.last
    return [*updates, *track_silences(store.name, sensors_lost(models), silent, today)]


def effect_on(
    before: Sequence[Alert], recorded: Iterable[Alert], updates: Sequence[Update]
) -> InboxChange:
    """How the inbox `before` differs from the `recorded` alerts with their updates."""
    unaffected = [alert for alert in before if not alert.id and not alert.kind.needs_model]
    return InboxChange.between(before, with_updates(recorded, updates) + unaffected)
