"""What the free text of a log entry says was done."""

import re

_TRIP = re.compile(r"(?<!without )(?<!no )(\btrip|alarm|warning|warnung)", re.IGNORECASE)
_MENDING = re.compile(
    r"repair|replac|chang|clean|renew|swap|fix|mend|\bnew\b|tausch|repar|rempla", re.IGNORECASE
)


def only_a_trip(remarks: str) -> bool:
    """The controller gave a message, and nothing says that the part was repaired."""
    return bool(_TRIP.search(remarks)) and not _MENDING.search(remarks)
