"""Logged readings through the station's one model, and what is wrong with those that it refuses."""

import numpy as np

from heatlib import energy, station, water
from heatlib._arrays import Array, Values
from heatlib.archive._binding import with_readings
from heatlib.archive._options import Options
from heatlib.archive._reasons import CODES
from heatlib.archive._sheet import Progress

_PIECE = 1 << 17
_FLOW_FIELDS = ("dp", "mass_flow", "volume_flow")


def evaluate_points(
    calculation: station.Calculation, readings: dict[str, Array], options: Options, progress: Progress | None
) -> tuple[Array, dict[str, Array], Values]:
    """Return the heat flow, the mass flows and a code of `REASONS` for each point."""
    flow_variables = {v.rpartition(".")[0]: v for v in readings if v.rpartition(".")[2] in _FLOW_FIELDS}
    largest = {
        name: np.nanquantile(np.r_[0, readings[v][:: 1 + len(readings[v]) // 50000]], 0.999)
        for name, v in flow_variables.items()
    }
    count = len(next(iter(readings.values())))
    heat_flow, flows, verdict = (
        np.empty(count),
        {name: np.empty(count) for name in flow_variables},
        np.zeros(count, np.int8),
    )
    for begin in range(0, count, _PIECE):
        piece = slice(begin, begin + _PIECE)
        values, own = picked(readings, piece), verdict[piece]
        cut = np.zeros(own.shape, bool)
        for name, variable in flow_variables.items():
            # A slightly negative reading is the zero of a transmitter drifting.
            floor = largest[name] * options.cutoff ** (2 if variable.endswith(".dp") else 1)
            low = (values[variable] < floor) & (values[variable] >= -0.02 * largest[name])
            cut |= low & (values[variable] != 0)
            values[variable] = np.where(low, 0.0, values[variable])
        result = energy.evaluate(with_readings(calculation.system, values))
        crawling = {name: _below_reynolds(result.pipes[name]) for name in flow_variables}
        if any(np.any(low) for low in crawling.values()):
            for name, low in crawling.items():
                values[flow_variables[name]], cut = np.where(low, 0.0, values[flow_variables[name]]), cut | low
            result = energy.evaluate(with_readings(calculation.system, values))
        idle = np.logical_and.reduce([values[variable] == 0 for variable in flow_variables.values()])
        heat_flow[piece] = np.where(idle, 0.0, result.heat_flow)
        for name in flow_variables:
            flows[name][piece] = np.where(idle, 0.0, np.nan_to_num(result.pipes[name].mass_flow))
        own[:] = _verdict(calculation, values, result, idle, cut, options)
        if progress:
            progress(min(1.0, (begin + _PIECE) / count))
    return heat_flow, flows, verdict


def _below_reynolds(pipe: energy.PipeResult) -> Values:
    if not (pipe.flow and np.any(pipe.flow.outside_limits)):
        return False
    limit = next(limit for limit in pipe.flow.limits if limit.name == "reynolds")
    return limit.broken & (limit.value < limit.least)


def _verdict(
    calculation: station.Calculation,
    values: dict[str, Array],
    result: energy.Result,
    idle: Values,
    cut: Values,
    options: Options,
) -> Values:
    outside: Values = np.isnan(result.heat_flow)
    wrong_phase: Values = False
    by_role: dict[str, Values] = {}
    for name, pipe in result.pipes.items():
        state, own = pipe.state, calculation.equipment.pipes[name]
        by_role.setdefault(calculation.system.pipes[name].role, state.temperature)
        if np.any(invalid := np.isnan(pipe.enthalpy)):
            wrong_phase = wrong_phase | (
                invalid & (water.State(state.pressure, state.temperature).region > 0) & (state.temperature < 1100)
            )
        for reading, instrument in own.instruments.items():
            given = getattr(calculation.station.pipes[name].instruments, reading)
            if given and given.upper is not None and (logged := values.get(f"{name}.{reading}")) is not None:
                outside = outside | (instrument.outside(logged) & (logged != 0))
    backwards = by_role.get("return", -np.inf) > by_role.get("supply", np.inf)
    reasons = {
        "below-cut-off": idle & cut,
        "used": idle,
        "wrong-phase": wrong_phase,
        "out-of-range": outside,
        "reversed-dropped" if options.drop_reversed else "reversed": backwards,
    }
    otherwise = np.where(cut, CODES["below-cut-off"], CODES["used"])
    return np.select(
        [np.broadcast_to(where, idle.shape) for where in reasons.values()], [CODES[r] for r in reasons], otherwise
    )


def picked(arrays: dict[str, Array], which: Values) -> dict[str, Array]:
    return {name: values[which] for name, values in arrays.items()}
