"""A station's model with its uncertain inputs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from heatlib import energy
from heatlib._arrays import Values, floats
from heatlib._display import Shown
from heatlib.findings import quoted, suggestion
from heatlib.tables import Table
from heatlib.uncertainty._budget import Budget, Correlation, Input, Row
from heatlib.uncertainty._monte_carlo import Trials, propagate
from heatlib.uncertainty._slopes import Slopes, slopes


@dataclass(frozen=True)
class Model(Shown):
    """A `System` and what is uncertain in it. The system's variables may be arrays, except for Monte Carlo.

    A result is named "heat_flow", "drawn_off_flow", "PIPE.mass_flow" or "PIPE.enthalpy". Limits of use are
    not enforced here; `energy.evaluate` tells where they are broken.
    """

    system: energy.System
    inputs: tuple[Input, ...]
    correlations: tuple[Correlation, ...]
    result: energy.Result

    def budget(self, of: str = "heat_flow") -> Budget:
        """Return the GUM budget of a result."""
        value, paths = self._value(self.result, of), self._paths(of)
        reaching = [source for source in self.inputs if source.name in paths]
        rows = [row for source in reaching for row in _rows(source, *paths[source.name])]
        contributions = {source.name: sum(paths[source.name]) * source.uncertainty for source in reaching}
        links = tuple(link for link in self.correlations if {link.first, link.second} <= paths.keys())
        rows += _correlation_rows(links, contributions)
        return Budget(
            value, tuple(row for row in rows if np.count_nonzero(row.variance)), _unit(of), self.result._index
        )

    def contributions(self, of: str = "heat_flow") -> dict[str, Values]:
        """Return each input's signed sensitivity × standard uncertainty."""
        paths = self._paths(of)
        return {s.name: sum(paths[s.name]) * s.uncertainty if s.name in paths else 0.0 for s in self.inputs}

    def total(self, weights: Values, of: str = "heat_flow", axis: int = -1) -> Budget:
        """Return the budget of Σ weights × result along `axis`, such as energy from hours at each load.

        Every error is taken as systematic: it keeps its sign from point to point, and does not average away.
        """
        weights = floats(weights)
        value = self._value(self.result, of) * weights
        spread = np.broadcast_to(weights, np.shape(value))
        parts = {name: c * spread for name, c in self.contributions(of).items()}
        sums = {name: part.sum(axis) for name, part in parts.items()}
        rows = [Row(source.label, sums[source.name] ** 2, source) for source in self.inputs]
        links = []
        for link in self.correlations:
            # A coefficient that changes with the load is averaged over it, by how much each load matters.
            weight = np.sqrt(np.abs(parts[link.first] * parts[link.second])) + 1e-300
            mean = (link.coefficient * weight).sum(axis) / weight.sum(axis)
            links.append(Correlation(link.first, link.second, mean, link.label))
        rows += _correlation_rows(tuple(links), sums)
        summed = {"kW": "GJ", "t/h": "t"}.get(_unit(of), "")
        return Budget(np.sum(value, axis), tuple(row for row in rows if np.count_nonzero(row.variance)), summed)

    def monte_carlo(self, of: str = "heat_flow", trials: int = 200_000, seed: int = 0) -> Trials:
        """Draw every input and evaluate the full model for each draw (JCGM 101)."""
        if np.ndim(self._value(self.result, of)):
            raise ValueError("Monte Carlo takes one operating point, not an array of them")

        def evaluate(drawn: Mapping[str, Values]) -> Values:
            values: dict[str, Values] = {}
            for source in self.inputs:
                for variable, effect in source.effects.items():
                    values[variable] = values.get(variable, self.system[variable]) + effect * (
                        drawn[source.name] - source.value
                    )
            # A flow computer takes a negative Δp for no flow.
            values |= {variable: np.maximum(v, 0) for variable, v in values.items() if variable.endswith(".dp")}
            return self._value(energy.evaluate(self.system.with_values(values), extrapolate=True), of)

        return replace(propagate(evaluate, self.inputs, self.correlations, trials=trials, seed=seed), unit=_unit(of))

    def _headline(self) -> str:
        return f"{len(self.inputs)} uncertain inputs, {len(self.correlations)} correlations"

    def _summary(self) -> Table:
        rows = [[source.name, source.label, *source.spelled(), source.distribution] for source in self.inputs]
        return Table(["Name", "Input", "Value", "Standard uncertainty", "Distribution"], rows)

    @cached_property
    def _slopes(self) -> dict[str, Slopes]:
        return self._slopes_of(self.system)

    def _slopes_of(self, part: energy.System) -> dict[str, Slopes]:
        spreads: dict[str, Values] = {}
        for source in self.inputs:
            for variable, effect in source.effects.items():
                spreads[variable] = np.hypot(spreads.get(variable, 0.0), effect * source.uncertainty)
        with np.errstate(invalid="ignore"):
            return slopes(part, self.result, spreads)

    def _value(self, result: energy.Result, of: str) -> Values:
        values = {"heat_flow": result.heat_flow, "drawn_off_flow": result.drawn_off_flow}
        for name, pipe in result.pipes.items():
            values |= {f"{name}.mass_flow": pipe.mass_flow, f"{name}.enthalpy": pipe.enthalpy}
        known = [name for name, value in values.items() if value is not None]
        if of not in known:
            raise ValueError(f"this station has no result {quoted(of)}; {suggestion(of, known)}")
        return values[of]

    def _weights(self, of: str) -> tuple[dict[str, Values], dict[str, Values]]:
        """Return the derivatives of a result by each pipe's flow, and by each pipe's enthalpy."""
        name, _, field = of.rpartition(".")
        if name:
            return ({name: 1.0}, {}) if field == "mass_flow" else ({}, {name: 1.0})
        if of == "drawn_off_flow":
            return dict(self.system.drawn_off_signs), {}
        by_flow: dict[str, Values] = {}
        by_enthalpy: dict[str, Values] = {}
        for sign, carrier, source in self.system.terms:
            factor = sign * self.system.heat_factor
            by_flow[carrier] = by_flow.get(carrier, 0.0) + factor * self.result.pipes[source].enthalpy
            by_enthalpy[source] = by_enthalpy.get(source, 0.0) + factor * self.result.pipes[carrier].mass_flow
        return by_flow, by_enthalpy

    def _paths(self, of: str) -> dict[str, tuple[Values, Values]]:
        """Return each input's sensitivity through the flows, and through the enthalpies.

        An input of another pipe is left out: where that pipe has no result, it would spoil this one with NaN.
        """
        self._value(self.result, of)
        by_flow, by_enthalpy = self._weights(of)
        paths = {}
        for source in self.inputs:
            through_flow = through_enthalpy = 0.0
            for variable, effect in source.effects.items():
                name = variable.rpartition(".")[0]
                if not name and of == "heat_flow":
                    through_flow = through_flow + effect * self.result.heat_flow / self.system.heat_factor
                if name in by_flow:
                    through_flow = through_flow + effect * by_flow[name] * self._slopes[variable].mass_flow
                if name in by_enthalpy:
                    through_enthalpy = through_enthalpy + effect * by_enthalpy[name] * self._slopes[variable].enthalpy
            owners = {variable.rpartition(".")[0] for variable in source.effects}
            if owners & {*by_flow, *by_enthalpy} or ("" in owners and of == "heat_flow"):
                paths[source.name] = through_flow, through_enthalpy
        return paths


def _unit(of: str) -> str:
    return "kW" if of == "heat_flow" else "kJ/kg" if of.endswith(".enthalpy") else "t/h"


def _rows(source: Input, through_flow: Values, through_enthalpy: Values) -> Iterator[Row]:
    def row(label: str, sensitivity: Values) -> Row:
        return Row(label, np.square(sensitivity * source.uncertainty), source, sensitivity)

    # With a thermometer downstream every input reaches h a little, through the pressure loss.
    of_state = source.name.rpartition(".")[2] in ("pressure", "temperature", "barometer")
    if of_state and np.any(through_flow != 0) and np.any(through_enthalpy != 0):
        yield row(f"{source.label}, through the enthalpy", through_enthalpy)
        yield row(f"{source.label}, through the flow", through_flow)
        cross = 2 * through_flow * through_enthalpy * np.square(source.uncertainty)
        yield Row(f"{source.label}, one reading for ρ and h", cross, coefficient=1.0)
    else:
        yield row(source.label, through_flow + through_enthalpy)


def _correlation_rows(correlations: tuple[Correlation, ...], contributions: Mapping[str, Values]) -> list[Row]:
    return [
        Row(
            link.label,
            2 * link.coefficient * contributions[link.first] * contributions[link.second],
            coefficient=link.coefficient,
        )
        for link in correlations
    ]
