"""The one model: from a station's inputs to its flows and heat flow, on scalars or arrays.

A point, a sweep, a sensitivity, a Monte Carlo run, a design and an archive are all calls of `evaluate`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from heatlib import flow, water
from heatlib._arrays import Values, floats, where
from heatlib.schemes import Term

__all__ = ["BrokenLimit", "Pipe", "PipeResult", "Result", "System", "evaluate"]

_METER_VARIABLES = ("bore", "pipe_bore", "roughness", "edge_radius")


@dataclass(frozen=True)
class Pipe:
    """One pipe's inputs, in SI. Its flow comes from `meter` and `dp`, `mass_flow` or `volume_flow`, if at all.

    Each `…_factor` is 1 unless an error of that equation is being studied. `kappa_method` replaces the
    exact isentropic exponent, as a flow computer would.
    """

    role: str
    phase: str
    pressure: Values = None
    temperature: Values = None
    meter: flow.Meter | None = None
    dp: Values = None
    mass_flow: Values = None
    volume_flow: Values = None
    kappa_method: Callable[[water.State], Values] | None = None
    flow_factor: Values = 1.0
    density_factor: Values = 1.0
    enthalpy_factor: Values = 1.0
    viscosity_factor: Values = 1.0
    kappa_factor: Values = 1.0
    held_reynolds: Values = None

    @property
    def flow_variable(self) -> str | None:
        """Which reading gives the flow: "dp", "mass_flow", "volume_flow" or None."""
        return next((name for name in ("dp", "mass_flow", "volume_flow") if getattr(self, name) is not None), None)

    def state(self, *, metastable: bool = False) -> water.State:
        """Return the state of the pipe's water or steam."""
        return water.State(self.pressure, self.temperature, self.phase, metastable=metastable)

    def fluid(self, state: water.State | None = None) -> flow.Fluid:
        """Return the properties as the flow equation takes them."""
        state = state or self.state()
        kappa = None
        if state.phase is not water.Phase.WATER:
            exponent = self.kappa_method(state) if self.kappa_method else state.isentropic_exponent
            kappa = exponent * self.kappa_factor
        density, viscosity = state.density * self.density_factor, state.viscosity * self.viscosity_factor
        return flow.Fluid(state.pressure, state.temperature, density, viscosity, kappa)


@dataclass(frozen=True)
class System:
    """Named pipes and the terms of their scheme.

    A variable is named "PIPE.field" after a field of `Pipe` or a length of its `Meter`, or is "heat_factor".
    """

    pipes: Mapping[str, Pipe]
    terms: tuple[Term, ...]
    heat_factor: Values = 1.0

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
        pipes, own = dict(self.pipes), {}
        for variable, value in values.items():
            name, _, field = variable.rpartition(".")
            value = floats(value) if isinstance(value, list | tuple) else value
            if not name:
                own[field] = value
            elif field in _METER_VARIABLES and (meter := pipes[name].meter):
                pipes[name] = replace(pipes[name], meter=replace(meter, **{field: value}))
            else:
                pipes[name] = replace(pipes[name], **{field: value})
        return replace(self, pipes=pipes, **own)

    def with_flows(self, mass_flows: Mapping[str, Values]) -> "System":
        """Return a copy whose readings give the named pipes these mass flows [kg/s]."""
        values = {}
        for name, mass_flow in mass_flows.items():
            pipe = self.pipes[name]
            if pipe.meter:
                values[f"{name}.dp"] = flow.dp_for(pipe.meter, pipe.fluid(), mass_flow)
            elif pipe.volume_flow is not None:
                values[f"{name}.volume_flow"] = mass_flow / pipe.state().density
            else:
                values[f"{name}.mass_flow"] = mass_flow
        return self.with_values(values)

    def at_load(self, share: Values) -> "System":
        """Return a copy in which every mass flow is `share` times the present one."""
        flows = {name: pipe.mass_flow for name, pipe in evaluate(self, extrapolate=True).pipes.items()}
        return self.with_flows({name: now * floats(share) for name, now in flows.items() if now is not None})


@dataclass(frozen=True)
class PipeResult:
    """A pipe's state and its mass flow [kg/s], or None; `flow` holds the details of a Δp meter."""

    state: water.State
    density: Values
    enthalpy: Values
    mass_flow: Values
    flow: flow.Flow | None


class BrokenLimit(NamedTuple):
    """A limit of use that a `pipe` breaks `where` that is true. `name` and `title` are those of its `flow.Limit`."""

    pipe: str
    name: str
    title: str
    where: Values


@dataclass(frozen=True)
class Result:
    """The heat flow [W], and the mass flow drawn off [kg/s] where both directions are metered."""

    heat_flow: Values
    drawn_off_flow: Values
    pipes: dict[str, PipeResult]

    @property
    def invalid_count(self) -> int:
        """How many points have no heat flow."""
        return int(np.count_nonzero(np.isnan(self.heat_flow)))

    @cached_property
    def broken_limits(self) -> list[BrokenLimit]:
        """Every limit of use that some point breaks, with a mask in the shape of the heat flow."""
        return [
            BrokenLimit(name, limit.name, limit.title, np.broadcast_to(broken, self._shape)[()])
            for name, pipe in self.pipes.items()
            if pipe.flow and np.any(pipe.flow.outside_limits)
            for limit in pipe.flow.limits
            if np.any(broken := limit.broken)
        ]

    @cached_property
    def outside_limits(self) -> Values:
        """Where any pipe breaks a limit of use, in the shape of the heat flow."""
        outside = np.zeros(self._shape, bool)
        for pipe in self.pipes.values():
            outside |= pipe.flow.outside_limits if pipe.flow else False
        return outside[()]

    @property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(np.shape(self.heat_flow), *(np.shape(p.mass_flow) for p in self.pipes.values()))


def evaluate(system: System, *, extrapolate: bool = False, past_limits: bool = False) -> Result:
    """Return the flows and the heat flow of `system`.

    A point with a wrong phase, a negative flow or a broken limit of use is NaN. With `past_limits` a Δp device
    keeps its equation outside its limits of use, as in a flow computer, and `Result.broken_limits` says where;
    the standard's uncertainty does not hold there. `extrapolate` also lets the phase and the sign of a flow go
    unchecked, for derivatives and for drawing what is forbidden.
    """
    pipes = {name: _evaluate_pipe(pipe, extrapolate, past_limits) for name, pipe in system.pipes.items()}
    heat_flow: Values = floats(0)
    for sign, carrier, source in system.terms:
        if pipes[carrier].mass_flow is None:
            raise ValueError(f"the scheme needs the flow in the pipe {carrier}")
        heat_flow = heat_flow + sign * pipes[carrier].mass_flow * pipes[source].enthalpy
    return Result(heat_flow * system.heat_factor, _drawn_off(system, pipes), pipes)


def _evaluate_pipe(pipe: Pipe, extrapolate: bool, past_limits: bool) -> PipeResult:
    state = pipe.state(metastable=extrapolate)
    density, metered, mass_flow = state.density * pipe.density_factor, None, None
    if pipe.meter and pipe.dp is not None:
        metered = flow.through(
            pipe.meter,
            pipe.fluid(state),
            pipe.dp,
            extrapolate=extrapolate or past_limits,
            correction=pipe.flow_factor,
            held_reynolds=pipe.held_reynolds,
        )
        mass_flow = metered.mass_flow
        if past_limits and np.any(impossible := metered.dp >= metered.fluid.pressure):
            mass_flow = where(impossible, np.nan, mass_flow)
    elif pipe.mass_flow is not None or pipe.volume_flow is not None:
        given = floats(pipe.mass_flow) if pipe.mass_flow is not None else floats(pipe.volume_flow) * density
        mass_flow = where(extrapolate | (given >= 0), given * pipe.flow_factor, np.nan)
    return PipeResult(state, density, state.enthalpy * pipe.enthalpy_factor, mass_flow, metered)


def _drawn_off(system: System, pipes: Mapping[str, PipeResult]) -> Values:
    signs = system.drawn_off_signs
    return sum(sign * pipes[name].mass_flow for name, sign in signs.items()) if signs else None
