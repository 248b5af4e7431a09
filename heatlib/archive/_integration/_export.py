"""An archive's results as tables, and as a workbook."""

import io
import math
from collections.abc import Sequence

from heatlib import __version__, units
from heatlib.archive._integration._energy import Energy
from heatlib.archive._integration._meters import AllMeters
from heatlib.archive._integration._totals import PERIODS
from heatlib.archive._reading._columns import Column
from heatlib.archive._reasons import REASONS
from heatlib.findings import Finding
from heatlib.tables import Table, printable

_MOST_UNUSED = 20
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
    rows = [
        [c.role, c.heading, c.unit, "amount per row" if "amount" in c.quantity else _HOLDS.get(c.quantity, ""), c.basis]
        for c in columns
    ]
    rows += [["", heading, "", "", "not used"] for heading in unused[:_MOST_UNUSED]]
    rows += [["", f"and {len(unused) - _MOST_UNUSED} more", "", "", "not used"]] * (len(unused) > _MOST_UNUSED)
    return Table(["Role", "Column", "Unit", "Read as", "Mapping"], rows, "Columns")


def meters_table(result: AllMeters) -> Table:
    """Return a row for each meter, and their total."""
    rows: list[list[object]] = [
        [
            name,
            *(units.from_si(own.energy, unit) for unit in ("GJ", "Gcal", "MWh")),
            units.from_si(float(own.budget.expanded), "GJ"),
            own.mass / 1e3,
            100 * own.coverage,
            "" if own is result else ", ".join(_loud(own.findings)),
        ]
        for name, own in (*result.meters.items(), ("Total", result))
    ]
    rows[-1:-1] = [[name, *[math.nan] * 6, found[0].problem] for name, found in result.refused.items()]
    headings = [
        "Meter",
        "Energy, GJ",
        "Energy, Gcal",
        "Energy, MWh",
        "U (k = 2), GJ",
        "Mass, t",
        "Covered, %",
        "Warnings",
    ]
    return Table(headings, rows, "Meters")


def _loud(findings: Sequence[Finding]) -> dict[str, None]:
    return {found.code.removeprefix("rows-").replace("-", " "): None for found in findings if found.kind == "warning"}


def account_table(result: Energy) -> Table:
    """Return what became of every row."""
    return Table(
        ["Rows", "What became of them"],
        [*([n, REASONS[r]] for r, n in result.account.items()), [result.rows, "In all"]],
        "Account of the data",
    )


def totals_table(result: Energy, period: str = "day") -> Table:
    """Return the totals of each "hour", "day" or "month" in GJ, Gcal, MWh and tonnes."""
    frame = result.totals(period)
    columns = {"Start": list(frame.index.strftime("%Y-%m-%d %H:%M"))}
    for title, key, unit in (
        *(("Energy", "energy", unit) for unit in ("GJ", "Gcal", "MWh")),
        ("U (k = 2)", "uncertainty", "GJ"),
        ("Mass", "mass", "t"),
        ("Drawn off", "drawn_off_mass", "t"),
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
