"""Which columns hold the time, and the time of every row."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from heatlib._tabular import NUMBER, Sheet, as_numbers
from heatlib.archive._options import Answer, ask
from heatlib.archive._reading._roles import _units
from heatlib.archive._reading._roles._columns import TIME_ROLES, Column, Given
from heatlib.archive._reading._roles._words import plain, tags_of, words_of
from heatlib.archive._reading._rows import _stamps
from heatlib.archive._reading._rows._clock import DAY
from heatlib.archive._reading._rows._stamps import Stamps, looks_like_clock, looks_like_date
from heatlib.findings import Finding, assumption, quoted

_STAMP = re.compile(
    r"\d{5}([.,]\d+)?|(19|20)\d{6}(\d\d){0,3}|\d{10}(\d\d|(\d{3}){1,3}|\.\d+)?|1\.\d+e\+?(09|12|15|18)", re.I
)
_PARTS = {
    "year": r"\d\d(\d\d)?",
    "month": r"\d\d?|[A-Za-z]{3,9}",
    "day": r"\d\d?",
    "minute": r"\d\d?",
    "second": r"\d\d?([.,]\d+)?",
}
_MANY_DECIMALS = re.compile(r"-?\d+\.\d{7,}")
_LONG_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):(\d\d):(\d\d(?:\.\d+)?)")


def is_dated(sheet: Sheet, heading: str) -> bool:
    return _mostly(sheet, heading, looks_like_date)


def find(sheet: Sheet, given: Given) -> tuple[list[Column], list[Finding]]:
    """Return the columns of the time, and the question if they are in doubt. Elapsed time has a unit."""
    found = {role: column for role in TIME_ROLES if (column := given.get(("", role)))}
    taken = {column.heading for column in given.values() if column}
    free = [heading for heading in sheet.headings if heading not in taken and sheet.sample(heading)]
    timely = [h for h in free if tags_of(h) & {"time", "elapsed"} and len(plain(h).split()) < 5]
    findings: list[Finding] = []

    def take(role: str, headings: list[str]) -> None:
        if ("", role) not in given and (headings := _likeliest(sheet, headings)):
            found[role] = Column(role, headings[0])
            free.remove(headings[0])
            if len(headings) > 1:
                problem = f"Several columns could hold the {role}"
                findings.append(ask("which-column", problem, f"columns.{role}", _answers(sheet, role, headings)))

    def parts(role: str, pattern: str) -> list[str]:
        worded = (h for h in free if any(role in tags for _, tags in words_of(h)) and len(plain(h).split()) < 3)
        return [heading for heading in worded if _mostly(sheet, heading, re.compile(pattern).fullmatch)]

    own = found.get("time")
    if own and not own.unit and (is_dated(sheet, own.heading) or _mostly(sheet, own.heading, _STAMP.fullmatch)):
        return list(found.values()), []
    dates = [heading for heading in free if is_dated(sheet, heading)]
    dates = dates or [h for h in timely if _mostly(sheet, h, _STAMP.fullmatch) and not _counts_up(sheet, h)]
    with_clock = [heading for heading in dates if any(map(_has_clock, sheet.sample(heading)))]
    if with_clock and not found:
        take("time", with_clock)
    elif not (own and own.unit):
        if "date" not in found and "year" not in found:
            take("date", dates)
        for role in ("year", "month", "day") if "date" not in found else ():
            take(role, parts(role, _PARTS[role])[:1])
        if "date" not in found and not {"year", "month", "day"} <= found.keys():
            found = {role: column for role, column in found.items() if column.basis == "given"}
        dated = "date" in found or "day" in found
        clocks = [h for h in free if _mostly(sheet, h, looks_like_clock) or _mostly(sheet, h, _LONG_CLOCK.fullmatch)]
        hours = parts("hour", r"\d\d?") + [h for h in parts("time", r"\d{1,6}|\d\d?[.,]\d+") if " " not in plain(h)]
        take("time", clocks or list(dict.fromkeys(hours if dated else ())))
        for role in ("minute", "second") if dated and not clocks and "time" in found else ():
            take(role, parts(role, _PARTS[role])[:1])
        if not found:
            take("time", [h for h in free if (h in timely or _is_a_time_span(sheet, h)) and _counts_up(sheet, h)])
        if not found and free and _mostly(sheet, free[0], re.compile(r"20\d\d[01]\d[0-3]\d(\d\d){1,3}").fullmatch):
            take("time", free[:1])
    if list(found) == ["date"]:
        found = {"time": replace(found["date"], quantity="time")}
    if not found:
        likely = [h for h in free if _mostly(sheet, h, _STAMP.fullmatch) and "volume" not in tags_of(h)][:3]
        mend = f"name its column, as in time=HEADER; the file has {listed(sheet.headings)}"
        return [], [
            ask("missing-column", "No column gives the time", "columns.time", _answers(sheet, "time", likely), mend)
        ]
    if list(found) == ["time"] and _counts_up(sheet, found["time"].heading):
        found["time"], asked = _with_unit(sheet, found["time"])
        findings += asked
    return [found[role] for role in TIME_ROLES if role in found], findings


def _with_unit(sheet: Sheet, elapsed: Column) -> tuple[Column, list[Finding]]:
    if _units.kind_of(unit := elapsed.unit or _unit_of(sheet, elapsed.heading), "time"):
        return replace(elapsed, unit=unit), []
    names = {"s": "seconds", "min": "minutes", "h": "hours", "day": "days"}
    answers = [Answer(name, {"columns": {"time": f"{elapsed.heading}:{unit}"}}) for unit, name in names.items()]
    problem = f"The column {described(sheet, elapsed.heading)} counts the time from the start, but has no unit"
    return replace(elapsed, unit="s"), [ask("missing-unit", problem, "columns.time", answers)]


def read(columns: list[Column], cells: Mapping[str, Any], order: str | None, decimal: str | None) -> Stamps:
    """Return the time of every row from the columns' `cells`."""
    of = {column.quantity: cells[column.heading] for column in columns}
    first = columns[0]

    def number(role: str) -> Any:
        distinct, codes = np.unique(of[role], return_inverse=True)
        return as_numbers(
            [_stamps.month_number(cell.decode(errors="replace")) for cell in distinct], decimal or "point"
        )[codes]

    if first.quantity == "time":
        if first.unit:
            return _elapsed(number("time") * _units.column_unit(first.unit, "time").factor, first)
        stamps = _stamps.read_moments(of["time"], first.heading, order)
        return stamps if np.isfinite(stamps.wall).any() else _elapsed(_from_clocks(of["time"]), first)
    if "date" in of:
        stamps = _stamps.read_moments(of["date"], first.heading, order)
    else:
        year, month, day = (
            np.clip(np.nan_to_num(number(role)), 0, 9999).astype(int) if role in of else 0
            for role in ("year", "month", "day")
        )
        wall = _stamps.midnight(year + 2000 * (year < 100), month, day) + np.zeros(len(of[first.quantity]))
        stamps = Stamps(wall, np.full(wall.size, np.nan))
    if "time" not in of:
        return stamps
    clocks = _stamps.read_clocks(of["time"])
    extra = sum(size * number(role) for role, size in (("minute", 60), ("second", 1)) if role in of)
    wall = stamps.wall - stamps.wall % DAY + clocks.wall + extra
    return stamps._replace(wall=wall, offset=clocks.offset, ranged=clocks.ranged)


def has_days_only(sheet: Sheet, columns: list[Column]) -> bool:
    """Return whether the rows are dated with no time of day, not even midnight."""
    cells = [cell for column in columns for cell in sheet.sample(column.heading)[:30]]
    return not any(":" in cell or _has_clock(cell) for cell in cells) and not any(column.unit for column in columns)


def described(sheet: Sheet, heading: str) -> str:
    """Name a column with a few of its values."""
    cells = [f"{float(c):.6g}" if _MANY_DECIMALS.fullmatch(c) else c[:24] for c in sheet.sample(heading)[:3]]
    return f"{quoted(heading)} ({('; ' if any(',' in cell for cell in cells) else ', ').join(cells) or 'empty'})"


def listed(headings: list[str], most: int = 14) -> str:
    return ", ".join(map(quoted, headings[:most])) + (", …" if len(headings) > most else "")


def _mostly(sheet: Sheet, heading: str, test: Callable[[str], object]) -> bool:
    cells = sheet.sample(heading)[:30]
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _has_clock(cell: str) -> bool:
    if cell.isdecimal():
        return len(cell) > 8
    return bool(
        re.search(
            r":(?!00\b)\d|\d[ T_](?!00?\b|0000)\d\d?(?!\d\d\b(?!$))[-:.\dh ]|\d[ T_](?!00)\d\d?$|^\d{5}[.,]", cell
        )
    )


def _counts_up(sheet: Sheet, heading: str) -> bool:
    """Return whether a column holds numbers that are a time from the start, and no stamps."""
    cells = sheet.sample(heading)
    if not cells or not _mostly(sheet, heading, NUMBER.fullmatch) or is_dated(sheet, heading):
        return False
    if not _mostly(sheet, heading, _STAMP.fullmatch):
        return True
    # 36000 could be a day of 1998, but not under a unit of time or after a smaller number.
    return len(cells[0].partition(".")[0]) < 8 and bool(_unit_of(sheet, heading) or not _STAMP.fullmatch(cells[0]))


def _unit_of(sheet: Sheet, heading: str) -> str:
    splits = _units.splits(heading, sheet.units[sheet.headings.index(heading)])
    return next((unit for unit in (*(unit for _, unit, _ in splits), heading) if _units.kind_of(unit, "time")), "")


def _is_a_time_span(sheet: Sheet, heading: str) -> bool:
    """Return whether a column has a unit of time, or is called t, and never falls."""
    values = as_numbers(sheet.sample(heading), "point") if _unit_of(sheet, heading) or heading == "t" else np.zeros(2)
    return bool(np.any(np.diff(values) > 0) and not np.any(np.diff(values) < 0))


def _likeliest(sheet: Sheet, headings: list[str]) -> list[str]:
    """Narrow several columns of times down, as far as the evidence goes."""
    tests: tuple[Callable[[str], object], ...] = (
        lambda heading: len(set(sheet.sample(heading))) > 1,
        lambda heading: "foreign" not in tags_of(heading),
        lambda heading: tags_of(heading) & {"time", "start", "end", "hour"},
        lambda heading: "end" not in tags_of(heading),
    )
    for test in tests:
        headings = list(filter(test, headings)) or headings
    if len(headings) > 1:
        # UTC beside local time, or the meter's clock beside the gateway's, gives the same intervals.
        times = [_stamps.read_moments(np.array([c.encode() for c in sheet.sample(h)]), h, None).wall for h in headings]
        steps = [np.diff(own) for own in times if own.size == times[0].size > 1]
        if len(steps) == len(times) and all(np.mean(np.abs(own - steps[0]) <= 2) > 0.9 for own in steps):
            return headings[:1]
    return headings


def _answers(sheet: Sheet, role: str, headings: list[str]) -> list[Answer]:
    return [Answer(described(sheet, heading), {"columns": {role: heading}}) for heading in headings[:6]]


def _from_clocks(cells: Any) -> Any:
    """Times of day with no date run on through midnight, and a stopwatch runs past 24 hours."""
    seconds = _stamps.read_clocks(cells).wall
    for row in np.flatnonzero(np.isnan(seconds) & (np.strings.count(cells, b":") == 2)):
        if match := _LONG_CLOCK.fullmatch(cells[row].decode(errors="replace").strip()):
            seconds[row] = sum(
                float(part or 0) * size for part, size in zip(match.groups(), (DAY, 3600, 60, 1), strict=True)
            )
    known = np.isfinite(seconds)
    steps = np.diff(seconds[known], prepend=seconds[known][:1])
    if known.any():
        seconds[known] += DAY * np.cumsum(steps < -DAY / 2 if np.median(steps) >= 0 else -1 * (steps > DAY / 2))
    return seconds


def _elapsed(seconds: Any, column: Column) -> Stamps:
    seconds = np.where(np.abs(seconds) < 4.2e9, seconds, np.nan)
    problem = (
        f"The column {quoted(column.heading)} has no dates, so days are counted from its zero, shown as 1970-01-01"
    )
    undated = np.any(seconds < 6e8)
    return Stamps(seconds, np.zeros(seconds.size), findings=(assumption("elapsed-time", problem),) if undated else ())
