"""Today's cells from a table, such as the cells sheet of a plan's workbook."""

from collections.abc import Collection

from cellform._formats.mapping import ImportMapping, TableMapping
from cellform._formats.source import Source
from cellform._formats.tables.build.ids import read_ids, respell
from cellform._formats.tables.build.machines import layout_of, read_copies
from cellform._formats.tables.findings import Findings
from cellform._formats.tables.parse.allowance import Allowance
from cellform._formats.tables.parse.files import parse_file
from cellform._formats.tables.recognise.headers import KnownHeaders
from cellform._formats.tables.recognise.kinds import recognise
from cellform._model.problem import LayoutCell


def read_layout_table(source: Source, known: Collection[str]) -> list[LayoutCell]:
    """A row for each copy, or for each cell with a list of machines. `known` are the problem's machines."""
    findings = Findings()
    parsed = parse_file(source, KnownHeaders(), ImportMapping(), findings, Allowance(len(source.data)))
    blocks = sorted(parsed, key=lambda block: block.title.lower() != "cells") if isinstance(parsed, list) else []
    tables = (recognise(block, TableMapping(kind="machines"), {}, findings) for block in blocks)
    table = next((table for table in tables if "machine" in table and "cell" in table), None)
    if table is None:
        raise source.error("A layout needs the columns 'Cell' and 'Machine', with one row for each machine.")
    for note in table.block.notes:
        findings.add(note)
    names = respell(table, "machine", read_ids(table, "machine", longest=100_000), known)
    _, places = read_copies(table)
    findings.raise_faults()
    pairs = [(m, own) for name, own in zip(names, places, strict=True) for m in _listed(name, known)]
    if not (cells := layout_of((m for m, _ in pairs), (own for _, own in pairs))):
        raise source.error("No row of the layout names a cell.")
    return cells


def _listed(text: str, known: Collection[str]) -> list[str]:
    for separator in "" if text in known else "|;, ":
        names = [name.strip() for name in text.split(separator) if name.strip()]
        # A space is often part of a name, so it separates only names that are all known.
        if names and (all if separator == " " else any)(name in known for name in names):
            return names
    return [text]
