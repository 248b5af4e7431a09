"""A station file's whole calculation, with every finding."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from heatlib import energy, installation
from heatlib.findings import Finding, InputError, error, finite_or_none, has_error, remark
from heatlib.rules import Rules
from heatlib.station._equipment import equipment_of
from heatlib.station._file import StationFile, load
from heatlib.station._instrument_checks import instrument_findings, uncertainty_findings
from heatlib.station._meter_checks import meter_findings
from heatlib.station._schema import Station, validate
from heatlib.station._state_checks import state_findings
from heatlib.station._system import assumptions, build_system
from heatlib.uncertainty import Budget, Equipment, Model, Row, model_of

_LENGTH_KEYS = ("key", "actual", "a", "b", "computed", "status")
_FLOW_KEYS = (
    "dp",
    "beta",
    "reynolds",
    "discharge_coefficient",
    "expansibility",
    "pressure_loss",
    "bore",
    "pipe_bore",
    "approach_factor",
    "roughness_factor",
    "edge_factor",
)


@dataclass(frozen=True)
class Calculation:
    """A station, its model and its result, in SI. `findings` holds remarks, and errors that leave a result.

    `budget` is that of the heat flow, or None where there is none. `layouts` are the pipes' meter runs.
    """

    file: StationFile
    station: Station
    system: energy.System
    result: energy.Result
    rules: Rules
    equipment: Equipment
    layouts: dict[str, installation.Layout]
    budget: Budget | None
    findings: list[Finding]
    _model: Model

    @property
    def heat_flow(self) -> float:
        """The heat flow [W]; NaN where an error finding says why there is none."""
        return float(self.result.heat_flow)

    @cached_property
    def extrapolated(self) -> energy.Result | None:
        """The result with the flow equation carried past the limits of use that are broken; None if none is.

        It is what a flow computer would show. No standard vouches for it, so it has no uncertainty.
        """
        return energy.evaluate(self.system, past_limits=True) if self.result.outside_limits else None

    def extrapolated_flow(self, name: str) -> float | None:
        """Return the extrapolated mass flow [kg/s] of a pipe that breaks a limit of use, or None."""
        pipe = self.extrapolated.pipes[name] if self.extrapolated else None
        return finite_or_none(pipe.mass_flow) if pipe and pipe.flow and pipe.flow.outside_limits else None

    @property
    def extrapolated_heat_flow(self) -> float | None:
        """The extrapolated heat flow [W], where a broken limit of use alone leaves none; else None."""
        lost = math.isnan(self.heat_flow)
        return finite_or_none(self.extrapolated.heat_flow) if self.extrapolated and lost else None

    def uncertainty(self, system: energy.System | None = None, *, ranged: bool = False) -> Model:
        """Return the uncertainty model, here or at the other operating points of `system`.

        Default instruments keep the ranges that they have here, unless they are to be `ranged` for `system`.
        """
        if system is None:
            return self._model
        return model_of(system, self.equipment_for(system) if ranged else self.equipment, self.rules, check=False)

    def equipment_for(self, system: energy.System) -> Equipment:
        """Return the equipment, with default instruments ranged for the greatest readings of `system`."""
        return equipment_of(self.station, system, _additions(self.layouts), self.rules)

    def flow_budget(self, name: str) -> Budget | None:
        """Return the budget of a pipe's mass flow, or None if it has none."""
        known = finite_or_none(self.result.pipes[name].mass_flow) is not None
        return self._model.budget(f"{name}.mass_flow") if known else None

    def plate(self, name: str) -> installation.Plate | None:
        """Return the thickness of a pipe's orifice plate, for the greatest Δp of its transmitter."""
        return _plate(self.station, name, self.result, self.equipment, self.rules)

    def profile(self, name: str) -> installation.Profile:
        """Return the shape of a pipe's Δp device."""
        meter = self.system.pipes[name].meter
        if meter is None or not meter.bore < meter.pipe_bore:
            raise InputError(error("missing-meter", "This pipe has no Δp device that can be drawn", f"pipes.{name}"))
        return installation.profile_of(meter.device, meter.bore, meter.pipe_bore, self.plate(name), self.rules)

    def to_json(self) -> dict[str, Any]:
        """Return the result as plain data, with None for whatever could not be computed."""
        return {
            "name": self.station.name,
            "standard": self.station.standard,
            "scheme": self.station.scheme,
            "heat_flow": finite_or_none(self.heat_flow),
            "extrapolated_heat_flow": self.extrapolated_heat_flow,
            "heat_flow_uncertainty": self.budget and finite_or_none(self.budget.relative),
            "heat_flow_absolute_uncertainty": self.budget and finite_or_none(self.budget.expanded),
            "budget": self.budget and [_row_json(self.budget, row) for row in self.budget.ranked()],
            "drawn_off_flow": finite_or_none(self.result.drawn_off_flow),
            "pipes": {name: self._pipe_json(name) for name in self.result.pipes},
            "findings": [finding.to_json() for finding in self.findings],
        }

    def _pipe_json(self, name: str) -> dict[str, Any]:
        pipe, budget, layout = self.result.pipes[name], self.flow_budget(name), self.layouts.get(name)
        numbers = {
            "mass_flow": pipe.mass_flow,
            "extrapolated_mass_flow": self.extrapolated_flow(name),
            "flow_uncertainty": budget and budget.relative,
            **{
                key: getattr(pipe.state, key) for key in ("pressure", "temperature", "density", "enthalpy", "viscosity")
            },
            "isentropic_exponent": pipe.flow and pipe.flow.fluid.isentropic_exponent,
            **{key: pipe.flow and getattr(pipe.flow, key) for key in _FLOW_KEYS},
        }
        run = layout and {
            "addition": layout.addition,
            "lengths": [{key: getattr(length, key) for key in _LENGTH_KEYS} for length in layout.lengths],
        }
        plain = {key: finite_or_none(value) for key, value in numbers.items()}
        return {"role": self.system.pipes[name].role, **plain, "run": run}


def calculate(source: StationFile | str | os.PathLike[str]) -> Calculation:
    """Compute a station from its file, its path or an example's name.

    Raises `InputError` if the file does not describe a station. A station that breaks a limit is returned,
    with error findings and with NaN for what they rule out.

    >>> round(calculate("thesis").heat_flow / 1e6, 4)
    11.4142
    """
    file = source if isinstance(source, StationFile) else load(source)
    try:
        station = validate(file.data)
    except InputError as refusal:
        raise InputError(*refusal.findings, *file.findings) from None  # a guessed encoding may be the cause
    rules = Rules(station.rules)
    system = build_system(station, rules)
    result = energy.evaluate(system)
    layouts = _layouts(station, result, rules)
    equipment = equipment_of(station, system, _additions(layouts), rules)
    model = model_of(system, equipment, rules)
    budget = model.budget() if math.isfinite(result.heat_flow) else None
    findings = [*file.findings, *assumptions(station, system)]
    for name, pipe in station.pipes.items():
        path = f"pipes.{name}"
        findings += (of_state := list(state_findings(path, pipe, station.atmospheric_pressure)))
        if (metered := result.pipes[name].flow) and not has_error(of_state):
            findings += meter_findings(path, pipe, metered, rules)
        if name in layouts:
            findings += [finding.under(f"{path}.run") for finding in layouts[name].findings]
        elif pipe.run and not pipe.meter:
            problem = "Straight lengths are known for Δp devices only, so this run is not checked"
            findings.append(remark("unused-run", problem, f"{path}.run", "follow the meter's own manual"))
        if pipe.meter and pipe.meter.thickness and (plate := _plate(station, name, result, equipment, rules)):
            findings += [finding.under(f"{path}.meter") for finding in plate.findings]
    findings += instrument_findings(station, system, equipment)
    findings += uncertainty_findings(station, model, budget, result)
    findings += _heat_flow_findings(result.heat_flow, has_error(findings))
    findings = sorted([*findings, *rules.findings()], key=lambda finding: finding.severity)
    return Calculation(file, station, system, result, rules, equipment, layouts, budget, findings, model)


def _layouts(station: Station, result: energy.Result, rules: Rules) -> dict[str, installation.Layout]:
    return {
        name: installation.lay_out(
            pipe.run.described(), metered.meter.device, metered.beta, metered.meter.pipe_bore, rules
        )
        for name, pipe in station.pipes.items()
        if pipe.run and (metered := result.pipes[name].flow) and 0 < metered.beta < 1
    }


def _additions(layouts: dict[str, installation.Layout]) -> dict[str, float]:
    return {name: layout.addition for name, layout in layouts.items()}


def _plate(
    station: Station, name: str, result: energy.Result, equipment: Equipment, rules: Rules
) -> installation.Plate | None:
    metered, meter, own = result.pipes[name].flow, station.pipes[name].meter, equipment.pipes[name]
    if not (metered and meter and metered.meter.device.family == "orifice" and 0 < metered.beta < 1):
        return None
    upper = (own.complex or own.instruments["dp"]).upper
    greatest = max(abs(meter.dp), upper if math.isfinite(upper) else 0.0)
    return installation.plate_for(metered.beta, metered.meter.pipe_bore, greatest, meter.thickness, rules)


def _heat_flow_findings(heat_flow: float, explained: bool) -> Iterator[Finding]:
    if heat_flow < 0:
        problem = "The heat flow is negative: more heat comes back than goes out"
        mend = "check that supply and return are not swapped"
        yield remark("negative-heat-flow", problem, mend=mend, value=float(heat_flow), limit=0.0)
    if not (math.isfinite(heat_flow) or explained):
        mend = "check the sizes and units of the bores, the roughness and the edge radius"
        yield error("no-result", "The equations have no solution for these inputs", mend=mend)


def _row_json(budget: Budget, row: Row) -> dict[str, Any]:
    numbers = {
        "value": row.input and row.input.value,
        "standard_uncertainty": row.input and row.input.uncertainty,
        "sensitivity": row.sensitivity,
        "correlation": row.coefficient,
        "share": budget.share(row),
    }
    return {"label": row.label, "input": row.input and row.input.name} | {
        k: finite_or_none(v) for k, v in numbers.items()
    }
