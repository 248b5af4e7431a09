"""An archive's results as tables, and as a workbook."""

import io
import math
import re
from collections.abc import Sequence

from heatlib import __version__, measures, units
from heatlib.archive._integration._energy import Energy
from heatlib.archive._integration._meters import AllMeters
from heatlib.archive._integration._totals import PERIODS
from heatlib.archive._reading._readings import Readings
from heatlib.archive._reading._roles._columns import Column, heading_in
from heatlib.archive._reading._rows._times import listed
from heatlib.archive._reasons import REASONS
from heatlib.findings import Finding
from heatlib.tables import Table, printable

_MOST_UNUSED, _MOST_SHOWN = 20, 8
_HOLDS = {
    "volume": "register",
    "mass": "register",
    "energy": "register",
    "temperature_register": "register",
    "flow": "rate",
    "dp": "rate",
    "power": "rate",
}


def mapping_table(columns: Sequence[Column], unused: Sequence[str] = ()) -> Table:
    """Return which column plays which role, and which play none."""
    rows = [[c.role, c.heading, c.unit, _read_as(c), c.basis] for c in columns]
    rows += [["", heading, "", "", "not used"] for heading in unused[:_MOST_UNUSED]]
    rows += [["", f"and {len(unused) - _MOST_UNUSED} more", "", "", "not used"]] * (len(unused) > _MOST_UNUSED)
    return Table(["Role", "Column", "Unit", "Read as", "Mapping"], rows, "Columns")


def _read_as(column: Column) -> str:
    return "amount per row" if "amount" in column.quantity else _HOLDS.get(column.quantity, "")


def preview_table(result: Energy | Readings) -> Table:
    """Return the file's first rows, with a role and a unit over each column."""
    by_heading = {column.heading: column for column in reversed(result.columns)}
    asked = {found.field for found in result.findings if found.severity == "error"}
    offered = {
        heading_in(text, list(result._preview))[0]
        for found in result.findings
        for answer in getattr(found, "answers", ())
        for text in answer.options.get("columns", {}).values()
    }
    others = [heading for heading in result._preview if heading not in by_heading and any(result._preview[heading])]
    others = [heading for heading in others if heading not in offered]
    room = max(_MOST_SHOWN - len(by_heading.keys() | offered - {None}), 0)
    shown = [h for h in result._preview if h in by_heading or h in offered or h in others[:room]]
    columns = []
    for heading in shown:
        above = ["Which role?" if heading in offered else "Not used", "", ""]
        if column := by_heading.get(heading):
            doubt = f"columns.{column.role}" in asked
            unit = units.pretty(column.unit) or "?" * doubt
            above = [column.title[0].upper() + column.title[1:], unit, "asked" if doubt else column.basis.split(":")[0]]
        columns.append([*above, heading.replace("_", "_\u200b"), *map(_unbroken, result._preview[heading])])
    roles, *rows = zip(["Role", "Unit", "Found", "Heading", *"12345"], *columns, strict=False)
    hidden = f". Not used either: {listed(others[room:], _MOST_UNUSED)}" * bool(others[room:])
    return Table(roles, rows, f"The file's first rows, and how each column is read{hidden}")


def _unbroken(cell: str) -> str:
    """Cut a long number short, and keep a page from breaking a date at its hyphens."""
    cell = f"{float(cell):.10g}" if re.fullmatch(r"-?\d+\.\d{7,}", cell) else cell
    return re.sub(r"(?<=\d)-(?=\d)", "\u2011", cell[:30])


def _energy_units(every_unit: bool) -> list[str]:
    return list(dict.fromkeys([measures.spelling("energy"), *("GJ", "Gcal", "MWh") * every_unit]))


def meters_table(result: AllMeters, *, every_unit: bool = True) -> Table:
    """Return a row for each meter, and their total."""
    rows: list[list[object]] = [
        [
            name,
            *(units.from_si(own.energy, unit) for unit in _energy_units(every_unit)),
            float(own.budget.expanded),
            own.mass,
            100 * own.coverage,
            "" if own is result else ", ".join(_loud(own.findings)),
        ]
        for name, own in (*result.meters.items(), ("Total", result))
    ]
    rows[-1:-1] = [
        [name, *[math.nan] * (len(_energy_units(every_unit)) + 3), found[0].problem]
        for name, found in result.refused.items()
    ]
    headings = ["Meter", *(f"Energy, {unit}" for unit in _energy_units(every_unit))]
    return Table([*headings, ("U (k = 2)", "energy"), ("Mass", "mass"), "Covered, %", "Warnings"], rows, "Meters")


def _loud(findings: Sequence[Finding]) -> dict[str, None]:
    return {found.code.removeprefix("rows-").replace("-", " "): None for found in findings if found.kind == "warning"}


def account_table(result: Energy) -> Table:
    """Return what became of every row."""
    return Table(
        ["Rows", "What became of them"],
        [*([n, REASONS[r]] for r, n in result.account.items()), [result.rows, "In all"]],
        "Account of the data",
    )


def totals_table(result: Energy, period: str = "day", *, every_unit: bool = True) -> Table:
    """Return the totals of each "hour", "day" or "month" in the units in force, and in `every_unit` of bills."""
    frame = result.totals(period)
    columns = {"Start": list(frame.index.strftime("%Y-%m-%d %H:%M"))}
    for title, key, unit in (
        *(("Energy", "energy", unit) for unit in _energy_units(every_unit)),
        ("U (k = 2)", "uncertainty", measures.spelling("energy")),
        ("Mass", "mass", measures.spelling("mass")),
        ("Drawn off", "drawn_off_mass", measures.spelling("mass")),
        ("Covered", "covered", "h"),
    ):
        if key in frame:
            columns[f"{title}, {unit}"] = units.from_si(frame[key], unit).tolist()
    return Table(list(columns), list(zip(*columns.values(), strict=True)), f"Totals by {period}")


def to_xlsx(result: Energy) -> bytes:
    """Return a workbook with the summary, the totals of every period, the account, the mapping and the findings."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    summary: list[list[object]] = [
        ["Station", result.calculation.station.name],
        ["From", result.period[0]],
        ["To", result.period[1]],
        *([f"Energy, {unit}", units.from_si(result.energy, unit)] for unit in ("GJ", "Gcal", "MWh")),
        ["U (k = 2), GJ", units.from_si(float(result.budget.expanded), "GJ")],
        ["Of the energy, extrapolated, GJ", units.from_si(result.extrapolated_energy, "GJ")],
        ["Mass, t", result.mass / 1e3],
        ["Share of the period covered", result.coverage],
        ["Computed by", f"heatlib {__version__}"],
    ]
    sheets = {
        "Summary": Table(["Item", "Value"], summary),
        **({"Meters": meters_table(result)} if isinstance(result, AllMeters) else {}),
        **{f"By {period}": totals_table(result, period) for period in reversed(PERIODS)},
        "Account": account_table(result),
        "Columns": mapping_table(result.columns, result.unused),
        "Findings": Table(["Severity", "Code", "Message"], [[f.severity, f.code, f.message] for f in result.findings]),
    }
    book, file = Workbook(write_only=True), io.BytesIO()
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for letter in "ABCDEFGH":
            sheet.column_dimensions[letter].width = 26 if letter == "A" else 16

        def cell(value: object, sheet: object = sheet) -> object:
            if not isinstance(value, str):
                return None if isinstance(value, float) and math.isnan(value) else value
            text = WriteOnlyCell(sheet, printable(value))
            text.data_type = "s"  # or a leading = would make it a formula
            return text

        for row in (table.columns, *table.rows):
            sheet.append([cell(value) for value in row])
    book.save(file)
    return file.getvalue()
