"""The sheets of an Office Open XML workbook: where they are, and the strings and formats that they share."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from cellform._formats.tables.parse.allowance import Allowance
from cellform._formats.tables.parse.grid import Grid, Tab
from cellform._formats.tables.parse.number_formats import BUILT_IN, Format, format_of
from cellform._formats.tables.parse.xlsx_cells import Worksheet, string_of
from cellform._formats.tables.parse.xml_stream import Ancestors, attributes_of, elements, local

_Entries = dict[str, list[dict[str, str]]]  # the attributes of elements, by 'parent/name'


def read_xlsx(archive: ZipFile, allowance: Allowance) -> list[Tab]:
    book = _Book(archive, allowance)
    listed = book.entries("workbook.xml", "sheet", "workbookPr")
    allowance.tables.spend(len(sheets := listed["sheets/sheet"]))
    related = book.entries("_rels/workbook.xml.rels", "Relationship")
    links = {link["Id"]: link for link in related["Relationships/Relationship"]}
    from_1904 = any(own.get("date1904") in ("1", "true") for own in listed["workbook/workbookPr"])
    load = partial(book.grid, book.shared_strings(), book.formats(from_1904))
    return [
        Tab(sheet["name"], sheet.get("state", "visible") != "visible", partial(load, link["Target"]))
        for sheet in sheets
        if (link := links.get(sheet.get("id", ""))) and link.get("Type", "worksheet").endswith("worksheet")
    ]


class _Book:
    def __init__(self, archive: ZipFile, allowance: Allowance) -> None:
        self._archive, self._allowance = archive, allowance
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def entries(self, path: str, *names: str) -> _Entries:
        entries: _Entries = defaultdict(list)
        for element, ancestors in self._elements(path, *names):
            self._allowance.cells.spend(5 + len(element.attrib))  # a dict takes the memory of some cells
            entries[f"{local(ancestors[-1].tag)}/{local(element.tag)}"].append(attributes_of(element))
        return entries

    def shared_strings(self) -> list[str]:
        if "xl/sharedstrings.xml" not in self._members:
            return []
        strings = []
        for element, _ in self._elements("sharedStrings.xml", "si"):
            self._allowance.cells.spend(1)
            strings.append(string_of(element))
        return strings

    def formats(self, from_1904: bool) -> dict[str, Format]:
        """By the number of the style."""
        if "xl/styles.xml" not in self._members:
            return {}
        listed = self.entries("styles.xml", "numFmt", "xf")
        codes = BUILT_IN | {own.get("numFmtId", ""): own.get("formatCode", "") for own in listed["numFmts/numFmt"]}
        formats = {number: format_of(code, from_1904) for number, code in codes.items()}
        styles = enumerate(formats.get(style.get("numFmtId", "0")) for style in listed["cellXfs/xf"])
        return {str(number): found for number, found in styles if found}

    def grid(self, strings: list[str], formats: dict[str, Format], path: str) -> Grid:
        sheet = Worksheet(Grid(self._allowance), strings, formats)
        for element, ancestors in self._elements(path, "row", "mergeCell"):
            if ancestors[-1].tag.endswith("sheetData"):  # a control's anchor has a `row` too
                sheet.add_row(element)
            elif reference := element.get("ref"):
                sheet.merge(reference)
        return sheet.grid

    def _elements(self, path: str, *names: str) -> Iterator[tuple[Element, Ancestors]]:
        member = self._members[posixpath.normpath(posixpath.join("/xl", path)).lstrip("/").lower()]
        return elements(self._archive, member, names, self._allowance)
