"""Dates, times, durations and ids with leading zeros, which a workbook stores as numbers, as the text of a field."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from cellform._formats.tables.parse.sheet import Field

Format = Callable[[float], Field]

BUILT_IN = {**dict.fromkeys(map(str, (*range(14, 23), 45, 47)), "d"), "46": "[h]"}  # only their kinds matter
_LONGEST_CODE = 255  # as in Excel
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_DAY_ZERO = datetime.fromisoformat("1899-12-30")
_DAYS_TO_1904 = 1462


def format_of(code: str, from_1904: bool) -> Format | None:
    """None if the number stands for itself."""
    if re.fullmatch("0{2,40}", code):
        return partial(_padded, len(code))
    code = _LITERAL.sub("", code[:_LONGEST_CODE]).partition(";")[0].lower()
    if re.search(r"\[(?:h+|m+|s+)\]", code):
        return _duration
    return partial(_date, from_1904) if re.search("[dmyhs]", re.sub(r"\[[^]]*\]|standard", "", code)) else None


def duration_text(duration: timedelta) -> str:
    minutes, seconds = divmod(duration.total_seconds(), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"


def iso_text(text: str) -> str:
    """A date that is stored in ISO 8601, in the form that one stored as a number gets."""
    try:
        return str(datetime.fromisoformat(text)) if "T" in text else text
    except ValueError:
        return text


def _padded(digits: int, number: float) -> Field:
    return f"{number:0{digits}.0f}" if number.is_integer() and number < 1e15 else number


def _duration(days: float) -> Field:
    try:
        return duration_text(_span(days))
    except (OverflowError, ValueError):
        return days


def _date(from_1904: bool, days: float) -> Field:
    # Excel counts a 29 February 1900, which was not.
    shift = _DAYS_TO_1904 if from_1904 else days < 60
    try:
        moment = _DAY_ZERO + _span(days + shift)
    except (OverflowError, ValueError):
        return days
    return str(moment.time() if days < 1 else moment.date() if days.is_integer() else moment)


def _span(days: float) -> timedelta:
    return timedelta(0, 0, 0, round(days * 86_400_000))
