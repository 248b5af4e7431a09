"""How long each reading holds: the logger's step, series that are logged apart, and logging on change."""

from collections.abc import Iterator

import numpy as np

from heatlib import units
from heatlib._arrays import Array, Values
from heatlib.archive._options import Options, ask, choices
from heatlib.archive._reading._binding import Binding
from heatlib.archive._reading._log import Log, conflicts
from heatlib.archive._reading._registers import REGISTERS
from heatlib.archive._reading._rows._clock import DAY, HOUR, spelled_time
from heatlib.archive._reading._shared import once_for_the_same, waits_between
from heatlib.archive._reasons import CODES
from heatlib.findings import Finding, assumption, remark


@once_for_the_same
def usual_steps(time: Array) -> Array:
    """Return for each row the step at which the logger was running, which may change along the file."""
    steps = np.diff(time) if time.size > 1 else np.ones(1)
    if steps.min() == steps.max():
        return np.full(time.size, steps[0])
    usual = np.full(steps.size, np.quantile(steps[:: 1 + steps.size // 100_001], 0.5, method="lower"))
    if np.any(other := (steps > 1.5 * usual) | (1.5 * steps < usual)):
        # A few long steps in a row are holes. A new step must last, and the more so if it is too coarse to be trusted.
        starts = np.flatnonzero(np.r_[True, np.abs(np.diff(steps)) > 0.25 * steps[1:]])
        lengths = np.diff(np.r_[starts, steps.size])
        lasting = lengths >= np.where(other[starts] & (steps[starts] > 1.05 * HOUR), 24, 8)
        if np.any(lasting & other[starts]):
            own = np.where(other[starts], np.add.reduceat(steps, starts) / lengths, usual[0])[lasting]
            # Between two lasting steps, the longer one serves.
            after = np.searchsorted(starts[lasting], starts)
            around = np.maximum(own[np.maximum(after - ~lasting, 0)], own[np.minimum(after, own.size - 1)])
            usual = np.repeat(around, lengths)
    return np.r_[usual, usual[-1]][: time.size]


def is_staggered(log: Log, binding: Binding) -> bool:
    """Return whether most rows hold only some of the readings."""
    present = [~np.isnan(log.readings[column]) for column in binding.needed]
    whole, begun = (np.count_nonzero(join.reduce(present)) for join in (np.logical_and, np.logical_or))
    return bool(2 * whole < begun) and all(map(np.any, present))


def space(log: Log, options: Options) -> Iterator[Finding]:
    """Give a log of whole rows its `reach`."""
    if log.logged == "on-change":
        log.reach, log.slack = np.minimum(np.diff(log.time, append=log.time[-1]), options.bridge or DAY), 1.0
        return
    log.reach = usual_steps(log.time)
    if log.reach.max() > 1.5 * log.reach.min():
        slower = log.reach > 1.5 * log.reach.min()
        problem = (
            f"From {log.clock.text(log.time[np.argmax(slower)])}, {slower.sum()} rows are up to "
            f"{spelled_time(log.reach.max())} apart instead of {spelled_time(log.reach.min())}"
        )
        mend = "this is taken for a change of the logger's step, and each reading holds until the next"
        yield remark("step-changed", problem, mend=mend, value=float(log.reach.max()))


def align(
    log: Log, binding: Binding, options: Options, marks: dict[object, Values], of_files: bool
) -> Iterator[Finding]:
    """Bring series that are logged apart onto common times. Each reading holds until its own next one is due."""
    log.fate[log.row] = CODES["other-series"]
    series = {}
    for column, values in log.readings.items():
        at = np.flatnonzero(~np.isnan(values))
        again = np.flatnonzero(np.diff(log.time[at]) == 0) + 1
        differing = again[values[at[again]] != values[at[again - 1]]]
        if column is binding.needed[0]:
            yield from conflicts(log, at[differing], at[differing - 1], at.size, of_files)
        log.fate[log.row[at[again]]] = CODES["duplicate"]
        series[column] = np.delete(at, again)
    for at in series.values():
        log.fate[log.row[at]] = CODES["used"]
    on_change, needed = log.logged == "on-change", binding.needed
    anchor = log.time[series[needed[0]]]
    step = float(usual_steps(anchor).min())
    times = {column: _snapped(log.time[at], anchor, 0.1 * step) for column, at in series.items()}
    grid, first = anchor, series[needed[0]]
    if binding.kind == "rates" and log.logged != "means":
        grid, index = np.unique(np.concatenate([times[column] for column in needed]), return_index=True)
        inside = (grid >= anchor[0]) & (on_change | (grid <= anchor[-1]))
        grid, first = grid[inside], np.concatenate([series[column] for column in needed])[index][inside]
    faults, reach, bridged = np.zeros(grid.size, np.int8), np.full(grid.size, np.inf), 0
    for column, at in series.items():
        time, values = times[column], np.where(np.isinf(log.readings[column][at]), np.nan, log.readings[column][at])
        if not np.isfinite(values).any() or (column.quantity in REGISTERS and column is not needed[0]):
            known = np.isfinite(values)
            log.readings[column] = (
                np.interp(grid, time[known], values[known], np.nan, np.nan) if known.any() else grid * np.nan
            )
            continue
        usual, waits = usual_steps(time) if time.size > 1 else np.full(1, step), np.diff(time, append=np.inf)
        holds = on_change | (waits <= 1.5 * usual)
        bridged += int(np.count_nonzero(spanned := ~holds & (waits <= (options.bridge or 0))))
        until = time + np.where(holds | spanned, waits, usual)
        latest = np.maximum(np.searchsorted(time, grid, "right") - 1, 0)
        # The first reading also stands for less than a step before it.
        log.readings[column] = np.where((grid < until[latest]) & (grid > time[0] - usual[0]), values[latest], np.nan)
        if column in needed:
            faults, reach = np.maximum(faults, marks[column][at][latest]), np.minimum(reach, until[latest] - grid)
    log.time, log.row, log.faults = grid, log.row[first], faults
    if grid is anchor:
        log.reach = usual_steps(grid)
    else:
        longest = np.minimum(np.diff(grid, append=grid[-1]), (options.bridge or DAY) if on_change else np.inf)
        log.reach, log.slack = np.clip(reach, 0, longest), 1 + 1e-9
    yield assumption("series-aligned", "The readings are logged apart, so each is held until its own next one")
    if bridged:
        yield remark("rows-bridged", f"{bridged} gaps in single series are bridged", "bridge", value=bridged)


def holes(log: Log, options: Options, uneven: bool) -> Iterator[Finding]:
    """Ask whether rates with many short gaps were logged on change, for then the gaps are no gaps."""
    waits, reach = waits_between(log.time), log.reach[:-1]
    if log.logged == "on-change":
        problem = f"Each reading is logged on change, and held for up to {spelled_time(reach.max(initial=0))}"
        yield assumption(
            "readings-held", problem, "readings", "if the logger was off meanwhile, those hours are guessed"
        )
        return
    short = (waits > log.slack * reach) & (waits <= DAY)
    if not short.any() or options.readings or options.bridge is not None:
        return
    share = (waits - reach)[short].sum() / waits[waits <= DAY].sum()
    if (uneven and share > 0.005) or (short.sum() > 1 and share > 0.4):
        problem = (
            f"The rows come unevenly: {short.sum()} waits of up to {spelled_time(waits[short].max())} make "
            f"{units.percent(share)} of the time"
        )
        labels = {
            "on-change": "a logger that writes only when a reading changes",
            "spot": "lost rows, which are left out",
        }
        yield ask("uneven-rows", problem, "readings", choices("readings", labels))


def is_uneven(time: Array) -> bool:
    time = np.unique(time[:20_000])
    return bool(time.size > 3 and np.mean(np.abs(np.diff(time) / usual_steps(time)[:-1] - 1) <= 0.25) < 0.7)


def _snapped(time: Array, anchor: Array, skew: float) -> Array:
    """Readings of one poll come a few seconds apart."""
    after = np.minimum(np.searchsorted(anchor, time - skew), anchor.size - 1)
    return np.maximum.accumulate(np.where(np.abs(anchor[after] - time) <= skew, anchor[after], time))
