"""What the user should know about an import: everything assumed, and everything left out."""

from collections import Counter

from analytics.words import listed


class Notices:
    """Says each thing once, however many files and rows it holds for."""

    def __init__(self) -> None:
        self.rows_left_out = 0
        self._counts: Counter[str] = Counter()
        self._first: dict[str, str] = {}
        self._names: dict[str, dict[str, None]] = {}

    def count(self, what: str, number: int, first: str = "") -> None:
        if number:
            self._counts[what] += int(number)
            self._first.setdefault(what, first)

    def leave_out(self, what: str, rows: int, first: str = "") -> None:
        self.rows_left_out += int(rows)
        self.count(f"{what}, left out", rows, first)

    def name(self, what: str, *names: str) -> None:
        if names:
            self._names.setdefault(what, {}).update(dict.fromkeys(names))

    @property
    def sentences(self) -> list[str]:
        counted = [
            f"{what}: {number:,}" + (f" (the first: {first})." if first else ".")
            for what, number in self._counts.items()
            for first in [self._first[what]]
        ]
        return [
            *(f"{what}: {listed(names).removesuffix('.')}." for what, names in self._names.items()),
            *counted,
        ]


def quoted(cell: object) -> str:
    """A cell as a message may show it: short, and without control characters."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")
