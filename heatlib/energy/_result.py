"""What the model gives: each pipe's state and flow, and the heat flow."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from heatlib import flow, water
from heatlib._arrays import Values
from heatlib._display import Shown
from heatlib._records import Figure, figure_frame, figure_table, points_headline
from heatlib.tables import Table


@dataclass(frozen=True)
class PipeResult(Shown):
    """A pipe's state and its mass flow [kg/s], or None; `flow` holds the details of a Δp meter.

    `state` is that at the upstream tap. For wet steam it is the vapour's, and the other figures are the mixture's.
    """

    state: water.State
    density: Values
    enthalpy: Values
    mass_flow: Values
    flow: flow.Flow | None

    def _headline(self) -> str:
        if self.mass_flow is None:
            return points_headline(self.enthalpy, "enthalpy", "kJ/kg")
        return points_headline(self.mass_flow, "mass flow", "t/h")

    def _summary(self) -> Table:
        return figure_table(self._figures())

    def _figures(self) -> list[Figure]:
        figures = [
            Figure("mass_flow", "Mass flow", "t/h", self.mass_flow),
            Figure("pressure", "Pressure", "MPa", self.state.pressure),
            Figure("temperature", "Temperature", "°C", self.state.temperature),
            Figure("density", "Density", "kg/m3", self.density),
            Figure("enthalpy", "Enthalpy", "kJ/kg", self.enthalpy),
        ]
        return [figure for figure in figures if figure.values is not None]

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each point."""
        return figure_frame(self._figures())


class BrokenLimit(NamedTuple):
    """A limit of use that a `pipe` breaks `where` that is true. `name` and `title` are those of its `flow.Limit`."""

    pipe: str
    name: str
    title: str
    where: Values


@dataclass(frozen=True)
class Result(Shown):
    """The heat flow [W], and the mass flow drawn off [kg/s] where both directions are metered."""

    heat_flow: Values
    drawn_off_flow: Values
    pipes: dict[str, PipeResult]
    _index: Any = field(default=None, compare=False)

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

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each point and the index of any Series passed in."""
        return figure_frame(self._figures(None), self._index)

    def _headline(self) -> str:
        broken = (f"{limit.pipe}: {limit.title}" for limit in self.broken_limits)
        return "; ".join([points_headline(self.heat_flow, "heat flow", "kW"), *broken])

    def _summary(self) -> Table:
        return figure_table(self._figures(("mass_flow", "enthalpy")), self._index)

    def _figures(self, keys: tuple[str, ...] | None) -> list[Figure]:
        of_pipes = [
            own._replace(key=f"{name}.{own.key}", label=f"{name}: {own.label.lower()}")
            for name, pipe in self.pipes.items()
            for own in pipe._figures()
            if keys is None or own.key in keys
        ]
        outside = Figure("outside_limits", "Outside a limit of use", "", self.outside_limits)
        return [Figure("heat_flow", "Heat flow", "kW", self.heat_flow), *of_pipes, outside]

    @property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(np.shape(self.heat_flow), *(np.shape(p.mass_flow) for p in self.pipes.values()))
