"""What a user may have to say about their files, and how they are asked."""

import codecs
from dataclasses import dataclass

from analytics.errors import WindwatchError

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DECIMAL_MARKS = {".": "decimal point", ",": "decimal comma"}


@dataclass(frozen=True)
class ImportOptions:
    """Each is worked out from the files when it is left as None."""

    date_order: str | None = None  # a key of DATE_ORDERS
    decimal: str | None = None  # a key of DECIMAL_MARKS
    stamps_at_end: bool | None = None  # whether a row's time is the end of its period
    turbine: str | None = None  # for files that name none
    turbine_column: str | None = None
    time_column: str | None = None
    encoding: str | None = None
    separator: str | None = None  # between a text file's cells: one character, or "tab"
    turbine_names: str | None = None  # "found=right,found=right": corrects the names found
    override_timezone: bool | None = None  # whether `timezone` overrules a zone that a file states

    def __post_init__(self) -> None:
        if self.date_order not in (None, *DATE_ORDERS):
            raise WindwatchError(f"The date order is dmy, mdy or ymd, not {self.date_order!r}.")
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise WindwatchError(f"The decimal mark is '.' or ',', not {self.decimal!r}.")
        try:
            codecs.decode(b"", self.encoding or "utf-8").strip("")
        except (LookupError, TypeError):
            raise WindwatchError(
                f"There is no encoding {self.encoding!r}. Try utf-8, cp1252 or gbk."
            ) from None


AUTOMATIC = ImportOptions()


@dataclass(frozen=True)
class Question:
    option: str  # the field of ImportOptions that answers it
    text: str
    choices: tuple[tuple[str, str], ...] = ()  # value and meaning; none: any text


class AmbiguityError(WindwatchError):
    """A file that can be read in two ways. A wrong guess would go unnoticed, so none is made."""

    def __init__(self, question: Question) -> None:
        super().__init__(question, remedy="Say so with {}.", option=question.option)
        self.question = question

    @property
    def finding(self) -> str:
        return self.question.text

    def __str__(self) -> str:
        answers = [f"{self.flag} {value} ({meaning})" for value, meaning in self.question.choices]
        return self.worded(" or ".join(answers) or f"{self.flag} NAME")
