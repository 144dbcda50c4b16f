"""Cells that lie far from any table, as one does that was typed after Ctrl+Down."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from cellform._formats.tables.parse.grid import Columns, Grid
from cellform._formats.tables.parse.sheet import Field

_FAR = 20  # this many empty rows or columns part one island of cells from the next
_MOST_IN_AN_ISLAND = 10


def remove_strays(grid: Grid) -> list[tuple[int, int, Field]]:
    """Returns the row, the column and the field of each.

    They are the cells of a small island that can be no part of a table: none of them stands beside another, or no
    other row reaches their columns. The island that begins near A1 is never stray.
    """
    patterns = set(grid.columns)
    row_bands, column_bands = _bands(grid.numbers), _bands({column for own in patterns for column in own})
    if not any(row_bands.values()) and not any(column_bands.values()):
        return []
    by_band = {pattern: _by_band(pattern, column_bands) for pattern in patterns}
    heights = Counter(band for pattern in grid.columns for band in by_band[pattern])
    tables = {(0, 0)}
    lone: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for entry, (number, pattern) in enumerate(zip(grid.numbers, grid.columns, strict=True)):
        for band, columns in by_band[pattern].items():
            if (island := (row_bands[number], band)) not in tables:
                lone[island] += ((entry, column) for column in columns)
                if len(lone[island]) > _MOST_IN_AN_ISLAND or (len(columns) > 1 and heights[band] > 1):
                    tables.add(island)
    strays: dict[int, list[int]] = defaultdict(list)
    for entry, column in sorted(place for island in lone.keys() - tables for place in lone[island]):
        strays[entry].append(column)
    return [(grid.numbers[entry], *cell) for entry, own in strays.items() for cell in grid.remove(entry, own).items()]


def _bands(filled: Iterable[int]) -> dict[int, int]:
    """For each filled row or column, how many wide gaps lie before it."""
    bands, band, previous = {}, 0, 0
    for position in sorted(filled):
        band += position - previous > _FAR
        bands[position], previous = band, position
    return bands


def _by_band(columns: Columns, bands: dict[int, int]) -> dict[int, list[int]]:
    grouped = defaultdict(list)
    for column in columns:
        grouped[bands[column]].append(column)
    return grouped
