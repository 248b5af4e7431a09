"""Sums over hours, contract days and months, and their uncertainty."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from heatlib import station
from heatlib._arrays import Array, Values
from heatlib.archive._integration._intervals import Intervals
from heatlib.archive._integration._points import picked
from heatlib.archive._reading._binding import with_readings
from heatlib.archive._reading._rows._clock import DAY, HOUR, Clock, as_datetime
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
    if edges.size == 2 and edges[0] <= intervals.span[0] and edges[1] >= intervals.span[1]:
        return np.sum(rate * intervals.duration, keepdims=True)
    return np.diff(_running(intervals, rate, edges)[1])


def with_extrapolated(within: Budget, intervals: Intervals, edges: Array) -> Budget:
    """Return the budget of the whole energy, from that of the part `within` the limits. No standard covers the rest."""
    if not intervals.passed:
        return within
    whole = summed(intervals, intervals.heat_flow, edges)
    beyond = summed(intervals, np.abs(intervals.heat_flow) * intervals.extrapolated, edges)
    variance = np.where(beyond <= _SMALL_SHARE * np.abs(whole), np.square(beyond / COVERAGE_FACTOR), np.nan)
    return Budget(whole, (*within.rows, Row("Extrapolated past a limit of use", variance)))


def budget_of(intervals: Intervals, calculation: station.Calculation, edges: Array) -> Budget:
    """Return the budget of each period's energy within the limits of use, with every instrument's error held over it.

    The sensitivities are taken at a few thousand points in all, spaced evenly through the mass that passed.
    """
    # The whole period's figure is the one reported; its parts are redrawn under a slider, and get fewer points.
    count = 1000 if edges.size == 2 else int(np.clip(_SAMPLES // (edges.size - 1), 2, 100))
    return _budget([_sampled(intervals, edges, count)], intervals, calculation)


def budgets_of(meters: Sequence[Intervals], calculation: station.Calculation) -> list[Budget]:
    """Return `budget_of` each meter's whole period, in one pass through the model. They must log the same variables."""
    whole = _budget([_sampled(own, np.array(own.span), 100) for own in meters], meters[0], calculation)

    rows = [(row, np.broadcast_to(row.variance, whole.value.shape), np.mean(row.coefficient)) for row in whole.rows]
    return [
        Budget(
            whole.value[n : n + 1],
            tuple(Row(r.label, variance[n : n + 1], r.input, coefficient=mean) for r, variance, mean in rows),
        )
        for n in range(len(meters))
    ]


class _Sample(NamedTuple):
    """A row of points for each period, with the time that each stands for, and the period's energy."""

    readings: dict[str, Array]
    flows: dict[str, Array]
    seconds: Array
    energy: Array


def _sampled(intervals: Intervals, edges: Array, count: int) -> _Sample:
    gross, heat_flow = reduce(np.add, intervals.mass_flows.values()), intervals.heat_flow
    if intervals.passed:
        gross, heat_flow = (rate * ~intervals.extrapolated for rate in (gross, heat_flow))
    running, at_edges = _running(intervals, gross, edges)
    passed = np.diff(at_edges)
    wanted = at_edges[:-1, None] + passed[:, None] * (np.arange(count) + 0.5) / count
    rows = np.minimum(running[1:].searchsorted(wanted), gross.size - 1)
    if not gross[rows].all():
        moving = np.flatnonzero(gross > 0) if gross.max() > 0 else np.zeros(1, int)
        rows = moving[np.minimum(moving.searchsorted(rows), moving.size - 1)]
    seconds = passed[:, None] / count / np.where(gross[rows] > 0, gross[rows], np.inf)
    energy = summed(intervals, heat_flow, edges)
    return _Sample(picked(intervals.readings, rows), picked(intervals.mass_flows, rows), seconds, energy)


def _budget(samples: list[_Sample], ranged_for: Intervals, calculation: station.Calculation) -> Budget:
    def system_at(readings: dict[str, Array], mass_flows: dict[str, Array]) -> Values:
        # The station's own meters and instruments, at the flows that were found.
        states = {v: values for v, values in readings.items() if v.endswith((".pressure", ".temperature"))}
        flows = {n: q for n, q in mass_flows.items() if calculation.system.pipes[n].flow_variable}
        pipes = with_readings(calculation.system, states).pipes
        kinds = {n: replace(pipe, volume_flow=calculation.system.pipes[n].volume_flow) for n, pipe in pipes.items()}
        unlogged = {n: replace(pipe, volume_flow=None) for n, pipe in kinds.items() if n not in flows}
        return replace(calculation.system, pipes=kinds | unlogged).with_flows(flows)

    def joined(parts: Sequence[dict[str, Array]]) -> dict[str, Array]:
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    readings, flows, seconds, energy = zip(*samples, strict=True)
    peaks = np.array([np.argmax(own) for own in (*ranged_for.mass_flows.values(), *ranged_for.readings.values())])
    equipment = calculation.equipment_for(
        system_at(picked(ranged_for.readings, peaks), picked(ranged_for.mass_flows, peaks))
    )
    model = model_of(system_at(joined(readings), joined(flows)), equipment, calculation.rules, check=False)
    return replace(model.total(np.concatenate(seconds)), value=np.concatenate(energy))


def _running(intervals: Intervals, rate: Values, edges: Array) -> tuple[Array, Array]:
    """Return the running integral at the start of each interval and after the last, and at each edge."""
    rate = rate if np.ndim(rate) else np.broadcast_to(rate, intervals.start.shape)
    running = np.zeros(rate.size + 1)
    np.cumsum(rate * intervals.duration, out=running[1:])
    inside = np.maximum(np.searchsorted(intervals.start, edges, "right") - 1, 0)
    return running, running[inside] + rate[inside] * np.clip(
        edges - intervals.start[inside], 0, intervals.duration[inside]
    )
