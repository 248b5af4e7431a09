"""A file's readings in SI and in order of time, with each line that is of no use counted under its reason."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from heatlib import units
from heatlib._arrays import Array, Values
from heatlib.archive import _registers, _stamps
from heatlib.archive._clock import Clock, instants
from heatlib.archive._columns import Column
from heatlib.archive._headings import QUANTITIES, kind_of
from heatlib.archive._options import Options
from heatlib.archive._reasons import CODES
from heatlib.archive._sheet import Progress, Sheet
from heatlib.findings import Finding, InputError, error, quoted, remark


@dataclass
class Log:
    """`readings` of each column at rising `time`s, which came from the rows `row` of the file.

    `fate` holds a code of `REASONS` for every row of the file; later stages go on filling it in.
    """

    time: Array
    row: Values
    readings: dict[Column, Array]
    fate: Values
    clock: Clock
    first_line: int
    findings: list[Finding]

    def keep(self, kept: Values, otherwise: Values) -> None:
        """Keep only some rows, and give the others the reason `otherwise`: one code, or one for each row."""
        if not kept.all():
            self.fate[self.row[~kept]] = np.broadcast_to(otherwise, kept.shape)[~kept]
            self.time, self.row = self.time[kept], self.row[kept]
            for column, values in self.readings.items():
                self.readings[column] = values[kept]


def read_log(
    sheet: Sheet, columns: list[Column], options: Options, atmosphere: float, progress: Progress | None
) -> Log:
    """Read the mapped columns. Raises `InputError` where the file leaves a question open."""
    measured = [column for column in columns if column.quantity in QUANTITIES]
    text = {column.heading: column.quantity for column in columns if column not in measured}
    cells = sheet.read([column.heading for column in measured], list(text), options.decimal, progress)
    wall, offset, time_cells = _times(cells, {quantity: heading for heading, quantity in text.items()}, options)
    fate = np.where(np.isnan(wall) | cells[""], CODES["no-time"], CODES["used"])
    blank = np.logical_and.reduce([time_cells == b"", *(np.isnan(cells[column.heading]) for column in measured)])
    fate[blank] = CODES["empty"]
    findings = _unreadable_times(time_cells, fate, sheet.first_line)
    _pick_meter(
        {heading: cells[heading] for heading, quantity in text.items() if quantity == "meter"}, fate, options.meter
    )
    del time_cells
    for heading in text:
        del cells[heading]

    row = np.flatnonzero(fate == CODES["used"])
    if np.median(np.sign(np.diff(wall[row]))[np.diff(wall[row]) != 0] if np.ptp(wall[row]) else 0) < 0:
        row = row[::-1]  # newest first
    time, clock, of_clock = instants(wall[row], offset[row], options.timezone)
    del wall, offset
    if not np.all(np.diff(time) >= 0):
        order = np.argsort(time, kind="stable")
        time, row = time[order], row[order]
    readings = {}
    for column in measured:
        unit = units.unit(column.unit, kind_of(column.unit, column.quantity), atmosphere)
        shared = any(
            other.heading == column.heading and other not in readings and other is not column for other in measured
        )
        values = (cells[column.heading] if shared else cells.pop(column.heading))[row]
        readings[column] = np.where(np.abs(values) < 1e30, unit.to_si(np.clip(values, -1e30, 1e30)), np.nan)
    log = Log(time, row, readings, fate, clock, sheet.first_line, findings + of_clock)
    log.keep(np.isfinite(log.time), CODES["no-time"])
    _drop_duplicates(log)
    log.readings = {_registers.settled(column, values): values for column, values in log.readings.items()}
    return log


def _times(cells: dict[str, Any], headings: dict[str, str], options: Options) -> tuple[Array, Array, Any]:
    heading = headings.get("date") or headings["time"]
    wall, offset = _stamps.read_moments(cells[heading], heading, options.date_order)
    if "date" in headings and "time" in headings:
        seconds, offset = _stamps.read_clocks(cells[headings["time"]])
        wall = wall - wall % 86400 + seconds
    return wall, offset, cells[heading]


def _unreadable_times(cells: Any, fate: Values, first_line: int) -> list[Finding]:
    lost, timed = np.flatnonzero(fate == CODES["no-time"]), np.count_nonzero(fate == CODES["used"])
    example = (
        f"line {first_line + lost[0]} has {quoted(cells[lost[0]].decode(errors='replace'))}"
        if lost.size
        else "the column is empty"
    )
    if timed < 2 or lost.size > max(int(timed), 5):
        problem = f"Only {timed} of the rows have a time that can be read" + (
            f": {example}" if lost.size or not timed else ""
        )
        raise InputError(
            error(
                "unreadable-time",
                problem,
                "columns.time",
                "give at least two rows, with times like 2024-01-31 13:00 or 31.01.2024 13:00",
            )
        )
    if not lost.size:
        return []
    return [
        remark(
            "rows-without-time",
            f"Rows with no readable time, or with stray cells, are left out ({lost.size}): {example}",
            mend="check that they are only totals and notes",
        )
    ]


def _pick_meter(identities: dict[str, Any], fate: Values, wanted: str | None) -> None:
    timed, choices = fate == CODES["used"], {}
    for heading, cells in identities.items():
        own = cells[timed]
        starts = own[np.r_[True, own[1:] != own[:-1]]]
        distinct = [name.decode(errors="replace").strip() for name in np.unique(starts) if name]
        if len(distinct) <= len(own) / 2:  # more would be row numbers
            choices[heading] = distinct
    if wanted is not None:
        heading = next((heading for heading, distinct in choices.items() if wanted in distinct), "")
        if not heading:
            known = ", ".join(name for distinct in choices.values() for name in distinct[:10])
            raise InputError(
                error(
                    "unknown-choice",
                    f"The file has no meter {quoted(wanted)}",
                    "meter",
                    f"use one of: {known}" if known else "name the column that tells meters apart, as in meter=HEADER",
                )
            )
        fate[timed & (np.strings.strip(identities[heading]) != wanted.encode())] = CODES["other-meter"]
        return
    heading = max(choices, key=lambda heading: len(choices[heading]), default="")
    if len(choices.get(heading, ())) > 1:
        problem = f"The file holds {len(choices[heading])} meters, told apart by the column {quoted(heading)}"
        raise InputError(error("which-meter", problem, "meter", f"name one of: {', '.join(choices[heading][:12])}"))


def _drop_duplicates(log: Log) -> None:
    again = np.flatnonzero(np.diff(log.time) == 0) + 1
    differing = np.zeros(again.size, bool)
    for values in log.readings.values():
        differing |= np.abs(values[again] - values[again - 1]) > 1e-9 * np.abs(values[again])
        # Of two rows for one time, the first may be the empty one.
        empty = again[np.isnan(values[again - 1])]
        values[empty - 1] = values[empty]
    if differing.any():
        first = again[differing][0]
        lines = " and ".join(str(log.first_line + log.row[n]) for n in (first - 1, first))
        problem = (
            f"{differing.sum()} rows repeat a time with other values, such as lines {lines} at "
            f"{log.clock.text(log.time[first])}"
        )
        if differing.sum() > max(0.2 * log.time.size, 1):
            mend = (
                "if the file holds several meters, name the column that tells them apart, as in meter=HEADER; if "
                "times of day are in a column of their own, name it"
            )
            raise InputError(error("which-meter", problem, "meter", mend))
        log.findings.append(remark("conflicting-rows", problem, mend="the first of each is used; check which is right"))
    log.keep(np.r_[True, np.diff(log.time) != 0], CODES["duplicate"])
