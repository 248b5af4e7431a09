"""A station file's whole calculation, with every finding."""

import math
import os
from dataclasses import dataclass, field
from typing import Any

from heatlib import energy
from heatlib.findings import Finding, error, finite_or_none, has_error, remark
from heatlib.rules import Rules
from heatlib.station._file import StationFile, load
from heatlib.station._meter_checks import meter_findings
from heatlib.station._schema import Station, validate
from heatlib.station._state_checks import state_findings
from heatlib.station._system import assumptions, build_system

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
    """A station, its model and its result, in SI. `findings` holds remarks, and errors that leave a result."""

    file: StationFile
    station: Station
    system: energy.System
    result: energy.Result
    rules: Rules
    findings: list[Finding] = field(default_factory=list)

    @property
    def heat_flow(self) -> float:
        """The heat flow [W]; NaN where an error finding says why there is none."""
        return float(self.result.heat_flow)

    def to_json(self) -> dict[str, Any]:
        """Return the result as plain data, with None for whatever could not be computed."""
        return {
            "name": self.station.name,
            "standard": self.station.standard,
            "scheme": self.station.scheme,
            "heat_flow": finite_or_none(self.heat_flow),
            "drawn_off_flow": finite_or_none(self.result.drawn_off_flow),
            "pipes": {name: self._pipe_json(name) for name in self.result.pipes},
            "findings": [finding.to_json() for finding in self.findings],
        }

    def _pipe_json(self, name: str) -> dict[str, Any]:
        pipe = self.result.pipes[name]
        numbers = {
            "mass_flow": pipe.mass_flow,
            **{
                key: getattr(pipe.state, key) for key in ("pressure", "temperature", "density", "enthalpy", "viscosity")
            },
            "isentropic_exponent": pipe.flow and pipe.flow.fluid.isentropic_exponent,
            **{key: pipe.flow and getattr(pipe.flow, key) for key in _FLOW_KEYS},
        }
        return {"role": self.system.pipes[name].role} | {key: finite_or_none(value) for key, value in numbers.items()}


def calculate(source: StationFile | str | os.PathLike[str]) -> Calculation:
    """Compute a station from its file, its path or an example's name.

    Raises `InputError` if the file does not describe a station. A station that breaks a limit is returned,
    with error findings and with NaN for what they rule out.

    >>> round(calculate("thesis").heat_flow / 1e6, 4)
    11.4142
    """
    file = source if isinstance(source, StationFile) else load(source)
    station = validate(file.data)
    rules = Rules(station.rules)
    system = build_system(station, rules)
    result = energy.evaluate(system)
    findings = [*file.findings, *assumptions(station, system)]
    for name, pipe in station.pipes.items():
        path = f"pipes.{name}"
        findings += (of_state := list(state_findings(path, pipe, station.atmospheric_pressure)))
        if (metered := result.pipes[name].flow) and not has_error(of_state):
            findings += meter_findings(path, pipe, metered, rules)
    if result.heat_flow < 0:
        findings.append(
            remark(
                "negative-heat-flow",
                "The heat flow is negative: more heat comes back than goes out",
                mend="check that supply and return are not swapped",
                value=float(result.heat_flow),
                limit=0.0,
            )
        )
    if not math.isfinite(result.heat_flow) and not has_error(findings):
        findings.append(
            error(
                "no-result",
                "The equations have no solution for these inputs",
                mend="check the sizes and units of the bores, the roughness and the edge radius",
            )
        )
    findings += rules.findings()
    return Calculation(file, station, system, result, rules, sorted(findings, key=lambda finding: finding.severity))
