"""heatlib report and heatlib points"""

import argparse
from typing import Any

from heatlib import _text
from heatlib.cli._output import STATION_HELP, Outcome, add_assumptions_flag, add_command, quantity, refuse_overwriting


def register(commands: Any) -> None:
    report = add_command(commands, "report", "write a station's protocol as one HTML file", _report)
    report.add_argument("-o", "--output", metavar="FILE.html", required=True, help="the file to write")
    add_assumptions_flag(report)
    points = add_command(
        commands, "points", "give reference points for a flow computer, or check its readings", _points, ("points",)
    )
    points.add_argument(
        "-o", "--output", metavar="FILE.csv", help="write the table, with blanks for the computer's readings"
    )
    for parser in (report, points):
        parser.add_argument("station", metavar="STATION", help=STATION_HELP)
        parser.add_argument(
            "--readings", metavar="FILE", help="a table of points with the computer's readings filled in"
        )
        parser.add_argument(
            "--tolerance", metavar="X", help="the deviation allowed, like 0.05%% (default: the station's figures)"
        )


def _checked(options: argparse.Namespace) -> tuple[Any, Any]:
    from heatlib import report, station

    refuse_overwriting(options.output, options.station, options.readings)
    calculation = station.calculate(options.station)
    tolerance = quantity(options.tolerance, "percentage", "--tolerance") if options.tolerance else None
    return calculation, report.check_points(calculation, options.readings, tolerance) if options.readings else None


def _report(options: argparse.Namespace) -> Outcome:
    from heatlib import report

    calculation, check = _checked(options)
    _text.write_bytes(options.output, report.protocol(calculation, check).encode())
    findings = [*calculation.ranges.findings, *calculation.findings, *(check.findings if check else ())]
    return Outcome({}, [], findings, [f"Wrote {options.output}"])


def _points(options: argparse.Namespace) -> Outcome:
    from heatlib import report
    from heatlib.findings import finite_or_none

    calculation, check = _checked(options)
    table = check.table if check else report.reference_points(calculation, blanks=bool(options.output))
    if options.output:
        _text.write_bytes(options.output, table.to_csv())
    rows = [
        {
            name: finite_or_none(cell) if isinstance(cell, float) else cell
            for name, cell in zip(table.columns, row, strict=True)
        }
        for row in table.rows
    ]
    findings = [*(f for f in calculation.findings if f.severity == "error"), *(check.findings if check else ())]
    return Outcome({"points": rows}, [f"Wrote {options.output}" if options.output else table], findings)
