"""Cutting a long message into numbered parts."""

from bisect import bisect_left
from collections.abc import Callable

Fits = Callable[[str, str], bool]  # whether a service takes this title and body
SHORTEST = 500  # characters, about one alert; a service that finds this too long has another fault
_WIDEST_NUMBER = " (999/999)"


def split(title: str, body: str, fits: Fits) -> list[tuple[str, str]]:
    """Titles and bodies that each fit, cut between alerts if possible, else lines, else words."""
    if fits(title, body):
        return [(title, body)]
    if not fits(title + _WIDEST_NUMBER, "x" * len(title)):  # it leaves too little room, as in SMS
        title, body = "Windwatch", f"{title}\n{body}"
    pieces = []
    while body:
        end = _first_cut(body, lambda text: fits(title + _WIDEST_NUMBER, text))
        pieces.append(body[:end].rstrip())
        body = body[end:].lstrip()
    if len(pieces) == 1:
        return [(title, pieces[0])]
    return [(f"{title} ({n}/{len(pieces)})", piece) for n, piece in enumerate(pieces, 1)]


def shorten(title: str, body: str) -> list[tuple[str, str]]:
    """Parts of about half the length, for a service that does not publish its limit."""
    most = max(len(body) * 3 // 5, SHORTEST)
    return split(title, body, lambda _, text: len(text) <= most)


def _first_cut(text: str, fits: Callable[[str], bool]) -> int:
    most = bisect_left(range(1, len(text) + 1), True, key=lambda end: not fits(text[:end]))
    if most == len(text):
        return most
    cuts = (text.rfind(gap, 0, most + len(gap)) for gap in ("\n\n", "\n", " "))
    return next((cut for cut in cuts if cut > 0), max(most, 1))
