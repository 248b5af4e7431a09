"""Cumulative registers, with their dropouts, resets and jumps."""

from dataclasses import replace

import numpy as np

from heatlib._arrays import Array, Values
from heatlib.archive._columns import Column
from heatlib.archive._headings import WORDS, plain, says
from heatlib.findings import InputError, error, quoted

REGISTERS = ("volume", "mass", "temperature_register", "energy")
_LONGEST_DROPOUT, _MOST_FALLS = 5000, 20000


def settled(column: Column, values: Array) -> Column:
    """Return the column as a register or as amounts per interval, whichever its values show; ask if they do not."""
    steps = np.diff(values[np.isfinite(values) & (values != 0)])
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    only_rises = falling <= min(0.1 * rising + 1, _MOST_FALLS) and rising >= 2 * falling
    field, name = f"columns.{column.role}", quoted(column.heading)
    if (
        column.quantity == "flow"
        and column.basis == "recognised"
        and rising > 50
        and not falling
        and values[-1] > 3 * np.nanmin(values) > 0
    ):
        mend = f"say which: {column.role}={column.heading} for a rate, or volume={column.heading}:m3 for a register"
        raise InputError(
            error("rate-or-register", f"The column {name} is named like a rate, but only ever rises", field, mend)
        )
    if column.quantity not in REGISTERS:
        return column
    amounts = replace(column, quantity="energy_amount" if column.quantity == "energy" else "amount")
    stated = (
        column.basis == "given"
        or column.quantity == "temperature_register"
        or says(plain(column.heading), WORDS["cumulative"])
    )
    if only_rises and (stated or rising or column.quantity == "energy"):
        return column
    if not stated and falling > 2 and 3 * falling >= rising:
        return replace(amounts, basis="recognised: its values rise and fall")
    problem = f"The column {name} falls {falling} times and rises {rising} times, so it " + (
        "is no register" if stated else "could be a register or an amount per row"
    )
    mend = f"give {amounts.role}={column.heading} if each row holds its own interval's amount" + (
        "" if stated else f", or {column.role}={column.heading} for a register"
    )
    raise InputError(error("rate-or-register", problem, field, mend))


def dropouts(values: Array) -> Values:
    """Return where a register dips or spikes and then comes back. A fall that it climbs on from is a reset."""
    bad = ~np.isfinite(values)
    rows = np.flatnonzero(~bad)
    level, resume = values[rows], 0
    for fall in np.flatnonzero(np.diff(level) < 0)[:_MOST_FALLS] + 1:
        if fall <= resume:
            continue
        top, ahead = level[fall - 1], level[fall : fall + _LONGEST_DROPOUT]
        back = int(np.argmax(ahead >= top))
        if fall > 1 and level[fall] >= level[fall - 2] and not 0 < back <= 2 and level[fall - 2] > 0:
            bad[rows[fall - 1]] = True
        elif back and ahead[back] - ahead[back - 1] >= (top - ahead[0]) / 2:
            bad[rows[fall : fall + back]], resume = True, fall + back
    return bad


def steps_of(values: Array, durations: Array) -> Array:
    """Return what a register counted in each interval; NaN where it was reset, or jumped past all reason."""
    steps = np.diff(values)
    rate = steps / durations
    moving = rate[rate > 0]
    usual = np.quantile(moving, 0.9, method="lower") if moving.size > 2 else np.inf
    return np.where((steps < 0) | (rate > 100 * usual), np.nan, steps)
