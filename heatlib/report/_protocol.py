"""The protocol: one HTML file that needs no network, and prints on A4."""

import base64
import datetime
from pathlib import Path
from typing import Any

from heatlib import __version__, devices, drawing, measures, schemes, units, wet_steam
from heatlib._remarks import counted, parted, standing
from heatlib._resources import read_toml
from heatlib.drawing._chamber import chamber_of, has_chambers
from heatlib.findings import Finding, has_error
from heatlib.report._installation import dimension_table, length_table
from heatlib.report._points import Check, reference_points
from heatlib.report._results import error_limit_table, heat_flow_text, pipe_table
from heatlib.report._uncertainty import budget_table, instrument_table, range_table
from heatlib.station import Calculation
from heatlib.station._fields import Section
from heatlib.station._schema import FLUIDS, PipeSection
from heatlib.tables import Table

# Beyond this many pipes or columns a table is split, to fit the page.
_WIDEST = 5


def protocol(calculation: Calculation, check: Check | None = None) -> str:
    """Return the protocol of a station, with the `check` of its flow computer if there is one."""
    with measures.using("metric"):  # one station gives one protocol, whatever a page's switch says
        return _rendered(calculation, check)


def _rendered(calculation: Calculation, check: Check | None) -> str:
    from jinja2 import Environment, StrictUndefined

    station, budget = calculation.station, calculation.budget
    pipes = [_pipe(calculation, name) for name in station.pipes]
    template = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True).from_string(
        Path(__file__).with_name("protocol.html.j2").read_text(encoding="utf-8")
    )
    # The drawings rest on rules of their own, so the rules are asked again after them.
    findings = [*calculation.ranges.findings, *calculation.findings]
    findings += [f for f in calculation.rules.findings() if f.code == "unverified-rule"]
    findings += [
        f.under(f"pipes.{p['name']}.meter")
        for p in pipes
        if p["plate"] and p["plate"].computed
        for f in p["plate"].findings
    ]
    findings += check.findings if check else []
    beyond = calculation.extrapolated_heat_flow
    loud, quiet = parted(findings)
    unnamed = {f.field for f in findings if f.code in ("unverified-rule", "rule-overridden")}
    return template.render(
        station=station,
        standard=devices.STANDARDS[station.standard],
        scheme=schemes.catalogue()[station.scheme],
        schematic=drawing.schematic(calculation),
        heat_flow=[heat_flow_text(calculation, unit) for unit in _heat_units(calculation.heat_flow)]
        if budget
        else None,
        relative=units.percent(budget.relative) if budget else None,
        uncorrelated=units.percent(budget.uncorrelated().relative) if budget else None,
        failed=has_error(findings),
        findings=[(standing(found), _place(found), found) for found in loud],
        quiet=[(standing(found), _place(found), found) for found in quiet],
        counted=counted(quiet),
        extrapolated=beyond and units.unit(_heat_units(beyond)[0]).spell(beyond, 3),
        ranges=calculation.ranges.table(),
        reaches={name: span for name, span in calculation.ranges.pipes.items() if span.is_bounded},
        error_limit=error_limit_table(calculation),
        pipes=pipes,
        figures=_split(pipe_table(calculation), 2),
        instruments=instrument_table(calculation),
        over_range=range_table(calculation) if budget else None,
        budget=budget_table(budget, most=18) if budget else None,
        points=_turned(reference_points(calculation)) if budget else None,
        check=check,
        rules=[
            r for r in calculation.rules.used.values() if r.status != "confirmed" and f"rules.{r.name}" not in unnamed
        ],
        sources=read_toml("sources.toml")["sources"],
        version=__version__,
        date=datetime.date.today().isoformat(),
        file_text=calculation.file.text,
        file_data=base64.b64encode(calculation.file.text.encode()).decode(),
    )


def _place(found: Finding) -> str:
    """The pipe that a finding is about. Its key in the file would mean nothing on paper."""
    parts = found.field.split(".")
    return parts[1] if parts[0] == "pipes" and len(parts) > 1 else ""


def _heat_units(heat_flow: float) -> tuple[str, ...]:
    return "MW" if abs(heat_flow) >= 1e6 else "kW", "Gcal/h", "GJ/h"


def _pipe(calculation: Calculation, name: str) -> dict[str, Any]:
    pipe, metered, layout = (
        calculation.station.pipes[name],
        calculation.result.pipes[name].flow,
        calculation.layouts.get(name),
    )
    drawable = bool(metered and 0 < metered.beta < 1)
    fluid = [
        ["Fluid", FLUIDS[pipe.fluid]],
        ["Role", calculation.system.pipes[name].role],
        *_given(pipe, "pressure", "temperature", "dryness", "temperature_side", "mass_flow", "volume_flow"),
    ]
    wall, device = _given(pipe, "bore"), []
    if pipe.meter and metered:
        own = metered.meter
        wall += [
            [
                "Pipe material",
                pipe.metal.name + " (default)" * (pipe.defaulted("material") and pipe.expansion_coefficient is None),
            ]
        ]
        wall += (
            _given(pipe, "surface", "roughness")
            if not (pipe.surface and pipe.defaulted("roughness"))
            else [*_given(pipe, "surface"), ["Equivalent roughness*", f"{own.roughness * 1e3:g} mm"]]
        )
        device = [
            ["Device", own.device.title],
            *_given(pipe.meter, "bore", "dp"),
            ["Device material", pipe.meter.metal.name],
        ]
        if own.device.has_edge_factor:
            device += _given(
                pipe.meter, "edge_radius", "inspection_interval" if pipe.meter.service_time is None else "service_time"
            )
            device += [["Edge radius in service*", f"{own.edge_radius * 1e3:.4f} mm"]]
        device += _given(
            pipe.meter, "discharge_coefficient", "discharge_uncertainty", *("kappa_method",) * (pipe.fluid != "water")
        )
        if pipe.dryness is not None and pipe.dryness < 1:
            device += [["Model of wet steam", wet_steam.MODELS[pipe.meter.wet_steam_model]]]
        if span := pipe.meter.calibrated_reynolds:
            device += [["Calibrated range of Re", " to ".join(map(units.significant, sorted(span)))]]
        device += [[f"Limit of use: {label}", span] for label, span in _limits(metered)] if drawable else []
    extras = []
    if pipe.run and layout:
        extras = _given(pipe.run, "eccentricity", "eccentricity_across", "available_length")
        extras += [["Thermowell diameter", pipe.run.thermowell.diameter.text]] if pipe.run.thermowell else []
        extras += [[f"Step at {step.distance.text}", step.height.text] for step in pipe.run.steps]
        extras += [
            [f"Added to the uncertainty of C for {cause}*", units.percent(size)]
            for cause, size in layout.additions.items()
        ] or [["Added to the uncertainty of C*", "nothing"]]
    return {
        "name": name,
        "fluid": Table(["Fluid and pipe", ""], fluid + wall + extras),
        "device": Table(["Device", ""], device) if device else None,
        "section": drawing.section(calculation, name) if drawable else None,
        "dimensions": dimension_table(calculation, name) if drawable else None,
        "chamber": drawing.chamber(calculation, name) if has_chambers(calculation, name) else None,
        "chamber_sizes": chamber_of(calculation, name).table() if has_chambers(calculation, name) else None,
        "calibration": _calibration(pipe),
        "plate": calculation.plate(name),
        "run": drawing.meter_run(layout) if layout else None,
        "lengths": length_table(layout) if layout else None,
    }


def _calibration(pipe: PipeSection) -> Table | None:
    points = sorted((p.reynolds, p.discharge_coefficient) for p in (pipe.meter.calibration if pipe.meter else ()))
    return Table(["Reynolds number Re", "Calibrated C"], points) if points else None


def _given(section: Section, *keys: str) -> list[list[str]]:
    return [
        [
            str(type(section).model_fields[key].title),
            f"{getattr(value, 'text', value)}{' (default)' * section.defaulted(key)}",
        ]
        for key in keys
        if (value := getattr(section, key)) is not None
    ]


def _limits(metered: Any) -> list[tuple[str, str]]:
    by_name = {limit.name: limit for limit in metered.limits}
    spans = [
        (label, by_name[name].least * scale, by_name[name].greatest * scale)
        for name, label, scale in (("beta", "β", 1), ("pipe-bore", "D, mm", 1e3), ("reynolds", "Re", 1))
    ]
    return [
        (
            label,
            f"{units.significant(low, 4)} "
            + ("or more" if high == float("inf") else f"to {units.significant(high, 4)}"),
        )
        for label, low, high in spans
    ]


def _split(table: Table, leading: int) -> list[Table]:
    parts = (slice(start, start + _WIDEST) for start in range(leading, len(table.columns), _WIDEST))
    return [
        Table([*table.columns[:leading], *table.columns[part]], [[*row[:leading], *row[part]] for row in table.rows])
        for part in parts
    ]


def _turned(points: Table) -> Table:
    """A column for each point, since the rows grow with the pipes."""
    (_, *numbers), *rows = zip(points.columns, *points.rows, strict=True)
    return Table(["Point", *map(str, numbers)], [[name + "*" * (" flow [" in name), *values] for name, *values in rows])
