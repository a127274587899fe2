"""The entries of the watch list that people have accepted."""

from collections.abc import Iterable
from dataclasses import astuple, replace
from datetime import date

from analytics.alerts.watch.entries import Acceptance
from analytics.store.farms import Edit, FarmStore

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


def delete_acceptances(store: FarmStore, acceptances: Iterable[Acceptance], edit: Edit) -> None:
    with store.change(ACCEPTANCES, edit) as connection:
        connection.executemany(
            "DELETE FROM acceptances WHERE (farm, turbine, signal, kind, day) = (?, ?, ?, ?, ?)",
            [(store.id, a.turbine, a.signal, a.kind, str(a.day)) for a in acceptances],
        )
