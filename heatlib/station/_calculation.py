"""A station file's whole calculation, with every finding."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from heatlib import energy, flow, installation, measures, units
from heatlib._display import Findings, Pictured
from heatlib._records import in_force
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, error, finite_or_none, has_error, remark
from heatlib.rules import Rules
from heatlib.station._assumptions import assumptions
from heatlib.station._equipment import equipment_of
from heatlib.station._error_limit import HeatErrorLimit, error_limit
from heatlib.station._file import StationFile, load
from heatlib.station._instrument_checks import instrument_findings, uncertainty_findings
from heatlib.station._meter_checks import meter_findings, wetness_findings
from heatlib.station._pipe_table import pipe_table
from heatlib.station._range import Ranges, sizing_findings
from heatlib.station._rule_effects import weigh_rules
from heatlib.station._schema import PipeSection, Station, validate
from heatlib.station._state_checks import state_findings
from heatlib.station._system import build_system
from heatlib.station._unused import unused_findings
from heatlib.tables import Table
from heatlib.uncertainty import Budget, Equipment, Model, model_of

_KINDS = ("warning", "assumption", "unverified")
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
class Calculation(Pictured):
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
    findings: Findings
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

    @cached_property
    def error_limit(self) -> HeatErrorLimit | None:
        """δQ by GOST R 8.728, or None where there is no heat flow or the standard gives this station none."""
        found = self.budget and self.heat_flow and error_limit(self.station, self._model, self.equipment, self.rules)
        return found if found and math.isfinite(found.relative) else None

    @cached_property
    def ranges(self) -> Ranges:
        """Each meter over its whole range. `findings` is about this one point; `ranges.findings` about the range."""
        return Ranges(self.station, self.system, _additions(self.layouts), self.rules)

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
            "heat_flow_error_limit": self.error_limit and self.error_limit.relative,
            "error_limit": self.error_limit and self.error_limit.to_json(),
            "budget": self.budget and self.budget.to_json(),
            "drawn_off_flow": finite_or_none(self.result.drawn_off_flow),
            "pipes": {name: self._pipe_json(name) for name in self.result.pipes},
            "findings": [finding.to_json() for finding in self.findings],
        }

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each pipe."""
        import pandas

        rows = {name: self._pipe_json(name) for name in self.result.pipes}
        table = pandas.DataFrame.from_dict(rows, orient="index").drop(columns="run").rename_axis("pipe")
        return table.dropna(axis="columns", how="all")

    def chart(self) -> Chart:
        """Return the largest parts of the heat flow's uncertainty."""
        if not self.budget:
            raise InputError(*(finding for finding in self.findings if finding.severity == "error"))
        return self.budget.chart()

    def _headline(self) -> str:
        if self.budget:
            unit = in_force("MW" if abs(self.heat_flow) >= 1e6 else "kW")
            return f"heat flow {units.with_uncertainty(self.heat_flow, self.budget.expanded, unit)} (k = 2)"
        beyond = self.extrapolated_heat_flow
        return "no heat flow" + (f" ({units.unit('kW').spell(beyond, 3)} extrapolated)" if beyond is not None else "")

    def _summary(self) -> Table:
        pipes = {name: self._pipe_json(name) for name in self.result.pipes}
        return replace(pipe_table(self.station, pipes, brief=True), title=f"{self.station.name}: {self._headline()}")

    def _pipe_json(self, name: str) -> dict[str, Any]:
        pipe, budget, layout = self.result.pipes[name], self.flow_budget(name), self.layouts.get(name)
        given = self.system.pipes[name]
        wet = pipe.flow if given.dryness is not None else None
        numbers = {
            "mass_flow": pipe.mass_flow,
            "extrapolated_mass_flow": self.extrapolated_flow(name),
            "flow_uncertainty": budget and budget.relative,
            **{key: getattr(pipe.state, key) for key in ("pressure", "temperature", "viscosity")},
            "density": pipe.density,
            "enthalpy": pipe.enthalpy,
            "measured_temperature": given.temperature if given.carries_temperature else None,
            "dryness": (given.dryness or 1.0) if given.phase == "saturated-steam" else None,
            **{key: getattr(wet, key) if wet else None for key in ("over_reading", "vapour_flow")},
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
    findings = [*file.findings, *assumptions(station, system, result)]
    for name, pipe in station.pipes.items():
        path = f"pipes.{name}"
        findings += _pipe_findings(path, station, pipe, system.pipes[name], result.pipes[name], rules)
        if name in layouts:
            findings += [finding.under(f"{path}.run") for finding in layouts[name].findings]
        elif pipe.run and not pipe.meter:
            problem = "Straight lengths are known for Δp devices only, so this run is not checked"
            findings.append(remark("unused-run", problem, f"{path}.run", "follow the meter's own manual"))
        if pipe.meter and pipe.meter.thickness and (plate := _plate(station, name, result, equipment, rules)):
            findings += [finding.under(f"{path}.meter") for finding in plate.findings]
    findings += sizing_findings(station, result)
    findings += instrument_findings(station, system, equipment, budget)
    findings += uncertainty_findings(station, model, budget, result)
    findings += _heat_flow_findings(result.heat_flow, has_error(findings))
    weigh_rules(station, result, budget, rules)
    findings += [*unused_findings(station, system, layouts, rules), *rules.findings()]
    ordered = Findings(sorted(findings, key=lambda finding: (finding.severity, _KINDS.index(finding.kind))))
    return Calculation(file, station, system, result, rules, equipment, layouts, budget, ordered, model)


def _pipe_findings(
    path: str, station: Station, pipe: PipeSection, given: energy.Pipe, present: energy.PipeResult, rules: Rules
) -> list[Finding]:
    found: list[Finding] = []
    # A temperature from behind the device need not be possible before it.
    if not (given.carries_temperature and math.isfinite(present.enthalpy)):
        found += state_findings(path, pipe, station.atmospheric_pressure)
        if given.carries_temperature and not has_error(found):
            problem = "Carried back to the upstream tap, this temperature gives no state of steam"
            mend = "check it and Δp, or give the pressure"
            found.append(error("state-out-of-range", problem, f"{path}.temperature", mend))
    if present.flow and not has_error(found):
        found += _with_extrapolation(list(meter_findings(path, pipe, present.flow, rules)), given, present.flow)
    return [*found, *wetness_findings(path, pipe, present)]


def _with_extrapolation(found: list[Finding], given: energy.Pipe, metered: flow.Flow) -> list[Finding]:
    """Say beside the first broken limit what flow the equation gives there."""
    if not metered.outside_limits:
        return found
    beyond = energy.evaluate(energy.System({"alone": given}, ()), past_limits=True).pipes["alone"].mass_flow
    if not math.isfinite(beyond):
        return found
    effect = (
        f"Extrapolated past the limit, the flow is {measures.amount(beyond, 'mass flow', 4)}, of unknown uncertainty."
    )
    return [replace(found[0], effect=effect), *found[1:]]


def _layouts(station: Station, result: energy.Result, rules: Rules) -> dict[str, installation.Layout]:
    return {
        name: installation.lay_out(
            pipe.run.described(),
            metered.meter.device,
            metered.beta,
            metered.meter.pipe_bore,
            rules,
            reynolds=metered.reynolds,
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
