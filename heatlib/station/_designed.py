"""From a design back to a station file."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import design, devices, units
from heatlib._display import Findings, Shown
from heatlib.findings import Finding, InputError
from heatlib.station._calculation import calculate
from heatlib.station._design import OF_OLD_DEVICE, as_it_stands, duty, has_flow, pipe_names, with_stand_ins
from heatlib.station._file import StationFile
from heatlib.station._range import STAND_IN, span_of
from heatlib.station._schema import validate
from heatlib.station._wall_checks import EDGE_KEYS
from heatlib.tables import Table

_OF_ANY_PIPE = ("default-used", "default-instruments", "unverified-rule", "rule-overridden")


def designed(file: StationFile, meter: design.Design) -> StationFile:
    """Return `file` with the designed meter and its transmitters, and every pipe running at the largest flow."""
    wanted = meter.curve.duty
    path = f"pipes.{wanted.pipe}"
    changes: dict[str, Any] = dict.fromkeys(
        [*(f"{path}.meter.{key}" for key in OF_OLD_DEVICE), f"{path}.mass_flow", f"{path}.volume_flow"]
    )
    changes |= {
        f"{path}.meter.device": meter.device,
        f"{path}.meter.bore": units.unit("mm").spell(meter.bore, 10),
        f"{path}.meter.dp": units.unit(wanted.dp_unit).spell(meter.dp, 9),
    }
    changes |= dict.fromkeys(f"{path}.instruments.{key}" for key in ("mass_flow", "volume_flow"))
    if not meter.device.startswith("orifice"):
        changes |= dict.fromkeys(f"{path}.meter.{key}" for key in EDGE_KEYS)
    changes |= _transmitters(file, meter)
    scaled = wanted.system.with_flows(wanted.other_flows)
    for name in (name for name in wanted.other_flows if has_flow(file, name)):
        variable = str(scaled.pipes[name].flow_variable)
        key, value = f"pipes.{name}.{'meter.dp' if variable == 'dp' else variable}", scaled[f"{name}.{variable}"]
        if math.isfinite(value) and not math.isclose(value, typed := units.parse(file.get(key)), rel_tol=1e-5):
            changes[key] = typed.unit.spell(value)
    file = file.edited(changes)
    return file.edited(_range(file, wanted))


def _transmitters(file: StationFile, meter: design.Design) -> dict[str, Any]:
    wanted, transmitter = meter.curve.duty, meter.curve.transmitter
    table = f"pipes.{wanted.pipe}.instruments.{'complex' if wanted.equipment.pipes[wanted.pipe].complex else 'dp'}"
    main, in_use = file.get(table) or STAND_IN, units.unit(wanted.dp_unit)
    changes: dict[str, Any] = {table: main}
    if meter.second:
        # A narrower range inherits the rest of the chain by itself.
        figures = {key: main[key] for key in ("absolute", "relative", "reduced", "recorder", "sampling") if key in main}
        changes[f"{table}.ranges"] = [*main.get("ranges", []), {"name": "Second transmitter", **figures}]
    places = {table: transmitter} | {f"{table}.ranges.{n}": part for n, part in enumerate(transmitter.ranges)}
    for place, part in places.items():
        limits = {"upper": np.asarray(part.upper).item(), "lower": np.asarray(part.lower).item()}
        changes |= {f"{place}.{key}": in_use.spell(limit, 9) for key, limit in limits.items() if math.isfinite(limit)}
    return changes


def _range(file: StationFile, wanted: design.Duty) -> dict[str, str | None]:
    """Write the range into the pipe's own table wherever a calculation would check another than the design did."""
    path = f"pipes.{wanted.pipe}"
    changes: dict[str, str | None] = {}
    if wanted.required is not None and file.get(f"{path}.instruments.required_uncertainty") is None:
        changes[f"{path}.instruments.required_uncertainty"] = units.unit("%").spell(wanted.required)
    unfinished = {f"pipes.{name}.meter": None for name in pipe_names(file) if not has_flow(file, name)}
    read = span_of(validate(file.edited(unfinished).data), wanted.system, wanted.pipe, wanted.max_flow)
    same = math.isclose(read.largest, wanted.max_flow) and math.isclose(read.least_load, wanted.least_load)
    if same and (read.stated or wanted.required is None):
        return changes
    if read.stated or wanted.required is not None or not math.isclose(read.least_load, wanted.least_load):
        flow = units.unit(wanted.flow_unit)
        flows = {"max_flow": flow.spell(wanted.max_flow, 9, "down"), "min_flow": flow.spell(wanted.min_flow, 9, "up")}
        changes |= {f"{path}.duty.{key}": text for key, text in (flows | {"least_load": None}).items()}
    return changes


@dataclass(frozen=True)
class Designs(Shown):
    """A station `file` with the meters that were designed for it, and each pipe's solution."""

    file: StationFile
    solutions: dict[str, design.Solution]
    findings: Findings

    def _headline(self) -> str:
        return "; ".join(f"{name}: {solution._headline()}" for name, solution in self.solutions.items()) or "no meter"

    def _summary(self) -> Table:
        meters = {name: solution.meter for name, solution in self.solutions.items()}
        rows = [
            [name, devices.TITLES[m.device], m.bore, m.beta, m.upper, m.second, m.pressure_loss, m.flow_range.worst]
            for name, m in meters.items()
        ]
        pressures = [(label, "pressure difference") for label in ("Δp range", "Second range", "Loss")]
        columns = ["Pipe", "Device", ("Bore", "length"), "β", *pressures, ("Worst uncertainty", "percentage")]
        return Table(columns, rows, digits=5)  # type: ignore[arg-type]


def unmetered(file: StationFile) -> list[str]:
    """Return the pipes whose flow the scheme needs and the file does not give yet."""
    try:
        return with_stand_ins(file)[1]
    except InputError:
        return []


def design_findings(file: StationFile, solution: design.Solution, *, effects: bool = True) -> Findings:
    """Return the solution's findings with all that a calculation would say of the meter once it is built.

    Without `effects`, the station is not computed where that would only weigh the assumptions: for an orifice under
    GOST 8.586, which corrects for the edge and the wall that other meters get warnings about.
    """
    wanted = solution.curve.duty
    plain = wanted.standard == "gost-8.586" and wanted.meter.device.family == "orifice" and not wanted.fluid.moisture
    if plain and not effects:
        return Findings(solution.findings)
    return _as_built(designed(file, solution.meter), solution)


def findings_of_all(built: StationFile, solutions: Iterable[design.Solution]) -> Findings:
    """Return the findings of several designs, in the station that has all their meters."""
    return Findings([*(found for solution in solutions for found in _as_built(built, solution)), *_of_heat(built)])


def _as_built(file: StationFile, solution: design.Solution) -> Findings:
    pipe = solution.curve.duty.pipe
    built, to_come = with_stand_ins(file)
    others = tuple(f"pipes.{name}." for name in pipe_names(file) if name != pipe)
    of_built = [
        # A share of the heat flow's variance means nothing while another pipe has no meter.
        replace(found, effect="") if to_come and "variance" in found.effect else found
        for found in as_it_stands(built).findings
        if found.code != "uncertainty-not-met"  # the range's own check says more
        and (found.field.startswith(f"pipes.{pipe}.") or (found.code in _OF_ANY_PIPE and not _of_other(found, others)))
    ]
    replaced = {(found.code, found.field) for found in of_built}
    own = [f for f in solution.findings if (f.code, f.field) not in replaced and not _of_other(f, others)]
    kept = (f for f in own if f.code != "default-instruments" or f.field.startswith(f"pipes.{pipe}."))
    # The other pipes now run at the new largest flow, which their own meters may not suit.
    elsewhere = (
        replace(found, severity="remark", problem=f"At this duty, in another pipe: {found.problem}", fix=None)
        for found in as_it_stands(built).findings
        if found.severity == "error" and found.field.startswith(others)
    )
    return Findings([*kept, *of_built, *elsewhere])


def _of_other(found: Finding, others: tuple[str, ...]) -> bool:
    return found.field.startswith(others) and found.code in _OF_ANY_PIPE


def design_all(file: StationFile) -> Designs:
    """Design, one after the other, a meter for each pipe that needs one. Raises `InputError` if one has none."""
    solutions = {}
    for name in unmetered(file):
        solutions[name] = design.solve(duty(file, name))
        file = designed(file, solutions[name].meter)
    return Designs(file, solutions, findings_of_all(file, solutions.values()))


def _of_heat(file: StationFile) -> Findings:
    """Return what a finished station breaks of the requirement on its heat flow, which no one meter answers for."""
    field = "instruments.required_uncertainty"
    if file.get(field) is None or unmetered(file):
        return Findings()
    calculation = calculate(file)
    return Findings(found for found in (*calculation.findings, *calculation.ranges.findings) if found.field == field)
