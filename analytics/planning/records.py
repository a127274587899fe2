"""The costs that users enter."""

from collections.abc import Mapping
from dataclasses import astuple

from analytics.planning.costs import Cost
from analytics.store.farms import Edit, FarmStore

COSTS = "costs"


def read_costs(store: FarmStore) -> dict[str, Cost]:
    rows = store.rows("SELECT component, replacement, repair, inspection FROM costs WHERE farm = ?")
    return {component: Cost(*amounts) for component, *amounts in rows}


def write_costs(store: FarmStore, costs: Mapping[str, Cost], edit: Edit) -> None:
    with store.change(COSTS, edit) as connection:
        connection.executemany(
            "INSERT OR REPLACE INTO costs VALUES (?, ?, ?, ?, ?)",
            [(store.id, component, *astuple(cost)) for component, cost in costs.items()],
        )
