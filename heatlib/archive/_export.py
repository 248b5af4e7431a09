"""An archive's results as tables, and as a workbook."""

import io
import math
from collections.abc import Sequence

from heatlib import __version__, units
from heatlib.archive._columns import Column
from heatlib.archive._energy import Energy
from heatlib.archive._reasons import REASONS
from heatlib.archive._totals import PERIODS
from heatlib.tables import Table, printable

_HOLDS = {
    "volume": "register",
    "mass": "register",
    "energy": "register",
    "temperature_register": "register",
    "flow": "rate",
    "dp": "rate",
}


def mapping_table(columns: Sequence[Column]) -> Table:
    """Return which column plays which role."""
    rows = [
        [c.role, c.heading, c.unit, "amount per row" if "amount" in c.quantity else _HOLDS.get(c.quantity, ""), c.basis]
        for c in columns
    ]
    return Table(["Role", "Column", "Unit", "Read as", "Mapping"], rows, "Columns")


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
        ["Mass, t", result.mass / 1e3],
        ["Share of the period covered", result.coverage],
        ["Computed by", f"heatlib {__version__}"],
    ]
    sheets = {
        "Summary": Table(["Item", "Value"], summary),
        **{f"By {period}": totals_table(result, period) for period in reversed(PERIODS)},
        "Account": account_table(result),
        "Columns": mapping_table(result.columns),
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
