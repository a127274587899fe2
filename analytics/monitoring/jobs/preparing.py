"""Storing what pages are slow to work out, so that the first visit is as quick as the next.

Nothing depends on this: a page works out and stores whatever it does not find.
"""

import pkgutil
from contextlib import suppress
from functools import cache
from importlib import import_module
from itertools import accumulate

import analytics
from analytics.alarms.jobs.results import active_fit
from analytics.errors import NotFoundError, WindwatchError
from analytics.progress import Progress, silent
from analytics.store import Workspace
from analytics.store.derived.preparing import PREPARATIONS, Preparation
from analytics.store.executors import turbine_days

WORTH_PREPARING = 15 * 365  # turbine-days in the workspace; on less, pages are quick without


def prepare_pages(
    workspace: Workspace, farm: str, progress: Progress = silent, measurements: bool = True
) -> None:
    """Run all that is `worth_preparing`; without `measurements`, not what reads weeks of them."""
    with suppress(WindwatchError):  # the page that needs it says what is wrong
        if not active_fit(workspace.farm(farm)) or not _is_large(workspace):
            return
        progress(1, "Preparing the pages")
        for prepare, reads_measurements in _preparations():
            if measurements or not reads_measurements:
                with suppress(NotFoundError):  # such as a farm's power, which only some need
                    prepare(workspace, farm)


@cache
def _preparations() -> list[Preparation]:
    """Import every feature's jobs, which is when they declare theirs."""
    for module in pkgutil.walk_packages(analytics.__path__, "analytics."):
        if "jobs" in module.name.split("."):
            import_module(module.name)
    return PREPARATIONS


def _is_large(workspace: Workspace) -> bool:
    sizes = accumulate(turbine_days(workspace, [name]) for name in workspace.farm_names())
    return any(size >= WORTH_PREPARING for size in sizes)
