"""Checking a flow computer. Expected values: Byts 2020, figure 4.6, and deviations put in on purpose."""

import pytest

from heatlib import report, station
from heatlib.tables import Table
from tests.support import printed, refusal

THESIS = station.calculate("thesis")


def readings(change=lambda row: None, calculation=THESIS):
    """The table of points as a perfect computer would fill it in, but for `change` to its first row."""
    table = report.reference_points(calculation, blanks=True)
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    for row in rows:
        row |= {name: row[name.removeprefix("computer: ")] for name in row if name.startswith("computer: ")}
    change(rows[0])
    return Table(table.columns, [list(row.values()) for row in rows]).to_csv()


def test_the_first_point_is_the_printed_one():
    table = report.reference_points(THESIS)
    first = dict(zip(table.columns, table.rows[0], strict=True))
    assert (first["supply Δp [kgf/m2]"], first["supply flow [t/h]"]) == (6300, printed("162.188"))
    assert first["heat flow [kW]"] == printed("11414.2")


@pytest.mark.parametrize("name", station.EXAMPLES)
def test_a_perfect_computer_passes(name):
    calculation = station.calculate(name)
    check = report.check_points(calculation, readings(calculation=calculation))
    assert check.passed and not check.findings


@pytest.mark.parametrize(
    "save", [bytes, lambda data: data.decode().replace(",", ";").replace(".", ",").encode("utf-16")]
)
def test_a_deviation_is_shown_and_fails(save):
    data = save(readings(lambda row: row.update({"computer: supply flow [t/h]": row["supply flow [t/h]"] * 1.001})))
    check = report.check_points(THESIS, data)
    assert [row[4:] for row in check.table.rows if row[-1] != "pass"] == [["+0.1000", "0.020", "fail"]]
    assert check.findings[0].code == "computer-fails"
    assert report.check_points(THESIS, data, tolerance=0.002).passed
    assert "not all pass" in report.protocol(THESIS, check)


@pytest.mark.parametrize(
    ("change", "code"),
    [({"supply t [°C]": 400.0}, "bad-point"), ({"computer: heat flow [kW]": "n/a"}, "points-unread")],
)
def test_points_that_cannot_be_checked_are_reported(change, code):
    assert report.check_points(THESIS, readings(lambda row: row.update(change))).findings[0].code == code


def test_the_wrong_file_is_refused():
    assert refusal(report.check_points, THESIS, report.reference_points(THESIS, blanks=True).to_csv()).code == "no-data"
    assert refusal(report.check_points, station.calculate("steam-line"), readings()).code == "unknown-column"
    assert refusal(report.check_points, THESIS, b"1" * 1_000_001).code == "file-too-large"
