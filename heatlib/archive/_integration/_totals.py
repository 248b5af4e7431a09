"""Sums over hours, contract days and months, and their uncertainty."""

from dataclasses import replace

import numpy as np

from heatlib import station
from heatlib._arrays import Array, Values
from heatlib.archive._integration._intervals import Intervals
from heatlib.archive._reading._binding import with_readings
from heatlib.archive._reading._clock import DAY, HOUR, Clock, as_datetime
from heatlib.uncertainty import COVERAGE_FACTOR, Budget, Row, model_of

PERIODS = ("hour", "day", "month")
_SAMPLES = 3000
# Up to this share, extrapolated energy counts as wholly uncertain. More leaves the sum with no uncertainty.
_SMALL_SHARE = 0.01


def edges_of(intervals: Intervals, clock: Clock, period: str, day_start: int) -> tuple[Array, Values]:
    """Return the instants that bound each period, and the local time at which each begins."""
    if period not in PERIODS:
        raise ValueError(f"the period must be one of {', '.join(PERIODS)}")
    begin, end = intervals.span
    hours = np.arange(begin - clock.local(begin) % HOUR, end, HOUR)
    local = np.round(clock.local(hours))
    if period == "hour":
        return np.r_[hours, hours[-1] + HOUR], as_datetime(local)
    names = as_datetime((local - day_start * HOUR) // DAY * DAY).astype("M8[D]" if period == "day" else "M8[M]")
    first = np.r_[True, names[1:] != names[:-1]]
    return np.r_[hours[first], hours[-1] + HOUR], names[first].astype("M8[ms]") + np.timedelta64(day_start, "h")


def summed(intervals: Intervals, rate: Values, edges: Array) -> Array:
    """Return ∫ rate dt between the edges. An interval that an edge cuts is shared by time."""
    return np.diff(_running(intervals, rate, edges)[1])


def with_extrapolated(within: Budget, intervals: Intervals, edges: Array) -> Budget:
    """Return the budget of the whole energy, from that of the part `within` the limits. No standard covers the rest."""
    if not intervals.passed:
        return within
    whole = summed(intervals, intervals.heat_flow, edges)
    beyond = summed(intervals, np.abs(intervals.heat_flow) * intervals.extrapolated, edges)
    variance = np.where(beyond <= _SMALL_SHARE * np.abs(whole), np.square(beyond / COVERAGE_FACTOR), np.nan)
    return Budget(whole, (*within.rows, Row("Extrapolated past a limit of use", variance)))


def budget_of(intervals: Intervals, calculation: station.Calculation, edges: Array, points: int = 1000) -> Budget:
    """Return the budget of each period's energy within the limits of use, with every instrument's error held over it.

    The sensitivities are taken at a few thousand points in all, spaced evenly through the mass that passed.
    """
    within = ~intervals.extrapolated
    gross = sum(intervals.mass_flows.values()) * within
    running, at_edges = _running(intervals, gross, edges)
    passed = np.diff(at_edges)
    # The whole period's figure is the one reported; its parts are redrawn under a slider, and get fewer points.
    count = points if passed.size == 1 else int(np.clip(_SAMPLES // passed.size, 2, 100))
    wanted = at_edges[:-1, None] + passed[:, None] * (np.arange(count) + 0.5) / count
    moving = np.flatnonzero(gross > 0) if np.any(gross > 0) else np.zeros(1, int)
    rows = moving[np.minimum(np.searchsorted(running[moving + 1], wanted), moving.size - 1)]
    seconds = passed[:, None] / count / np.where(gross[rows] > 0, gross[rows], np.inf)

    def system_at(rows: Values) -> Values:
        # The station's own meters and instruments, at the flows that were found.
        states = {
            v: values[rows] for v, values in intervals.readings.items() if v.endswith((".pressure", ".temperature"))
        }
        flows = {n: q[rows] for n, q in intervals.mass_flows.items() if calculation.system.pipes[n].flow_variable}
        pipes = with_readings(calculation.system, states).pipes
        kinds = {n: replace(pipe, volume_flow=calculation.system.pipes[n].volume_flow) for n, pipe in pipes.items()}
        unlogged = {n: replace(pipe, volume_flow=None) for n, pipe in kinds.items() if n not in flows}
        return replace(calculation.system, pipes=kinds | unlogged).with_flows(flows)

    peaks = np.array([np.argmax(values) for values in (*intervals.mass_flows.values(), *intervals.readings.values())])
    model = model_of(system_at(rows), calculation.equipment_for(system_at(peaks)), calculation.rules, check=False)
    return replace(model.total(seconds), value=summed(intervals, intervals.heat_flow * within, edges))


def _running(intervals: Intervals, rate: Values, edges: Array) -> tuple[Array, Array]:
    """Return the running integral at the start of each interval and after the last, and at each edge."""
    rate = np.broadcast_to(rate, intervals.start.shape)
    running = np.r_[0, np.cumsum(rate * intervals.duration)]
    inside = np.maximum(np.searchsorted(intervals.start, edges, "right") - 1, 0)
    return running, running[inside] + rate[inside] * np.clip(
        edges - intervals.start[inside], 0, intervals.duration[inside]
    )
