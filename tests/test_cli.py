"""Expected values: Byts 2020, figure 4.6."""

import os
import subprocess
import sys

import pytest

from heatlib import cli
from heatlib.workbook._lab import copy_workbook
from tests.support import printed, run_json


def test_calc_as_json(capsys):
    status, result = run_json(capsys, "calc", "thesis")
    assert (status, result["heat_flow"] / 1e6) == (0, printed("11.4142"))
    assert {
        "mass_flow",
        "density",
        "enthalpy",
        "beta",
        "reynolds",
        "discharge_coefficient",
        "expansibility",
        "pressure_loss",
    } <= result["pipes"]["supply"].keys()
    assert all({"severity", "code", "message"} <= finding.keys() for finding in result["findings"])


def test_calc_as_a_table_even_where_the_console_has_no_greek():
    done = subprocess.run(
        [sys.executable, "-m", "heatlib", "calc", "thesis"],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        check=True,
    )
    assert all(figure in done.stdout.decode() for figure in ("Density ρ", "162.188", "11.4142 MW"))


def test_an_error_gives_status_1_and_still_one_json_object(capsys, tmp_path, thesis):
    thesis.edited({"pipes.supply.pressure": "8"}).save(tmp_path / "bad.toml")
    for name, code in (("bad.toml", "missing-unit"), ("absent.toml", "unreadable-file")):
        status, result = run_json(capsys, "calc", tmp_path / name)
        assert (status, result["heat_flow"], result["findings"][0]["code"]) == (1, None, code)


@pytest.mark.parametrize("arguments", [["calc"], ["frobnicate"], ["serve", "--port", "99999"]])
def test_a_wrong_call_gives_status_2(arguments):
    with pytest.raises(SystemExit, match="2"):
        cli.main(arguments)


def test_a_name_cannot_steer_the_terminal(capsys, tmp_path, thesis):
    thesis.edited({"name": "a\x1b[2Jb"}).save(tmp_path / "name.toml")
    cli.main(["calc", str(tmp_path / "name.toml")])
    assert "a [2Jb" in capsys.readouterr().out


def test_the_lab_copy_never_overwrites_the_user_s_work(tmp_path):
    (tmp_path / "index.ipynb").write_text("mine")
    copy_workbook(tmp_path)
    assert (tmp_path / "index.ipynb").read_text() == "mine"
    assert (tmp_path / "02-station.ipynb").exists()
    assert (tmp_path / "stations" / "thesis.toml").exists()
