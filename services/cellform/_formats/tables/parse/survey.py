"""Where a sheet's filled cells are, and which of them are strays, as one is that was typed after Ctrl+Down."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from cellform._formats.tables.parse.allowance import Allowance
from cellform._formats.tables.parse.sheet import Field

Patch = Callable[[Field], Field]

_FAR = 20  # this many empty rows or columns part one island of cells from the next
_MOST_STRAYS_IN_AN_ISLAND = 10


class Survey:
    """Rows are numbered from 1, and columns from 0."""

    def __init__(self, allowance: Allowance) -> None:
        allowance.tables.spend(1)
        self._allowance = allowance
        self._rows, self._columns = array("I"), array("I")  # of each filled cell
        self.patches: dict[int, dict[int, Patch]] = defaultdict(dict)  # what to do to the field in a row and column
        self.strays: list[tuple[int, int]] = []
        self.height = self.width = self.filled = 0  # without the strays

    def add_row(self, number: int, columns: Sequence[int]) -> None:
        self._allowance.cells.spend(len(columns))
        self._rows.extend([number] * len(columns))
        self._columns.extend(columns)

    def finish(self) -> list[int]:
        """Sets the strays aside, and returns their places among the cells as they were added."""
        found = self._stray_cells()
        self.strays = [(self._rows[cell], self._columns[cell]) for cell in found]
        for cell in found:
            self.patches.get(self._rows[cell], {}).pop(self._columns[cell], None)
            self._rows[cell] = self._columns[cell] = 0
        self.height, self.width = max(self._rows, default=0), max(self._columns, default=0) + 1
        self.filled = len(self._rows) - len(found)
        del self._rows[:], self._columns[:]
        return found

    def _stray_cells(self) -> list[int]:
        """Those of each small island away from A1, unless they could be a table, or a row or a column of one."""
        row_bands, column_bands = _bands(self._rows), _bands(self._columns)
        if not any(row_bands.values()) and not any(column_bands.values()):
            return []
        islands: dict[tuple[int, int], list[int]] = defaultdict(list)
        for cell, (row, column) in enumerate(zip(self._rows, self._columns, strict=True)):
            if len(own := islands[row_bands[row], column_bands[column]]) <= _MOST_STRAYS_IN_AN_ISLAND:
                own.append(cell)
        beside, above = Counter(band for band, _ in islands), Counter(band for _, band in islands)
        found = []
        for (row_band, column_band), own in islands.items():
            is_tall = len({self._columns[cell] for cell in own}) < len(own)
            is_wide = len({self._rows[cell] for cell in own}) < len(own)
            is_column, is_row = is_tall and beside[row_band] > 1, is_wide and above[column_band] > 1
            is_table = len(own) > _MOST_STRAYS_IN_AN_ISLAND or (is_tall and is_wide) or is_column or is_row
            if (row_band or column_band) and not is_table:
                found += own
        return sorted(found)


def _bands(filled: Iterable[int]) -> dict[int, int]:
    """For each filled row or column, how many wide gaps lie before it."""
    bands, band, previous = {}, 0, 0
    for position in sorted(set(filled)):
        band += position - previous > _FAR
        bands[position], previous = band, position
    return bands
