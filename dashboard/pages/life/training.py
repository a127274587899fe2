"""Starting the training of a life model, and bringing its forecasts up to date."""

from typing import Any

from dash import html

from analytics.alarms import active_fit, current_fits
from analytics.life import (
    DEFAULT_NETWORK,
    FEWEST_FAILURES,
    NETWORKS,
    LifeSettings,
    LifeStudy,
    Verdict,
    cut_runs,
    in_use,
    load_studies,
    plan_study,
    read_records,
    train_life,
    update_forecasts,
    whole_record,
)
from analytics.store import Workspace, load_farm
from analytics.words import counted
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import Tone, badge, card, muted, notice
from dashboard.components.forms import Form, as_text, row
from dashboard.job_cache import cached
from dashboard.jobs import Ending, Task
from dashboard.tray import last_request, start_job
from dashboard.view import View, page_url
from dashboard.words.life import use_words

TRAIN, UPDATE = Form("life-train"), Form("life-update")
AUTOMATIC = "automatic"
KEPT = "It takes a few minutes. If you cancel, the finished folds are kept for next time."

_TONES: dict[Verdict, Tone] = {Verdict.BETTER: "good", Verdict.OPTIMISTIC: "warning"}
_MORE = {
    "horizon_days": "Horizon (days)",
    "cap_days": "Cap (days, or none)",
    "signals": "Signals, with commas",
    "epochs": "Epochs",
    "windows_per_epoch": "Windows an epoch",
    "window": "Rows in a window",
    "folds": "Folds",
    "seed": "Seed",
}


def verdict_badge(study: LifeStudy) -> html.Span:
    return badge(study.verdict.value, _TONES.get(study.verdict, "plain"))


def update_notice() -> Any:
    words = "Data has come in since the networks last forecast. Updating takes seconds."
    return notice(UPDATE(words, row(UPDATE.button("update", "Update forecasts"))), "warning")


def quick_form(view: View, trained: bool) -> Any:
    """A form of one button, which trains the default network."""
    usable = _usable(view)
    if usable < FEWEST_FAILURES:
        return _too_few(view, usable)
    label = "Train again" if trained else f"Learn from {counted(usable, 'failure')}"
    return TRAIN(row(TRAIN.button("train", label, "quiet" if trained else "primary")), muted(KEPT))


def full_form(view: View) -> Any:
    usable, defaults = _usable(view), LifeSettings()
    inputs = {AUTOMATIC: "Default", "residuals": "Residuals", "signals": "Signals as measured"}
    asked = last_request(view, train_job)
    typed = asked.get("settings", {})
    fields = [
        TRAIN.text(name, label, typed.get(name), as_text(getattr(defaults, name) or None))
        for name, label in _MORE.items()
    ]
    return card(
        "Train a network",
        _too_few(view, usable) if usable < FEWEST_FAILURES else None,
        TRAIN(
            row(
                TRAIN.choice("network", "Network", NETWORKS, asked.get("model") or DEFAULT_NETWORK),
                TRAIN.choice("inputs", "Inputs", inputs, typed.get("inputs", AUTOMATIC)),
                TRAIN.button("train", "Train"),
            ),
            TRAIN.switch(
                "as published",
                "As published: optimistic, and never used for planning",
                asked.get("as_published", False),
            ),
            html.Details([html.Summary("Settings"), row(*fields)]),
            subject="settings",
        ),
        hint=f"An empty setting takes its default. {KEPT}",
    )


def _usable(view: View) -> int:
    return sum(run.usable for run in cut_runs(view.farm, LifeSettings()))


def _too_few(view: View, usable: int) -> Any:
    words = (
        f"A network needs at least {FEWEST_FAILURES} usable runs to failure, and this farm has "
        f"{usable}. Until then there is the trend forecast, which needs none. "
    )
    return notice([words, html.A("Import a failure log", href=page_url("import")), "."])


def _trained(
    workspace: Workspace,
    farm: str,
    model: str | None = None,
    as_published: bool = False,
    settings: dict[str, object] | None = None,
) -> object:
    """What a cached training depends on: its stored study, and the one in use."""
    store = workspace.farm(farm)
    chosen = plan_study(load_farm(store), model, as_published, settings)
    record, leader = whole_record(store, chosen), in_use(load_studies(store))
    if not record:
        return None
    return record, leader.record.key if leader else None


def _active_model(workspace: Workspace, farm: str, **_: object) -> object:
    fit = active_fit(workspace.farm(farm))
    return fit.inputs_key if fit else None


def _all_models(workspace: Workspace, farm: str) -> object:
    return sorted(fit.inputs_key for fit in current_fits(workspace.farm(farm)).values())


@cached(_trained, _active_model)
def train_job(task: Task, farm: str, **request: Any) -> Ending:
    study = train_life(
        task.workspace, farm, **request, force=task.force, edit=task.edit, progress=task.progress
    )
    link = page_url("life", farm, tab="research", study=study.record.name)
    leader = in_use(load_studies(task.workspace.farm(farm)))
    if leader and leader.record.name == study.record.name:
        link = page_url("life", farm)
    return f"{study.verdict}. {use_words(study, leader)}".strip(), link


@cached(lambda workspace, farm: read_records(workspace.farm(farm)), _all_models)
def update_job(task: Task, farm: str) -> Ending:
    update_forecasts(task.workspace, farm, task.edit)
    return "The forecasts are up to date.", page_url("life", farm)


def register(on: Callbacks) -> None:
    @on.form(TRAIN.name)
    def train(view: View, sent: Submitted) -> Done:
        given = {name: sent.text(name) for name in ("inputs", *_MORE)}
        request: dict[str, Any] = {
            "model": sent.text("network") or None,
            "as_published": bool(sent.values.get("as published")),
            "settings": {name: text for name, text in given.items() if text not in ("", AUTOMATIC)},
        }
        title = f"Training {plan_study(view.farm, **request).title} on {view.farm.name}"
        return start_job(view, sent.edit.actor, train_job, title, farm=view.farm.name, **request)

    @on.form(UPDATE.name)
    def update(view: View, sent: Submitted) -> Done:
        title = f"Updating the forecasts of {view.farm.name}"
        return start_job(view, sent.edit.actor, update_job, title, farm=view.farm.name)
