"""A file's rows, read once: their times, their meters, and every column that could be a reading."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from heatlib._arrays import Array, Values
from heatlib._tabular import Progress, Sheet
from heatlib._tabular._numbers import with_unit
from heatlib.archive._options import Options, ask, choices
from heatlib.archive._reading._roles._candidates import is_reading
from heatlib.archive._reading._roles._columns import Column, given_columns, meanings_of
from heatlib.archive._reading._roles._units import QUANTITIES, multiplier
from heatlib.archive._reading._roles._words import is_heading_of, plain
from heatlib.archive._reading._rows import _meters, _times
from heatlib.archive._reading._rows._clock import Clock, instants
from heatlib.archive._reading._rows._long import Long
from heatlib.archive._reading._rows._sources import FILE, Stack
from heatlib.archive._reading._rows._stamps import Stamps
from heatlib.archive._reasons import CODES
from heatlib.findings import Finding, InputError, error, quoted, remark

_US_UNITS = {
    "f",
    "degf",
    "fahrenheit",
    "gal",
    "gallons",
    "kgal",
    "gpm",
    "gph",
    "mgd",
    "lb",
    "lbs",
    "lbm",
    "klb",
    "klbs",
}
_US_UNITS |= {"pph", "kpph", "psi", "psig", "psia", "btu", "kbtu", "mmbtu", "btuh", "mbh", "ft"}
_MOST_LABELS = 8


class Survey:
    """`written` holds the columns as numbers, `stamps` the times, `fate` a code of `REASONS` for every row, and
    `meters` the rows of each meter that is to be read. `columns` are those of the time and of the meter.

    Doubts about the form of dates and numbers become `findings`, and a likely reading stands in meanwhile.
    """

    def __init__(self, sheet: Sheet, pipes: Mapping[str, str], options: Options, progress: Progress | None) -> None:
        self.sheet, self._decimal = sheet, options.decimal
        self.meanings = meanings_of(sheet, pipes)
        self.given = given_columns(self.meanings, options.columns, pipes)
        self.columns, self.findings = _times.find(sheet, self.given)
        times = [column.heading for column in self.columns]
        named, labels = self._labels(times)
        told = [column.heading for column in self.given.values() if column and column.quantity in QUANTITIES]
        likely = [h for h, said in self.meanings.items() if is_reading(said) and self._has_numbers(h)]
        numeric = list(dict.fromkeys([*told, *(h for h in likely if h not in (*times, *named))]))
        labels = [heading for heading in labels if heading not in numeric]
        self._instants: tuple[Any, ...] = ()
        self._doubtful, self._confirmed = False, dict[frozenset[str], list[Finding]]()
        try:
            cells = sheet.read(numeric, times, options.decimal, progress, labels)
        except InputError as refusal:
            if refusal.findings[0].code != "ambiguous-number":
                raise
            self._doubtful, cells = True, sheet.read(numeric, times, "point", None, labels)
        if not (numeric or times):
            mend = "give a table with a row of headings, and commas, semicolons or tabs between its cells"
            raise InputError(error("no-data", "No rows of times and readings were found in the file", mend=mend))
        self.written: dict[str, Array] = {heading: cells[heading] for heading in numeric}
        count = len(cells[""])
        if not times:
            self.stamps = Stamps(np.arange(0, 3600 * count, 3600, dtype=float), np.zeros(count))
        else:
            self.stamps = _times.read(self.columns, cells, options.date_order, options.decimal)
            ends = (h for h, said in self.meanings.items() if "end" in said.tags and len(set(sheet.sample(h))) > 1)
            if any("start" in self.meanings[heading].tags for heading in times) and any(ends):
                self.stamps = self.stamps._replace(ranged=True)
        self.fate = np.full(count, CODES["used"], np.int8)
        self.fate[np.isnan(self.stamps.wall) | cells[""]] = CODES["no-time"]
        if times:
            lost = np.flatnonzero(self.fate)
            blank = [cells[times[0]][lost] == b"", *(~np.isfinite(own[lost]) for own in self.written.values())]
            self.fate[lost[np.logical_and.reduce(blank)]] = CODES["empty"]
            self.findings += [*self.stamps.findings, *self._unreadable_times(cells[times[0]])]
        cells = {heading: cells[heading] for heading in labels}  # the text of the times can go
        timed = np.flatnonzero(self.fate == CODES["used"])
        heading, self.meters, asked = _meters.part(cells, named, self.stamps.wall, timed, options.meter)
        self.findings += asked
        self.columns += [self.given.get(("", "meter")) or Column("meter", heading)] * bool(heading)

    @cached_property
    def metric(self) -> bool | None:
        """Whether the file's units are metric; None if it states none."""
        stated = [column.unit for column in self.given.values() if column and column.quantity in QUANTITIES]
        stated += [said.unit for said in self.meanings.values() if said.has_unit]
        words = {word for unit in stated for word in plain(multiplier(unit)[1]).split()}
        return not words & _US_UNITS if words else None

    @cached_property
    def notes(self) -> str:
        """The file's title, and the text in its first rows."""
        return " ".join([self.sheet.title, *(cell for row in self.sheet.preview[:3] for cell in row)])

    @cached_property
    def preview(self) -> dict[str, list[str]]:
        """The first cells of each column."""
        return {h: [row[n] for row in self.sheet.preview[:5]] for n, h in enumerate(self.sheet.headings)}

    def instants(self, wall: Array, offset: Array, timezone: str | None) -> tuple[Array, Clock, list[Finding]]:
        """Return `_clock.instants`. The meters of one file mostly share their times, so the last are kept."""
        last = self._instants
        if not (last and np.array_equal(last[0], wall) and _are_same(last[1], offset)):
            last = wall, offset, instants(wall, offset, timezone)
        self._instants = last if len(self.meters) > 1 else ()
        return last[2][0], last[2][1], list(last[2][2])

    def confirm_numbers(self, used: list[str]) -> tuple[bool, list[Finding]]:
        """Let the used columns alone decide the decimal mark. Return whether that changed them, and any question."""
        key, sheet = frozenset(used), self.sheet
        if key in self._confirmed or self._decimal:
            return False, self._confirmed.get(key, [])
        self._confirmed[key] = []
        if not self._doubtful and sheet.marks_shown(used) == sheet.marks_shown(list(self.written)):
            return False, []
        try:
            again = sheet.read(list(key), ())
        except InputError as refusal:
            found = refusal.findings[0]
            labels = {"point": "1.234 as a little over one", "comma": "1,234 as a little over one"}
            self._confirmed[key] = [ask(found.code, found.problem, found.field, choices("decimal", labels))]
            return False, self._confirmed[key]
        changed = any(not np.array_equal(again[heading], self.written[heading], equal_nan=True) for heading in key)
        self.written |= {heading: again[heading] for heading in key}
        return changed, []

    def _has_numbers(self, heading: str) -> bool:
        cells = self.sheet.sample(heading)
        return not cells or any(with_unit(cell)[0] for cell in cells) or self.meanings[heading].has_unit

    def _labels(self, times: list[str]) -> tuple[list[str], list[str]]:
        """Return the columns that say they name a meter, and all that might."""
        sheet, place = self.sheet, ("", "meter")
        if place in self.given:
            named = [column.heading] if (column := self.given[place]) else []
            return named, named
        taken = {*times, *(column.heading for column in self.given.values() if column)}
        if isinstance(sheet, Long):
            return sheet.meters, sheet.meters
        free = [h for h in sheet.headings if h not in taken and not self.meanings[h].has_unit]
        named = [heading for heading in free if is_heading_of("meter", heading)]

        def could_name(heading: str) -> bool:
            cells = sheet.sample(heading)
            words = any(not with_unit(cell)[0] for cell in cells[:20]) and not _times.is_dated(sheet, heading)
            codes = all(cell.isdecimal() for cell in cells) and not self.meanings[heading].quantity
            return 2 * len(cells) > len(sheet.preview) and (words or (codes and 2 * len(set(cells)) <= len(cells)))

        others = [
            h for h in free if h not in (*named, FILE) and "foreign" not in self.meanings[h].tags and could_name(h)
        ]
        return named, [
            *named,
            *others[:_MOST_LABELS],
            *([FILE] if isinstance(sheet, Stack) and sheet.is_uniform else ()),
        ]

    def _unreadable_times(self, cells: Values) -> list[Finding]:
        lost, timed = np.flatnonzero(self.fate == CODES["no-time"]), np.count_nonzero(self.fate == CODES["used"])
        example = "the column is empty"
        if lost.size:
            example = f"{self.sheet.place(lost[0])} has {quoted(cells[lost[0]].decode(errors='replace'))}"
        if timed < 2 or lost.size > max(int(timed), 5):
            problem = f"Only {timed} of the rows have a time that can be read" + f": {example}" * bool(
                lost.size or not timed
            )
            mend = "give at least two rows, with times like 2024-01-31 13:00 or 31.01.2024 13:00"
            raise InputError(error("unreadable-time", problem, "columns.time", mend))
        problem = f"Rows with no readable time, or with stray cells, are left out ({lost.size}): {example}"
        found = remark("rows-without-time", problem, mend="check that they are only totals and notes")
        return [replace(found, kind="assumption" if lost.size < 2 else "warning")] if lost.size else []


def _are_same(offsets: Array, others: Array) -> bool:
    """Times with no zone have one NaN, broadcast."""
    rows = slice(None) if any((*offsets.strides, *others.strides)) else slice(1)
    return offsets[rows].tobytes() == others[rows].tobytes()
