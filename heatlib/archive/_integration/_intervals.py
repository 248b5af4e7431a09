"""From a log to intervals of time, each with its heat flow and mass flows, by the station's one model."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from heatlib import station, water
from heatlib._arrays import Array, Values
from heatlib._tabular import Progress
from heatlib.archive._integration._points import evaluate_points, picked
from heatlib.archive._options import Options
from heatlib.archive._reading import _registers
from heatlib.archive._reading._binding import Binding
from heatlib.archive._reading._log import Log
from heatlib.archive._reading._roles._columns import Column
from heatlib.archive._reading._roles._units import kind_of
from heatlib.archive._reading._rows._clock import DAY, as_datetime
from heatlib.archive._reading._shared import waits_between
from heatlib.archive._reasons import CODES, LAST_COUNTED


@dataclass(frozen=True)
class Intervals:
    """The stretches of time that are in the sum, in order, with mean values over each. All is in SI.

    `readings` are the model's variables. `own_energy` is the meter's own count, NaN where it has none.
    `step` is the usual time between rows, and `kind` says what they hold: "rates", "means", "registers" or
    "amounts". `flagged` gives the time and the code of every reading that was not plainly used, and `passed` the
    intervals in which each limit of use is passed. `bridged` is the time and the energy in gaps that were bridged.
    """

    start: Array
    duration: Array
    heat_flow: Array
    mass_flows: dict[str, Array]
    readings: dict[str, Array]
    own_energy: Array | None
    span: tuple[float, float]
    step: float
    kind: str
    flagged: tuple[Array, Values]
    passed: dict[str, Values]
    bridged: tuple[float, float] = (0.0, 0.0)

    @property
    def extrapolated(self) -> Values:
        """Where any limit of use is passed."""
        return np.logical_or.reduce([np.zeros(self.start.size, bool), *self.passed.values()])


class _Stretches(NamedTuple):
    """Every interval between the rows, and which of them are `kept`."""

    start: Array
    duration: Array
    heat_flow: Array
    flows: dict[str, Array]
    readings: dict[str, Array]
    own_energy: Array | None
    kept: Values
    passed: dict[str, Values]


def intervals_of(
    log: Log, binding: Binding, calculation: station.Calculation, options: Options, progress: Progress | None
) -> Intervals:
    """Work through a log, and record in it what becomes of each row."""
    kind = "means" if binding.kind == "rates" and log.logged == "means" else binding.kind
    (times, rows), reach = log.every, log.reach[:: 1 + log.reach.size // 10_001]
    step = float(reach[0] if reach.min() == reach.max() else np.median(reach))
    work = _Work(log, binding, calculation, options, progress)
    found: _Stretches = getattr(work, "amounts" if kind == "means" else kind)()
    log.require_rows(none_left=not found.kept.any())
    kept = slice(None) if found.kept.all() else found.kept
    spanned = np.zeros(0, int) if kind in ("amounts", "means") else np.flatnonzero(found.kept & work.bridged)
    unlogged = found.duration[spanned] - log.reach[spanned]
    flagged = np.flatnonzero(log.fate[rows])
    return Intervals(
        found.start[kept],
        found.duration[kept],
        found.heat_flow[kept],
        picked(found.flows, kept),
        picked(found.readings, kept),
        None if found.own_energy is None else found.own_energy[kept],
        (float(min(times[0], found.start[0])), float(max(times[-1], found.start[-1] + found.duration[-1]))),
        step,
        kind,
        (times[flagged], log.fate[rows[flagged]]),
        {limit: where for limit, where in picked(found.passed, kept).items() if where.any()},
        (float(unlogged.sum()), float(unlogged @ found.heat_flow[spanned])),
    )


class _Work:
    """Integration of each kind of log."""

    def __init__(
        self, log: Log, binding: Binding, calculation: station.Calculation, options: Options, progress: Progress | None
    ) -> None:
        self.log, self.binding, self.options = log, binding, options
        self.bridged: Values = False
        self.variables = partial(_variables, binding, calculation)
        self.evaluate = partial(evaluate_points, calculation, options=options, progress=progress)

    def rates(self) -> _Stretches:
        log, readings = self.log, self.variables(self.log.readings)
        heat_flow, flows, verdict, passed = self.evaluate(readings)
        verdict[(log.faults > 0) & (verdict <= LAST_COUNTED)] = CODES["fault"]
        log.fate[log.row] = verdict
        log.keep(good := verdict <= LAST_COUNTED, verdict)
        log.require_rows()
        if not good.all():
            heat_flow = heat_flow[good]
            flows, readings, passed = (picked(own, good) for own in (flows, readings, passed))
        duration, verdict = self._gaps(0.0)
        whole, bridged, own = verdict != CODES["gap"], log.row[1:][verdict == CODES["bridged"]], self._own(duration)
        log.fate[bridged] = np.maximum(log.fate[bridged], CODES["bridged"])
        start, readings = log.time[:-1], picked(readings, slice(-1))
        if self.options.method == "trapezoids":
            log.fate[log.row[np.r_[~whole, True] & np.r_[True, ~whole]]] = CODES["gap"]  # a lone row bounds no interval
            flows, passed = {n: _middle(q) for n, q in flows.items()}, {n: w[:-1] | w[1:] for n, w in passed.items()}
            return _Stretches(start, duration, _middle(heat_flow), flows, readings, own, whole, passed)
        # Before a gap, a reading still holds for its usual step.
        held, own = np.where(whole, duration, log.reach[:-1]), None if own is None else np.where(whole, own, np.nan)
        flows, passed = picked(flows, slice(-1)), picked(passed, slice(-1))
        return _Stretches(start, held, heat_flow[:-1], flows, readings, own, held > 0, passed)

    def registers(self) -> _Stretches:
        duration, verdict = self._gaps(DAY)
        means = _register_means(self.log, self.binding, duration)
        needed = (*(self.binding.flows[name] for name in self.binding.carriers), *self.binding.temperatures.values())
        verdict[np.logical_or.reduce([np.isnan(means[column]) for column in needed])] = CODES["reset"]
        return self._of_means(self.log.time[:-1], duration, means, self.log.row[1:], verdict, self._own(duration))

    def amounts(self) -> _Stretches:
        """Each row covers the time to its neighbour, or its usual step where rows are missing."""
        log, own = self.log, self.binding.own_energy
        between, verdict = self._gaps(0.0)
        counted = self._own(between)
        between = np.where(verdict == CODES["used"], between, log.reach[:-1])
        at_end = (self.options.stamp or ("end" if np.any(log.clock.local(log.time) % DAY) else "start")) == "end"
        duration = np.r_[between[0], between] if at_end else np.r_[between, between[-1]]
        if not at_end and 27 * DAY < duration[-1] < 32 * DAY:  # the last month has its own length
            month = as_datetime(log.clock.local(log.time[-1])).astype("M8[M]")
            duration[-1] = ((month + 1).astype("M8[s]") - month.astype("M8[s]")).astype(float)
        means = {
            column: values / duration if column.quantity == "amount" else values
            for column, values in log.readings.items()
        }
        if own and counted is not None:
            counted = np.where(verdict == CODES["used"], counted, np.nan)
            counted = np.r_[np.nan, counted] if at_end else np.r_[counted, np.nan]
            if own.quantity != "energy":
                counted = log.readings[own] * (duration if own.quantity == "power" else 1)
        return self._of_means(
            log.time - at_end * duration, duration, means, log.row, np.zeros(log.row.size, np.int8), counted
        )

    def _of_means(
        self,
        start: Array,
        duration: Array,
        means: dict[Column, Array],
        rows: Values,
        verdict: Values,
        own: Array | None,
    ) -> _Stretches:
        readings = self.variables(means)
        heat_flow, flows, of_model, passed = self.evaluate(readings)
        self.log.fate[rows] = verdict = np.maximum(verdict, of_model * (verdict <= LAST_COUNTED))
        return _Stretches(start, duration, heat_flow, flows, readings, own, verdict <= LAST_COUNTED, passed)

    def _gaps(self, bridge_by_default: float) -> tuple[Array, Values]:
        duration, bridge = waits_between(self.log.time), self.options.bridge
        verdict, late = np.full(duration.size, CODES["used"]), duration > self.log.slack * self.log.reach[:-1]
        if late.any():
            short = duration[late] <= (bridge_by_default if bridge is None else bridge)
            verdict[late] = np.where(short, CODES["bridged"], CODES["gap"])
        self.bridged = verdict == CODES["bridged"]
        return duration, verdict

    def _own(self, duration: Array) -> Array | None:
        if (column := self.binding.own_energy) is None:
            return None
        values = self.log.readings[column]
        if column.quantity != "energy":
            return values[1:] if column.quantity == "energy_amount" else values[:-1] * duration
        return _registers.steps_of(_registers.without_dropouts(values), duration)


def _register_means(log: Log, binding: Binding, duration: Array) -> dict[Column, Array]:
    means = {}
    for column, values in log.readings.items():
        if column.quantity in _registers.REGISTERS:
            means[column] = _registers.steps_of(values, duration) / duration
        elif column.quantity == "amount":
            means[column] = values[1:] / duration
        else:
            means[column] = (
                np.square(_middle(np.sqrt(np.maximum(values, 0)))) if column.quantity == "dp" else _middle(values)
            )
    for name, column in binding.temperatures.items():
        if column.quantity == "temperature_register":
            volumes = {pipe: c for pipe, c in binding.flows.items() if c.quantity == "volume"}
            volume = means[volumes.get(name) or next(iter(volumes.values()))]
            # With no flow the temperature is unknown, and does not matter.
            means[column] = water.ZERO_CELSIUS + np.where(
                volume == 0, 20.0, means[column] / np.where(volume == 0, 1, volume)
            )
    return means


def _variables(binding: Binding, calculation: station.Calculation, values: dict[Column, Array]) -> dict[str, Array]:
    readings = {f"{name}.pressure": values[column] for name, column in binding.pressures.items()}
    for name, column in binding.temperatures.items():
        if not (calculation.system.pipes[name].phase == "saturated-steam" and name in binding.pressures):
            readings[f"{name}.temperature"] = values[column]
    for name, column in binding.flows.items():
        kind = str(kind_of(column.unit, column.quantity))
        readings[f"{name}.{'dp' if column.quantity == 'dp' else kind.split()[0] + '_flow'}"] = values[column]
    return readings


def _middle(values: Array) -> Array:
    return (values[:-1] + values[1:]) * 0.5
