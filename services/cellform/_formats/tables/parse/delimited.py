"""CSV and its relatives."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from cellform._formats.tables.parse.sheet import Row, Sheet
from cellform._formats.tables.parse.text import lines_of
from cellform._model.errors import InputError

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*[\r\n]', re.IGNORECASE)  # Excel's way to name the delimiter
_SAMPLE_ROWS = 60


def read_delimited(name: str, text: str, header_score: Callable[[Row], int]) -> Sheet:
    """`header_score` counts the known column names in a row: the surest sign of the right delimiter."""
    if (declared := _DECLARED.match(text)) and declared[1] != '"':
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        fits = {delimiter: _fit(text, delimiter, header_score) for delimiter in _DELIMITERS}
        delimiter = max(fits, key=fits.__getitem__)
        if not fits[delimiter][1] and " " in text.lstrip().partition("\n")[0].strip():
            delimiter = " "
    return Sheet(name, enumerate(_rows(name, text, delimiter), 1), delimiter=delimiter)


def _fit(text: str, delimiter: str, header_score: Callable[[Row], int]) -> tuple[int, int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(lines_of(text), delimiter=delimiter, skipinitialspace=True), _SAMPLE_ROWS))
    split = [row for row in rows if len(row) > 1]
    width, count = (Counter(map(len, split)).most_common(1) or [(0, 0)])[0]
    score = max(map(header_score, split), default=0)
    return score if score > 1 else 0, count, width


def _rows(name: str, text: str, delimiter: str) -> Iterator[Row]:
    record: list[str] = []

    def lines() -> Iterator[str]:
        for line in lines_of(text):
            record.append(line)
            yield line

    number = 1
    try:
        for row in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            if len(record) > 1:
                _check_quotes(record, delimiter)
            record.clear()
            yield list(map(str.strip, row))
            number += 1
    except csv.Error:
        cause = 'A quote (") is opened and not closed.' if '"' in record[0] else "A field is far too long."
        raise InputError.at("", f"{name}, row {number}: {cause} Mend that row.") from None


def _check_quotes(lines: list[str], delimiter: str) -> None:
    """A record of several lines may be a stray quote that has swallowed the rows below it."""
    row = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    if len(row) > 1 and all(line.count(delimiter) == len(row) - 1 for line in lines):
        raise csv.Error("Each line is a whole row.")
