"""The sheets of a workbook: xlsx, xls or ods."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, count, islice, takewhile
from operator import length_hint

from cellform._formats.source import OLD_OFFICE, Source
from cellform._formats.tables.findings import Findings, quoted
from cellform._formats.tables.parse import ods, xlsx
from cellform._formats.tables.parse.allowance import Allowance
from cellform._formats.tables.parse.archive import Archive
from cellform._formats.tables.parse.calamine_sheets import Load, Merged, Rows, open_sheets
from cellform._formats.tables.parse.sheet import Field, Numbered, Sheet
from cellform._formats.tables.parse.survey import Survey
from cellform._formats.tables.parse.xls import read_xls
from cellform._model.errors import InputError
from cellform._model.limits import SHEET_ROWS

_PLAN_SHEETS = {"Summary", "Cells", "Routings", "Matrix", "Exceptions"}
_LONGEST_TITLE = 200
_NAMED_STRAYS = 10

_Warn = Callable[[str], None]


def read_workbook(source: Source, findings: Findings, allowance: Allowance) -> Iterator[Sheet]:
    with _as_damage(source):
        loads, surveys = _open(source, allowance)

    def sheet(title: str, load: Load) -> Sheet:
        def warn(detail: str) -> None:
            findings.warn(found.name, detail)

        found = Sheet(source.name, _rows(source, load, surveys[title], allowance, warn), title=title[:_LONGEST_TITLE])
        if strays := surveys[title].strays:
            warn(f"Left out as stray, far from any table: {_named(strays)}.")
        return found

    if loads.keys() >= _PLAN_SHEETS:
        findings.warn(source.name, "This is a plan's workbook. Only its sheet 'Cells' is read, as today's layout.")
        titles = takewhile(loads.get, chain(["Cells"], (f"Cells {number}" for number in count(2))))
        pages = (sheet(title, load) for title in titles if (load := loads[title]))
        yield Sheet(source.name, _continued(pages), title="Cells")
        return
    for title, load in loads.items():
        if load:
            yield sheet(title, load)
        else:
            findings.warn(source.name, f"The sheet {quoted(title)} is hidden, and is left out.")


def _open(source: Source, allowance: Allowance) -> tuple[dict[str, Load | None], dict[str, Survey]]:
    if source.data.startswith(OLD_OFFICE):
        return read_xls(source.data, allowance)
    archive = Archive(source.data, allowance)
    is_ods = ods.CONTENT in archive
    if is_ods == (xlsx.WORKBOOK in archive):
        raise source.error("This archive is not a workbook. Unpack it, or save it as xlsx or CSV.")
    surveys = ods.survey_ods(archive) if is_ods else xlsx.survey_xlsx(archive)
    loads = open_sheets(archive.copy(), has_merges=not is_ods)
    if loads.keys() - surveys.keys():
        raise ValueError("A sheet was not surveyed.")
    return loads, surveys


@contextmanager
def _as_damage(source: Source) -> Iterator[None]:
    """A damaged archive fails in many ways, among them a Rust panic, which is no Exception."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:
        detail = "This workbook is damaged, or has a password. Open it in a spreadsheet, and save it again."
        raise source.error(detail) from error


def _rows(source: Source, load: Load, survey: Survey, allowance: Allowance, warn: _Warn) -> Iterator[Numbered]:
    with _as_damage(source):
        rows, merged = load()
        rows = _patched(_with_formula_rows(rows, survey, warn), survey) if survey.patches else rows
        yield from _with_merged(rows, merged, allowance) if merged else rows


def _with_formula_rows(rows: Rows, survey: Survey, warn: _Warn) -> Rows:
    """Calamine has no row where there are only formulas with no result.

    Below the last value, such a row counts if they fill half of it. Fewer are a column that was filled down too far.
    """
    waiting = sorted(survey.patches, reverse=True)
    for number, row in rows:
        while waiting and waiting[-1] <= number:
            if (earlier := waiting.pop()) < number:
                yield earlier, []
        yield number, row
    if not any(2 * len(survey.patches[number]) >= survey.width for number in waiting):
        if waiting:
            warn(f"Left out from row {waiting[-1]:,} on, where there are only formulas with no result.")
        return
    yield from ((number, []) for number in reversed(waiting))


def _patched(rows: Rows, survey: Survey) -> Rows:
    for number, row in rows:
        row += [""] * (survey.width - len(row))
        for column, patch in survey.patches.get(number, {}).items():
            if column < len(row):
                row[column] = patch(row[column])
        yield number, row


def _with_merged(rows: Rows, merged: Merged, allowance: Allowance) -> Rows:
    """A field that is merged downwards counts in each of its rows."""
    last_rows: dict[int, dict[int, int]] = defaultdict(dict)  # by first row and column
    for (top, left), (bottom, right) in merged:
        if left == right:
            last_rows[top + 1][left] = bottom + 1
    reaching: dict[int, tuple[Field, int]] = {}  # by column: a merged field above, and its last row
    for number, row in rows:
        reaching = {column: (field, last) for column, (field, last) in reaching.items() if number <= last}
        for column, (field, _) in reaching.items():
            if row[column] == "":
                allowance.cells.spend(1)
                allowance.text.spend(length_hint(field))  # a number has no length
                row[column] = field
        for column, last in last_rows.get(number, {}).items():
            if column < len(row):
                reaching[column] = row[column], last
        yield number, row


def _named(cells: list[tuple[int, int]]) -> str:
    from xlsxwriter.utility import xl_col_to_name  # slow to import, and seldom needed

    more = f" and {len(cells) - _NAMED_STRAYS:,} more" if len(cells) > _NAMED_STRAYS else ""
    return ", ".join(f"{xl_col_to_name(column)}{number}" for number, column in cells[:_NAMED_STRAYS]) + more


def _continued(pages: Iterator[Sheet]) -> Iterator[Numbered]:
    """A table that fills its sheet goes on in the next, under the same header. Any other next sheet is a copy."""
    last = 0
    for page in pages:
        above = last
        for number, row in islice(page.rows, 1 if above else 0, None):
            yield (last := number + max(0, above - 1)), row
        if last - max(0, above - 1) < SHEET_ROWS:
            return
