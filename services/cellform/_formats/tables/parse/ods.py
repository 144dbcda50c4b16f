"""The sheets of an OpenDocument workbook, where one tag may stand for a million rows, cells or spaces."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from cellform._formats.tables.parse.allowance import Allowance
from cellform._formats.tables.parse.grid import Cells, Grid, Tab
from cellform._formats.tables.parse.number_formats import iso_text
from cellform._formats.tables.parse.sheet import Field
from cellform._formats.tables.parse.splitting import MOST_COLUMNS
from cellform._formats.tables.parse.xml_stream import attributes_of, elements, local

_SHEET_DEPTH = 3  # below the document, its body and the spreadsheet
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_TIME = re.compile(r"^PT(\d+)H(\d\d)M(\d\d(?:\.\d+)?)S$")
_VALUES: dict[str, Callable[[str], Field]] = {
    "value": float,
    "date-value": lambda text: iso_text(text.strip()),
    "time-value": lambda text: _TIME.sub(r"\1:\2:\3", text.strip()),
    "boolean-value": lambda text: "TRUE" if text.lower() == "true" else "FALSE",
    "string-value": str.strip,
}


def read_ods(archive: ZipFile, allowance: Allowance) -> list[Tab]:
    tabs: list[Tab] = []
    hiding_styles: set[str | None] = set()
    table, grid, number = None, Grid(allowance), 1
    for element, ancestors in elements(archive, "content.xml", ("table-properties", "table-row"), allowance):
        if local(element.tag) == "table-properties":
            if attributes_of(element).get("display") == "false":
                hiding_styles.add(attributes_of(ancestors[-1]).get("name", ""))
            continue
        if local(ancestors[_SHEET_DEPTH].tag) != "table":  # such as the cache of a link to another file
            continue
        if ancestors[_SHEET_DEPTH] is not table:
            allowance.tables.spend(1)
            table, grid, number = ancestors[_SHEET_DEPTH], Grid(allowance), 1
            about = attributes_of(table)
            tabs.append(Tab.of(about.get("name", ""), about.get("style-name") in hiding_styles, grid))
        repeats = _count(element, "number-rows-repeated")
        if not tabs[-1].is_hidden and (cells := _cells(element, allowance)):
            for repeat in range(repeats):
                grid.add(number + repeat, cells)
        number += repeats
    return tabs


def _cells(row: Element, allowance: Allowance) -> Cells:
    cells: Cells = {}
    end = 0
    for cell in row:
        attributes = cell.attrib
        repeats, value, convert = _meaning(*attributes)
        start, end = end, end + (max(1, int(attributes[repeats])) if repeats else 1)
        text = value and attributes[value]
        if (field := convert(text) if text else _shown(cell, allowance)) == "":
            continue
        if end > MOST_COLUMNS:
            raise ValueError("There is no such column.")
        cells[start] = field
        if repeats:
            cells.update(dict.fromkeys(range(start, end), field))
    return cells


@lru_cache(maxsize=100)
def _meaning(*attributes: str) -> tuple[str, str, Callable[[str], Field]]:
    """Which of a cell's attributes counts its repeats and which holds its value, if any, and how to read that."""
    names = {local(name): name for name in attributes}
    value = next((name for name in _VALUES if name in names), "string-value")
    return names.get("number-columns-repeated", ""), names.get(value, ""), _VALUES[value]


def _shown(cell: Element, allowance: Allowance) -> str:
    lines = []
    for child in cell:
        if local(child.tag) == "p":  # and not a comment or a drawing
            lines.append("".join(_texts(child, allowance)) if len(child) else child.text or "")
    return "\n".join(lines).strip()


def _texts(element: Element, allowance: Allowance) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if space := _SPACES.get(local(child.tag)):
            allowance.text.spend(count := _count(child, "c"))
            yield space * count
        else:
            yield from _texts(child, allowance)
        yield child.tail or ""


def _count(element: Element, name: str) -> int:
    for attribute, value in element.items():
        if local(attribute) == name:
            return max(1, int(value))
    return 1
