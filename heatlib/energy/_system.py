"""A station's pipes with their scheme, and its evaluation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import flow
from heatlib._arrays import Values, floats, index_of, where
from heatlib._records import convert_fields
from heatlib.energy._pipe import Pipe
from heatlib.energy._result import PipeResult, Result
from heatlib.schemes import Term

_METER_VARIABLES = ("bore", "pipe_bore", "roughness", "edge_radius")


@dataclass(frozen=True)
class System:
    """Named pipes and the terms of their scheme.

    A variable is named "PIPE.field" after a field of `Pipe` or a length of its `Meter`, or is "heat_factor".
    """

    pipes: Mapping[str, Pipe]
    terms: tuple[Term, ...]
    heat_factor: Values = 1.0

    def __post_init__(self) -> None:
        convert_fields(self, heat_factor="")

    def __getitem__(self, variable: str) -> Values:
        name, _, field = variable.rpartition(".")
        owner = self.pipes[name] if name else self
        return getattr(self.pipes[name].meter if field in _METER_VARIABLES else owner, field)

    @property
    def drawn_off_signs(self) -> dict[str, int]:
        """The pipes whose signed flows add up to the draw-off; empty unless both directions are metered."""
        for out, back in (("supply", "return"), ("hot-water", "circulation")):
            signs = {
                name: 1 if pipe.role == out else -1 for name, pipe in self.pipes.items() if pipe.role in (out, back)
            }
            if len(set(signs.values())) == 2 and all(self.pipes[name].flow_variable for name in signs):
                return signs
        return {}

    def with_values(self, values: Mapping[str, Any]) -> "System":
        """Return a copy with some variables replaced, as in ``{"supply.dp": array}``."""
        changes: dict[str, dict[str, Any]] = {}
        for variable, value in values.items():
            name, _, field = variable.rpartition(".")
            changes.setdefault(name, {})[field] = value
        own = changes.pop("", {})
        pipes = {name: _changed(self.pipes[name], fields) for name, fields in changes.items()}
        return replace(self, pipes={**self.pipes, **pipes}, **own)

    def with_flows(self, mass_flows: Mapping[str, Values]) -> "System":
        """Return a copy whose readings give the named pipes these mass flows [kg/s]."""
        values = {}
        for name, given in mass_flows.items():
            pipe, mass_flow = self.pipes[name], floats(given, "kilogram / second")
            if pipe.meter:
                values[f"{name}.dp"] = flow.dp_for(pipe.meter, pipe.fluid(), mass_flow)
            elif pipe.volume_flow is not None:
                values[f"{name}.volume_flow"] = mass_flow / pipe.mixture(pipe.state())[0]
            else:
                values[f"{name}.mass_flow"] = mass_flow
            if (index := index_of(given)) is not None:
                values[f"{name}._index"] = index
        return self.with_values(values)

    def at_load(self, share: Values) -> "System":
        """Return a copy in which every mass flow is `share` times the present one."""
        flows = {name: pipe.mass_flow for name, pipe in evaluate(self, extrapolate=True).pipes.items()}
        loaded = self.with_flows({name: now * floats(share, "") for name, now in flows.items() if now is not None})
        index = index_of(share)
        return loaded if index is None else loaded.with_values({f"{name}._index": index for name in self.pipes})


def _changed(pipe: Pipe, fields: dict[str, Any]) -> Pipe:
    meter = fields.get("meter", pipe.meter)
    if meter and (of_meter := {field: fields.pop(field) for field in _METER_VARIABLES if field in fields}):
        fields["meter"] = replace(meter, **of_meter)
        if (index := index_of(*of_meter.values())) is not None:
            fields["_index"] = index
    return replace(pipe, **fields)


def evaluate(system: System, *, extrapolate: bool = False, past_limits: bool = False) -> Result:
    """Return the flows and the heat flow of `system`.

    A point with a wrong phase, a negative flow or a broken limit of use is NaN. With `past_limits` a Δp device
    keeps its equation outside its limits of use, as in a flow computer, and `Result.broken_limits` says where;
    the standard's uncertainty does not hold there. `extrapolate` also lets the phase and the sign of a flow go
    unchecked, for derivatives and for drawing what is forbidden.
    """
    pipes = {name: _evaluate_pipe(pipe, extrapolate, past_limits) for name, pipe in system.pipes.items()}
    return assembled(system, pipes)


def assembled(system: System, pipes: dict[str, PipeResult]) -> Result:
    """Return the result of `system`, given those of its pipes."""
    heat_flow: Values = floats(0)
    for sign, carrier, source in system.terms:
        if pipes[carrier].mass_flow is None:
            raise ValueError(f"the scheme needs the flow in the pipe {carrier}")
        heat_flow = heat_flow + sign * pipes[carrier].mass_flow * pipes[source].enthalpy
    index = next((pipe._index for pipe in system.pipes.values() if pipe._index is not None), None)
    return Result(heat_flow * system.heat_factor, _drawn_off(system, pipes), pipes, index)


def _evaluate_pipe(pipe: Pipe, extrapolate: bool, past_limits: bool) -> PipeResult:
    metered, mass_flow = None, None
    if pipe.meter and pipe.dp is not None:
        metered = flow.through(
            pipe.meter,
            pipe.fluid(metastable=extrapolate),
            pipe.dp,
            extrapolate=extrapolate or past_limits,
            correction=pipe.flow_factor,
            held_reynolds=pipe.held_reynolds,
        )
        mass_flow = metered.mass_flow
        if past_limits and np.any(impossible := metered.dp >= metered.fluid.pressure):
            mass_flow = where(impossible, np.nan, mass_flow)
    state = (metered and metered.fluid.state) or pipe.state(metastable=extrapolate)
    density, enthalpy = pipe.mixture(state, metastable=extrapolate)
    density = density * pipe.density_factor
    if not metered and (pipe.mass_flow is not None or pipe.volume_flow is not None):
        given = floats(pipe.mass_flow) if pipe.mass_flow is not None else floats(pipe.volume_flow) * density
        mass_flow = where(extrapolate | (given >= 0), given * pipe.flow_factor, np.nan)
    return PipeResult(state, density, enthalpy * pipe.enthalpy_factor, mass_flow, metered)


def _drawn_off(system: System, pipes: Mapping[str, PipeResult]) -> Values:
    signs = system.drawn_off_signs
    return sum(sign * pipes[name].mass_flow for name, sign in signs.items()) if signs else None
