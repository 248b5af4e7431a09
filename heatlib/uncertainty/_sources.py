"""Every input of a station's budget: its instruments, its devices and the equations themselves."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from heatlib import energy, flow, water
from heatlib._arrays import Values, where
from heatlib.energy._system import assembled
from heatlib.findings import InputError, error
from heatlib.rules import Rules
from heatlib.uncertainty import _wet_steam, limits
from heatlib.uncertainty._budget import Correlation, Input, correlation_matrix
from heatlib.uncertainty._instruments import USUAL_DRYNESS_LIMIT, Equipment, HeatMeter, Instrument, PipeEquipment
from heatlib.uncertainty._model import Model

_READINGS = {
    "dp": ("Δp", "pressure difference"),
    "mass_flow": ("mass flow reading", "mass flow"),
    "volume_flow": ("volume flow reading", "volume flow"),
    "pressure": ("pressure", "pressure"),
    "temperature": ("temperature", "temperature"),
}
# What Byts 2020 (3.82) allows the exact κ.
_KAPPA_ERROR = 0.005


def model_of(system: energy.System, equipment: Equipment, rules: Rules | None = None, *, check: bool = True) -> Model:
    """Return `system` with the uncertainties that `equipment` gives it, and note in `rules` what they rest on.

    Without `check`, the equipment's own correlations are taken as possible, and skipped where an input is absent.
    """
    return _model(_Sources(system, equipment, rules or Rules(), energy.evaluate(system, extrapolate=True)), check)


def model_like(other: Model, pipe: str, system: energy.System, equipment: Equipment, rules: Rules) -> Model:
    """Return the unchecked `model_of` a station that differs from `other` in one `pipe`, solving only that again."""
    alone = energy.System({pipe: system.pipes[pipe]}, ())
    pipes = {**other.result.pipes, **energy.evaluate(alone, extrapolate=True).pipes}
    model = _model(_Sources(system, equipment, rules, assembled(system, pipes)), check=False)
    kept = {variable: own for variable, own in other._slopes.items() if variable.rpartition(".")[0] != pipe}
    vars(model)["_slopes"] = kept | model._slopes_of(alone)
    return model


def _model(sources: "_Sources", check: bool) -> Model:
    system, equipment = sources.system, sources.equipment
    with np.errstate(invalid="ignore", divide="ignore"):  # a bad point is NaN already
        inputs = {source.name: source for source in sources.inputs() if np.count_nonzero(source.uncertainty)}
        links = {frozenset((c.first, c.second)): c for c in sources.correlations(inputs)}
    for first, second, coefficient in equipment.correlations:
        if not check and not {first, second} <= inputs.keys():
            continue
        links[frozenset((first, second))] = Correlation(
            first, second, coefficient, f"correlation of {first} and {second}"
        )
    if check and equipment.correlations:
        correlation_matrix(list(inputs.values()), list(links.values()))
    return Model(system, tuple(inputs.values()), tuple(links.values()), sources.result)


class _Sources:
    def __init__(self, system: energy.System, equipment: Equipment, rules: Rules, result: energy.Result) -> None:
        self.system, self.equipment, self.rules, self.result = system, equipment, rules, result
        # The part of each C's uncertainty that belongs to the equation, and so can be shared.
        self._of_equation: dict[str, Values] = {}

    def inputs(self) -> Iterator[Input]:
        equipment = self.equipment
        if equipment.heat_meter:
            yield self._heat_meter(equipment.heat_meter)
            return
        for name in self.system.pipes:
            yield from self._pipe(name, equipment.pipes[name])
        gauges = [
            name
            for name, pipe in self.system.pipes.items()
            if equipment.pipes[name].gauge and pipe.pressure is not None
        ]
        if gauges:
            effects = {v: e for name in gauges for v, e in self._effects(name, "pressure").items()}
            yield Input(
                "barometer", 0.0, *self._spread(equipment.barometer), "barometer", "pressure difference", effects
            )
        for name, label, limit in (
            ("computer", "heat computer", equipment.computer),
            ("clock", "clock", equipment.clock),
        ):
            yield Input(name, 1.0, *self._spread(limit), label, effects={"heat_factor": 1.0})

    def correlations(self, inputs: dict[str, Input]) -> Iterator[Correlation]:
        pipes, pair = self.system.pipes, self.equipment.pair
        for hot, cold in self.equipment.pairs:
            first, second = inputs.get(f"{hot}.temperature"), inputs.get(f"{cold}.temperature")
            if pair and first and second:
                # u(T1 − T2)² = u1² + u2² − 2·r·u1·u2, solved for r.
                u1, u2, of_difference = (
                    first.uncertainty,
                    second.uncertainty,
                    self._spread(pair.at(first.value - second.value))[0],
                )
                coefficient = np.clip((u1**2 + u2**2 - of_difference**2) / (2 * u1 * u2), 0, 1)
                yield Correlation(first.name, second.name, coefficient, f"matched sensors in {hot} and {cold}")
        for one, other in combinations(pipes, 2):
            shared: dict[str, tuple[str, Values]] = {}
            if (pipes[one].phase == "water") == (pipes[other].phase == "water"):
                shared |= {"enthalpy_equation": ("enthalpy", 1.0), "density_equation": ("density", 1.0)}
            meters = pipes[one].meter, pipes[other].meter
            alike = meters[0] and meters[1] and meters[0].device.name == meters[1].device.name
            if alike and one in self._of_equation and other in self._of_equation:
                parts = self._of_equation[one] * self._of_equation[other]
                shared["discharge_coefficient"] = "C", self.equipment.discharge_correlation * parts
            for key, (symbol, coefficient) in shared.items():
                if f"{one}.{key}" in inputs and f"{other}.{key}" in inputs:
                    yield Correlation(
                        f"{one}.{key}", f"{other}.{key}", coefficient, f"one {symbol} equation in {one} and {other}"
                    )

    def _spread(self, limit: Values, distribution: str | None = None) -> tuple[Values, str]:
        distribution = distribution or self.equipment.distribution
        return limit / (2 if distribution == "normal" else np.sqrt(3)), distribution

    def _factor(
        self, name: str, key: str, label: str, variable: str, limit: Values, distribution: str | None = "normal"
    ) -> Input:
        return Input(
            f"{name}.{key}",
            1.0,
            *self._spread(limit, distribution),
            f"{name}: {label}",
            effects={f"{name}.{variable}": 1.0},
        )

    def _effects(self, name: str, variable: str) -> dict[str, Values]:
        if not self.equipment.pipes[name].complex:
            return {f"{name}.{variable}": 1.0}
        # The complex's own figure holds what p and T do to the flow. What they do to h is left.
        pipe, value = self.system.pipes[name], self.system[f"{name}.{variable}"]
        moved = energy.System({name: pipe}, ()).with_values({f"{name}.{variable}": value * (1 + 1e-6)}).pipes[name]
        before, after = (each.mixture(each.state(metastable=True))[1] for each in (pipe, moved))
        slope = (after / before - 1) / (1e-6 * value)
        return {f"{name}.enthalpy_factor": slope}

    def _pipe(self, name: str, equipment: PipeEquipment) -> Iterator[Input]:
        pipe, present = self.system.pipes[name], self.result.pipes[name]
        for variable, (label, kind) in _READINGS.items():
            value, instrument = getattr(pipe, variable), equipment.instruments.get(variable)
            if value is None or not instrument or (equipment.complex and variable == pipe.flow_variable):
                continue
            constant = instrument.constant_within is not None
            spread = self._spread(instrument.limit(value), "rectangular" if constant else None)
            label = f"{name}: {label}{' (a constant)' if constant else ''}"
            reading = Input(f"{name}.{variable}", value, *spread, label, kind, self._effects(name, variable))
            yield reading
            if instrument.recorder or np.any(instrument.sampling):
                yield from self._logged(reading, instrument, instrument.recording.limit(value))
        if pipe.dryness is not None:
            yield from self._wet_steam(name, equipment)
        density_error, enthalpy_error = _equation_errors(present.state)
        yield self._factor(name, "enthalpy_equation", "enthalpy equation", "enthalpy_factor", enthalpy_error)
        if not pipe.flow_variable:
            return
        if pipe.flow_variable != "mass_flow":
            yield self._factor(name, "density_equation", "density equation", "density_factor", density_error)
        if equipment.complex:
            shown, power = getattr(pipe, pipe.flow_variable), 0.5 if present.flow else 1.0

            def share(upper: Values) -> Values:
                return np.maximum(shown / upper, 1e-12) ** power

            limit = equipment.complex.flow_limit(shown, share)
            yield (whole := self._factor(name, "complex", "measuring complex", "flow_factor", limit, None))
            yield from self._logged(whole, equipment.complex, equipment.complex.recording.flow_limit(shown, share))
        else:
            yield self._factor(name, "computer", "flow computer", "flow_factor", equipment.computer, None)
        if present.flow:
            yield from self._device(name, equipment, present.flow, present.state)

    def _logged(self, reading: Input, instrument: Instrument, of_recorder: Values) -> Iterator[Input]:
        """Yield what recording a reading and sampling it in time add to its error."""
        for key, (uncertainty, distribution) in (
            ("recorder", self._spread(of_recorder)),
            ("sampling", (instrument.sampling * np.abs(reading.value), "normal")),
        ):
            name, label = f"{reading.name}_{key}", f"{reading.label} {key}"
            yield replace(reading, name=name, label=label, uncertainty=uncertainty, distribution=distribution)

    def _wet_steam(self, name: str, equipment: PipeEquipment) -> Iterator[Input]:
        pipe, metered = self.system.pipes[name], self.result.pipes[name].flow
        limit = equipment.dryness_limit
        limit = where(pipe.dryness < 1, USUAL_DRYNESS_LIMIT, 0.0) if limit is None else limit
        effects = {f"{name}.dryness": 1.0}
        yield Input(
            f"{name}.dryness", pipe.dryness, *self._spread(limit, "rectangular"), f"{name}: dryness", "", effects
        )
        if metered:
            limit = _wet_steam.model_limit(metered, self.rules)
            yield self._factor(name, "wet_steam_model", "wet-steam model", "flow_factor", limit, "rectangular")

    def _device(self, name: str, equipment: PipeEquipment, metered: flow.Flow, state: water.State) -> Iterator[Input]:
        device, fluid, rules = metered.meter.device, metered.fluid, self.rules
        if equipment.discharge_uncertainty is None:
            own = device.discharge_uncertainty(metered.beta, metered.pipe_bore, metered.reynolds)
            self._of_equation[name] = own / (own + equipment.installation)
            if device.source.startswith("GOST") and device.name != "nozzle-long-radius":
                rules.note("gost-discharge-uncertainty")
        else:
            own = equipment.discharge_uncertainty
        yield self._factor(
            name, "discharge_coefficient", "discharge coefficient C", "flow_factor", own + equipment.installation
        )
        for key, label, factor, given in (
            ("roughness_factor", "roughness factor Ksh", metered.roughness_factor, equipment.roughness_uncertainty),
            ("edge_factor", "edge factor Kp", metered.edge_factor, None),
        ):
            if np.any(np.abs(factor - 1) > 0):
                of_cause = rules[f"{key.replace('_', '-')}-uncertainty"] / 100
                yield self._factor(name, key, label, "flow_factor", np.abs(1 - 1 / factor) * (given or of_cause))
        for key, label, relative in (
            ("bore", "bore d", equipment.bore_uncertainty),
            ("pipe_bore", "pipe bore D", equipment.pipe_bore_uncertainty),
        ):
            value = getattr(metered.meter, key)
            yield Input(
                f"{name}.{key}",
                value,
                value * relative / 2,
                "normal",
                f"{name}: {label}",
                "length",
                {f"{name}.{key}": 1.0},
            )
        steam = fluid.isentropic_exponent is not None
        viscosity_error = rules["viscosity-uncertainty"] / 100
        yield self._factor(name, "viscosity_equation", "viscosity equation", "viscosity_factor", viscosity_error)
        if steam:
            rules.note(*device.steam_rests_on)
            limit = device.expansibility_uncertainty(
                metered.beta, metered.dp / fluid.pressure, fluid.isentropic_exponent
            )
            yield self._factor(name, "expansibility", "expansibility ε", "flow_factor", limit)
            of_method = np.hypot(_KAPPA_ERROR, fluid.isentropic_exponent / state.isentropic_exponent - 1)
            yield self._factor(name, "kappa", "isentropic exponent κ", "kappa_factor", of_method)

    def _heat_meter(self, meter: HeatMeter) -> Input:
        of_flow, of_rest, terms = 0.0, meter.relative, self.system.terms
        carriers = {term.flow for term in terms}
        if meter.accuracy_class:
            if len(terms) != 2 or len(carriers) != 1:
                raise InputError(
                    error(
                        "heat-meter-scheme",
                        "A heat meter's class holds for one closed circuit with one flow sensor, or for that "
                        "part of an open one",
                        "instruments.heat_meter.accuracy_class",
                        "choose a closed or an open scheme, give the meter's relative error instead, or describe "
                        "its parts one by one",
                        fix={"instruments.heat_meter": None},
                    )
                )
            carrier = self.result.pipes[terms[0].flow]
            hot, cold = (self.result.pipes[term.enthalpy].state.temperature for term in terms)
            # Kept just off zero, where the class's formulas have no value but their absolute error has.
            load, difference = (
                np.maximum(carrier.mass_flow / carrier.density / meter.rated_flow, 1e-9),
                np.maximum(np.abs(hot - cold), 1e-9),
            )
            parts = limits.permissible_errors(
                meter.accuracy_class, load, difference, meter.least_difference, self.rules
            )
            of_flow, of_rest = parts.flow_sensor, parts.sensor_pair + parts.calculator
        total = of_flow + of_rest
        effects = {f"{name}.flow_factor": of_flow / total for name in carriers} | {"heat_factor": of_rest / total}
        return Input("heat_meter", 1.0, *self._spread(total), "complete heat meter", effects=effects)


def _equation_errors(state: water.State) -> tuple[Values, Values]:
    """Return the tolerances of IF97 on density and on enthalpy differences, read off its figures 3 and 4."""
    p, T = state.pressure, state.temperature
    if state.phase is water.Phase.WATER:
        density = where(T <= 415, where(p <= 10e6, 0.003, 0.005), where(T <= 575, 0.015, 0.05))
        enthalpy = where((T <= 575) & (p <= 20e6), 0.2, 0.5)
    else:
        density = where(T <= 575, 0.05, where(T <= 785, 0.1, where(p <= 5e6, 0.15, 0.3)))
        enthalpy = where(p <= 10e6, 0.3, 0.5)
    return density / 100, enthalpy / 100
