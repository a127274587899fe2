"""Saved thresholds. Nothing is overwritten: the history is the table."""

from collections.abc import Iterable
from datetime import date

import pandas as pd

from analytics.alarms.thresholds import ThresholdChange
from analytics.workspace.farms import Edit, FarmStore


def topic(model: str, signal: str) -> str:
    return f"thresholds/{model}/{signal}"


def read_history(store: FarmStore, model: str) -> tuple[ThresholdChange, ...]:
    """Oldest first."""
    return tuple(
        ThresholdChange(
            row["signal"],
            row["turbine"],
            row["value"],
            row["unit"],
            row["model_version"],
            row["reason"],
            date.fromisoformat(row["tuned_until"]),
            row["actor"],
            pd.Timestamp(row["time"]),
        )
        for row in store.rows(
            "SELECT * FROM thresholds WHERE farm = ? AND model = ? ORDER BY id", model
        )
    )


def append(
    store: FarmStore, model: str, signal: str, changes: Iterable[ThresholdChange], edit: Edit
) -> None:
    with store.change(topic(model, signal), edit) as connection:
        connection.executemany(
            "INSERT INTO thresholds (farm, model, model_version, signal, turbine, value, unit,"
            " reason, tuned_until, actor, time) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [
                (
                    store.id,
                    model,
                    change.model_version,
                    signal,
                    change.turbine,
                    change.value,
                    change.unit,
                    change.reason,
                    str(change.tuned_until),
                    change.actor,
                    change.time.isoformat(),
                )
                for change in changes
            ],
        )
