"""Dates and times as they are written.

Cells are grouped by their shape, with every digit blanked. One regular expression then finds the fields of
each shape, and NumPy reads them from all its cells at once, many times faster than strptime.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from heatlib._arrays import Array
from heatlib.findings import InputError, error, quoted

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,3})\d*)?)?)"
_ZONE = (
    r" ?(?:(?P<half>[ap])\.?m\.?)? "
    r"?(?P<zone>(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?)"
)
_DATES = (
    r"(?P<year>\d{4})[-./](?P<month>\d\d?)[-./](?P<day>\d\d?)",
    r"(?P<first>\d\d?)(?P<mark>[-./])(?P<other>\d\d?)[-./](?P<year>\d{4}|\d\d)",
    rf"(?P<day>\d\d?)[-. ]+(?P<name>{'|'.join(_MONTHS)})[a-z]*[-., ]+(?P<year>\d{{4}}|\d\d)",
    rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*[. ]+(?P<day>\d\d?),? +(?P<year>\d{{4}})",
)
_MOMENTS = [re.compile(rf"['\s]*{date}(?:(?:,? +|t|_){_CLOCK}{_ZONE})?\s*", re.I) for date in _DATES]
_TIME_OF_DAY = re.compile(rf"['\s]*{_CLOCK}{_ZONE}\s*", re.I)
_SERIAL = re.compile(r"\s*\d+([.,]\d*)?\s*")
_DAY, _EXCEL_EPOCH = 86400.0, -25569
_PIECE, _SHAPE_LIMIT = 1 << 18, 2000


def looks_like_date(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _MOMENTS)


def looks_like_clock(cell: str) -> bool:
    return bool(_TIME_OF_DAY.fullmatch(cell))


def looks_like_time(cell: str) -> bool:
    return looks_like_date(cell) or looks_like_clock(cell)


def read_moments(cells: Any, heading: str, order: str | None) -> tuple[Array, Array]:
    """Return seconds since 1970 on the clock as written, and each cell's offset from UTC; NaN where there is none."""
    # Both readings of a date such as 01/02/2024 are kept, until the column shows which is meant.
    readings, offset = np.full((2, len(cells)), np.nan), np.full(len(cells), np.nan)
    dotted = True
    for rows, shape, field in _shapes(cells):
        if match := next(filter(None, (pattern.fullmatch(shape) for pattern in _MOMENTS)), None):
            clock, year = _clock(match, field), field(match, "year")
            year = year + (np.where(year < 70, 2000, 1900) if len(match["year"]) == 2 else 0)
            if "first" in match.re.groupindex:
                first, other, dotted = field(match, "first"), field(match, "other"), dotted and match["mark"] == "."
                readings[0, rows], readings[1, rows] = (
                    _midnight(year, other, first) + clock,
                    _midnight(year, first, other) + clock,
                )
            else:
                month = (
                    _MONTHS.index(match["name"].lower()) + 1 if "name" in match.re.groupindex else field(match, "month")
                )
                readings[:, rows] = _midnight(year, month, field(match, "day")) + clock
            offset[rows] = _offset(match, field)
        elif _SERIAL.fullmatch(shape):
            number = np.strings.replace(cells[rows], b",", b".").astype(float)
            unix = np.where(number > 1e11, number / 1e3, number)
            is_serial, is_unix = (number > 25569) & (number < 73051), (unix > 6e8) & (unix < 4.2e9)
            readings[:, rows] = np.where(
                is_serial, np.round((number + _EXCEL_EPOCH) * _DAY), np.where(is_unix, unix, np.nan)
            )
            offset[rows] = np.where(is_unix, 0, np.nan)
    return _chosen(readings, cells, heading, order, dotted), offset


def read_clocks(cells: Any) -> tuple[Array, Array]:
    """Return seconds since midnight, from times of day, whole hours or Excel's fractions of a day, and offsets."""
    seconds, offset = np.full((2, len(cells)), np.nan)
    for rows, shape, field in _shapes(cells):
        if match := _TIME_OF_DAY.fullmatch(shape):
            seconds[rows], offset[rows] = _clock(match, field), _offset(match, field)
        elif _SERIAL.fullmatch(shape):
            seconds[rows] = -np.strings.replace(cells[rows], b",", b".").astype(float) - 1  # told apart below
    number = -seconds[seconds < 0] - 1
    fractions = number.size and number.max() <= 1 and np.any(number % 1)
    seconds[seconds < 0] = np.where(number <= 24, np.round(number * (_DAY if fractions else 3600)), np.nan)
    return seconds, offset


def _shapes(cells: Any) -> Iterator[tuple[Any, str, Any]]:
    """Yield the rows of each shape, the shape, and a function that reads a matched field from those rows."""
    for start in range(0, len(cells), _PIECE):
        letters = cells[start : start + _PIECE].view(np.uint8).reshape(-1, cells.itemsize)
        shapes = np.where(letters - np.uint8(48) < 10, np.uint8(48), letters)
        keys = np.zeros(len(shapes), np.uint64)
        for column in shapes.T:
            keys = keys * np.uint64(1099511628211) + column
        codes = pd.factorize(keys)[0]
        order, counts = np.argsort(codes, kind="stable"), np.bincount(codes)
        for code in np.argsort(-counts)[:_SHAPE_LIMIT]:
            rows = order[counts[:code].sum() :][: counts[code]]

            def field(match: re.Match[str], name: str, own: Any = letters[rows]) -> Any:
                begin, end = match.span(name)
                return sum((own[:, at].astype(np.int64) - 48) * 10 ** (end - 1 - at) for at in range(begin, end))

            yield start + rows, shapes[rows[0]].tobytes().rstrip(b"\0").decode("latin-1"), field


def _clock(match: re.Match[str], field: Any) -> Any:
    hour, minute, second = (field(match, name) for name in ("hour", "minute", "second"))
    if match["half"]:
        hour = np.where(hour <= 12, hour % 12 + 12 * (match["half"].lower() == "p"), 99)
    seconds = hour * 3600 + minute * 60 + second + field(match, "fraction") / 10 ** len(match["fraction"] or "")
    return np.where((seconds <= _DAY) & (minute < 60) & (second <= 60), seconds, np.nan)


def _offset(match: re.Match[str], field: Any) -> Any:
    if not match["zone"]:
        return np.nan
    return (-1 if match["sign"] == "-" else 1) * (field(match, "zone_hour") * 3600 + field(match, "zone_minute") * 60)


def _midnight(year: Any, month: Any, day: Any) -> Array:
    months = (year - 1970) * 12 + month - 1
    first, following = (np.asarray(n).astype("M8[M]").astype("M8[D]").astype(np.int64) for n in (months, months + 1))
    real = (year >= 1971) & (year < 2100) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(real, (first + day - 1) * _DAY, np.nan)


def _chosen(readings: Array, cells: Any, heading: str, order: str | None, dotted: bool) -> Array:
    day_first, month_first = readings
    only_day, only_month = (np.flatnonzero(np.isfinite(a) & np.isnan(b)) for a, b in (readings, readings[::-1]))

    def cell(rows: Any) -> str:
        return quoted(cells[rows[0]].decode(errors="replace"))

    if only_day.size and only_month.size and not (order or dotted):
        problem = (
            f"The column {quoted(heading)} has the day first in {cell(only_day)} and the month first in "
            f"{cell(only_month)}"
        )
        raise InputError(error("ambiguous-date", problem, "date_order", "write every date one way"))
    if order:
        return day_first if order == "day-first" else month_first
    if only_day.size or only_month.size or dotted:  # nobody writes the month first between dots, unless it shows
        return month_first if only_month.size > only_day.size else day_first
    if (differing := np.flatnonzero(np.abs(day_first - month_first) > 0)).size:
        problem = f"In {cell(differing)} of the column {quoted(heading)}, either the day or the month could come first"
        raise InputError(error("ambiguous-date", problem, "date_order", "say day-first or month-first"))
    return day_first
