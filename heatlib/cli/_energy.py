"""heatlib energy"""

import argparse
from dataclasses import replace
from typing import Any

from heatlib import _text
from heatlib.cli._output import STATION_HELP, Block, Outcome, add_command, quantity, refuse_overwriting
from heatlib.findings import Finding, InputError

_PLAIN = (
    "flow_side",
    "meter",
    "sheet",
    "date_order",
    "decimal",
    "timezone",
    "method",
    "stamp",
    "day_start",
    "drop_reversed",
)


def register(commands: Any) -> None:
    parser = add_command(
        commands, "energy", "compute the energy of a logger's archive", _run, ("energy", "mass", "rows")
    )
    add = parser.add_argument
    add(
        "archive",
        metavar="ARCHIVE",
        help="a CSV, TSV or xlsx file, or an example: two-pipe-week, steam-log, flats-month",
    )
    add("--station", metavar="STATION", help=f"{STATION_HELP} (default: a closed system at 1.6 MPa)")
    add(
        "--column",
        metavar="ROLE=HEADER[:UNIT]",
        type=_pair,
        action="append",
        default=[],
        help="give a column its role; may be repeated",
    )
    add("--flow-side", choices=("supply", "return"), help="where a lone flow sensor sits")
    add("--meter", help="which of several meters in the file")
    add("--sheet", help="which sheet of a workbook")
    add("--date-order", choices=("day-first", "month-first"), help="how to read 01/02/2024")
    add("--decimal", choices=("point", "comma"), help="how to read 1,234 and 1.234")
    add("--timezone", metavar="NAME", help="the zone of the times, like Europe/Kyiv")
    add(
        "--method",
        choices=("rectangles", "trapezoids"),
        default="rectangles",
        help="how to integrate rates (default: %(default)s)",
    )
    add("--stamp", choices=("end", "start"), help="which end of its interval a row of amounts is dated by")
    add("--day-start", metavar="HOUR", type=int, default=0, help="the hour at which a contract day begins (default: 0)")
    add(
        "--bridge",
        metavar="TIME",
        help="bridge gaps up to this long, like 30min (default: none for rates, a day for registers)",
    )
    add("--cutoff", metavar="X", help="count flows below this share of the largest as none, like 2%%")
    add("--drop-reversed", action="store_true", help="leave out intervals in which the return is the hotter")
    add(
        "--by",
        choices=("hour", "day", "month"),
        help="the period of the totals (default: day; month for long archives)",
    )
    add("-o", "--output", metavar="FILE", help="write the totals as .csv, or everything as .xlsx")


def _pair(text: str) -> tuple[str, str]:
    role, mark, heading = text.partition("=")
    if not mark:
        raise argparse.ArgumentTypeError(f"{text} is not like supply_temperature=T1:°C")
    return role.strip(), heading


def _run(options: argparse.Namespace) -> Outcome:
    from tqdm import tqdm

    from heatlib import archive, units

    if options.output and not options.output.lower().endswith((".csv", ".xlsx")):
        options.parser.error("the output's name must end in .csv or .xlsx")
    refuse_overwriting(options.output, options.archive, options.station)
    try:
        settings = archive.Options(
            dict(options.column),
            bridge=quantity(options.bridge, "time", "bridge", zero=True) if options.bridge else None,
            cutoff=quantity(options.cutoff, "percentage", "cutoff", zero=True) if options.cutoff else 0.0,
            **{name: getattr(options, name) for name in _PLAIN},
        )
        with tqdm(total=1, delay=1, leave=False, disable=None, bar_format="{l_bar}{bar}| {elapsed}") as bar:
            result = archive.integrate(
                options.archive, options.station, settings, lambda share: bar.update(share - bar.n)
            )
    except InputError as refusal:
        raise InputError(*map(_with_flag, refusal.findings)) from None
    daily = archive.totals_table(result, options.by or "day") if options.output or not options.json else None
    if options.output and daily:
        _text.write_bytes(
            options.output, archive.to_xlsx(result) if options.output.lower().endswith(".xlsx") else daily.to_csv()
        )
    amounts = " = ".join(
        units.with_uncertainty(result.energy, result.budget.expanded, unit) for unit in ("GJ", "Gcal", "MWh")
    )
    lines = [
        f"{result.calculation.station.name}: {result.period[0]} to {result.period[1]}",
        f"Energy: {amounts} ({units.percent(result.budget.relative)}, k = 2)",
    ]
    masses = {f"Mass in {name}": mass for name, mass in result.masses.items()} | {"Drawn off": result.drawn_off_mass}
    lines += [f"{label}: {units.unit('t').spell(mass)}" for label, mass in masses.items() if mass is not None]
    lines += (
        [f"The meter's own energy: {units.unit('GJ').spell(result.meter_energy)}"]
        if result.meter_energy is not None
        else []
    )
    blocks: list[Block] = [archive.mapping_table(result.columns), archive.account_table(result)]
    if daily:
        blocks.append(
            f"Wrote {options.output}"
            if options.output
            else daily
            if options.by or len(daily.rows) <= 62
            else archive.totals_table(result, "month")
        )
    return Outcome(result.to_json(), [*blocks, lines], list(map(_with_flag, result.findings)))


def _with_flag(finding: Finding) -> Finding:
    """Name the flag that answers a question."""
    if finding.field.startswith("columns."):
        return replace(finding, field="--column")
    return (
        replace(finding, field=f"--{finding.field.replace('_', '-')}")
        if finding.field in (*_PLAIN, "bridge", "cutoff")
        else finding
    )
