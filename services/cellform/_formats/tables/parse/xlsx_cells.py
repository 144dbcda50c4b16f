"""The cells of a sheet in xlsx."""

import re
from functools import reduce
from xml.etree.ElementTree import Element

from cellform._formats.tables.parse.grid import Cells, Grid
from cellform._formats.tables.parse.number_formats import Format, iso_text
from cellform._formats.tables.parse.sheet import Field
from cellform._formats.tables.parse.xml_stream import local

_UNCALCULATED = "#UNCALCULATED"
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d+)")
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")


class Worksheet:
    def __init__(self, grid: Grid, strings: list[str], formats: dict[str, Format]) -> None:
        self.grid, self._strings, self._formats = grid, strings, formats
        self._columns: dict[str, int] = {}  # by their letters
        self._number = 0

    def add_row(self, row: Element) -> None:
        """A row or a cell that names no place follows the one before."""
        number = int(row.get("r") or self._number + 1)
        digits, column, prefix = str(number), -1, row.tag.removesuffix("row")
        value_tag, inline_tag = prefix + "v", prefix + "is"
        cells: Cells = {}
        for cell in row:
            if not (reference := cell.get("r")):
                column += 1
            elif (column := self._columns.get(reference.removesuffix(digits), -1)) < 0:
                own_number, column = _place(reference)
                self._columns[reference.rstrip("0123456789")] = column
                if own_number != number:
                    self.grid.add(number, cells)
                    number, digits, cells = own_number, str(own_number), {}
            inline = cell.find(inline_tag)
            field = self._field(cell, cell.findtext(value_tag)) if inline is None else string_of(inline)
            if field != "":
                cells[column] = field
        self.grid.add(number, cells)
        self._number = number

    def merge(self, reference: str) -> None:
        first, _, last = reference.partition(":")
        (top, left), (bottom, right) = _place(first), _place(last or first)
        if left == right:
            self.grid.merge_down(left, top, bottom)

    def _field(self, cell: Element, text: str | None) -> Field:
        kind = cell.get("t", "n")
        if text and kind == "n":
            try:
                number = float(text)
            except ValueError:
                return text.strip()
            shown = self._formats and self._formats.get(cell.get("s", "0"))
            return shown(number) if shown else number
        if text and kind == "s":
            return self._strings[int(text)]
        if not text:
            is_formula = kind != "str" and len(cell) and local(cell[0].tag) == "f"
            return "#N/A" if kind == "e" else _UNCALCULATED if is_formula else ""
        if kind == "b":
            return "FALSE" if text.strip() in ("0", "false") else "TRUE"
        return iso_text(text.strip()) if kind == "d" else _unescaped(text).strip()


def string_of(item: Element) -> str:
    """Plain text, or runs of it in several fonts. Japanese text has its pronunciation beside it, which is left out."""
    if len(item) == 1 and not len(item[0]):
        text = item[0].text or ""
    else:
        parts = (part for child in item for part in (child if local(child.tag) == "r" else [child]))
        text = "".join(part.text or "" for part in parts if local(part.tag) == "t")
    return (_unescaped(text) if "_x" in text else text).strip()


def _place(reference: str) -> tuple[int, int]:
    """The row from 1 and the column from 0."""
    if not (parts := _REFERENCE.fullmatch(reference)):
        raise ValueError("There is no such cell.")
    return int(parts[2]), reduce(lambda number, letter: 26 * number + ord(letter) - ord("@"), parts[1].upper(), 0) - 1


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
