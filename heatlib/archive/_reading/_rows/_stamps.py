"""Dates and times as they are written.

Cells are grouped by their shape, with every digit blanked. One regular expression then finds the fields of
each shape, and NumPy reads them from all its cells at once, many times faster than strptime.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from heatlib._arrays import Array, Values
from heatlib._tabular._grids import codes_of
from heatlib.archive._options import ask, choices
from heatlib.archive._reading._rows._clock import written
from heatlib.findings import Finding, assumption, error, quoted

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Hours ahead of UTC. Where two countries share a name, either serves: the clock is kept as written, and only a
# change between summer and winter time moves the intervals.
_ZONES = {
    name: hours
    for hours, names in {
        -10: "hst", -9: "akst", -8: "pst akdt", -7: "mst pdt", -6: "cst mdt", -5: "est cdt", -4: "edt ast", -3: "adt",
        0: "z utc gmt wet", 1: "cet mez bst west", 2: "eet cest mesz", 3: "eest msk", 9: "jst kst", 10: "aest",
        11: "aedt", 12: "nzst", 13: "nzdt",
    }.items()
    for name in names.split()
}  # fmt: skip
_CLOCK = r"(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,](?P<fraction>\d{1,3})\d*)?)?"
_PACKED_CLOCK = r"(?P<hour>\d\d)(?:(?P<minute>\d\d)(?P<second>\d\d)?)?"
_ZONE = (
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z]{1,4})??"
    r" ?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?(?: [a-z]{3}[a-z/_ ]*| ?[\[(].*)?"
)
_UNTIL = r"(?P<until> ?(?:-|to|\.\.) ?\d[-\d:./ ]*)"
_DATES = (
    r"(?P<year>\d{4})[-./](?P<month>\d\d?)[-./](?P<day>\d\d?)",
    r"(?P<first>\d\d?)(?P<mark>[-./])(?P<other>\d\d?)[-./](?P<year>\d{4}|\d\d)\.?",
    rf"(?P<day>\d\d?)[-./ ]*(?P<name>{'|'.join(_MONTHS)})[a-z]*[-.,/ ]*(?P<year>\d{{4}}|\d\d)",
    rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*[. ]+(?P<day>\d\d?),? +(?P<year>\d{{4}})",
)
_PACKED_DATE = r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"
_TIMES = (
    _CLOCK + _ZONE,
    _CLOCK + _UNTIL,
    rf"(?P<hour>\d\d?){_UNTIL}",
    r"(?P<hour>\d\d?) ?(?:(?P<half>[ap])m|h|[^ -~]{1,6}\.?)?",
)
_MOMENTS = [
    re.compile(rf"['\s]*(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{moment}\s*", re.I)
    for moment in (
        *(rf"{date}(?:(?:,? +|t|_| - | kl\.? | at ){time})?" for time in _TIMES for date in _DATES),
        rf"{_PACKED_DATE}[t_ -](?:{_CLOCK}){_ZONE}",
        rf"{_PACKED_DATE}[t_ -]{_PACKED_CLOCK}{_ZONE}",
        rf"(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)[t_ -](?=\d{{4}}){_PACKED_CLOCK}",
        *(rf"{_CLOCK},? +{date}" for date in _DATES),
        rf"(?P<name>{'|'.join(_MONTHS)}) +(?P<day>\d\d?) {_CLOCK}{_ZONE} (?P<year>\d{{4}})",
        r"(?P<year>\d{4})-(?P<month>\d\d)",
    )
]
_PACKED = re.compile(rf"\s*{_PACKED_DATE}(?:{_PACKED_CLOCK})?\s*")
_PACKED_SHORT = re.compile(rf"\s*(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=\d{{4}}){_PACKED_CLOCK}\s*")
_TIMES_OF_DAY = [re.compile(rf"['\s]*{time}\s*", re.I) for time in _TIMES]
_SERIAL = re.compile(r"\s*\d+([.,]\d*)?(e\+?\d+)?\s*", re.I)
_DAY, _EXCEL_EPOCH = 86400.0, -25569
_PIECE, _SHAPE_LIMIT = 1 << 16, 500
_MONTH_STARTS = np.arange("1970-01", "2101-01", dtype="M8[M]").astype("M8[D]").astype(np.int32)
_ORDERS = ("day-first", "month-first", "year-first")


class Stamps(NamedTuple):
    """Seconds on the clock as written and each one's offset from UTC, NaN where there is none.

    `ranged` says that each is the start of a stated range. `order` is that of dates such as 01/02/24, if there are any.
    """

    wall: Array
    offset: Array
    ranged: bool = False
    order: str | None = None
    findings: tuple[Finding, ...] = ()


def month_number(cell: str) -> str:
    return str(_MONTHS.index(cell[:3].lower()) + 1) if cell[:3].lower() in _MONTHS else cell


def looks_like_date(cell: str) -> bool:
    return len(cell) < 80 and _matched(_MOMENTS, cell.replace("–", "-")) is not None


def looks_like_clock(cell: str) -> bool:
    """A time of day or a range of them, but no bare number."""
    return not _SERIAL.fullmatch(cell) and _matched(_TIMES_OF_DAY, cell.replace("–", "-")) is not None


def read_moments(cells: Any, heading: str, order: str | None) -> Stamps:
    """Read dates with their times, as seconds since 1970."""
    period = _period(cells)
    readings, offset, marks, ranged = _every_reading(cells[:period])
    if period < len(cells):
        readings = np.tile(readings, -(-len(cells) // period))[:, : len(cells)]
        offset = np.resize(offset, len(cells)) if offset.flags.writeable else np.broadcast_to(np.nan, len(cells))
    offset, ranged = _offsets_or_ranges(offset, ranged)
    if not marks:
        return Stamps(readings[0], offset, ranged)
    order, findings = (order, ()) if order else _order_shown(readings, cells, heading, marks)
    return Stamps(readings[_ORDERS.index(order)].copy(), offset, ranged, order, findings)


def _period(cells: Any) -> int:
    """Return after how many rows the times repeat, as they do if one meter follows another; or else their number."""
    again = np.flatnonzero(cells[1:_PIECE] == cells[:1])
    period, letters = 1 + int(again[0]) if again.size else len(cells), cells.view(np.uint8)
    shift, size = period * cells.itemsize, _PIECE * cells.itemsize
    pieces = ((letters[at : at + size], at - shift) for at in range(shift, letters.size, size))
    return period if all(np.array_equal(piece, letters[at : at + piece.size]) for piece, at in pieces) else len(cells)


def _every_reading(cells: Any) -> tuple[Array, Array, set[str], bool]:
    """Return the times, their offsets from UTC, the marks inside dates such as 01/02/24, and whether they are ranges.

    Each way of reading such dates gives a row of times, until the column shows which is meant.
    """
    offset = np.broadcast_to(np.nan, len(cells))  # takes no memory until a zone is met
    readings = offset[None].copy()
    marks, ranged = set[str](), False
    for rows, shape, field in _shapes(cells):
        if match := _matched(_MOMENTS, shape):
            parts, clock, year = match.groupdict(), _clock(match, field), field(match, "year")
            if "first" in parts:
                first, other = field(match, "first"), field(match, "other")
                readings = readings if marks else readings.repeat(3, axis=0)
                marks.add(match["mark"])
                readings[0, rows] = midnight(_century(year), other, first) + clock
                readings[1, rows] = midnight(_century(year), first, other) + clock
                if len(match["year"]) == len(match["first"]) == 2:
                    readings[2, rows] = midnight(_century(first), other, year) + clock
            else:
                month = _MONTHS.index(match["name"].lower()) + 1 if "name" in parts else field(match, "month")
                readings[:, rows] = (
                    midnight(_century(year), month, field(match, "day") if "day" in parts else 1) + clock
                )
            ahead, ranged = _offset(match, field), ranged or bool(parts.get("until"))
        elif _SERIAL.fullmatch(shape):
            readings[:, rows], ahead = _from_numbers(cells[rows], shape, field)
        else:
            continue
        if np.isfinite(ahead).any():
            offset = offset if offset.flags.writeable else offset.copy()
            offset[rows] = ahead
    return readings, offset, marks, ranged


def read_clocks(cells: Any) -> Stamps:
    """Read seconds since midnight, from times of day, ranges, whole hours, HHMM or Excel's fractions of a day."""
    seconds, offset, number = np.full((3, len(cells)), np.nan)
    ranged = False
    for rows, shape, field in _shapes(cells):
        if _SERIAL.fullmatch(shape):
            number[rows] = np.strings.replace(cells[rows], b",", b".").astype(float)
        elif match := _matched(_TIMES_OF_DAY, shape):
            seconds[rows], offset[rows] = _clock(match, field), _offset(match, field)
            ranged = ranged or bool(match.groupdict().get("until"))
    if (bare := number[np.isfinite(number)]).size:
        if np.median(bare) > 24:
            whole = bare / (1 if bare.max() > 2400 else 0.01)
            bare = whole // 1e4 + whole // 100 % 100 / 60 + whole % 100 / 3600
        elif bare.max() <= 1 and np.any(bare % 1):
            bare = 24 * bare
        elif np.any(bare % 1) and np.all(bare % 1 < 0.595) and np.any(np.isclose(bare % 1, 0.3)):
            bare = bare // 1 + bare % 1 / 0.6  # 6.30 is half past six
        seconds[np.isfinite(number)] = np.where(bare <= 24, np.round(bare * 3600), np.nan)
    return Stamps(seconds, *_offsets_or_ranges(offset, ranged))


def _matched(patterns: list[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def _from_numbers(cells: Any, shape: str, field: Any) -> tuple[Array, Values]:
    """Read stamps such as 2025011306, Excel's serial days, or Unix time in s, ms, µs or ns."""
    for pattern, share in ((_PACKED, 0.5), (_PACKED_SHORT, 0.99)):
        if match := pattern.fullmatch(shape):
            year, month, day = (field(match, name) for name in ("year", "month", "day"))
            dates = midnight(year if pattern is _PACKED else _century(year), month, day) + _clock(match, field)
            # Now and then a Unix time is also a date and a time of day, but many in a row are not.
            if np.mean(np.isfinite(dates)) > share and (
                pattern is _PACKED or np.min(year) > 19 or np.unique(dates).size > 9
            ):
                return dates, np.nan
    with np.errstate(all="ignore"):
        number = np.strings.replace(cells, b",", b".").astype(float)
        unix = number / 1e3 ** np.clip(np.floor((np.log10(number) - 8) / 3), 0, 3)
        is_serial, is_unix = (number > 25569) & (number < 73051), (unix > 6e8) & (unix < 4.2e9)
        wall = np.where(is_serial, np.round((number + _EXCEL_EPOCH) * _DAY), np.where(is_unix, unix, np.nan))
    return wall, np.where(is_unix, 0, np.nan)


def _offsets_or_ranges(offset: Array, ranged: bool) -> tuple[Array, bool]:
    """06:00-07:00 reads like an offset from UTC, but a zone has only two of those."""
    known = offset[:200][np.isfinite(offset[:200])]
    if ranged or (np.all(known <= 0) and np.unique(known).size > 2):
        return np.full(offset.size, np.nan), True
    return offset, False


def _century(year: Any) -> Any:
    return year + np.where(year < 70, 2000, np.where(year < 100, 1900, 0))


def _shapes(cells: Any) -> Iterator[tuple[Any, str, Any]]:
    """Yield the rows of each shape, the shape, and a function that reads a matched field from those rows."""
    for start in range(0, len(cells), _PIECE):
        letters = cells[start : start + _PIECE].view(np.uint8).reshape(-1, cells.itemsize)
        digits = letters - np.uint8(48)
        shapes = letters - digits * (digits < 10)
        codes, firsts = codes_of(shapes.view(cells.dtype).ravel())
        order = np.argsort(codes, kind="stable") if firsts.size > 1 else codes
        counts = np.bincount(codes) if firsts.size > 1 else np.array([codes.size])
        ends = np.cumsum(counts)
        for code in np.argsort(-counts)[:_SHAPE_LIMIT]:
            rows: Any = order[ends[code] - counts[code] : ends[code]] if firsts.size > 1 else slice(None)

            def field(match: re.Match[str], name: str, own: Any = letters[rows]) -> Any:
                begin, end = match.span(name) if name in match.re.groupindex else (0, 0)
                number: Any = 0
                for at in range(begin, end):
                    number = 10 * number + np.subtract(own[:, at], 48, dtype=np.int32)
                return number

            where = start + rows if firsts.size > 1 else slice(start, start + _PIECE)
            yield where, shapes[firsts[code]].tobytes().rstrip(b"\0").decode("latin-1"), field


def _clock(match: re.Match[str], field: Any) -> Any:
    hour, minute, second = (field(match, name) for name in ("hour", "minute", "second"))
    parts = match.groupdict()
    if parts.get("half"):
        hour = np.where(hour <= 12, hour % 12 + 12 * (match["half"].lower() == "p"), 99)
    seconds = hour * 3600 + minute * 60 + second + field(match, "fraction") / 10 ** len(parts.get("fraction") or "")
    return np.where((seconds <= _DAY) & (minute < 60) & (second <= 60), seconds, np.nan)


def _offset(match: re.Match[str], field: Any) -> Any:
    if not (parts := match.groupdict()).get("sign"):
        return 3600 * _ZONES.get((parts.get("zone") or "").lower(), np.nan)
    return (-1 if match["sign"] == "-" else 1) * (field(match, "zone_hour") * 3600 + field(match, "zone_minute") * 60)


def midnight(year: Any, month: Any, day: Any) -> Array:
    """Return the seconds since 1970 at which a day begins; NaN if there is no such day."""
    months = (year - 1970) * 12 + month - 1
    months = np.clip(months, 0, _MONTH_STARTS.size - 2)
    first, following = _MONTH_STARTS[months], _MONTH_STARTS[months + 1]
    real = (year >= 1971) & (year < 2100) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(real, (first + day - 1) * _DAY, np.nan)


def _order_shown(readings: Array, cells: Any, heading: str, marks: set[str]) -> tuple[str, tuple[Finding, ...]]:
    """Return the order of day, month and year that the column shows, or the likeliest with a question."""
    valid = np.isfinite(readings)
    counts = valid.sum(axis=1)
    spans = [np.ptp(own[good]) if good.any() else np.inf for own, good in zip(readings, valid, strict=True)]
    only_day, only_month = np.flatnonzero(valid[0] & ~valid[1]), np.flatnonzero(valid[1] & ~valid[0])
    usual = int(only_month.size > only_day.size)

    def cell(rows: Any) -> str:
        return quoted(cells[rows[0]].decode(errors="replace"))

    def question(problem: str, *orders: int) -> tuple[str, tuple[Finding, ...]]:
        periods = {
            _ORDERS[n]: " to ".join(written(pick(readings[n][valid[n]]))[:10] for pick in (np.min, np.max))
            for n in orders
        }
        return _ORDERS[orders[0]], (ask("ambiguous-date", problem, "date_order", choices("date_order", periods)),)

    dotted = marks == {"."}  # nobody writes the month first between dots, unless it shows
    if counts[2] >= counts.max() > 0:
        # Read the wrong way round, the rows fall out of order, or consecutive days lie a year apart.
        steps = [np.diff(own[good]) for own, good in zip(readings, valid, strict=True)]
        disorder = [min(np.count_nonzero(own > 0), np.count_nonzero(own < 0)) for own in steps]
        least, shortest = min((disorder[n], spans[n]) for n in (0, 1) if counts[n] == counts[:2].max())
        example = f"{cell(np.flatnonzero(valid[2]))} of the column {quoted(heading)}"
        if counts[2] > counts[:2].max() or (disorder[2], 20 * spans[2]) < (least, shortest):
            problem = f"{example} is read with the year first, since that puts the rows in order"
            return "year-first", (assumption("date-order-assumed", problem, "date_order"),)
        if disorder[2] == least and spans[2] < 20 * shortest and shortest > 2 * _DAY and not dotted:
            return question(f"In {example}, the year could come first or last", usual, 2)
    if only_day.size and only_month.size and not dotted:
        problem = (
            f"The column {quoted(heading)} has the day first in {cell(only_day)} and the month first in "
            f"{cell(only_month)}"
        )
        return _ORDERS[usual], (error("ambiguous-date", problem, "date_order", "write every date one way"),)
    differing = np.flatnonzero(np.abs(readings[0] - readings[1]) > 0)
    if differing.size and not (only_day.size or only_month.size or dotted):
        problem = f"In {cell(differing)} of the column {quoted(heading)}, either the day or the month could come first"
        return question(problem, *sorted((0, 1), key=spans.__getitem__))
    if counts[2] >= counts.max() > 0 and spans[2] == spans[usual] and marks == {"-"}:
        problem = f"{cell(np.flatnonzero(valid[2]))} is read with the year last, which only changes the dates shown"
        return _ORDERS[usual], (assumption("date-order-assumed", problem, "date_order", "say if it comes first"),)
    return _ORDERS[usual], ()
