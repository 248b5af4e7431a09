"""Logged readings through the station's one model, and what is wrong with those that it refuses."""

from typing import NamedTuple

import numpy as np

from heatlib import energy, station, units, water
from heatlib._arrays import Array, Values
from heatlib._tabular import Progress
from heatlib.archive._options import Options
from heatlib.archive._reading._binding import with_readings
from heatlib.archive._reasons import CODES

_PIECE = 1 << 17
_FLOW_FIELDS = ("dp", "mass_flow", "volume_flow")


class Points(NamedTuple):
    """The heat flow, the mass flows and a code of `REASONS` for each point, and where each limit of use is `passed`."""

    heat_flow: Array
    flows: dict[str, Array]
    verdict: Values
    passed: dict[str, Values]


def evaluate_points(
    calculation: station.Calculation, readings: dict[str, Array], options: Options, progress: Progress | None
) -> Points:
    """Past a limit of use the device's equation is carried on, as a flow computer does."""
    flow_variables = {v.rpartition(".")[0]: v for v in readings if v.rpartition(".")[2] in _FLOW_FIELDS}
    largest = {
        name: np.nanquantile(np.r_[0, readings[v][:: 1 + len(readings[v]) // 50000]], 0.999)
        if options.cutoff or (readings[v] < 0).any()
        else 0.0
        for name, v in flow_variables.items()
    }
    count, sign = len(next(iter(readings.values()))), -1 if options.system == "cooling" else 1
    points = Points(np.empty(count), {name: np.empty(count) for name in flow_variables}, np.zeros(count, np.int8), {})
    carriers, names = {term.flow for term in calculation.system.terms}, dict[tuple[str, str], str]()
    for begin in range(0, count, _PIECE):
        piece = slice(begin, begin + _PIECE)
        values = picked(readings, piece)
        cut = np.zeros(points.verdict[piece].shape, bool)
        for name, variable in ((name, variable) for name, variable in flow_variables.items() if largest[name]):
            # A slightly negative reading is the zero of a transmitter drifting.
            floor = largest[name] * options.cutoff ** (2 if variable.endswith(".dp") else 1)
            low = (values[variable] < floor) & (values[variable] >= -0.02 * largest[name])
            cut |= low & (values[variable] != 0)
            values[variable] = np.where(low, 0.0, values[variable])
        result = energy.evaluate(with_readings(calculation.system, values), past_limits=True)
        idle = np.logical_and.reduce([values[variable] == 0 for variable in flow_variables.values()])
        np.multiply(sign, result.heat_flow, out=points.heat_flow[piece])[idle] = 0.0
        for name in flow_variables:
            flow = points.flows[name][piece]
            flow[:] = result.pipes[name].mass_flow
            flow[idle | np.isnan(flow)] = 0.0
        beyond, boiling = np.zeros((2, idle.size), bool)
        for limit in (limit for limit in result.broken_limits if limit.pipe in carriers):
            if limit.name == "flashing":  # no equation holds for water that boils in the device
                boiling |= limit.where
            else:
                name = names.setdefault((limit.pipe, limit.name), _described(limit, result))
                points.passed.setdefault(name, np.zeros(count, bool))[piece] = limit.where & ~idle
                beyond |= limit.where
        wrong_phase, outside, backwards = _faults(calculation, values, result, sign)
        reasons = {
            "below-cut-off": idle & cut,
            "used": idle,
            "wrong-phase": wrong_phase,
            "out-of-range": outside | boiling,
            "reversed-dropped": options.drop_reversed and backwards,
            "extrapolated": beyond,
            "reversed": backwards,
        }
        verdict = points.verdict[piece]
        for reason, where in [("below-cut-off", cut), *reversed(reasons.items())]:  # so that the first reason wins
            if np.count_nonzero(where):
                np.copyto(verdict, CODES[reason], where=where)
        if progress:
            progress(min(1.0, (begin + _PIECE) / count))
    return points


def _described(broken: energy.BrokenLimit, result: energy.Result) -> str:
    flow = result.pipes[broken.pipe].flow
    if flow and broken.name == "reynolds":
        limit = next(limit for limit in flow.limits if limit.name == "reynolds")
        least, greatest = (units.significant(float(np.nanmedian(own)), 3) for own in (limit.least, limit.greatest))
        low = np.any(broken.where & (limit.value < limit.least))
        return f"Re {f'below its limit of {least}' if low else f'above its limit of {greatest}'} in {broken.pipe}"
    return f"{broken.title} in {broken.pipe}"


def _faults(
    calculation: station.Calculation, values: dict[str, Array], result: energy.Result, sign: int
) -> tuple[Values, Values, Values]:
    """Return where the phase is wrong, where a reading is out of range, and where the heat flows backwards."""
    outside: Values = np.isnan(result.heat_flow)
    wrong_phase: Values = False
    by_role: dict[str, Values] = {}
    for name, pipe in result.pipes.items():
        state, own = pipe.state, calculation.equipment.pipes[name]
        by_role.setdefault(calculation.system.pipes[name].role, state.temperature if sign > 0 else -state.temperature)
        if (invalid := np.isnan(pipe.enthalpy)).any():
            known = water.State(state.pressure, state.temperature).region > 0
            wrong_phase = wrong_phase | (invalid & known & (state.temperature < 1100))
        for reading, instrument in own.instruments.items():
            given = getattr(calculation.station.pipes[name].instruments, reading, None)
            if given and given.upper is not None and (logged := values.get(f"{name}.{reading}")) is not None:
                outside = outside | (instrument.outside(logged) & (logged != 0))
    return wrong_phase, outside, by_role.get("return", -np.inf) > by_role.get("supply", np.inf)


def picked(arrays: dict[str, Array], which: Values) -> dict[str, Array]:
    return {name: values[which] for name, values in arrays.items()}
