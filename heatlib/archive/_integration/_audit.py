"""The truth about an archive's data, as findings."""

from collections.abc import Iterator

import numpy as np

from heatlib import measures, units
from heatlib._arrays import Array
from heatlib.archive._integration._intervals import Intervals
from heatlib.archive._reading._binding import Binding
from heatlib.archive._reading._log import Log
from heatlib.archive._reading._roles._columns import Column
from heatlib.archive._reading._rows._clock import DAY, HOUR, spelled_time
from heatlib.archive._reasons import CODES, REASONS
from heatlib.findings import Finding, assumption, error, quoted, remark

_MENDS = {
    "reversed": "check the sensors; their negative heat is in the sum",
    "fault": "what passed then is unknown; check the sensor",
    "reset": "what passed in those intervals is unknown, and is not in the sum",
    "out-of-range": "check the units and the station's ranges",
    "wrong-phase": "check the station's fluid, and whether the pressures are gauge",
}
_TOLD_ELSEWHERE = ("used", "gap", "no-time", "other-meter", "other-series", "empty", "extrapolated", "bridged")
# What loses no energy, or is the user's own choice.
_HARMLESS = ("duplicate", "below-cut-off")


def gaps_of(intervals: Intervals) -> Array:
    """Return the start and the end of each stretch that is not in the sum."""
    ends = np.concatenate([intervals.span[:1], intervals.start + intervals.duration])
    starts = np.concatenate([intervals.start, intervals.span[1:]])
    apart = starts - ends > 1e-3
    return np.column_stack([ends[apart], starts[apart]]) if apart.any() else np.zeros((0, 2))


def data_findings(log: Log, account: dict[str, int], intervals: Intervals, binding: Binding) -> Iterator[Finding]:
    for reason, count in account.items():
        if reason not in _TOLD_ELSEWHERE:
            place = log.place(int(np.argmax(log.fate == CODES[reason])))
            problem = f"{REASONS[reason]}: {count} row{'s' * (count > 1)}, the first on {place}"
            yield (assumption if reason in _HARMLESS else remark)(
                f"rows-{reason}", problem, mend=_MENDS.get(reason, ""), value=count
            )
    yield from _extrapolation(intervals)
    if (seconds := intervals.bridged[0]) > 0:
        count, amount = account.get("bridged", 1), measures.amount(intervals.bridged[1], "energy", 3)
        problem = f"{spelled_time(seconds)} with no readings, in {count} gap{'s' * (count > 1)}, are bridged"
        if intervals.kind == "registers":
            problem += f". The register counted on, so of the {amount} in them only the temperatures are estimated"
            yield assumption("rows-bridged", problem, "bridge", value=count)
        else:
            yield remark("rows-bridged", f"{problem}: {amount} of the energy is an estimate", "bridge", value=count)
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
    if intervals.kind == "means" and intervals.step > 1.05 * HOUR:
        problem = f"Means over {spelled_time(intervals.step)} hide how the flow and the temperatures move together"
        yield remark("coarse-means", problem, mend="the uncertainty does not cover that; log at least hourly")
    if spot and intervals.step > 1.05 * HOUR and log.logged != "on-change":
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


def _extrapolation(intervals: Intervals) -> Iterator[Finding]:
    if not intervals.passed:
        return
    joules, beyond = np.abs(intervals.heat_flow) * intervals.duration, intervals.extrapolated
    share = float(joules[beyond].sum() / max(joules.sum(), 1e-30))
    limits = "; ".join(
        f"{name} for {spelled_time(intervals.duration[own].sum())}" for name, own in intervals.passed.items()
    )
    problem = (
        f"{units.percent(share)} of the energy, over {spelled_time(intervals.duration[beyond].sum())}, is extrapolated "
        f"past a limit of the device: {limits}"
    )
    mend = "no standard gives that part an uncertainty; calibrate the device there, or fit one that suits these flows"
    yield remark("rows-extrapolated", problem, mend=mend, value=share)


def comparison(intervals: Intervals) -> tuple[float, float] | None:
    """Return our energy and the meter's own, over the intervals for which it has a count."""
    if intervals.own_energy is None or not (known := np.isfinite(intervals.own_energy)).any():
        return None
    rows = slice(None) if known.all() else known
    return float((intervals.heat_flow * intervals.duration)[rows].sum()), float(intervals.own_energy[rows].sum())


def disagreements(
    intervals: Intervals, count: Column | None, relative: float, masses: tuple[float, float] | None, closed: bool
) -> Iterator[Finding]:
    """Compare with the meter's own energy, and the mass that went out with what came back."""
    pair, by_power = comparison(intervals), count is not None and count.quantity == "power"
    if count and pair and abs(pair[0] - abs(pair[1])) > np.fmax(relative, 0.05 if by_power else 0.01) * abs(pair[0]):
        ours, own = (units.unit("MWh").spell(energy, 5) for energy in pair)
        apart = f", {100 * (pair[0] / pair[1] - 1):+.1f} % from it" if pair[1] else ""
        source = f"the power in {quoted(count.heading)} adds up to" if by_power else "the meter's own energy is"
        problem = f"Over the same intervals {source} {own}, and the readings give {ours}{apart}"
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
