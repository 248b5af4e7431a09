"""heatlib calc"""

import argparse
import math
from typing import Any

from heatlib.cli._output import STATION_HELP, Block, Outcome, add_command


def register(commands: Any) -> None:
    parser = add_command(commands, "calc", "compute a station's flows and heat flow", _run, ("heat_flow", "pipes"))
    parser.add_argument("station", metavar="STATION", help=STATION_HELP)


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import report, schemes, station, units

    calculation = station.calculate(options.station)
    scheme = schemes.catalogue()[calculation.station.scheme]
    total = "none: see the errors below"
    if math.isfinite(calculation.heat_flow):
        total = " = ".join(units.unit(unit).spell(calculation.heat_flow) for unit in ("MW", "Gcal/h"))
    blocks: list[Block] = [
        [calculation.station.name, f"{scheme.title}: {scheme.formula}"],
        report.pipe_table(calculation),
        f"Heat flow: {total}",
    ]
    return Outcome(calculation.to_json(), blocks, calculation.findings)
