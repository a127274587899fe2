"""Telling what a save of format 4 or earlier was meant to set.

Such a save stored the threshold, least size and least duration together, and copied those that its
author left alone from the saves before it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

import pandas as pd

from analytics.alarms.thresholds import PARTS, Setting, ThresholdChange, in_force

Lines = Sequence[ThresholdChange]
EditTimes = Callable[[str], list[pd.Timestamp]]
"""For a signal, when it was saved or a save of it was undone."""


def with_parts(
    history: Lines, turbines: Sequence[str], edit_times: EditTimes
) -> tuple[ThresholdChange, ...]:
    """The history, with `parts` on the lines that have none."""
    as_stored: list[ThresholdChange] = []
    told: list[ThresholdChange] = []
    for _, group in groupby(history, lambda line: line.save):
        lines = list(group)
        if lines[0].parts:
            told += lines
            continue
        whole = [replace(line, parts=PARTS) for line in lines]
        parts = _parts_set(whole, as_stored, turbines, edit_times)
        told += [replace(line, parts=parts) for line in lines]
        as_stored += whole
    return tuple(told)


def _parts_set(
    save: Lines, earlier: Lines, turbines: Sequence[str], edit_times: EditTimes
) -> tuple[str, ...]:
    """Those that the save changed. A reset set all, and a save that changed nothing confirmed the
    threshold."""
    is_reset = all(line.setting == Setting() for line in save)
    if is_reset or any(line.unit != save[0].unit for line in earlier):
        return PARTS
    saved = [replace(line, undone_by="") for line in save]
    changed = set()
    for signal in {line.signal for line in save}:
        seen = _seen_at(save[0].time, [e for e in earlier if e.signal == signal], edit_times)
        before = _settings(seen, signal, turbines)
        after = _settings([*seen, *saved], signal, turbines)
        for was, now in zip(before, after, strict=True):
            changed |= {part for part in PARTS if getattr(was, part) != getattr(now, part)}
    return tuple(part for part in PARTS if part in changed) or ("value",)


def _seen_at(time: pd.Timestamp, earlier: Lines, edit_times: EditTimes) -> Lines:
    """One signal's earlier lines as they stood at that time. An undo has no time of its own, but
    is an edit that is no save."""
    if not (undone := {line.save for line in earlier if line.undone_by}):
        return earlier
    edits = sum(each < time for each in edit_times(earlier[0].signal))
    undos = edits - len({line.save for line in earlier})
    if undos >= len(undone):
        return earlier
    return [replace(line, undone_by="") for line in earlier]


def _settings(lines: Lines, signal: str, turbines: Sequence[str]) -> list[Setting]:
    saved = in_force(lines, signal, turbines)
    return [saved[name].setting if name in saved else Setting() for name in turbines]
