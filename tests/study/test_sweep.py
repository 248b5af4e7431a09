"""Sweeps: their inputs, tables of cases, limits and files. Expected heat flows are by iapws and hand arithmetic."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pint
import pytest
from iapws import IAPWS97

from heatlib import station, study
from tests.support import printed, refusal

RETURN, BORE = "pipes.return.temperature", "pipes.supply.meter.bore"


def closed_heat_flow(supply, back, volume=6):
    """The example small-closed, in W."""
    hot, cold = IAPWS97(P=0.7, T=supply + 273.15), IAPWS97(P=0.5, T=back + 273.15)
    return volume / 3600 * cold.rho * (hot.h - cold.h) * 1e3


def test_a_grid_is_tidy_and_in_si_with_the_first_input_slowest():
    frame = study.sweep("small-closed", {"pipes.supply.temperature": ["80 °C", "90 °C"], RETURN: "40..60 °C"}, points=3)
    pairs = [(supply, back) for supply in (80, 90) for back in (40, 50, 60)]
    assert frame.iloc[:, :2].to_numpy() - 273.15 == pytest.approx(np.array(pairs))
    assert frame.heat_flow.tolist() == pytest.approx([closed_heat_flow(*pair) for pair in pairs], rel=1e-9)
    assert frame.allowed.all() and (frame.reason == "").all()


@pytest.mark.parametrize(
    "values",
    [
        "40 °C..50 °C",
        "40;50 °C",
        "40,0 °C; 122 °F",
        np.array([313.15, 323.15]),
        pd.Series([313.15, 323.15]),
        (f"{t} °C" for t in (40, 50)),
        pint.Quantity(np.array([40, 50]), "degC"),
    ],
)
def test_every_way_to_give_values(values):
    frame = study.sweep("small-closed", {RETURN: values}, points=2)
    assert frame.heat_flow.tolist() == pytest.approx([closed_heat_flow(80, 40), closed_heat_flow(80, 50)], rel=1e-9)


def test_a_new_bore_at_the_same_flow_changes_dp_and_at_the_same_dp_the_flow():
    bores = {BORE: "80..120 mm"}
    held, free = (study.sweep("thesis", bores, hold=hold, points=9) for hold in ("flow", "dp"))
    assert (3.6 * held["pipes.supply.mass_flow"]).tolist() == [printed("162.188")] * 9  # Byts 2020, figure 4.6
    assert free["pipes.supply.dp"].tolist() == pytest.approx([6300 * 9.80665] * 9)
    # Δp goes as q², but for the small change of C with Re.
    ratio = (free["pipes.supply.mass_flow"] / held["pipes.supply.mass_flow"]) ** 2
    assert (held["pipes.supply.dp"] * ratio).tolist() == pytest.approx([6300 * 9.80665] * 9, rel=2e-3)


def test_load_scales_every_flow_and_a_star_sets_every_pipe():
    sweep = study.run("thesis", {"load": ["50 %"], "pipes.*.meter.bore": ["80 mm"]})
    assert sweep.values("heat_flow")[0] / 1e6 == printed("5.7071")
    assert sweep.station(0).get("pipes.return.meter.bore") == sweep.station(0).get(BORE) == "80 mm"
    assert sweep.station(0).get("pipes.supply.meter.dp").endswith("kgf/m2")


def test_a_transmitter_with_no_range_does_not_flatter_a_low_load_in_silence():
    def codes(example):
        return [found.code for found in study.run(example, {"load": "30;100 %"}).findings]

    assert "ranged-for-each-case" in codes("thesis") and "ranged-for-each-case" not in codes("steam-line")


def test_a_case_that_breaks_a_limit_keeps_its_row_with_the_reason():
    sweep = study.run("thesis", {BORE: ["-5 mm", "15 mm", "92.8 mm", "170 mm"]})
    frame = sweep.to_frame()
    assert frame.allowed.tolist() == frame.heat_flow.notna().tolist() == [False, False, True, False]
    assert frame.reason[1].startswith("supply: β too low") and frame.reason[3] == "supply: β too high"
    assert "0.75" in sweep.findings_of(3)[0].message
    assert "3 of 4 cases" in next(found for found in sweep.findings if found.code == "cases-outside-limits").problem


def test_a_flow_that_steam_cannot_reach_is_said_so():
    frame = study.sweep("steam-line", {"pipes.steam.meter.bore": "20..85 mm"}, hold="flow")
    assert frame.reason[0] == "steam: no Δp passes this flow" and np.isnan(frame["pipes.steam.mass_flow"][0])


def test_whole_instruments_are_choices_and_gauge_pressures_follow_the_atmosphere():
    makes = [{"name": name, "upper": "63 kPa", "reduced": error} for name, error in (("A", "1 %"), ("B", "0.1 %"))]
    frame = study.sweep("thesis", {"pipes.supply.instruments.dp": makes})
    assert frame.iloc[:, 0].tolist() == ["A", "B"] and frame.heat_flow_uncertainty.is_monotonic_decreasing
    frame = study.sweep("thesis", {"atmospheric_pressure": "90;100 kPa", "pipes.return.pressure": "4 barg"})
    assert frame["pipes.return.pressure"].tolist() == pytest.approx([490e3, 500e3])


def test_the_years_figures_are_those_of_the_designer():
    from heatlib import design

    file = station.load("steam-line").edited({"duty.max_flow": "7 t/h", "pipes.steam.temperature_side": "upstream"})
    duty = station.duty(file, "steam")
    meter = design.curve(duty, float(station.calculate(file).result.pipes["steam"].flow.beta))
    row = study.sweep(file, {"load": ["100 %"]}, results="all").iloc[0]
    assert row.yearly_pumping_cost == pytest.approx(meter.pumping_cost[0], rel=1e-6)
    assert row.yearly_energy == pytest.approx(meter.energy_budget.value[0], rel=1e-6)
    assert row["pipes.steam.straight_length"] == station.calculate(file).layouts["steam"].straight_length


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


VOLUME = "pipes.return.volume_flow"
TABLES = {
    "cells.csv": f"case,{RETURN},{VOLUME}\nmild,40.5 °C,3 m3/h\ncold,45 °C,\n".encode(),
    "headings.csv": f"Name;{RETURN}, °C;{VOLUME} [m3/h]\r\nmild;40,5;3\r\n\r\ncold;45;\r\n".encode("cp1252"),
    "units.txt": f"case\t{RETURN}\t{VOLUME}\n\t°C\tl/min\nmild\t40.5\t50\ncold\t45\t100\n".encode("utf-16"),
    "capitals.csv": f"CASE,{RETURN.upper()},Pipes.Return.Volume Flow,Remarks\n".encode()
    + "mild,40.5 °C,3 m3/h,x\ncold,45 °C,,\n".encode(),
    "titles.xlsx": workbook([["Case", "return: temperature, °C", f"{VOLUME} (m3/h)"], ["mild", 40.5, 3], ["cold", 45]]),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_of_cases_as_people_save_it(tmp_path, name):
    (tmp_path / name).write_bytes(TABLES[name])
    frame = study.sweep("small-closed", cases=tmp_path / name)
    assert frame.heat_flow.to_dict() == pytest.approx(
        {"mild": closed_heat_flow(80, 40.5, 3), "cold": closed_heat_flow(80, 45)}
    )


def test_a_pipes_name_may_hold_dots_commas_and_brackets():
    text = station.load("small-closed").text.replace("[pipes.return]", '[pipes."Т2. Back, (а)"]\nrole = "return"')
    frame = study.sweep(station.loads(text), cases=[{"pipes.Т2. Back, (а).temperature, °C": 40}])
    assert frame.heat_flow[0] == pytest.approx(closed_heat_flow(80, 40))


def test_a_dataframe_keeps_its_index_and_a_bad_cell_spoils_only_its_row():
    cases = pd.DataFrame({RETURN: ["40 °C", "warm", 323.15]}, index=pd.date_range("2026-01-01", periods=3))
    frame = study.sweep("small-closed", cases)
    assert frame.index.equals(cases.index) and frame.allowed.tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ({"vary": {"pipes.return.temprature": ["60 °C"]}}, "unknown-key", "temperature"),
        ({"vary": {"pipes.retrun.temperature": ["60 °C"]}}, "unknown-key", "return"),
        ({"vary": {"pipes.return.dp": ["6 kPa"]}}, "unknown-key", "meter.dp"),
        ({"vary": {"pipes.return.run.upstream.5.distance": ["6 m"]}}, "unknown-key", "no entry"),
        ({"vary": {RETURN: "60..80"}}, "missing-unit", "°C"),
        ({"vary": {RETURN: "60 °C..80 kPa"}}, "wrong-unit", "temperature"),
        ({"vary": {RETURN: [pint.Quantity(3, "bar")]}}, "wrong-unit", "temperature"),
        ({"vary": {RETURN: "60 °C.."}}, "bad-value", "two ends"),
        ({"vary": {RETURN: []}}, "bad-value", "No values"),
        ({"vary": {RETURN: [float("nan")]}}, "bad-value", "not a number"),
        ({"vary": {"standard": "a..b"}}, "bad-value", "no range"),
        ({"vary": {"standard": "iso-5167;gots"}}, "unknown-choice", "gost"),
        ({"vary": {BORE: "80 mm", "pipes.*.meter.bore": "90 mm"}}, "conflicting-keys", "twice"),
        ({"vary": {RETURN: "60 °C"}, "results": ["heatflow"]}, "unknown-result", "heat_flow"),
        ({"vary": {RETURN: "60 °C"}, "hold": "flows"}, "unknown-choice", "flow"),
        ({"vary": {RETURN: "60..80 °C"}, "points": 10**12}, "too-many-cases", "250000"),
        ({"vary": {RETURN: range(600), BORE: range(600)}}, "too-many-cases", "360000"),
        ({"vary": {"duty.max_loss": "1..9 kPa", "duty.dp": "1..9 kPa"}, "points": 101}, "too-many-cases", "one by one"),
        ({"cases": f"{RETURN}\n60\n70\n".encode()}, "missing-unit", "heading"),
        ({}, "no-cases", "nothing"),
    ],
)
def test_bad_input_is_named(options, code, words):
    found = refusal(study.sweep, "thesis", **options)
    assert found.code == code and words in found.message


def test_progress_reaches_the_total():
    seen = []
    study.sweep(
        "small-closed",
        {"scheme": "closed-return;closed-supply", RETURN: "40..60 °C"},
        progress=lambda *n: seen.append(n),
    )
    assert seen == sorted(seen) and len(seen) > 1 and seen[-1] == (22, 22)


AWKWARD = station.load("thesis").edited({"name": "=1+1 ''' \\n \"\"\" <b>"})
STUDIES = {
    "grid": lambda: study.run(AWKWARD, {BORE: "60..170 mm", RETURN: np.array([330.0, 340.0])}, hold="flow", points=7),
    "table": lambda: study.run(
        AWKWARD, {"load": "50;80 %"}, cases=[{"case": "=A1", RETURN: "50 °C"}, {"case": "b"}], results="all"
    ),
    "compare": lambda: study.compare(AWKWARD, {"=A1": {RETURN: 330.0}, "other": "full-station"}),
    "seek": lambda: study.seek(AWKWARD, RETURN, "heat_flow", 13e6, between=(300, "90 °C")),
    "effects": lambda: study.effects("small-closed"),
    "improvements": lambda: study.improvements("small-closed", 0.25),
    "bias": lambda: study.bias(AWKWARD, {BORE: "93 mm"}, drift={RETURN: 0.5}, fixed={"pipes.supply.density": None}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_shows_and_saves_itself_and_its_notebook_gives_the_same_table(name):
    answer = STUDIES[name]()
    assert len(repr(answer)) < 200 and "<table" in answer._repr_html_() and answer.figure().data
    names = {}
    for cell in json.loads(answer.to_notebook())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    pd.testing.assert_frame_equal(names["table"], answer.to_frame(), rtol=1e-9)
    book = openpyxl.load_workbook(io.BytesIO(answer.to_xlsx()))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    text = "\n".join(row[0] or "" for row in list(book["Station"].values)[1:])
    assert station.loads(text).data == names["file"].data


def test_the_workbook_has_units_in_its_headings():
    sheet = openpyxl.load_workbook(io.BytesIO(study.run("thesis", {RETURN: "70;200 °C"}).to_xlsx()))["Cases"]
    headings, good, bad = sheet.values
    assert headings[:2] == ("return: temperature, °C", "Heat flow, MW") and good[:2] == (70, printed("11.4142"))
    assert bad[1] is None and "return: too hot for water" in bad
