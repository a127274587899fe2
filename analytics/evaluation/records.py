"""What users add to case studies: periods and notes."""

from datetime import date

from analytics.evaluation.cases import Study
from analytics.farm import Period
from analytics.store.farms import Edit, FarmStore


def topic(event_id: int) -> str:
    return f"studies/{event_id}"


def read_studies(store: FarmStore) -> dict[int, Study]:
    """Read the studies, by their events' ids."""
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


def _period(first: str | None, last: str | None) -> Period | None:
    return Period(date.fromisoformat(first), date.fromisoformat(last)) if first and last else None


def _ends(period: Period | None) -> tuple[str | None, str | None]:
    return (str(period.first), str(period.last)) if period else (None, None)
