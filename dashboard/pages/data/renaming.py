"""Renaming a turbine, merging two, and saying which turbine a log means."""

from dataclasses import replace
from typing import Any

from analytics.alarms.jobs.results import current_fits, refresh
from analytics.errors import WindwatchError
from analytics.monitoring.jobs.renaming import only_logged, rename_turbine
from analytics.store.measurements.turbine_names import former_names
from analytics.words import listed
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, muted, notice
from dashboard.components.forms import Form, row
from dashboard.jobs import Ending, Task
from dashboard.tray import start_job
from dashboard.view import View, page_url
from dashboard.words.importing import error_on_the_page

RENAME = Form("rename-turbine")


def draw(view: View) -> Any:
    logged = only_logged(view.store)
    names = {name: f"{name} (only in a log)" for name in logged}
    names |= {name: name for name in view.farm.turbine_names}
    latest_first = reversed(former_names(view.store).items())
    former = [f"{old} as {new}" for old, new in latest_first]
    question = (
        f"The logs name turbines that have no measurements: {listed(logged)}. If they are this "
        "farm's under other names, choose each and give it the name that the farm uses."
    )
    return card(
        "Rename or merge turbines",
        notice(question, "plain") if logged else None,
        RENAME(
            row(
                RENAME.choice("old", "Turbine to rename", names, next(iter(names))),
                RENAME.text("new", "New name"),
                RENAME.switch("merge", "Merge, if a turbine has that name"),
                RENAME.button("rename", "Rename turbine"),
            )
        ),
        muted(f"Later files are read with {listed(former, 20)}.") if former else None,
        hint="Measurements, logs, exclusions, thresholds and alerts follow, and the results are "
        "worked out again. A merge cannot be undone.",
    )


def rebuild_job(task: Task, farm: str, revision: int) -> Ending:
    """`revision` keeps it from joining a job that started before the change."""
    refresh(task.workspace, farm, task.progress)
    return "The results have the new name.", page_url("farm", farm)


def register(on: Callbacks) -> None:
    @on.form(RENAME.name)
    def rename(view: View, sent: Submitted) -> Done:
        farm, old, new = view.farm.name, sent.text("old"), sent.text("new")
        merge = bool(sent.values.get("merge"))
        if merge and new != old and {old, new} <= {*view.farm.turbine_names}:
            question = f"Merge the data and alerts of {old} into {new}? This cannot be undone."
            sent.confirm(question, f"Merge into {new}")
        try:
            notices = rename_turbine(view.workspace, farm, old, new, merge=merge, edit=sent.edit)
        except WindwatchError as error:
            raise WindwatchError(error_on_the_page(error)) from error
        done = Done(" ".join([f"{old} is now {new}.", *notices]), view.url(turbine=None))
        if not current_fits(view.store):
            return done
        title, revision = f"Updating {farm}", view.store.revision
        started = start_job(view, sent.edit.actor, rebuild_job, title, farm=farm, revision=revision)
        return replace(done, job=started.job)
