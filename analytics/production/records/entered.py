"""What users enter for the owner: the energy price, and each report's commentary."""

from dataclasses import dataclass
from datetime import date

from analytics.farm import Period
from analytics.production.price import Price
from analytics.store.database import now
from analytics.store.farms import Edit, FarmStore

PRICE = "price"


@dataclass(frozen=True)
class Commentary:
    text: str
    author: str
    day: date  # on which it was saved


def read_price(store: FarmStore) -> Price:
    rows = store.rows("SELECT per_mwh, currency FROM prices WHERE farm = ?")
    return Price(rows[0]["per_mwh"], rows[0]["currency"], assumed=False) if rows else Price()


def write_price(store: FarmStore, price: Price, edit: Edit) -> None:
    with store.change(PRICE, edit) as connection:
        values = store.id, price.per_mwh, price.currency
        connection.execute("REPLACE INTO prices VALUES (?, ?, ?)", values)


def commentary_topic(period: Period) -> str:
    return f"commentary/{period}"


def read_commentaries(store: FarmStore) -> dict[Period, Commentary]:
    """The latest version for each period, the latest period first. An emptied one is left out."""
    query = """
        SELECT first, last, text, actor, time, max(rowid) FROM commentaries WHERE farm = ?
        GROUP BY first, last ORDER BY last DESC, first
    """
    day = date.fromisoformat
    return {
        Period(day(first), day(last)): Commentary(text, actor, day(time[:10]))
        for first, last, text, actor, time, _ in store.rows(query)
        if text
    }


def write_commentary(store: FarmStore, period: Period, text: str, edit: Edit) -> None:
    with store.change(commentary_topic(period), edit) as connection:
        values = store.id, str(period.first), str(period.last), text, edit.actor, now()
        connection.execute("INSERT INTO commentaries VALUES (?, ?, ?, ?, ?, ?)", values)
