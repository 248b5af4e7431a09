"""heatlib calc"""

import argparse
from dataclasses import replace
from typing import Any

from heatlib.cli._output import STATION_HELP, Block, Outcome, add_command
from heatlib.findings import finite_or_none


def register(commands: Any) -> None:
    parser = add_command(commands, "calc", "compute a station's flows and heat flow", _run, ("heat_flow", "pipes"))
    parser.add_argument("station", metavar="STATION", help=STATION_HELP)
    parser.add_argument("--budget", action="store_true", help="print every row of the uncertainty budget")


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import report, schemes, station, units

    calculation = station.calculate(options.station)
    scheme = schemes.catalogue()[calculation.station.scheme]
    blocks: list[Block] = [
        [calculation.station.name, f"{scheme.title}: {scheme.formula}"],
        report.pipe_table(calculation),
    ]
    blocks += [
        replace(report.length_table(layout), title=f"Meter run in {name} (* computed)")
        for name, layout in calculation.layouts.items()
    ]
    ranges = calculation.ranges
    blocks += [table for table in (ranges.table(), report.error_limit_table(calculation)) if table and table.rows]
    if budget := calculation.budget:
        exact = " = ".join(units.unit(unit).spell(calculation.heat_flow) for unit in ("MW", "Gcal/h"))
        rounded = report.heat_flow_text(calculation, "MW" if abs(budget.value) >= 1e6 else "kW")
        blocks.append(
            replace(report.budget_table(budget, most=None if options.budget else 6), title="Uncertainty budget")
        )
        answer = [
            f"Heat flow: {exact}",
            f"With its expanded uncertainty: {rounded} ({units.percent(budget.relative)}, k = 2)",
        ]
    else:
        answer = [f"Heat flow: {report.heat_flow_text(calculation)}. The errors say why."]
    return Outcome(as_json(calculation), blocks, [*ranges.findings, *calculation.findings], answer)


def as_json(calculation: Any) -> dict[str, Any]:
    """Return the command's whole object: the calculation, with each meter's range."""
    data: dict[str, Any] = calculation.to_json()
    ranges = calculation.ranges
    for name, pipe in data["pipes"].items():
        span = ranges.pipes.get(name)
        pipe["least_measurable_flow"] = finite_or_none(span.least_measurable) if span and span.is_bounded else None
        pipe["worst_uncertainty"] = finite_or_none(span.worst) if span and span.least else None
    return data | {"findings": [*(found.to_json() for found in ranges.findings), *data["findings"]]}
