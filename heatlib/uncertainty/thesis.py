"""The uncertainty method of Byts 2020, which takes every input as independent. All figures are fractions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import water
from heatlib._arrays import Values, floats
from heatlib._display import Shown
from heatlib._records import Figure, figure_frame, figure_table, points_headline
from heatlib.schemes import Term
from heatlib.tables import Table
from heatlib.uncertainty._budget import COVERAGE_FACTOR
from heatlib.uncertainty._model import Model

__all__ = ["Estimate", "energy_uncertainty", "enthalpy_uncertainty", "estimate", "influences", "signed_error"]

# u′ of the enthalpy equation, in 3.75.
_OF_EQUATION = 0.0015
ByPipe = Mapping[str, Values]


@dataclass(frozen=True)
class Estimate(Shown):
    """Relative expanded uncertainties: U′q and U′h of each pipe, and U′W. `components` are U′q's terms in 2.27."""

    flow: dict[str, Values]
    enthalpy: dict[str, Values]
    energy: Values
    components: dict[str, dict[str, Values]]

    def to_frame(self) -> Any:
        """Return a pandas DataFrame of fractions, with a row for each point."""
        return figure_frame(self._figures())

    def _headline(self) -> str:
        return points_headline(self.energy, "uncertainty of the energy", "%")

    def _summary(self) -> Table:
        return replace(figure_table(self._figures()), digits=3)

    def _figures(self) -> list[Figure]:
        of_pipes = [
            Figure(f"{name}.{key}", f"{name}: uncertainty of the {key}", "%", value)
            for key, values in (("flow", self.flow), ("enthalpy", self.enthalpy))
            for name, value in values.items()
        ]
        return [Figure("energy", "Uncertainty of the energy", "%", self.energy), *of_pipes]


def enthalpy_uncertainty(state: water.State | Values, of_temperature: Values, of_pressure: Values = 0.0) -> Values:
    """Return U′h = 2·√(0.15 %² + (ChT·u′T)² + (Chp·u′p)²), 3.75, from relative standard uncertainties.

    In place of a `state` it also takes a pair of coefficients, ChT and Chp.

    >>> round(100 * float(enthalpy_uncertainty(water.properties(1e6, 350), 0.25 / 350)), 3)
    0.716
    """
    by_temperature, by_pressure = state.enthalpy_sensitivities if isinstance(state, water.State) else state
    parts = by_temperature * floats(of_temperature, ""), by_pressure * floats(of_pressure, "")
    return COVERAGE_FACTOR * _in_quadrature(_OF_EQUATION, *parts)


def influences(
    terms: tuple[Term, ...], flows: ByPipe, enthalpies: ByPipe
) -> tuple[dict[str, Values], dict[str, Values]]:
    """Return the relative change of W for one of each flow, and of each enthalpy: 2.29, for any scheme."""
    products = [term.sign * floats(flows[term.flow]) * floats(enthalpies[term.enthalpy]) for term in terms]
    by_flow: dict[str, Values] = {}
    by_enthalpy: dict[str, Values] = {}
    with np.errstate(divide="ignore", invalid="ignore"):  # no heat flow has no relative error
        for term, product in zip(terms, products, strict=True):
            share = np.divide(product, sum(products))
            by_flow[term.flow] = by_flow.get(term.flow, 0.0) + share
            by_enthalpy[term.enthalpy] = by_enthalpy.get(term.enthalpy, 0.0) + share
    return by_flow, by_enthalpy


def energy_uncertainty(
    terms: tuple[Term, ...],
    flows: ByPipe,
    enthalpies: ByPipe,
    of_flows: ByPipe,
    of_enthalpies: ByPipe,
    of_time: Values = 0.0,
) -> Values:
    """Return U′W from the expanded uncertainties of its parts: 2.28 to 2.30."""
    return _in_quadrature(floats(of_time, ""), *_weighted(terms, flows, enthalpies, of_flows, of_enthalpies))


def signed_error(
    terms: tuple[Term, ...], flows: ByPipe, enthalpies: ByPipe, of_flows: ByPipe, of_enthalpies: ByPipe
) -> Values:
    """Return δW from errors whose signs are known: 2.24."""
    return sum(_weighted(terms, flows, enthalpies, of_flows, of_enthalpies))


def estimate(model: Model) -> Estimate:
    """Apply the whole method to a station, with the same instruments as its GUM budget."""
    pipes = model.result.pipes
    flows = {name: pipe.mass_flow for name, pipe in pipes.items() if pipe.mass_flow is not None}
    with np.errstate(divide="ignore", invalid="ignore"):
        components = {name: _flow_components(model, name) for name in flows}
        of_flows = {name: _in_quadrature(0.0, *parts.values()) for name, parts in components.items()}
        of_enthalpies = {name: _of_enthalpy(model, name) for name in pipes}
        enthalpies = {name: pipe.enthalpy for name, pipe in pipes.items()}
        whole = energy_uncertainty(
            model.system.terms, flows, enthalpies, of_flows, of_enthalpies, _expanded(model, "heat_factor")
        )
    return Estimate(of_flows, of_enthalpies, whole, components)


def _flow_components(model: Model, name: str) -> dict[str, Values]:
    pipe, present = model.system.pipes[name], model.result.pipes[name]
    metered, variable = present.flow, f"{name}.flow_factor"
    parts = {
        source.label.removeprefix(f"{name}: "): COVERAGE_FACTOR * source.uncertainty * source.effects[variable]
        for source in model.inputs
        if variable in source.effects
    }

    def relative(field: str) -> Values:
        return (
            _expanded(model, f"{name}.{field}") / model.system[f"{name}.{field}"]
            if getattr(pipe, field, 1) is not None
            else 0.0
        )

    if (dryness := f"{name}.dryness") in model._slopes:  # the thesis has no wet steam
        parts["dryness"] = np.abs(model._slopes[dryness].mass_flow) * _expanded(model, dryness) / present.mass_flow
    density = _in_quadrature(relative("density_factor"), *_from_state(model, name, "density"))
    if not metered:
        parts["reading"] = relative(str(pipe.flow_variable))
        return parts | ({"density ρ": density} if pipe.flow_variable == "volume_flow" else {})
    beta_4 = metered.beta**4
    parts |= {
        "pipe bore D": 2 * beta_4 / (1 - beta_4) * relative("pipe_bore"),
        "bore d": 2 / (1 - beta_4) * relative("bore"),
        "Δp": relative("dp") / 2,
        "density ρ": density / 2,
    }
    if "expansibility ε" in parts:  # left out of 2.27, though its table 4.17 has it
        inherited = _in_quadrature(relative("dp"), relative("pressure"), relative("kappa_factor"))
        parts["expansibility ε"] = np.hypot(parts["expansibility ε"], (1 - 1 / metered.expansibility) * inherited)
    return parts


def _of_enthalpy(model: Model, name: str) -> Values:
    if not any(source.name == f"{name}.enthalpy_equation" for source in model.inputs):
        return 0.0  # a complete heat meter's figure holds it
    # With a measuring complex, p and T reach the model as errors of h itself.
    direct = _expanded(model, f"{name}.enthalpy_factor", without=f"{name}.enthalpy_equation")
    return _in_quadrature(COVERAGE_FACTOR * _OF_EQUATION, direct, *_from_state(model, name, "enthalpy"))


def _from_state(model: Model, name: str, quantity: str) -> list[Values]:
    """Return the relative expanded uncertainties that p and T give a property."""
    causes = ("pressure", "temperature", "dryness") if quantity == "enthalpy" else ("pressure", "temperature")
    variables = [variable for cause in causes if (variable := f"{name}.{cause}") in model._slopes]
    value = getattr(model.result.pipes[name], quantity)
    return [getattr(model._slopes[v], quantity) * _expanded(model, v) / value for v in variables]


def _expanded(model: Model, variable: str, without: str = "") -> Values:
    sources = (source for source in model.inputs if variable in source.effects and source.name != without)
    return COVERAGE_FACTOR * _in_quadrature(0.0, *(source.uncertainty * source.effects[variable] for source in sources))


def _weighted(
    terms: tuple[Term, ...], flows: ByPipe, enthalpies: ByPipe, of_flows: ByPipe, of_enthalpies: ByPipe
) -> list[Values]:
    pairs = zip(influences(terms, flows, enthalpies), (of_flows, of_enthalpies), strict=True)
    return [weight * floats(errors[name], "") for weights, errors in pairs for name, weight in weights.items()]


def _in_quadrature(*parts: Values) -> Values:
    return np.sqrt(sum(np.square(part) for part in parts))
