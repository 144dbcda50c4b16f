"""One file into its blocks, whatever its format."""

from collections.abc import Iterable
from typing import Protocol

from cellform._formats.mapping import ImportMapping
from cellform._formats.source import Source
from cellform._formats.tables.findings import Findings
from cellform._formats.tables.parse.allowance import Allowance, TooLargeError
from cellform._formats.tables.parse.block import Block
from cellform._formats.tables.parse.delimited import read_delimited
from cellform._formats.tables.parse.instances import Instance, read_instance
from cellform._formats.tables.parse.sheet import Sheet
from cellform._formats.tables.parse.splitting import Headers, split_sheet
from cellform._formats.tables.parse.text import decode
from cellform._formats.tables.parse.xes import read_xes
from cellform._formats.tables.spelling import position_in
from cellform._model.errors import InputError


class Words(Headers, Protocol):
    def count_foreign(self, text: str) -> int:
        """How many known headers in the text have letters beyond ASCII."""


def parse_file(
    source: Source, known: Words, mapping: ImportMapping, findings: Findings, allowance: Allowance
) -> list[Block] | Instance:
    try:
        return _parse(source, known, mapping, findings, allowance)
    except TooLargeError as error:
        raise source.error(str(error)) from None


def _parse(
    source: Source, known: Words, mapping: ImportMapping, findings: Findings, allowance: Allowance
) -> list[Block] | Instance:
    names = [source.name, source.name.rsplit(".", 1)[0]]
    sheets: Iterable[Sheet]
    if source.is_workbook:
        from cellform._formats.tables.parse.workbook import read_workbook

        sheets = read_workbook(source, findings, allowance)
    elif source.is_xes:
        sheets = [read_xes(source, allowance)]
    else:
        text = decode(source, findings, known.count_foreign)
        is_table = _by_position(mapping, names) or mapping.entry_for(names).columns
        if not is_table and (instance := read_instance(source.name, text, findings)):
            return instance
        sheets = [read_delimited(source.name, text, known.score)]
    blocks = []
    for sheet in sheets:
        own = [sheet.name, sheet.title, *names]
        header_row = mapping.entry_for(own).header_row
        try:
            blocks += split_sheet(sheet, known, header_row, _by_position(mapping, own), allowance)
        except TooLargeError as error:
            raise InputError.at("", f"{sheet.name}: {error}") from None
    if not blocks:
        raise source.error("There is no table in this file.")
    return blocks


def _by_position(mapping: ImportMapping, names: list[str]) -> bool:
    return any(position_in(header) is not None for header in mapping.columns_for(names).values())
