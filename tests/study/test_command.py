"""heatlib study. 11.4142 MW is the figure of Byts 2020, figure 4.6."""

import openpyxl
import pytest

from heatlib import cli, station
from tests.support import printed, run_json

RETURN, DEVICE = "pipes.return.temperature", "pipes.supply.meter.device"


def test_json_has_each_cases_inputs_and_the_keys_of_calc(capsys):
    vary = "--vary", f"{RETURN}=70 °C..170 °C", "--vary", f"{DEVICE}=orifice-corner;nozzle-isa1932"
    status, result = run_json(capsys, "study", "thesis", *vary, "--points", 3)
    inputs = [tuple(case["inputs"].values()) for case in result["cases"]]
    assert inputs == [
        (pytest.approx(T), name) for T in (343.15, 393.15, 443.15) for name in ("orifice-corner", "nozzle-isa1932")
    ]
    first, last = result["cases"][0], result["cases"][-1]
    assert {key: value for key, value in first.items() if key != "inputs"} == run_json(capsys, "calc", "thesis")[1]
    assert (status, last["heat_flow"], last["findings"][0]["code"]) == (0, None, "wrong-phase")


def test_many_cases_keep_the_main_keys(capsys):
    vary = "--vary", f"{RETURN}=70..170 °C", "--vary", "load=100..50 %"
    cases = run_json(capsys, "study", "thesis", *vary, "--points", 32)[1]["cases"]
    whole = run_json(capsys, "calc", "thesis")[1]
    assert cases[0]["pipes"]["supply"] == pytest.approx(
        {key: whole["pipes"]["supply"][key] for key in cases[0]["pipes"]["supply"]}
    )
    assert [found["code"] for found in cases[0]["findings"]] == [found["code"] for found in whole["findings"]]
    assert (len(cases), cases[-1]["heat_flow"], cases[-1]["findings"][0]["message"]) == (
        1024,
        None,
        "too hot for water",
    )


def test_a_study_with_no_allowed_case_or_a_bad_input_exits_with_one(capsys):
    status, result = run_json(capsys, "study", "thesis", "--vary", f"{RETURN}=200;210 °C")
    assert (status, len(result["cases"]), result["findings"][0]["code"]) == (1, 2, "no-allowed-case")
    status, result = run_json(capsys, "study", "thesis", "--vary", "pipes.return.temp=1 K")
    assert (status, result["cases"], result["findings"][0]["code"]) == (1, None, "unknown-key")


@pytest.mark.parametrize(
    "flags", [[], ["--vary", RETURN], ["--vary", f"{RETURN}=1..2 °C", "--points", "0"], ["--seek", "a=1"]]
)
def test_a_wrong_call(flags):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["study", "thesis", *flags])


def test_a_table_of_cases_is_printed_and_written_but_never_over_itself(tmp_path, capsys):
    cases, output = tmp_path / "cases.csv", tmp_path / "out.xlsx"
    cases.write_text(text := f"case,{RETURN}\nas built,70 °C\ncolder,60 °C\n", encoding="utf-8")
    assert cli.main(["study", "thesis", "--cases", str(cases), "-o", str(output)]) == 0
    assert "11.4142" in capsys.readouterr().out
    assert openpyxl.load_workbook(output)["Cases"]["C2"].value == printed("11.4142")
    assert cli.main(["study", "thesis", "--cases", str(cases), "-o", str(cases)]) == 1
    assert cases.read_text(encoding="utf-8") == text


def test_a_goal(capsys):
    status, result = run_json(capsys, "study", "thesis", "--vary", f"{RETURN}=20..120 °C", "--seek", "heat_flow=13 MW")
    file = station.load("thesis").edited({RETURN: f"{result['cases'][0]['inputs'][RETURN]} K"})
    assert (status, station.calculate(file).heat_flow) == (0, pytest.approx(13e6))
