"""Integration and the account of the data. Expected values: sums by hand with iapws, and Byts 2020, figure 4.6."""

import copy
import datetime
import io

import numpy as np
import openpyxl
import pytest

from heatlib import archive, design, station
from heatlib._resources import DATA
from tests.archive.logs import HEADINGS, ROWS, START, codes, energies, heat_per_volume, read, text

HOUR, EACH, PER_VOLUME = datetime.timedelta(hours=1), energies(), heat_per_volume(80, 50)
RATES = ["time", "flow [m3/h]", *HEADINGS[2:]]
DP = ["time", "supply dp [kgf/m2]", "return dp [kgf/m2]", *HEADINGS[2:]]


def rates(*flows, step=HOUR):
    return [[START + n * step, flow, 80, 50] for n, flow in enumerate(flows)]


def at_the_printed_point(count=25):
    return [[START + n * HOUR, 6300, 6041.25, 130, 70] for n in range(count)]


def changed(rows, line, cells):
    rows = copy.deepcopy(rows)
    for column, value in cells.items():
        rows[line][column] = value
    return rows


def test_rectangles_and_trapezoids():
    content = text(rates(1, 2, 4, 8), RATES)
    assert read(content).energy == pytest.approx(7 * PER_VOLUME)
    assert read(content, method="trapezoids").energy == pytest.approx(10.5 * PER_VOLUME)


def test_a_mass_rate_and_the_side_of_a_volume_sensor():
    assert read(text(rates(3, 3, 3), ["time", "flow [t/h]", *HEADINGS[2:]])).mass == pytest.approx(6000)
    assert "flow-side-assumed" in codes(read(text()))
    assert read(text(), flow_side="return").energy == pytest.approx(energies(side="return").sum())


def test_amounts_per_interval_count_every_row():
    result = read(text(rates(*[2, 3, 1] * 4), HEADINGS))
    assert (result.energy, result.columns[1].quantity) == (pytest.approx(24 * PER_VOLUME), "amount")


def test_temperatures_from_registers_of_volume_times_temperature():
    rows = [[START + n * HOUR, 10 + 2 * n, 900 + 2 * 80 * n, 400 + 2 * 50 * n] for n in range(6)]
    headings = ["time", "volume_flow_m3", "inlet_flow_energy_m3xC", "backflow_energy_m3xC"]
    assert read(text(rows, headings)).energy == pytest.approx(10 * PER_VOLUME)


def test_dp_goes_through_the_station_s_devices_and_its_errors_do_not_average_away():
    day, fortnight = (read(text(at_the_printed_point(count), DP), "thesis") for count in (25, 337))
    assert day.energy == pytest.approx(11.4142e6 * 86400, rel=1e-5)
    assert (day.mass, day.drawn_off_mass) == pytest.approx((24 * 162188, 24 * 11), abs=30)
    assert [day.budget.relative, fortnight.budget.relative] == pytest.approx(
        [station.calculate("thesis").budget.relative] * 2
    )


def test_totals_by_hour_contract_day_and_month():
    result = read(text(), day_start=8)  # the file starts at 18:00
    assert list(result.totals("hour")["energy"]) == pytest.approx(list(EACH))
    assert list(result.totals("day")["energy"]) == pytest.approx([EACH[:14].sum(), EACH[14:].sum()])
    assert str(result.totals("day").index[0]) == "2024-01-12 08:00:00"
    assert list(result.with_day_start(0).totals("day")["energy"]) == pytest.approx([EACH[:6].sum(), EACH[6:].sum()])
    start, *amounts = archive.totals_table(result, "month").rows[0][:4]
    assert (start, amounts) == (
        "2024-01-01 08:00",
        pytest.approx([EACH.sum() / unit for unit in (1e9, 4.1868e9, 3.6e9)]),
    )


def test_a_gap_in_rates_is_left_out_until_the_user_bridges_it():
    rows = rates(*[2] * 20)
    content = text(rows[:8] + rows[11:], RATES)
    plain, bridged = read(content), read(content, bridge=4 * 3600)
    assert (plain.energy, codes(plain)["gaps"].value) == (pytest.approx(32 * PER_VOLUME), 3 * 3600)
    assert (bridged.energy, codes(bridged)["rows-bridged"].value) == (pytest.approx(38 * PER_VOLUME), 1)
    assert (
        f"3 h with no readings, in 1 gap, are bridged: {6 * PER_VOLUME / 1e9:.3f} GJ"
        in codes(bridged)["rows-bridged"].message
    )
    assert [why for *_, why in plain.flagged_spans()] == ["gap"]


def test_a_logger_that_changes_its_step_or_jitters_has_no_gaps():
    minutes = np.cumsum([0, *[5] * 30, *[15] * 12, *[5] * 10])
    rows = [[START + datetime.timedelta(minutes=int(m), seconds=n % 2), 2, 80, 50] for n, m in enumerate(minutes)]
    assert read(text(rows, RATES, time="%Y-%m-%d %H:%M:%S")).energy == pytest.approx(2 * minutes[-1] / 60 * PER_VOLUME)


def test_a_register_that_drops_to_zero_and_comes_back_loses_nothing():
    result = read(text(changed(changed(ROWS, 9, {1: 0, 2: 0, 3: 0}), 20, {1: 0})))
    assert result.energy == pytest.approx(energies(ROWS[:9] + ROWS[10:20] + ROWS[21:]).sum())
    assert result.account == {"used": 26, "bridged": 2, "dropout": 2}


def test_a_reset_loses_only_its_own_interval():
    result = read(text(ROWS[:15] + [[t, v - 1237, a, b] for t, v, a, b in ROWS[15:]]))
    assert (result.energy, result.account["reset"]) == (pytest.approx(EACH.sum() - EACH[14]), 1)


@pytest.mark.parametrize(
    ("reason", "cells", "options"),
    [
        ("dropout", {3: "n/a"}, {}),
        ("dropout", {1: ""}, {}),
        ("fault", {1: 40000}, {}),
        ("out-of-range", {1: 60000}, {}),
        ("out-of-range", {1: -3000}, {}),
        ("wrong-phase", {3: 190}, {}),
        ("below-cut-off", {1: 2, 2: 2}, {"cutoff": 0.05}),
        ("below-cut-off", {1: -1, 2: 0}, {}),
        ("reversed-dropped", {3: 60}, {"drop_reversed": True}),
    ],
)
def test_a_bad_row_is_counted_under_its_reason(reason, cells, options):
    result = read(text(changed(at_the_printed_point(), 7, cells), DP), "thesis", **options)
    assert result.energy == pytest.approx(11.4142e6 * 23 * 3600, rel=1e-5)
    assert result.account == {"used": 24, reason: 1}
    assert "line 9" in codes(result)[f"rows-{reason}"].message


def test_a_reversed_difference_stays_in_the_sum_and_is_reported():
    result = read(text(changed(rates(2, 2, 2, 2), 1, {2: 50, 3: 80}), RATES))
    assert result.energy == pytest.approx(4 * PER_VOLUME + 2 * heat_per_volume(50, 80))
    assert "rows-reversed" in codes(result)


def test_every_line_of_the_file_is_accounted_for():
    result = read(text([*ROWS, ROWS[3], [ROWS[4][0], 1, 2, 3]]) + ",,,\nTotal,1,2,3\n")
    assert result.account == {"used": 30, "duplicate": 2, "no-time": 1, "empty": 1}
    assert {"conflicting-rows", "rows-without-time"} <= codes(result).keys()


@pytest.mark.parametrize(("days", "severity"), [(0.25, "remark"), (30, "error")])
def test_spot_values_far_apart_are_not_trusted(days, severity):
    assert codes(read(text(rates(2, 3, 2, 3, step=24 * days * HOUR), RATES)))["coarse-sampling"].severity == severity


@pytest.mark.parametrize(("factor", "reported"), [(1.003, False), (1.12, True)])
def test_the_meter_s_own_energy_is_compared(factor, reported):
    own = 500 + factor * np.r_[0, EACH.cumsum()] / 3.6e6
    result = read(text([[*row, kwh] for row, kwh in zip(ROWS, own, strict=True)], [*HEADINGS, "energy [kWh]"]))
    assert result.meter_energy == pytest.approx(factor * EACH.sum())
    assert ("meter-disagrees" in codes(result)) == reported


def test_lost_mass_and_unmarked_pressures_are_reported():
    rows = [[t, 6300, 0.81 * 6041.25, a, b, 0.83062] for t, _, _, a, b in at_the_printed_point()]
    found = codes(read(text(rows, [*DP, "supply pressure [MPa]"]), "thesis"))
    assert "10 % less mass" in found["mass-imbalance"].message
    assert {"pressure-absolute", "constants-used"} <= found.keys()


def test_separate_recording_overcounts_a_swinging_flow():
    # Flows of 1 and 1/3 have a mean of 2/3; their mean Δp, 5/9, gives √5/3.
    rows = [
        [t, dp / 9 ** (n % 2), back / 9 ** (n % 2), a, b]
        for n, (t, dp, back, a, b) in enumerate(at_the_printed_point())
    ]
    result = read(text(rows, DP), "thesis")
    assert result.from_means(7200) / result.energy == pytest.approx(5**0.5 / 2, rel=1e-3)


def test_the_load_profile_reaches_the_optimiser():
    rows = [
        [t, dp / 4 ** (n > 5), back / 4 ** (n > 5), a, b]
        for n, (t, dp, back, a, b) in enumerate(at_the_printed_point())
    ]
    duty = station.duty(read(text(rows, DP), "thesis").with_profile(), "supply")
    assert [(load.share, load.time / 3600) for load in duty.profile] == [(1, 2190), (0.5, 6570)]
    assert design.optimise(duty).exact.uncertainty <= design.for_bore(duty, 0.0928).exact.uncertainty


def test_the_workbook_has_the_totals_and_keeps_text_as_text():
    content = text(headings=["time", "=1+1", *HEADINGS[2:]])
    book = openpyxl.load_workbook(io.BytesIO(archive.to_xlsx(read(content, columns={"volume": "=1+1:m3"}))))
    assert dict(book["Summary"].values)["Energy, GJ"] == pytest.approx(EACH.sum() / 1e9)
    assert [cell.data_type for row in book["Columns"] for cell in row if cell.value == "=1+1"] == ["s"]


@pytest.mark.parametrize(("name", "station_name"), archive.EXAMPLES.items())
def test_the_examples_say_that_they_are_synthetic_and_report_progress(name, station_name):
    result = archive.integrate(name, station_name, progress=(shares := []).append)
    assert result.totals()["energy"].sum() == pytest.approx(result.energy)
    assert shares == sorted(shares) and shares[-1] == 1
    assert (DATA / "archives" / f"{name}.csv").read_bytes().startswith(b"SYNTHETIC")
