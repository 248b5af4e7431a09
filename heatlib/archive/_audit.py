"""The truth about an archive's data, as findings."""

from collections.abc import Iterator

import numpy as np

from heatlib import units
from heatlib._arrays import Array
from heatlib.archive._binding import Binding
from heatlib.archive._clock import DAY, HOUR
from heatlib.archive._intervals import Intervals
from heatlib.archive._log import Log
from heatlib.archive._reasons import CODES, REASONS
from heatlib.findings import Finding, error, remark

_MENDS = {
    "bridged": "the readings at the two ends stand for the time between",
    "reversed": "check the sensors; their negative heat is in the sum",
    "reset": "what passed in those intervals is unknown, and is not in the sum",
    "out-of-range": "check the units and the station's ranges",
    "wrong-phase": "check the station's fluid, and whether the pressures are gauge",
}
_TOLD_ELSEWHERE = ("used", "gap", "no-time", "other-meter", "empty")


def spelled_time(seconds: float) -> str:
    unit, size = next((u, s) for u, s in (("days", DAY), ("h", HOUR), ("min", 60), ("s", 0)) if seconds >= 2 * s)
    return f"{units.significant(seconds / (size or 1), 3)} {unit}"


def gaps_of(intervals: Intervals) -> Array:
    """Return the start and the end of each stretch that is not in the sum."""
    ends, starts = (
        np.r_[intervals.span[0], intervals.start + intervals.duration],
        np.r_[intervals.start, intervals.span[1]],
    )
    return np.column_stack([ends, starts])[starts - ends > 1e-3]


def data_findings(log: Log, intervals: Intervals, binding: Binding) -> Iterator[Finding]:
    counts = np.bincount(log.fate, minlength=len(CODES))
    for reason, count in zip(CODES, counts.tolist(), strict=True):
        if count and reason not in _TOLD_ELSEWHERE:
            line = log.first_line + int(np.argmax(log.fate == CODES[reason]))
            problem = f"{REASONS[reason]}: {count} row{'s' * (count > 1)}, the first on line {line}"
            yield remark(f"rows-{reason}", problem, mend=_MENDS.get(reason, ""), value=count)
    if (gaps := gaps_of(intervals)).size:
        lengths = gaps[:, 1] - gaps[:, 0]
        share, longest = lengths.sum() / np.ptp(intervals.span), gaps[np.argmax(lengths)]
        problem = (
            f"The sum leaves out {spelled_time(lengths.sum())}, {units.percent(share)} of the period, in "
            f"{len(gaps)} gap{'s' * (len(gaps) > 1)}; "
            f"the longest runs from {log.clock.text(longest[0])} to {log.clock.text(longest[1])}"
        )
        # With most of the period missing, the total would mislead whoever did not read on.
        yield (error if share > 0.5 else remark)(
            "gaps",
            problem,
            "bridge",
            "the true energy is larger; set how long a gap may be bridged",
            value=float(lengths.sum()),
        )
    spot = intervals.kind == "rates" or (
        intervals.kind == "registers" and any(c.quantity == "temperature" for c in binding.temperatures.values())
    )
    if spot and intervals.step > 1.05 * HOUR:
        what = "flows and temperatures" if intervals.kind == "rates" else "temperatures"
        problem = (
            f"Spot {what} {spelled_time(intervals.step)} apart cannot follow the load, and the uncertainty does not "
            "cover that"
        )
        severity = error if intervals.step > 1.05 * DAY else remark
        yield severity(
            "coarse-sampling",
            problem,
            mend="log at least hourly, or use the meter's own energy",
            value=intervals.step,
            limit=HOUR,
        )
    for column in binding.pressures.values():
        if not ((unit := units.unit(column.unit)).gauge or unit.absolute):
            mend = f"if it is gauge, give {column.role}={column.heading}:{column.unit} g"
            yield remark(
                "pressure-absolute",
                f"The column “{column.heading}” is read as an absolute pressure",
                f"columns.{column.role}",
                mend,
            )


def comparison(intervals: Intervals) -> tuple[float, float] | None:
    """Return our energy and the meter's own, over the intervals for which it has a count."""
    if intervals.own_energy is None or not (known := np.isfinite(intervals.own_energy)).any():
        return None
    return float((intervals.heat_flow * intervals.duration)[known].sum()), float(intervals.own_energy[known].sum())


def disagreements(
    intervals: Intervals, relative: float, masses: tuple[float, float] | None, closed: bool
) -> Iterator[Finding]:
    """Compare with the meter's own energy, and the mass that went out with what came back."""
    if (pair := comparison(intervals)) and abs(pair[0] - pair[1]) > np.fmax(relative, 0.01) * abs(pair[0]):
        ours, own = (units.unit("MWh").spell(energy, 5) for energy in pair)
        apart = f", {100 * (pair[0] / pair[1] - 1):+.1f} % from it" if pair[1] else ""
        problem = f"Over the same intervals the meter's own energy is {own}, and the readings give {ours}{apart}"
        yield remark(
            "meter-disagrees",
            problem,
            mend="check the units, the side of the flow sensor, and how often it is logged",
            value=pair[0],
            limit=pair[1],
        )
    if masses and masses[0] > 0 and (abs(lost := 1 - masses[1] / masses[0]) > 0.02) and (closed or lost < 0):
        problem = f"{units.percent(abs(lost))} {'less' if lost > 0 else 'more'} mass came back than went out"
        yield remark(
            "mass-imbalance",
            problem,
            mend="look for a leak, a draw-off or a drifting meter",
            value=masses[1],
            limit=masses[0],
        )
