"""The Models page's classifier: which signals tell a fault, and how well a GRU sees it in them."""

from typing import Any

from dash import html

from analytics.classifier import (
    FS_RF,
    SELECTORS,
    Classifier,
    ClassifierSettings,
    Confusion,
    classify,
    episodes,
    fault_probabilities,
    find_trial,
    read_classifier,
    read_classifiers,
    selected_signals,
    trial_and_used,
    trial_in_use,
    trial_named,
    trial_with,
)
from analytics.errors import NotFoundError, WindwatchError
from analytics.life import plan_study
from analytics.store import Workspace
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import (
    badge,
    card,
    columns,
    download,
    muted,
    notice,
    section,
    table,
    tabs,
)
from dashboard.components.forms import Form, row
from dashboard.components.graphs import graph, wide_graph
from dashboard.components.pickers import menu
from dashboard.job_cache import cached
from dashboard.jobs import Ending, Task
from dashboard.pages.life.training import train_job
from dashboard.pages.models.research.figures import (
    confusion_matrix,
    fault_probability,
    signal_weights,
)
from dashboard.tray import last_request, start_job
from dashboard.view import View, page_url
from dashboard.words import UNKNOWN, number
from dashboard.words.research import (
    beats_chance,
    classifier_scope,
    classifier_use_words,
    classifier_verdict,
    simplification_words,
)

TRAIN, HAND_OVER = Form("classify"), Form("hand-over")
PROBABILITY = "fault-probability"
PUBLISHED = "as published"
TURBINES_SHOWN = 6
_MEASURES = {
    "variance_threshold": "Variance, unscaled",
    "l1_svm": "Size of the coefficient",
    "random_forest": "Importance",
    FS_RF: "Importance",
}


def draw(view: View) -> list[Any]:
    if read_classifier(view.store) is None:
        return [_form(view, ClassifierSettings(), "Tell faulty from healthy")]
    trial, (classifier, _) = find_trial(view.store, _trial(view))
    selector = view.query.get("selector", FS_RF)
    if selector not in classifier.outcomes:
        raise NotFoundError(f"The saved classifier has no selector {selector!r}.")
    confusion = classifier.outcomes[selector].confusion
    return [
        notice(classifier_verdict(classifier), "plain" if beats_chance(classifier) else "warning"),
        _trials(view, trial),
        columns(
            _scores(view, classifier, selector),
            card(
                f"Test sequences: {SELECTORS[selector]}",
                graph(confusion_matrix(view.theme, confusion))
                if confusion
                else html.P("It kept no signal."),
            ),
            shape="wide-left",
        ),
        section(PROBABILITY),
        _weights(view, classifier, selector),
        _form(view, classifier.settings, "Train again"),
    ]


def _trial(view: View) -> int | None:
    return trial_named(view.query.get("classifier"))


def _trials(view: View, shown: int) -> Any:
    saved = read_classifiers(view.store)
    if len(saved) == 1:
        return None
    rows, used = [], trial_in_use(saved)
    for trial, (classifier, _) in saved.items():
        own = classifier.settings.model_dump(exclude_defaults=True)
        settings = "; ".join(f"{name.replace('_', ' ')} {value}" for name, value in own.items())
        rows.append(
            [
                html.A(trial, href=view.url(classifier=f"trial-{trial}", selector=None)),
                settings or "The defaults",
                number(classifier.confusion.scores["f1"], 3),
                number(classifier.chance_f1, 3),
                badge("✓ in use", "good") if trial == used else "",
            ]
        )
    head = ["Trial", "Settings", "F1", "F1 of chance", ""]
    return card(
        "Trials",
        table(head, rows, numeric=[2, 3], current=list(saved).index(shown)),
        hint="In use is the one that closes most of the gap between chance and an F1 of 1, on its "
        "test faults. One that is as published is used only if there is no other.",
    )


def _scores(view: View, classifier: Classifier, selector: str) -> Any:
    def cells(confusion: Confusion | None) -> list[str]:
        names = ("accuracy", "precision", "recall", "f1")
        return [number(confusion.scores[name], 3) if confusion else UNKNOWN for name in names]

    rows = []
    for name, outcome in classifier.outcomes.items():
        link = html.A(SELECTORS[name], href=view.url(selector=name))
        rows.append([link, len(outcome.kept), *cells(outcome.confusion)])
    rows.append(["Always the commoner class", 0, *cells(classifier.commoner_class)])
    head = ["Selector", "Signals", "Accuracy", "Precision", "Recall", "F1"]
    return card(
        "The GRU on each selector's signals",
        table(head, rows, numeric=range(1, 6), current=list(classifier.outcomes).index(selector)),
        hint=classifier_scope(classifier),
        tools=download("Table", view.export("classifier", model=view.query.get("classifier"))),
    )


def _weights(view: View, classifier: Classifier, selector: str) -> Any:
    titles, outcome = {s.name: s.title for s in view.farm.signals}, classifier.outcomes[selector]
    log = selector == "variance_threshold"
    content: list[Any] = [
        wide_graph(signal_weights(view.theme, outcome, titles, _MEASURES[selector], log))
    ]
    if selector == FS_RF:
        first = signal_weights(
            view.theme, classifier.simplification, titles, "Weight", chance=classifier.chance
        )
        content += [
            html.P(simplification_words(classifier)),
            html.Details(
                [html.Summary("Before the forest: feature simplification"), wide_graph(first)]
            ),
            HAND_OVER(
                row(
                    HAND_OVER.button("life", "Train ForeNet on these signals", "quiet"),
                    muted("It is used only if it is also better on later failures."),
                )
            ),
        ]
    chips = ((SELECTORS[n], view.url(selector=n), n == selector) for n in classifier.outcomes)
    return card(
        "Weights and kept signals", tabs(chips), *content, hint="From the training part alone."
    )


def _probability(view: View) -> Any:
    if (saved := read_classifier(view.store, _trial(view))) is None:
        return None
    classifier, _ = saved
    days = fault_probabilities(view.workspace, view.farm.name, trial=_trial(view))
    names = [view.turbine] if view.turbine else list(days)[:TURBINES_SHOWN]
    every = "All" if len(days.columns) <= TURBINES_SHOWN else f"The first {TURBINES_SHOWN}"
    options = [(n or every, view.url(turbine=n), n == view.turbine) for n in (None, *days)]
    hint = (
        "The daily mean answer of FS_RF's GRU, new data included; labelled faults are boxed. "
        "It has not learned from the test days."
    )
    if classifier.settings.balance:
        hint += (
            " It learned from both classes equally, so it overstates how likely a rare fault is."
        )
    return card(
        "Probability of a fault",
        *(
            graph(fault_probability(view.theme, classifier, name, days[name], view.farm.timezone))
            for name in names
        ),
        hint=hint,
        tools=menu("Turbine", view.turbine or every, options),
    )


def _form(view: View, settings: ClassifierSettings, title: str) -> Any:
    if asked := last_request(view, classify_job):
        settings = ClassifierSettings.of(asked["settings"])
    try:
        episodes(view.farm, settings)
        lacking = None
    except WindwatchError as error:
        log = html.A("Open the event log", href=view.link("cases", tab="log"))
        lacking = notice([f"{error} ", log, "."])
    if published := settings.as_published:  # the switch then stands for the guards' values
        settings = ClassifierSettings.of(settings.model_dump(exclude=set(settings.published)))
    return card(
        title,
        lacking,
        TRAIN(
            row(TRAIN.button("train", "Train the classifier")),
            TRAIN.switch(PUBLISHED, "As published: guards off, for study only", published),
            html.Details([html.Summary("Settings"), TRAIN.settings(settings)]),
            subject="settings",
        ),
        hint="FS_RF picks the signals that tell labelled faults from the rest, and a GRU learns "
        "from them (Li et al. 2021). It sees faults that make no heat, if it has met their kind. "
        "Training takes a minute or two, and raises no alerts.",
    )


def _trained(workspace: Workspace, farm: str, settings: dict[str, object]) -> object:
    """What a cached training depends on: its stored trial, and the one in use."""
    store = workspace.farm(farm)
    trial, saved = trial_with(store, ClassifierSettings.of(settings)), read_classifiers(store)
    return (saved[trial], trial_in_use(saved)) if trial else None


@cached(_trained)
def classify_job(task: Task, farm: str, settings: dict[str, object]) -> Ending:
    classifier = classify(task.workspace, farm, settings, task.edit, task.progress)
    trial, used = trial_and_used(task.workspace.farm(farm), classifier)
    named = None if trial == used else f"trial-{trial}"
    message = f"{classifier_verdict(classifier)} {classifier_use_words(trial, used)}"
    return message, page_url("models", farm, tab="classifier", classifier=named)


def register(on: Callbacks) -> None:
    on.section(PROBABILITY)(_probability)

    @on.form(TRAIN.name)
    def train(view: View, sent: Submitted) -> Done:
        farm, settings = view.farm.name, sent.settings(ClassifierSettings)
        if sent.values.get(PUBLISHED):
            settings |= ClassifierSettings.published
        episodes(view.farm, ClassifierSettings.of(settings))
        title = f"Training the classifier of {farm}"
        return start_job(view, sent.edit.actor, classify_job, title, farm=farm, settings=settings)

    @on.form(HAND_OVER.name)
    def hand_over(view: View, sent: Submitted) -> Done:
        farm = view.farm.name
        signals = selected_signals(view.workspace, farm, trial=_trial(view))
        settings = {"inputs": "signals", "signals": ",".join(signals)}
        title = f"Training {plan_study(view.farm, None, False, settings).title} on {farm}"
        return start_job(view, sent.edit.actor, train_job, title, farm=farm, settings=settings)
