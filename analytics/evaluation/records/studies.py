"""What users add to case studies: periods, notes and costs."""

from collections.abc import Mapping
from dataclasses import astuple
from datetime import date

from analytics.evaluation.cases import Study
from analytics.farm import Period
from analytics.planning.costs import Cost
from analytics.store.farms import Edit, FarmStore

COSTS = "costs"


def topic(event_id: int) -> str:
    return f"studies/{event_id}"


def read_studies(store: FarmStore) -> dict[int, Study]:
    """By event id."""
    rows = store.rows("SELECT studies.* FROM studies JOIN events ON id = event WHERE farm = ?")
    return {
        row["event"]: Study(
            _period(row["healthy_first"], row["healthy_last"]),
            _period(row["faulty_first"], row["faulty_last"]),
            row["notes"],
        )
        for row in rows
    }


def write_study(store: FarmStore, event_id: int, study: Study, edit: Edit) -> None:
    with store.change(topic(event_id), edit) as connection:
        connection.execute(
            "INSERT OR REPLACE INTO studies VALUES (?, ?, ?, ?, ?, ?)",
            (event_id, *_ends(study.healthy), *_ends(study.faulty), study.notes),
        )


def read_costs(store: FarmStore) -> dict[str, Cost]:
    rows = store.rows("SELECT component, replacement, repair, inspection FROM costs WHERE farm = ?")
    return {component: Cost(*amounts) for component, *amounts in rows}


def write_costs(store: FarmStore, costs: Mapping[str, Cost], edit: Edit) -> None:
    with store.change(COSTS, edit) as connection:
        connection.executemany(
            "INSERT OR REPLACE INTO costs VALUES (?, ?, ?, ?, ?)",
            [(store.id, component, *astuple(cost)) for component, cost in costs.items()],
        )


def _period(first: str | None, last: str | None) -> Period | None:
    return Period(date.fromisoformat(first), date.fromisoformat(last)) if first and last else None


def _ends(period: Period | None) -> tuple[str | None, str | None]:
    return (str(period.first), str(period.last)) if period else (None, None)
