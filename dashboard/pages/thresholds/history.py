"""The thresholds that were saved. Each save can be undone as one."""

from collections.abc import Iterable
from typing import Any

from dash import html

from analytics.alarms import PARTS, ThresholdChange
from analytics.evaluation import (
    Effect,
    Save,
    effect_of_undoing,
    find_save,
    threshold_history,
    undo_thresholds,
)
from analytics.words import counted
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import badge, card, download, labelled_table
from dashboard.components.forms import Form
from dashboard.view import View
from dashboard.words import target_title, time_words
from dashboard.words.tuning import effect_sentences, ending_words, range_words, undo_sentences

UNDO = Form("undo-thresholds")
MOST_SAVES = 30


def draw(view: View, signal: str = "") -> Any:
    """List the saves of one signal, or of all."""
    saves = [s for s in threshold_history(view.results) if signal in ("", *s.signals)]
    rows = [_line(view, save, signal) for save in saves[:MOST_SAVES]]
    head = ["When", "Who", "For", "Threshold", "Reason", "Model", "", ""]
    which = "This signal has" if signal else "Every signal has"
    return card(
        "History",
        UNDO(labelled_table(head, rows))
        if rows
        else html.P(f"{which} the model's default threshold."),
        tools=download("All thresholds", view.export("thresholds")),
    )


def _line(view: View, save: Save, signal: str) -> list[Any]:
    first = save.changes[0]
    state: Any = ""
    if save.in_force:
        state = badge("review", "warning") if save.needs_review else badge("in force", "good")
    elif first.undone_by:
        state = badge(f"undone by {first.undone_by}")
    return [
        html.Span(time_words(first.time, view.farm.timezone), className="nowrap"),
        first.actor,
        _scope(view, save, signal),
        _values(view, save, signal),
        first.reason,
        f"v{first.model_version}",
        state,
        "" if first.undone_by else UNDO.button(str(save.number), "Undo", "quiet"),
    ]


def _scope(view: View, save: Save, signal: str) -> str:
    """Say which turbines a save is for and, in the history of all signals, which signal."""
    if len(save.signals) > 1:
        return f"Whole farm, {counted(len(save.signals), 'signal')}"
    turbines = [change.turbine for change in save.changes]
    if "" in turbines:
        where = "All turbines"
    else:
        where = counted(len(turbines), "turbine") if len(turbines) > 1 else turbines[0]
    if signal:
        return where
    (key,) = save.signals
    target = view.results.bank.targets.get(key)
    return f"{target_title(target) if target else key}: {where}"


def _values(view: View, save: Save, signal: str) -> str:
    """For each unit, the range of what was saved."""
    by_unit: dict[tuple[str, str], list[ThresholdChange]] = {}
    for change in save.changes:
        target = view.results.bank.targets.get(change.signal)
        if target and signal in ("", change.signal):
            size_unit = target.quantity.unit
            by_unit.setdefault((change.unit or size_unit, size_unit), []).append(change)
    words = (_lines_words(lines, *units) for units, lines in by_unit.items())
    return "; ".join(dict.fromkeys(words))


def _lines_words(lines: list[ThresholdChange], unit: str, size_unit: str) -> str:
    """Describe the parts that these changes set: threshold, minimum size and minimum duration."""
    values, sizes, days = zip(*(line.setting for line in lines), strict=True)
    value = _ends(each for each in values if each is not None)
    size, duration = _ends(filter(None, sizes)), _ends(filter(None, days))
    parts, words = lines[0].parts, []
    if value:
        partly = " where changed, else the default" if None in values else ""
        words.append(range_words(value, unit, 2) + partly)
    elif "value" in parts:
        words.append("default")
    if size:
        words.append(f"at least {range_words(size, size_unit)}")
    elif "least_size" in parts and parts != PARTS:
        words.append("no minimum size")
    if duration:
        words.append(f"for {range_words(duration, 'day' if duration == [1] else 'days')}")
    elif "least_days" in parts and parts != PARTS:
        words.append("the model's own duration")
    text = ", ".join(words)
    return text[:1].upper() + text[1:]


def _ends(values: Iterable[float]) -> list[float]:
    """The lowest and the highest value: one if they are equal, and none if there are none."""
    distinct = sorted(set(values))
    return distinct if len(distinct) <= 2 else [distinct[0], distinct[-1]]


def ask_first(sent: Submitted, effect: Effect, yes: str) -> None:
    """Ask the user to confirm a change that takes open alerts out of alarm."""
    if words := ending_words(effect):
        sent.confirm(words, yes)


def done_words(what: str, effect: Effect) -> str:
    return " ".join([what, *effect_sentences(effect)])


def register(on: Callbacks) -> None:
    @on.form(UNDO.name)
    def undo(view: View, sent: Submitted) -> Done:
        results = view.results
        save = find_save(results, int(sent.action))
        effect = effect_of_undoing(results, save)
        if len(save.signals) > 1 and view.query.get("tab") != "farm":
            whole = f"This save is undone for all its {len(save.signals)} signals."
            sent.confirm(f"{whole} {ending_words(effect)}".strip(), "Undo it")
        else:
            ask_first(sent, effect, "Undo it")
        turbine, signal = view.focus
        model = results.fit.model
        undo_thresholds(view.workspace, view.farm.name, save.number, model=model, edit=sent.edit)
        words = " ".join(["The save is undone.", *undo_sentences(effect)])
        return Done(words, view.url(turbine=turbine, signal=signal))
