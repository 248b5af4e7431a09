"""A new station from a few questions. The ASME bores are checked against fluids."""

import io

import pytest
from fluids.piping import nearest_pipe

from heatlib import cli, station
from heatlib._resources import read_table
from heatlib.cli._new import _FLAGS
from heatlib.findings import InputError
from heatlib.station._starter import QUESTIONS
from tests.support import findings_of, run_json

WATER = {"fluid": "water", "pressure": "8 barg", "temperature": "110 °C", "bore": "107.1 mm", "max_flow": "40 m3/h"}
BACK = {"return_pressure": "4 barg", "return_temperature": "60 °C"}


@pytest.mark.parametrize(
    ("answers", "metered"),
    [
        (WATER | BACK | {"returns": "closed"}, ["supply"]),
        (WATER | BACK | {"returns": "metered", "return_bore": "107.1 mm", "required": "2 %"}, ["supply", "return"]),
        (
            WATER
            | {
                "fluid": "saturated-steam",
                "temperature": None,
                "dryness": "97 %",
                "max_flow": "3 t/h",
                "returns": "none",
            },
            ["supply"],
        ),
    ],
)
def test_each_kind_of_station_is_designed_and_computes_with_no_warning(answers, metered):
    designs = station.design_all(station.new(**answers))
    calculation = station.calculate(station.loads(designs.file.text))
    assert list(designs.solutions) == metered
    assert [f.message for f in (*calculation.findings, *calculation.ranges.findings) if f.kind == "warning"] == []
    flows = [calculation.result.pipes[name].mass_flow for name in metered]
    assert flows == pytest.approx([flows[0]] * len(flows), rel=1e-5)


def test_all_that_is_missing_or_wrong_comes_together():
    with pytest.raises(InputError) as caught:
        station.new(fluid="water", pressure="8", bore="DN100", colour="red", returns="none", return_bore="50 mm")
    assert {found.field: found.code for found in caught.value.findings} == {
        "colour": "unknown-key",
        "temperature": "missing-key",
        "max_flow": "missing-key",
        "return_bore": "conflicting-keys",
        "pressure": "missing-unit",
        "bore": "nominal-size",
    }


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("DN150", "159.3 mm"), ("dn 150", "154.08 mm"), ("Ду150", "150 mm"), ("NPS 6", "154.08 mm"), ("219x6", "207 mm")],
)
def test_a_nominal_size_is_asked_about_in_any_file(thesis, typed, offered):
    assert offered in findings_of(thesis.edited({"pipes.supply.bore": typed}))["nominal-size"].mend


def test_the_asme_bores_are_those_of_fluids():
    for row in (row for row in read_table("pipe_sizes.csv") if row["series"].startswith("ASME")):
        inside = nearest_pipe(NPS=float(row["nps"]), schedule="40" if "40" in row["series"] else "STD")[1]
        assert float(row["outside"]) - 2 * float(row["wall"]) == pytest.approx(1e3 * inside, abs=0.011)


def test_the_command_asks_again_until_an_answer_is_good_and_replaces_no_file(capsys, monkeypatch, tmp_path):
    assert list(_FLAGS) == list(QUESTIONS)
    typed = ["2", "10 barg", "170 °C", "200 °C", "DN150", "1", "8 t/h", "", "", "3", *[""] * 5]
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(typed) + "\n"))
    path = tmp_path / "new.toml"
    assert cli.main(["new", str(path), "--ask"]) == 0
    assert "too cold" in capsys.readouterr().err
    assert [station.load(path).get(f"pipes.supply.{key}") for key in ("temperature", "bore")] == ["200 °C", "159.3 mm"]
    status, result = run_json(capsys, "new", path)
    assert (status, result["findings"][0]["code"]) == (1, "unwritable-file")
    status, result = run_json(capsys, "new", tmp_path / "other.toml", "--fluid", "water")
    assert (status, result["findings"][0]["field"]) == (1, "--pressure")
