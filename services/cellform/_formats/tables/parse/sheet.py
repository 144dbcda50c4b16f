"""What a text file and a workbook have in common: named rows of fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

Field = str | float  # a float is a number that a workbook stores as one, so its decimal mark is no question
Row = Sequence[Field]
Numbered = tuple[int, Row]  # as a spreadsheet numbers it


@dataclass(frozen=True)
class Sheet:
    file: str
    rows: Iterator[Numbered]  # with no spaces round the fields; empty rows may be missing
    title: str = ""  # in a workbook
    delimiter: str = ""  # in a text file

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {self.title!r}" if self.title else self.file


def text_of(field: Field) -> str:
    """A number comes out as a spreadsheet shows it, which is with an exponent once it has lost digits."""
    return field if isinstance(field, str) else f"{field:.15G}"
