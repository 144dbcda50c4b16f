"""A sheet into blocks: each header with the rows below it, and without what people put round a table."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Protocol

from cellform._formats.tables.findings import Note, Place
from cellform._formats.tables.parse.allowance import Allowance
from cellform._formats.tables.parse.blanks import is_blank
from cellform._formats.tables.parse.block import BATCH_ROWS, Block
from cellform._formats.tables.parse.sheet import Field, Numbered, Row, Sheet, text_of
from cellform._formats.tables.parse.sides import further_starts, left_of
from cellform._model.errors import MAX_FAULTS, InputError

MOST_COLUMNS = 16_384  # as in a spreadsheet
TOTAL = re.compile(
    r"\W*(?:(?:grand |sub-?|sous-)?total[es]?(?: g[eé]n[eé]ral| geral)?|sum|(?:gesamt|zwischen)?summe"
    r"|gesamt(?:ergebnis)?|(?:genel )?toplam|[合总總小][计計]|総計)\W*",
    re.I,
)
_HEADER_WITHIN = 50
_MOST_BLOCKS = 100
_RULE = re.compile(r"[-=+_|:]+|```\w*|\x0c")  # lines that reports and Markdown draw round a table
_LETTER = re.compile(r"[^\W\deE]")
_FIGURE = re.compile(r"[-+$€]?\d[\d\s.,．，:/+-]*(?:[TE][\d:.+-]+Z?)?", re.I)  # a number, a date or a time


class Headers(Protocol):
    """What is known about headers, which the next stage supplies."""

    def score(self, row: Row) -> int:
        """How many columns the row would name. 0 unless one of them is a key, such as the part."""

    def is_header(self, row: Row) -> bool:
        """Whether the row is a header beyond doubt."""

    def may_open(self, value: Field) -> bool:
        """A quick test of a row's first field."""

    def meanings(self, value: Field) -> frozenset[str]:
        """What a header may mean."""

    def is_unit(self, text: str) -> bool: ...


def split_sheet(
    sheet: Sheet, known: Headers, header_row: int | None, by_position: bool, allowance: Allowance
) -> list[Block]:
    """`header_row` is the user's word for the first block. `by_position` tells that they named a column as '#3'."""
    blocks: list[Block] = []
    strips: deque[Iterable[Numbered]] = deque([sheet.rows])
    while strips:
        rows = _filled_rows(strips.popleft())
        head = list(islice(rows, _HEADER_WITHIN))
        if header_row and not blocks:
            while head and head[-1][0] < header_row and (more := list(islice(rows, BATCH_ROWS))):
                head += more
        while head:
            at, has_header = _find_header(head, known, None if blocks else header_row, by_position)
            starts = further_starts(head, head[at][0], known.meanings) if has_header else []
            if starts and not by_position:
                beside: list[Numbered] = []
                strips.appendleft(beside)
                rows = _filled_rows(left_of(starts[0], head[at][0], chain(head, rows), beside))
                head = list(islice(rows, len(head)))
                at, has_header = _find_header(head, known, None if blocks else header_row, by_position)
            block = _open(sheet, head, at, has_header, len(blocks))
            if starts:
                block.notes.append(_note_beside(block, starts[0], by_position))
            rows = chain(head[at + 1 :] if has_header else head[at:], rows)
            left = _Filler(block, head[at][1] if has_header else (), known, allowance).fill(rows)
            blocks.append(block)
            allowance.tables.spend(1)
            allowance.columns.spend(len(block.headers))
            if len(blocks) > _MOST_BLOCKS:
                detail = f"Has more than {_MOST_BLOCKS} different headers. Make it one table."
                raise InputError.at("", f"{sheet.name}: {detail}")
            head = [*left, *islice(rows, _HEADER_WITHIN)] if left else []
    return blocks


def _find_header(head: Sequence[Numbered], known: Headers, told: int | None, by_position: bool) -> tuple[int, bool]:
    """Where in these rows the table begins, and whether it does so with a header."""
    if told is not None:
        return next((i for i, (n, _) in enumerate(head) if n >= told), 0), told > 0
    at = _header_position(head, known)
    if not _is_data([row for _, row in head[at:]], known, by_position):
        return at, True
    return min(at, next((i for i, (_, row) in enumerate(head) if not _is_title(row)), 0)), False


def _filled_rows(rows: Iterable[Numbered]) -> Iterator[Numbered]:
    for number, row in rows:
        for value in row:
            if value != "" and (isinstance(value, float) or value[0].isalnum() or not _RULE.fullmatch(value)):
                yield number, row
                break


def _note_beside(block: Block, start: int, by_position: bool) -> Note:
    if by_position:
        detail = f"Read as one table, as a position is named, though another seems to begin in column {start + 1}."
        return Note("question", Place(block.name), detail, "If so, give each its own sheet or file.")
    detail = f"What stands to its right, from its column {start + 1} on, is read as a table of its own."
    return Note("warning", Place(block.name), detail, "If it is all one table, delete the empty column.")


def _open(sheet: Sheet, head: Sequence[Numbered], at: int, has_header: bool, earlier: int) -> Block:
    number, row = head[at]
    if has_header:
        headers = [" ".join(text_of(value).split()) for value in row]
    else:
        headers = [f"#{i + 1}" for i in range(max(len(row) for _, row in head[at:]))]
    if len(headers) > MOST_COLUMNS:
        raise InputError.at("", f"{sheet.name}: Has {len(headers):,} columns; the limit is {MOST_COLUMNS:,}.")
    name = f"{sheet.name}, table {earlier + 1}" if earlier else sheet.name
    block = Block(name, sheet.file, sheet.title, sheet.delimiter, headers, number if has_header else 0, earlier > 0)
    if at:
        detail = f"Left out as a title, since the {'header is' if has_header else 'table begins'} in row {number}."
        block.notes.append(Note("warning", Place(name, tuple(n for n, _ in head[:at])), detail))
    return block


def _header_position(head: Sequence[Numbered], known: Headers) -> int:
    rows = [row for _, row in head]
    scores = [known.score(row) for row in rows]
    if max(scores) > 1:
        best = scores.index(max(scores))
        # A table above that one has a header of its own, and rows of the same width.
        for i in range(best - 1):
            if known.is_header(rows[i]) and not known.score(rows[i + 1]) and _filled(rows[i + 1]) > 1:
                return i
            is_apart = head[best][0] > head[best - 1][0] + 1 or _filled(rows[best - 1]) == 1
            if (
                scores[i]
                and is_apart
                and best - i > 2
                and min(map(_filled, rows[i : i + 3])) > 1 < _filled(rows[i]) - 1
            ):
                return i
        return best
    # Else the first row that spans the table. The first column does not count: a matrix may leave its corner empty.
    widths = [_filled(row[1:]) if len(set(row)) > 1 or _is_figure(row[0]) else 0 for row in rows]
    spanning = widths.index(max(widths))
    return spanning - 1 if spanning and scores[spanning - 1] and widths[spanning - 1] > 1 else spanning


def _is_data(rows: Sequence[Row], known: Headers, by_position: bool) -> bool:
    """Whether the first row is like those below it, so that the table has no header."""
    first, below = rows[0], rows[1:]
    if known.score(first):
        return False
    texts = [text_of(value) for value in first if value != ""]
    if set(texts) <= {"0", "1"} and len(texts) > len(set(texts)):
        return True
    if len(texts) > 2 and all(map(str.isdecimal, texts[1:])):
        counted = [int(text[:9]) for text in texts[1:]]
        gaps = {b - a for a, b in pairwise(counted)}
        if len(gaps) == 1 and gaps.pop() == max(1, counted[0]) and (first[0] == "" or len(counted) > 3):
            return False  # the numbers of machines or of steps
    columns = [[row[i] for row in below if i < len(row) and row[i] != ""] for i in range(len(first))]
    over_words = [
        bool(column) and _is_figure(value) and not any(map(_is_figure, column))
        for value, column in zip(first, columns, strict=True)
    ]
    if by_position and 2 * sum(map(_is_figure, texts)) > len(texts) and sum(over_words) < 2:
        return True  # though a field may be odd, as 11A is among numbers
    alike, seen = 0, {value for row in below for value in row}
    for i, (value, column) in enumerate(zip(first, columns, strict=True)):
        if value == "" or (i and (is_blank(value) or text_of(value).upper() in ("?", "NA", "#N/A"))) or not column:
            continue
        if not _is_figure(value) and 2 * sum(map(_is_figure, column)) > len(column):
            return False
        if over_words[i]:
            return False
        alike += _is_figure(value) or value in seen or Counter(map(_pattern, column))[_pattern(value)] > len(column) / 2
    return by_position or 2 * alike >= len(texts) > 1


def _is_title(row: Row) -> bool:
    """One field, which is not a matrix's lone mark."""
    return _filled(row) == 1 and not (_is_figure(row[0]) or "1" in map(text_of, row))


def _pattern(value: Field) -> str:
    return re.sub(r"\d+", "0", text_of(value))


def _is_figure(value: Field) -> bool:
    return isinstance(value, float) or bool(_FIGURE.fullmatch(value))


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def is_total(row: Row) -> bool:
    """A word such as 'Total', and after it nothing but numbers."""
    for i, value in enumerate(row):
        if value != "":
            is_label = isinstance(value, str) and TOTAL.fullmatch(value)
            return bool(is_label) and not any(_LETTER.search(str(other)) for other in row[i + 1 :])
    return False


class _Filler:
    """Gives a block its rows, up to the header of the next."""

    def __init__(self, block: Block, header: Row, known: Headers, allowance: Allowance) -> None:
        self._block, self._known, self._width = block, known, len(block.headers)
        self._allowance = allowance
        self._header = list(header)
        self._named = max((i + 1 for i, name in enumerate(block.headers) if name), default=self._width)
        self._numbers: list[int] = []
        self._rows: list[Row] = []
        self._skipped: dict[str, list[int]] = defaultdict(list)

    def fill(self, rows: Iterator[Numbered]) -> list[Numbered]:
        """Returns the rows that it took from the next block: its titles and its header."""
        first = list(islice(rows, 2))
        if len(first) == 2 and self._header and self._take_units(first[0][1], first[1][1]):
            self._skipped["a row of units"].append(first.pop(0)[0])
        titles: list[Numbered] = []
        last, known = first[0][0] if first else 0, self._known
        for number, row in chain(first, rows):
            is_apart, last = number > last + 1 or bool(titles), number
            if is_apart and _filled(row) == 1 and len(titles) < 3:
                titles.append((number, row))
                continue
            may_open = (is_apart or known.may_open(row[0])) and (self._rows or self._block.numbers)
            if may_open and not self._is_repeat(row) and (known.is_header(row) or (is_apart and self._is_unlike(row))):
                self._finish()
                return [*titles, (number, row)]
            while titles:
                self._add(*titles.pop(0))
            self._add(number, row)
        for title in titles:
            self._add(*title)
        self._finish()
        return []

    def _is_unlike(self, row: Row) -> bool:
        """Whether a row of words begins as the header does, or stands under columns of numbers."""
        filled = [i for i, value in enumerate(row) if value != ""]
        if len(filled) < 2 or not self._rows or is_total(row) or any(_is_figure(row[i]) for i in filled):
            return False
        if self._header and row[0] != "" and row[0] == self._header[0]:
            return True
        figures = [i for i, value in enumerate(self._rows[-1]) if value != "" and _is_figure(value)]
        under = len(set(figures) & set(filled))
        return under > 1 or (under == 1 and self._known.score(row) > 0)

    def _is_repeat(self, row: Row) -> bool:
        return [value for value in row if value != ""] == [value for value in self._header if value != ""]

    def _add(self, number: int, row: Row) -> None:
        if len(row) > self._named and self._block.delimiter and any(row[self._named :]):
            detail = f"Has more fields than the header. Put a field that holds {self._block.delimiter!r} in quotes."
            if len(self._block.notes) < MAX_FAULTS:
                self._block.notes.append(Note("error", Place(self._block.name, (number,)), detail))
        if len(row) != self._width:
            self._allowance.blanks.spend(max(0, self._width - len(row)))
            row = [*row[: self._width], *[""] * (self._width - len(row))]
        if row == self._header:
            self._skipped["a repeat of the header"].append(number)
        elif is_total(row):
            self._skipped["a total"].append(number)
        else:
            self._numbers.append(number)
            self._rows.append(row)
            if len(self._rows) == BATCH_ROWS:
                self._flush()

    def _flush(self) -> None:
        if self._rows:
            self._block.extend(self._numbers, self._rows)
        self._numbers, self._rows = [], []

    def _finish(self) -> None:
        self._flush()
        for what, numbers in self._skipped.items():
            self._block.notes.append(Note("warning", Place(self._block.name, tuple(numbers)), f"Left out as {what}."))

    def _take_units(self, row: Row, below: Row) -> bool:
        """A row below the header that holds nothing but the units of the numbers. They count as part of the header."""
        units = {i: text_of(value) for i, value in enumerate(row[: self._width]) if text_of(value).strip("-")}
        over_figures = all(i >= len(below) or below[i] == "" or _is_figure(below[i]) for i in units)
        if not (units and over_figures and len(units) < _filled(below)) or re.search(r"\d", "".join(units.values())):
            return False
        if 0 in units:
            return False
        for i, unit in units.items():
            if self._known.is_unit(unit):
                self._block.headers[i] += f" ({unit.strip('()[]')})"
        return True
