"""Counts, lists and dates as messages give them."""

from collections.abc import Iterable
from datetime import date


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as "1 day" or "1,200 days"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Iterable[str], most: int = 8) -> str:
    """Join the first `most` names with commas, and count the rest."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def day_in_words(day: date) -> str:
    """Write a day as pages, reports and alerts do, such as "3 Mar 2024"."""
    return f"{day.day} {day:%b %Y}"
