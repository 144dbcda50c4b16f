"""The sheets of a workbook in Excel's old binary format.

Calamine lays out all of them at once, each as a full rectangle with a copy of every text, and aborts if memory runs
out. So it runs in a process of its own, with limits.
"""

import datetime
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

from cellform._formats.tables.parse.allowance import Allowance, TooLargeError
from cellform._formats.tables.parse.grid import Grid, Tab
from cellform._formats.tables.parse.number_formats import duration_text
from cellform._formats.tables.parse.sheet import Field


def read_xls(data: bytes, allowance: Allowance) -> list[Tab]:
    megabytes, seconds = 400 + 16 * len(data) // 2**20, 4 + len(data) // 2**20
    command = [sys.executable, "-P", str(Path(__file__).with_name("xls_process.py")), str(megabytes), str(seconds)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdin and child.stdout
        try:
            with suppress(BrokenPipeError), child.stdin:
                child.stdin.write(data)
            return [_receive_sheet(child.stdout, allowance) for _ in range(pickle.load(child.stdout))]
        except (EOFError, pickle.UnpicklingError):
            if child.wait() == 1:  # an exception, where a limit ends it with a signal
                raise
            raise TooLargeError.at(
                "",
                f"Cannot be read within {megabytes} MB of memory and {seconds} s, which is the limit for an xls file "
                "of this size. Delete any stray cells far from the tables, or save it as xlsx.",
            ) from None
        finally:
            child.kill()


def _receive_sheet(pipe: IO[bytes], allowance: Allowance) -> Tab:
    allowance.tables.spend(1)
    grid = Grid(allowance)
    title, is_hidden, merged = pickle.load(pipe)
    for (top, left), (bottom, right) in merged:
        if left == right:
            grid.merge_down(left, top + 1, bottom + 1)
    while rows := pickle.load(pipe):
        for number, values in rows:
            grid.add(number, {column: field for column, value in values.items() if (field := _field(value)) != ""})
    return Tab.of(title, is_hidden, grid)


def _field(value: object) -> Field:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    return duration_text(value) if isinstance(value, datetime.timedelta) else str(value).strip()
