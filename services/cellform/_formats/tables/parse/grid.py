"""The filled cells of a workbook's sheet. The empty space between them costs nothing until rows are asked for."""

import marshal
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import compress, count, groupby
from operator import length_hint
from typing import Self

from cellform._formats.tables.parse.allowance import Allowance
from cellform._formats.tables.parse.sheet import Field, Numbered

Cells = dict[int, Field]  # of one row, by column from 0
Columns = tuple[int, ...]


class Grid:
    """A list of entries, each some cells of one row. Rows are numbered from 1, as the sheet shows them."""

    def __init__(self, allowance: Allowance) -> None:
        self._allowance = allowance
        self.numbers = array("I")  # of the entries' rows
        self.columns: list[Columns] = []  # that they fill
        self._patterns: dict[Columns, Columns] = {}  # so that entries share one tuple
        # The fields stay packed: as objects they take five times the memory.
        self._packed, self._offsets = bytearray(), array("Q", [0])
        self._rest: dict[int, list[Field]] = {}  # of the entries that have lost some
        self._merged: dict[int, dict[int, int]] = {}  # by first row and column: the last row

    def add(self, number: int, cells: Cells) -> None:
        """The fields have no spaces round them, and none is empty."""
        if cells:
            columns, fields = tuple(cells), [*cells.values()]
            self._allowance.cells.spend(len(fields))
            self._allowance.text.spend(sum(map(length_hint, fields)))  # a number has no length
            self.numbers.append(number)
            self.columns.append(self._patterns.setdefault(columns, columns))
            self._packed += marshal.dumps(fields)
            self._offsets.append(len(self._packed))

    def remove(self, entry: int, columns: Collection[int]) -> Cells:
        """Returns what stood there."""
        cells = dict(zip(self.columns[entry], self._fields(entry), strict=True))
        removed = {column: cells.pop(column) for column in columns}
        self.columns[entry], self._rest[entry] = tuple(cells), [*cells.values()]
        return removed

    def merge_down(self, column: int, first: int, last: int) -> None:
        """The cell in the first row counts in the others too."""
        self._allowance.cells.spend(1)
        self._merged.setdefault(first, {})[column] = last

    def rows(self) -> Iterator[Numbered]:
        """Those that hold something, in their order and all of one width."""
        width = max((max(columns) + 1 for columns in set(self.columns) if columns), default=0)
        entries = array("I", sorted(compress(count(), self.columns), key=self.numbers.__getitem__))
        full = self._patterns.get(tuple(range(width)))
        rows = ((number, self._row(own, width, full)) for number, own in groupby(entries, self.numbers.__getitem__))
        return self._with_merged(rows) if self._merged else rows

    def _row(self, entries: Iterable[int], width: int, full: Columns | None) -> list[Field]:
        row: list[Field] = []
        for entry in entries:
            if (columns := self.columns[entry]) is full:
                row = self._fields(entry)
                continue
            if not row:
                self._allowance.blanks.spend(width - len(columns))
                row = [""] * width
            for column, field in zip(columns, self._fields(entry), strict=True):
                row[column] = field
        return row

    def _with_merged(self, rows: Iterable[tuple[int, list[Field]]]) -> Iterator[Numbered]:
        reaching: dict[int, tuple[Field, int]] = {}  # by column: a merged cell above, and its last row
        for number, row in rows:
            reaching = {column: merged for column, merged in reaching.items() if number <= merged[1]}
            for column, (field, _) in reaching.items():
                if row[column] == "":
                    self._allowance.cells.spend(1)
                    self._allowance.text.spend(length_hint(field))
                    row[column] = field
            for column, last in self._merged.get(number, {}).items():
                if column < len(row) and row[column] != "":
                    reaching[column] = row[column], last
            yield number, row

    def _fields(self, entry: int) -> list[Field]:
        return self._rest.get(entry) or marshal.loads(self._packed[self._offsets[entry] : self._offsets[entry + 1]])


@dataclass(frozen=True)
class Tab:
    """A sheet as its workbook lists it."""

    title: str
    is_hidden: bool
    load: Callable[[], Grid]

    @classmethod
    def of(cls, title: str, is_hidden: bool, grid: Grid) -> Self:
        """One that is loaded already."""
        return cls(title, is_hidden, lambda: grid)
