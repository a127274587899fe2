"""One round of watching: take in new files, score the new days, update alerts, notify."""

import logging
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime

from analytics.alarms.jobs.results import active_fit, current_fits, refresh
from analytics.alerts.alert import Update
from analytics.alerts.jobs.alerts import sync_alerts
from analytics.base import Executor
from analytics.errors import WindwatchError
from analytics.fitting.jobs.analysis import add_missing_families
from analytics.importing import records as drops
from analytics.importing.jobs.collecting import MONITOR, collect
from analytics.importing.records import Dropped, FileStatus
from analytics.monitoring.jobs.notifying import Round, notify
from analytics.monitoring.jobs.preparing import prepare_pages
from analytics.production.jobs.counting import update_production
from analytics.store import Workspace
from analytics.store.farms import FarmDeletedError
from analytics.store.measurements.compaction import compact

log = logging.getLogger(__name__)


@dataclass
class FarmRound:
    farm: str
    analysed: bool = False
    files: list[Dropped] = field(default_factory=list)
    updates: list[Update] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class MonitorReport:
    farms: list[FarmRound]
    notifications: Round

    @property
    def failed(self) -> bool:
        return any(each.errors for each in self.farms) or bool(self.notifications.failures)


def monitor(
    workspace: Workspace,
    farms: Iterable[str] = (),
    now: datetime | None = None,
    run: Executor = map,
) -> MonitorReport:
    """Import new files, score new days, update alerts and send notifications, once.

    One farm's failure stops no other, and a rerun changes nothing.

    Args:
        workspace: Where the farms are kept.
        farms: Their names. By default every farm.
        now: The present time, with a time zone. By default the clock's.
        run: Where the heavy steps run; see `executor`.

    Returns:
        What was done for each farm, and what was sent. `failed` says whether anything went wrong.
    """
    names = dict.fromkeys(farms) or workspace.farm_names()
    views = {name: workspace.following(name) for name in names}
    rounds = [watch(view, name, now, run) for name, view in views.items()]
    return MonitorReport(rounds, notify(workspace, now))


def watch(
    workspace: Workspace, farm: str, now: datetime | None = None, run: Executor = map
) -> FarmRound:
    done = FarmRound(farm)
    with _noting(done), workspace.database.kept_open():
        workspace = workspace.following(farm)
        store = workspace.farm(farm)
        done.analysed = active_fit(store) is not None
        with _noting(done):  # a folder that is gone must still raise its alert
            done.files = collect(workspace, farm)
        with _noting(done):
            if any(file.fate is FileStatus.IMPORTED for file in done.files):
                learned = max(
                    (fit.period.last for fit in current_fits(store).values()), default=date.min
                )
                compact(workspace, store, learned, MONITOR)
                refresh(workspace, farm, run=run)
        with _noting(done):
            add_missing_families(workspace, farm, MONITOR, run)
        with _noting(done):
            if done.analysed:
                update_production(store, run)
        with _noting(done):
            done.updates = sync_alerts(workspace, farm, now)
            prepare_pages(workspace, farm, measurements=False)
        if store.exists:
            done.farm = workspace.farm(farm).name
            drops.record_check(store, " ".join(done.errors))
        else:  # whatever else failed, it failed for that
            done.errors = [str(FarmDeletedError(farm))]
    return done


@contextmanager
def _noting(done: FarmRound) -> Iterator[None]:
    """Note an error in the farm's round, and go on with the next step."""
    try:
        yield
    except WindwatchError as error:
        if str(error) not in done.errors:
            done.errors.append(str(error))
    except (OSError, sqlite3.Error) as error:
        done.errors.append(f"A file could not be used: {error}. Check free space and rights.")
    except Exception as error:
        log.exception("Monitoring %s failed", done.farm)
        done.errors.append(f"Windwatch failed ({type(error).__name__}). The log has the details.")
