"""A meter's readings in SI and in order of time, with each row that is of no use counted under its reason."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from heatlib import water
from heatlib._arrays import Array, Values
from heatlib.archive._options import Answer, ask
from heatlib.archive._reading import _faults, _registers
from heatlib.archive._reading._binding import Binding
from heatlib.archive._reading._roles._columns import Column
from heatlib.archive._reading._rows._clock import Clock
from heatlib.archive._reading._shared import waits_between
from heatlib.archive._reasons import CODES, account_of
from heatlib.findings import Finding, InputError, error, quoted, remark


@dataclass
class Log:
    """`readings` of each column at rising `time`s, which came from the rows `row` of the file.

    `fate` holds a code of `REASONS` for every row of the file, and `place` says where one stands; later stages go on
    filling it in. `faults` has the marks of `_faults`. A reading holds for its `reach`, and a longer wait than `slack`
    times that is a gap. `logged` is one of the choices of `Options.readings`. `every` holds the times and the rows
    from before the faulty ones were left out.
    """

    time: Array
    row: Values
    readings: dict[Column, Array]
    faults: Values
    reach: Array
    fate: Values
    clock: Clock
    place: Callable[[int], str]
    slack: float = 1.5
    logged: str = "spot"
    every: tuple[Array, Values] = (np.zeros(0), np.zeros(0))

    def keep(self, kept: Values, otherwise: Values) -> None:
        """Keep only some rows, and give the others the reason `otherwise`: one code, or one for each row."""
        if not kept.all():
            self.fate[self.row[~kept]] = np.broadcast_to(otherwise, kept.shape)[~kept]
            self.time, self.row, self.faults, self.reach = (
                own[kept] for own in (self.time, self.row, self.faults, self.reach)
            )
            for column, values in self.readings.items():
                self.readings[column] = values[kept]

    def copy(self) -> "Log":
        return replace(self, readings=dict(self.readings), fate=self.fate.copy())

    def require_rows(self, none_left: bool = False) -> None:
        if none_left or self.time.size < 2:
            reasons = ", ".join(f"{n} {why}" for why, n in account_of(self.fate).items() if why != "used")
            problem = f"Too few rows can be used ({reasons or 'one time only'})"
            raise InputError(
                error("no-usable-rows", problem, mend="check the mapping, the units and the station's fluid")
            )


def drop_duplicates(log: Log, of_files: bool) -> list[Finding]:
    """Keep the first row of each time."""
    if (waits := waits_between(log.time)).all():
        return []
    again = np.flatnonzero(waits == 0) + 1
    differing = np.zeros(again.size, bool)
    for values in log.readings.values():
        differing |= np.abs(values[again] - values[again - 1]) > 1e-9 * np.abs(values[again])
        # Of two rows for one time, the first may be the empty one.
        empty = again[np.isnan(values[again - 1])]
        values[empty - 1] = values[empty]
    found = conflicts(log, again[differing], again[differing] - 1, log.time.size, of_files)
    log.keep(np.r_[True, waits != 0], CODES["duplicate"])
    return found


def conflicts(log: Log, later: Values, earlier: Values, among: int, of_files: bool) -> list[Finding]:
    """Report rows that repeat a time with other values. Many of them mean several meters."""
    if not later.size:
        return []
    places = " and ".join(log.place(log.row[rows[0]]) for rows in (earlier, later))
    problem = (
        f"{later.size} rows repeat a time with other values, such as {places} at {log.clock.text(log.time[later[0]])}"
    )
    if later.size <= max(0.2 * among, 1):
        return [remark("conflicting-rows", problem, mend="the first of each is used; check which is right")]
    answers = [Answer("a meter in each file", {"meter": "all", "columns": {"meter": "file"}})] * of_files
    mend = (
        "if the file holds several meters, name the column that tells them apart, as in meter=HEADER; if times of day "
        "are in a column of their own, name it"
    )
    return [ask("which-meter", problem, "meter", answers, mend)]


def drop_faults(log: Log, binding: Binding) -> None:
    """Leave out the rows in which a needed reading is missing or is no measurement."""
    for column in binding.needed:
        if not (math.isfinite(log.readings[column][0]) or np.isfinite(log.readings[column]).any()):
            problem = f"The column {quoted(column.heading)} holds no numbers"
            raise InputError(error("empty-column", problem, f"columns.{column.role}", "name another column, or none"))
    log.every = log.time, log.row
    # A spike in rates waits for the model, which may know a better reason against it.
    waits = binding.kind == "rates" and log.logged != "means"
    log.keep(log.faults < (_faults.CODE if waits else _faults.SPIKE), CODES["fault"])
    bad = np.logical_or.reduce([np.isnan(log.readings[column]) for column in binding.needed])
    # A logger that loses its sensors writes zeros, and no working pipe is at exactly 0 °C.
    for column in binding.temperatures.values():
        if column.quantity == "temperature":
            bad |= log.readings[column] == water.ZERO_CELSIUS
    for column in binding.needed:
        if column.quantity in _registers.REGISTERS:
            bad |= _registers.dropouts(
                np.where(bad, np.nan, log.readings[column]) if bad.any() else log.readings[column]
            )
    log.keep(~bad, CODES["dropout"])
    log.require_rows()
