"""The process that `xls.py` starts. It imports nothing of cellform, so as to start quickly.

It reads a workbook from stdin and writes pickles: the number of sheets; then for each its title, whether it is hidden
and its merged ranges, and its rows in batches up to an empty one.
"""

import io
import os
import pickle
import sys
from contextlib import suppress
from itertools import islice

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_BATCH_ROWS = 100


def main() -> None:
    _limit(megabytes=int(sys.argv[1]), seconds=int(sys.argv[2]))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    _send(len(sheets))
    for about in sheets:
        sheet = book.get_sheet_by_name(about.name, load_merged_cells=True)
        is_hidden = about.visible != SheetVisibleEnum.Visible
        _send((about.name, is_hidden, sheet.merged_cell_ranges))
        if sheet.start and not is_hidden:
            left = sheet.start[1]  # iter_rows starts at row 1, but not at column A
            rows = (
                (number, {column: value for column, value in enumerate(row, left) if value != ""})
                for number, row in enumerate(sheet.iter_rows(), 1)
                if row.count("") < len(row)
            )
            while batch := list(islice(rows, _BATCH_ROWS)):
                _send(batch)
        _send([])


def _limit(megabytes: int, seconds: int) -> None:
    with suppress(ImportError):  # Windows has no such limits
        import resource

        limits = {resource.RLIMIT_AS: megabytes * 2**20, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
        for kind, most in limits.items():
            with suppress(ValueError, OSError):  # the limit is lower already
                resource.setrlimit(kind, (most, most))


def _send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)


if __name__ == "__main__":
    try:
        main()
    except MemoryError:
        os.abort()  # as calamine does
