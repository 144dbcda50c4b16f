"""The sheets of a workbook: xlsx, xls or ods."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from zipfile import ZipFile

from cellform._formats.source import OLD_OFFICE, Source
from cellform._formats.tables.findings import Findings, quoted
from cellform._formats.tables.parse.allowance import Allowance
from cellform._formats.tables.parse.grid import Tab
from cellform._formats.tables.parse.ods import read_ods
from cellform._formats.tables.parse.sheet import Field, Numbered, Sheet, text_of
from cellform._formats.tables.parse.strays import remove_strays
from cellform._formats.tables.parse.xls import read_xls
from cellform._formats.tables.parse.xlsx import read_xlsx
from cellform._model.errors import InputError

_PLAN_SHEETS = {"Summary", "Cells", "Routings", "Matrix", "Exceptions"}
_LONGEST_TITLE = 200
_NAMED_STRAYS = 10


def read_workbook(source: Source, findings: Findings, allowance: Allowance) -> Iterator[Sheet]:
    with _as_damage(source):
        tabs = _tabs(source, allowance)
    if {tab.title for tab in tabs} >= _PLAN_SHEETS:
        findings.warn(source.name, "This is a plan's workbook. Only its sheet 'Cells' is read, as today's layout.")
        pages = (_sheet(source, tab, findings) for tab in tabs if re.fullmatch(r"Cells(?: \d+)?", tab.title))
        yield Sheet(source.name, _continued(pages), title="Cells")
        return
    for tab in tabs:
        if tab.is_hidden:
            findings.warn(source.name, f"The sheet {quoted(tab.title)} is hidden, and is left out.")
        else:
            yield _sheet(source, tab, findings)


def _tabs(source: Source, allowance: Allowance) -> list[Tab]:
    if source.data.startswith(OLD_OFFICE):
        return read_xls(source.data, allowance)
    archive = ZipFile(io.BytesIO(source.data))
    if "xl/workbook.xml" in archive.namelist():
        return read_xlsx(archive, allowance)
    if "content.xml" in archive.namelist():
        return read_ods(archive, allowance)
    raise source.error("This archive is not a workbook. Unpack it, or save it as xlsx or CSV.")


@contextmanager
def _as_damage(source: Source) -> Iterator[None]:
    """A damaged archive fails in many ways."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        detail = "This workbook is damaged, or has a password. Open it in a spreadsheet, and save it again."
        raise source.error(detail) from error


def _sheet(source: Source, tab: Tab, findings: Findings) -> Sheet:
    with _as_damage(source):
        grid = tab.load()
    strays = remove_strays(grid)
    sheet = Sheet(source.name, grid.rows(), title=tab.title[:_LONGEST_TITLE])
    if strays:
        findings.warn(sheet.name, f"Left out as stray, far from any table: {_named(strays)}.")
    return sheet


def _named(cells: list[tuple[int, int, Field]]) -> str:
    from xlsxwriter.utility import xl_col_to_name  # slow to import, and seldom needed

    names = (f"{xl_col_to_name(column)}{number} ({quoted(text_of(field))})" for number, column, field in cells)
    more = f" and {len(cells) - _NAMED_STRAYS:,} more" if len(cells) > _NAMED_STRAYS else ""
    return ", ".join(islice(names, _NAMED_STRAYS)) + more


def _continued(pages: Iterator[Sheet]) -> Iterator[Numbered]:
    """A table too long for one sheet goes on in the next, under the same header."""
    last = 0
    for page in pages:
        above = last
        for number, row in islice(page.rows, 1 if above else 0, None):
            yield (last := number + max(0, above - 1)), row
