"""Cumulative registers: how they are told from amounts, and their dropouts, resets and jumps."""

import math

import numpy as np

from heatlib._arrays import Array, Values
from heatlib.archive._reading._rows._clock import DAY

REGISTERS = ("volume", "mass", "temperature_register", "energy")
_LONGEST_DROPOUT, _MOST_FALLS = 5000, 20000


def rises_and_falls(values: Array) -> tuple[int, int]:
    level = _readings(values)
    return int(np.count_nonzero(level[1:] > level[:-1])), int(np.count_nonzero(level[1:] < level[:-1]))


def behaviour(values: Array, step: float, terse: bool) -> str:
    """Return what a column of volumes, masses or energies is: "register", "amounts", "dead", or "doubtful".

    "rising" is one that only rises, but is short and low enough to be amounts that happen to grow, as daily ones do
    through an autumn. A `terse` heading, such as V1, is usual for amounts.
    """
    rising, falling = rises_and_falls(values)
    if not (rising or falling):
        return "dead"
    if falling > min(0.1 * rising + 1, _MOST_FALLS) or rising < 2 * falling:
        return "amounts" if falling > 2 and 3 * falling >= rising else "doubtful"
    if rising > 100:
        return "register"
    steps = np.diff(level := _readings(values))
    moves = steps[steps > 0]
    low = 2 * np.median(moves) < level[0] < 200 * np.median(moves) and (level.max() < 4 * level[0] or step > 0.9 * DAY)
    dips = np.any((steps < 0) & (level[1:] > level[:-1] / 2))
    uneven = 2 < rising < 48 and (terse or moves.std() > 0.55 * moves.mean())
    return "rising" if low and rising > 1 and (step > 0.9 * DAY or dips or uneven) else "register"


def interleaved(values: Array) -> int:
    """Return how many registers take turns in a column that rises and falls, or 0."""
    level = _readings(values)[:2000]
    for count in range(2, min(level.size // 4, 12) + 1):
        steps = level[count:] - level[:-count]
        if np.all(steps >= 0) and np.mean(steps > 0) > 0.5 and np.median(np.abs(np.diff(level))) > 3 * np.median(steps):
            return count
    return 0


def dropouts(values: Array) -> Values:
    """Return where a register dips or spikes and then comes back. A fall that it climbs on from is a reset."""
    bad = ~np.isfinite(values)
    if _only_rises(values):
        return bad
    rows = np.flatnonzero(~bad)
    level, resume = values[rows], 0
    if level.size > 2 and level[0] == 0 and 0 < (first := int(np.argmax(level != 0))) < level.size - 1:
        # A logger writes 0 until it has heard from the meter, whose first reading then dwarfs its steps.
        bad[rows[:first]] = level[first] > 5 * np.quantile(np.diff(level[first : first + 200]), 0.9)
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


def without_dropouts(values: Array) -> Array:
    if _only_rises(values) and math.isfinite(values[-1] - values[0]):
        return values
    bad = dropouts(values)
    return np.where(bad, np.nan, values) if bad.any() else values


def steps_of(values: Array, durations: Array) -> Array:
    """Return what a register counted in each interval; NaN where it was reset, or jumped past all reason."""
    steps = values[1:] - values[:-1]
    rate = steps / durations
    if rate.size and 0 < rate.max() <= 20 * rate.min():
        return steps
    moving = rate[rate > 0]
    most = np.inf
    if moving.size > 2 and moving.max() > 20 * moving.min():
        # A rate that lasts, as when the heating season starts, is no jump.
        lasting = np.nanmax(np.r_[0, np.minimum(rate[:-1], rate[1:])])
        most = max(100 * np.quantile(moving, 0.9, method="lower"), 10 * lasting)
    return np.where((steps < 0) | (rate > most), np.nan, steps)


def _only_rises(values: Array) -> bool:
    return bool(values.size and values[0] != 0 and (values[1:] >= values[:-1]).all())


def _readings(values: Array) -> Array:
    kept = np.isfinite(values) & (values != 0)
    return values if kept.all() else values[kept]
