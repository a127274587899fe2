"""The entries of the watch list that people have accepted."""

from dataclasses import astuple, replace
from datetime import date

from analytics.watch.entries import Acceptance
from analytics.workspace.farms import Edit, FarmStore

ACCEPTANCES = "acceptances"
_COLUMNS = "turbine, signal, kind, day, size, reason, actor"


def read_acceptances(store: FarmStore) -> list[Acceptance]:
    rows = store.rows(f"SELECT {_COLUMNS} FROM acceptances WHERE farm = ?")
    return [replace(Acceptance(*row), day=date.fromisoformat(row["day"])) for row in rows]


def write_acceptance(store: FarmStore, acceptance: Acceptance, edit: Edit) -> None:
    values = [str(each) if isinstance(each, date) else each for each in astuple(acceptance)]
    with store.change(ACCEPTANCES, edit) as connection:
        connection.execute(
            f"REPLACE INTO acceptances (farm, {_COLUMNS}) VALUES (?{', ?' * len(values)})",
            (store.id, *values),
        )


def delete_acceptance(store: FarmStore, acceptance: Acceptance, edit: Edit) -> None:
    place = acceptance.turbine, acceptance.signal, acceptance.kind, str(acceptance.day)
    with store.change(ACCEPTANCES, edit) as connection:
        connection.execute(
            "DELETE FROM acceptances WHERE (farm, turbine, signal, kind, day) = (?, ?, ?, ?, ?)",
            (store.id, *place),
        )
