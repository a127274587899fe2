"""The energy price, and the commentary of a report."""

from analytics.errors import WindwatchError
from analytics.farm.dates import Day, as_period
from analytics.production.price import Price
from analytics.production.records import entered as reporting
from analytics.store import Workspace
from analytics.store.farms import LOCAL, Edit
from analytics.store.measurements.segments import Measurements

LONGEST_COMMENTARY = 1500  # characters


def save_price(
    workspace: Workspace, farm: str, per_mwh: float, currency: str = "EUR", edit: Edit = LOCAL
) -> bool:
    """Set the price at which lost energy is valued, and the currency of all the farm's money.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        per_mwh: The price of one MWh, 0 or more.
        currency: Three letters, such as "EUR". The cost table has it too; no amount is converted.
        edit: Who makes the change, and the version that they last read.

    Returns:
        Whether anything changed.
    """
    store, price = workspace.farm(farm), Price.entered(per_mwh, currency)
    if price == reporting.read_price(store):
        return False
    reporting.write_price(store, price, edit)
    return True


def save_commentary(
    workspace: Workspace, farm: str, first: Day, last: Day, text: str, edit: Edit = LOCAL
) -> bool:
    """Save the engineer's own words for the report on these days. Earlier versions are kept.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        first: The report's first day.
        last: Its last day.
        text: Plain text. Empty, the report has no commentary.
        edit: Who makes the change, and the version that they last read.

    Returns:
        Whether anything changed. The same words keep their author.
    """
    store, period, text = workspace.farm(farm), as_period(first, last), checked_commentary(text)
    stored = reporting.read_commentaries(store).get(period)
    if text == (stored.text if stored else ""):
        return False
    span = Measurements(store).span
    if text and not period.overlap(span):
        raise WindwatchError(f"There is no data from {period}. Choose days from {span}.")
    reporting.write_commentary(store, period, text, edit)
    return True


def checked_commentary(text: str) -> str:
    """Trim the text, and refuse it if the report's first page has no room for it."""
    if len(text := text.strip()) > LONGEST_COMMENTARY:
        raise WindwatchError(
            f"The commentary has {len(text):,} characters, and the first page has room for "
            f"{LONGEST_COMMENTARY:,}. Shorten it."
        )
    return text
