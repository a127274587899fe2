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
        """Add to the number of times that something happened. `first` says where."""
        if number:
            self._counts[what] += int(number)
            self._first.setdefault(what, first)

    def leave_out(self, what: str, rows: int, first: str = "") -> None:
        """Count rows that are not imported."""
        self.rows_left_out += int(rows)
        self.count(f"{what}, left out", rows, first)

    def name(self, what: str, *names: str) -> None:
        """Add files, turbines or signals to those for which something holds."""
        if names:
            self._names.setdefault(what, {}).update(dict.fromkeys(names))

    @property
    def sentences(self) -> list[str]:
        sentences = []
        for what, names in self._names.items():
            sentences.append(f"{what}: {listed(names).removesuffix('.')}.")
        for what, number in self._counts.items():
            where = f" (the first: {self._first[what]})" if self._first[what] else ""
            sentences.append(f"{what}: {number:,}{where}.")
        return sentences


def quoted(cell: object) -> str:
    """Quote a cell for a message: short, and without control characters."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")
