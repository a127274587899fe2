"""Records what each threshold save of format 4 or earlier was meant to set.

Such a save stored the threshold, minimum size and minimum duration together, and copied those that
its author left alone from the saves before it.
"""

import sqlite3
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby

from analytics.store.farms import FarmStore

_DEFAULTS = {"value": None, "least_size": 0, "least_days": 0}  # by part

Lines = Sequence[sqlite3.Row]  # of the table `thresholds`, oldest first


def record_threshold_parts(connection: sqlite3.Connection, store: FarmStore) -> None:
    """Fill the column `parts` of the farm's thresholds."""
    history = store.rows("SELECT * FROM thresholds WHERE farm = ? ORDER BY model, id")
    for _, of_model in groupby(history, lambda line: line["model"]):
        earlier: list[sqlite3.Row] = []
        for _, lines in groupby(of_model, lambda line: line["save"]):
            save = list(lines)
            parts = " ".join(_parts_set(store, save, earlier))
            query = "UPDATE thresholds SET parts = ? WHERE id = ?"
            connection.executemany(query, [(parts, line["id"]) for line in save])
            earlier += save


def _parts_set(store: FarmStore, save: Lines, earlier: Lines) -> list[str]:
    """Find the parts that a save changed.

    A reset set all of them, and a save that changed nothing confirmed the threshold.
    """
    is_reset = all(_setting(line) == _DEFAULTS for line in save)
    if is_reset or any(line["unit"] != save[0]["unit"] for line in earlier):
        return list(_DEFAULTS)
    turbines = store.rows("SELECT DISTINCT turbine FROM segments WHERE farm = ?")
    changed = set()
    for signal in {line["signal"] for line in save}:
        seen = _in_force_at(store, save[0]["time"], _of_signal(earlier, signal))
        saved = [*seen, *_of_signal(save, signal)]
        for (turbine,) in turbines:
            before, after = _latest_setting(seen, turbine), _latest_setting(saved, turbine)
            changed |= {part for part in _DEFAULTS if before[part] != after[part]}
    return [part for part in _DEFAULTS if part in changed] or ["value"]


def _in_force_at(store: FarmStore, time: str, earlier: Lines) -> Lines:
    """Select those of one signal's earlier lines that were not yet undone at that time.

    An undo has no time of its own, but is an edit that is no save.
    """
    if not (undone := {line["save"] for line in earlier if line["undone_by"]}):
        return earlier
    topic = f"thresholds/{earlier[0]['model']}/{earlier[0]['signal']}"
    edits = store.rows("SELECT time FROM changes WHERE farm = ? AND topic = ?", topic)
    moment = datetime.fromisoformat(time)
    edits_before = sum(datetime.fromisoformat(edit["time"]) < moment for edit in edits)
    undos_before = edits_before - len({line["save"] for line in earlier})
    if undos_before < len(undone):
        return earlier
    return [line for line in earlier if not line["undone_by"]]


def _of_signal(lines: Lines, signal: str) -> Lines:
    return [line for line in lines if line["signal"] == signal]


def _latest_setting(lines: Lines, turbine: str) -> dict[str, object]:
    applying = [line for line in lines if line["turbine"] in ("", turbine)]
    return _setting(applying[-1]) if applying else dict(_DEFAULTS)


def _setting(line: sqlite3.Row) -> dict[str, object]:
    return {part: line[part] for part in _DEFAULTS}
