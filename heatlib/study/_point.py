"""A station's model at one operating point or at an array of them, and over its year."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from heatlib import energy, units
from heatlib._arrays import Values
from heatlib.rules import Rules
from heatlib.station import Calculation, Station
from heatlib.station._design import year_of
from heatlib.station._equipment import equipment_of
from heatlib.uncertainty import Budget, Equipment, Model, model_of


@dataclass(frozen=True)
class Point:
    """What every result of a study is read from. `straight_length` gives that of a pipe's run."""

    station: Station
    system: energy.System
    result: energy.Result
    rules: Rules
    equipment: Equipment
    model: Model
    straight_length: Callable[[str], Values]

    @classmethod
    def of(cls, calculation: Calculation) -> "Point":
        def straight_length(name: str) -> float:
            return calculation.layouts[name].straight_length if name in calculation.layouts else np.nan

        parts = calculation.station, calculation.system, calculation.result, calculation.rules, calculation.equipment
        return cls(*parts, calculation.uncertainty(), straight_length)

    @cached_property
    def budget(self) -> Budget:
        """The budget of the heat flow, carried past the limits of use."""
        return self.model.budget()

    @cached_property
    def year(self) -> "Year":
        return Year(self)


class Year:
    """A point's year by the station's [duty], with the loads along a first axis.

    The loads are shares of the largest flow, in the first pipe that has a flow; without one, of the point's own flows.
    """

    def __init__(self, point: Point, kept_temperatures: tuple[str, ...] = ()) -> None:
        self._point = point
        profile, self.prices, self.findings = year_of(point.station)
        cases = np.zeros(np.shape(point.budget.standard))  # they may differ in their instruments alone

        def column(values: list[Values]) -> Values:
            rows = np.stack(np.broadcast_arrays(*values))
            return rows.reshape(len(values), *[1] * (cases.ndim + 1 - rows.ndim), *rows.shape[1:])

        temperatures = {}
        for name, pipe in point.system.pipes.items():
            given = [getattr(load, f"{pipe.role}_temperature", None) for load in profile]
            if pipe.temperature is not None and any(given) and name not in kept_temperatures:
                temperatures[f"{name}.temperature"] = column([T or pipe.temperature for T in given])
        self._full = self._full_flows()
        shares, self.times = column([load.share for load in profile]), column([load.time + cases for load in profile])
        flows = {name: flow * shares for name, flow in self._full.items()}
        self.system = point.system.with_values(temperatures).with_flows(flows)
        self.result = energy.evaluate(self.system)

    @cached_property
    def energy(self) -> Values:
        """The year's heat [J]; NaN if any load breaks a limit."""
        return (self.result.heat_flow * self.times).sum(0) + 0 * self._point.result.heat_flow

    @cached_property
    def pumping_cost(self) -> Values:
        """The price of making good the loss of every Δp meter."""
        metered = [pipe for pipe in self.result.pipes.values() if pipe.flow]
        power = sum(pipe.flow.pressure_loss * pipe.mass_flow / pipe.density for pipe in metered)  # type: ignore[union-attr]
        work = (power * self.times).sum(0) + 0 * self.energy
        return work / self.prices.pump_efficiency * self.prices.electricity

    @cached_property
    def model(self) -> Model:
        point = self._point
        additions = {name: own.installation for name, own in point.equipment.pipes.items()}
        ranged = point.system.with_flows(self._full) if point.station.duty.max_flow else point.system
        equipment = equipment_of(point.station, ranged, additions, point.rules, each=True)
        return model_of(self.system, equipment, point.rules, check=False)

    def uncertainty_value(self, model: Model | None = None) -> Values:
        """The price of the expanded uncertainty of the year's heat."""
        return (model or self.model).total(self.times, axis=0).expanded * self.prices.heat + 0 * self.energy

    def _full_flows(self) -> Mapping[str, Values]:
        pipes = {name: pipe for name, pipe in self._point.model.result.pipes.items() if pipe.mass_flow is not None}
        largest = self._point.station.duty.max_flow
        scale: Values = 1.0
        if largest:
            first = next(iter(pipes.values()))
            by_volume = units.measures(largest.unit, "volume flow")
            scale = (
                largest * (first.density if by_volume else 1.0) / np.where(first.mass_flow > 0, first.mass_flow, np.nan)
            )
        return {name: pipe.mass_flow * scale for name, pipe in pipes.items()}


def scaled(model: Model, names: tuple[str, ...], factor: float) -> Model:
    """Return `model` with the uncertainties of these inputs multiplied by `factor`."""
    inputs = (replace(own, uncertainty=own.uncertainty * factor) if own.name in names else own for own in model.inputs)
    better = replace(model, inputs=tuple(inputs))
    vars(better)["_slopes"] = model._slopes  # they are the dear part, and stay as they are
    return better
