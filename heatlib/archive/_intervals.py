"""From a log to intervals of time, each with its heat flow and mass flows, by the station's one model."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from heatlib import station, water
from heatlib._arrays import Array, Values
from heatlib.archive import _registers
from heatlib.archive._binding import Binding
from heatlib.archive._clock import DAY
from heatlib.archive._columns import Column
from heatlib.archive._headings import kind_of
from heatlib.archive._log import Log
from heatlib.archive._options import Options
from heatlib.archive._points import evaluate_points, picked
from heatlib.archive._reasons import CODES, LAST_COUNTED
from heatlib.archive._sheet import Progress
from heatlib.findings import InputError, error, quoted


@dataclass(frozen=True)
class Intervals:
    """The stretches of time that are in the sum, in order, with mean values over each. All is in SI.

    `readings` are the model's variables. `own_energy` is the meter's own count, NaN where it has none.
    `step` is the usual time between rows, and `kind` says what they hold: "rates", "registers" or "amounts".
    `flagged` gives the time and the code of every reading that was not plainly used.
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


class _Stretches(NamedTuple):
    """Every interval between the rows, and which of them are `kept`."""

    start: Array
    duration: Array
    heat_flow: Array
    flows: dict[str, Array]
    readings: dict[str, Array]
    own_energy: Array | None
    kept: Values


def intervals_of(
    log: Log, binding: Binding, calculation: station.Calculation, options: Options, progress: Progress | None
) -> Intervals:
    """Work through a log, and record in it what becomes of each row."""
    sources = {column.quantity for column in binding.flows.values()}
    kind = "registers" if sources & {"volume", "mass"} else "amounts" if "amount" in sources else "rates"
    work = _Work(log, binding, calculation, options, progress)
    times, rows = log.time, log.row
    _drop_dropouts(log, binding)
    found: _Stretches = getattr(work, kind)()
    if not found.kept.any():
        _require_rows(log, none_left=True)
    kept = slice(None) if found.kept.all() else found.kept
    flagged = np.flatnonzero(log.fate[rows])
    return Intervals(
        found.start[kept],
        found.duration[kept],
        found.heat_flow[kept],
        picked(found.flows, kept),
        picked(found.readings, kept),
        None if found.own_energy is None else found.own_energy[kept],
        (float(min(times[0], found.start[0])), float(max(times[-1], found.start[-1] + found.duration[-1]))),
        float(np.median(work.usual)),
        kind,
        (times[flagged], log.fate[rows[flagged]]),
    )


class _Work:
    """Integration of each kind of log."""

    def __init__(
        self, log: Log, binding: Binding, calculation: station.Calculation, options: Options, progress: Progress | None
    ) -> None:
        self.log, self.binding, self.options = log, binding, options
        self.all_times, self.usual = log.time, _usual_steps(log.time)
        self.variables = partial(_variables, binding, calculation)
        self.evaluate = partial(evaluate_points, calculation, options=options, progress=progress)

    def rates(self) -> _Stretches:
        log, readings = self.log, self.variables(self.log.readings)
        heat_flow, flows, verdict = self.evaluate(readings)
        log.fate[log.row] = verdict
        log.keep(good := verdict <= LAST_COUNTED, verdict)
        _require_rows(log)
        if not good.all():
            heat_flow, flows, readings = heat_flow[good], picked(flows, good), picked(readings, good)
        duration, verdict = self._gaps(0.0)
        whole, bridged, own = verdict != CODES["gap"], log.row[1:][verdict == CODES["bridged"]], self._own(duration)
        log.fate[bridged] = np.maximum(log.fate[bridged], CODES["bridged"])
        start, readings = log.time[:-1], picked(readings, slice(-1))
        if self.options.method == "trapezoids":
            log.fate[log.row[np.r_[~whole, True] & np.r_[True, ~whole]]] = CODES["gap"]  # a lone row bounds no interval
            return _Stretches(
                start, duration, _middle(heat_flow), {n: _middle(q) for n, q in flows.items()}, readings, own, whole
            )
        # Before a gap, a reading still holds for its usual step.
        held, own = np.where(whole, duration, self._expected()), None if own is None else np.where(whole, own, np.nan)
        return _Stretches(start, held, heat_flow[:-1], picked(flows, slice(-1)), readings, own, np.ones_like(whole))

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
        between = np.where(verdict == CODES["used"], between, self._expected())
        at_end = (self.options.stamp or ("end" if np.any(log.clock.local(log.time) % DAY) else "start")) == "end"
        duration = np.r_[between[0], between] if at_end else np.r_[between, between[-1]]
        means = {
            column: values / duration if column.quantity == "amount" else values
            for column, values in log.readings.items()
        }
        if own and counted is not None:
            counted = np.where(verdict == CODES["used"], counted, np.nan)
            counted = (
                log.readings[own]
                if own.quantity == "energy_amount"
                else np.r_[np.nan, counted]
                if at_end
                else np.r_[counted, np.nan]
            )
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
        heat_flow, flows, of_model = self.evaluate(readings)
        self.log.fate[rows] = verdict = np.where(verdict > LAST_COUNTED, verdict, np.maximum(verdict, of_model))
        return _Stretches(start, duration, heat_flow, flows, readings, own, verdict <= LAST_COUNTED)

    def _expected(self) -> Array:
        """Return the usual step after each remaining row but the last."""
        return (
            self.usual
            if self.log.time is self.all_times
            else self.usual[np.searchsorted(self.all_times, self.log.time[:-1])]
        )

    def _gaps(self, bridge_by_default: float) -> tuple[Array, Values]:
        duration, bridge = np.diff(self.log.time), self.options.bridge
        of_gap = np.where(duration <= (bridge_by_default if bridge is None else bridge), CODES["bridged"], CODES["gap"])
        return duration, np.where(duration > 1.5 * self._expected(), of_gap, CODES["used"])

    def _own(self, duration: Array) -> Array | None:
        if (column := self.binding.own_energy) is None:
            return None
        values = self.log.readings[column]
        if column.quantity == "energy_amount":
            return values[1:]
        return _registers.steps_of(np.where(_registers.dropouts(values), np.nan, values), duration)


def _usual_steps(time: Array) -> Array:
    """Return for each interval the step at which the logger was running, which may change along the file."""
    steps = np.diff(time) if time.size > 1 else np.ones(1)
    usual = np.full(steps.size, np.quantile(steps, 0.5, method="lower"))
    odd = np.flatnonzero(np.abs(steps / usual - 1) > 0.25)
    if odd.size and steps.size > 5:
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(steps, 5, constant_values=usual[0]), 5)
        usual[odd] = np.minimum(steps[odd], np.maximum(*(np.median(windows[odd + shift], axis=1) for shift in (0, 6))))
        usual[odd] = np.maximum(usual[odd], np.minimum(steps[odd], np.median(usual)))
    return usual


def _drop_dropouts(log: Log, binding: Binding) -> None:
    needed = [
        *(binding.flows[name] for name in binding.carriers),
        *binding.temperatures.values(),
        *binding.pressures.values(),
    ]
    blanks = [np.isnan(log.readings[column]) for column in needed]
    for column, blank in zip(needed, blanks, strict=True):
        if blank.size and blank.all():
            problem = f"The column {quoted(column.heading)} holds no numbers"
            raise InputError(error("empty-column", problem, f"columns.{column.role}", "name another column, or none"))
    bad = np.logical_or.reduce(blanks)
    # A logger that loses its sensors writes zeros, and no working pipe is at exactly 0 °C.
    for column in binding.temperatures.values():
        if column.quantity == "temperature":
            bad |= log.readings[column] == water.ZERO_CELSIUS
    for column in needed:
        if column.quantity in _registers.REGISTERS:
            bad |= _registers.dropouts(np.where(bad, np.nan, log.readings[column]))
    log.keep(~bad, CODES["dropout"])
    _require_rows(log)


def _require_rows(log: Log, none_left: bool = False) -> None:
    if none_left or log.time.size < 2:
        counts = np.bincount(log.fate, minlength=len(CODES))
        reasons = ", ".join(
            f"{count} {reason}" for reason, count in zip(CODES, counts, strict=True) if count and reason != "used"
        )
        raise InputError(
            error(
                "no-usable-rows",
                f"Too few rows can be used ({reasons or 'one time only'})",
                mend="check the mapping, the units and the station's fluid",
            )
        )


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
    return (values[:-1] + values[1:]) / 2
