"""Expected values: Byts 2020, figure 4.6, and iapws for the archive."""

import os
import socket
import subprocess
import sys

import pytest

from heatlib import cli, station
from heatlib.workbook._server._lab import copy_workbook
from tests.archive import logs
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


@pytest.mark.parametrize(
    "arguments",
    [
        ["calc"],
        ["frobnicate"],
        ["serve", "--port", "99999"],
        ["design", "thesis", "--pipe", "supply", "--dp", "1 kPa", "--max-loss", "1 kPa"],
        ["energy", "x", "--column", "volume"],
    ],
)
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


def test_a_port_in_use_gets_a_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli.main(["serve", "--no-browser", "--port", str(taken.getsockname()[1])]) == 1
    assert "Error: " in capsys.readouterr().out


def test_design_for_a_given_dp(capsys):
    status, result = run_json(
        capsys, "design", "thesis", "--pipe", "supply", "--max-flow", "162.188 t/h", "--dp", "6300 kgf/m2"
    )
    assert (status, 1e3 * result["bore"], result["pressure_loss"] / 9.80665) == (0, printed("92.80"), printed("4916.2"))
    assert {"beta", "dp", "flow_uncertainty"} <= result.keys()


def test_design_within_a_loss_writes_a_station_that_calc_accepts(capsys, tmp_path):
    call = ["design", "thesis", "--pipe", "supply", "--max-flow", "150 t/h", "--max-loss"]
    assert cli.main([*call, "10 kPa", "-o", str(tmp_path / "new.toml")]) == 0
    assert "The bore is set by the allowed pressure loss" in capsys.readouterr().out
    status, result = run_json(capsys, "calc", tmp_path / "new.toml")
    assert (status, 3.6 * result["pipes"]["supply"]["mass_flow"]) == (0, pytest.approx(150))
    assert result["pipes"]["supply"]["pressure_loss"] <= 10e3
    status, result = run_json(capsys, *call, "1 kPa")
    assert (status, result["bore"], result["findings"][0]["code"]) == (1, None, "no-design")


def test_report_and_points_never_overwrite_their_input(capsys, tmp_path, thesis):
    thesis.save(own := tmp_path / "own.toml")
    for command, name in (("report", "protocol.html"), ("points", "points.csv")):
        assert cli.main([command, str(own), "-o", str(tmp_path / name)]) == 0
        assert "162.188" in (tmp_path / name).read_text(encoding="utf-8")
        assert cli.main([command, str(own), "-o", str(own)]) == 1
    assert station.load(own).text == station.load(tmp_path / "protocol.html").text == thesis.text


def test_energy_asks_by_flag_and_exports(capsys, tmp_path):
    (log := tmp_path / "log.csv").write_text(logs.text(headings=["time", "V", *logs.HEADINGS[2:]]), encoding="utf-8")
    status, result = run_json(capsys, "energy", log)
    assert (status, result["energy"], result["findings"][0]["field"]) == (1, None, "--column")
    call = ["energy", str(log), "--column", "volume=V:m3", "--flow-side", "return"]
    status, result = run_json(capsys, *call, "-o", tmp_path / "days.csv")
    joules = logs.energies(side="return")
    assert (status, result["energy"], result["rows"]) == (0, pytest.approx(joules.sum()), 30)
    assert float((tmp_path / "days.csv").read_text(encoding="utf-8").splitlines()[1].split(",")[1]) == pytest.approx(
        joules[:6].sum() / 1e9
    )
    assert cli.main(call) == 0
    assert f"Energy: {joules.sum() / 1e9:.2f} ± " in capsys.readouterr().out


def test_reproduce(capsys):
    status, result = run_json(capsys, "reproduce")
    claim = next(claim for claim in result["claims"] if claim["item"] == "Table 2.3, U′W, %")
    assert (status, claim["printed"], claim["computed"], claim["verdict"]) == (
        0,
        3.11,
        printed("3.78"),
        "not reproduced",
    )
    assert cli.main(["reproduce"]) == 0
    assert "Tally" in capsys.readouterr().out


def test_design_destroys_no_input_by_any_spelling(capsys, tmp_path):
    protocol = tmp_path / "p.html"
    assert cli.main(["report", "thesis", "-o", str(protocol)]) == 0
    before, spellings = protocol.read_bytes(), [protocol, tmp_path / "absent" / ".." / "p.html", tmp_path / "hard"]
    os.link(protocol, tmp_path / "hard")
    if os.name == "posix":
        spellings.append(tmp_path / "soft")
        spellings[-1].symlink_to(protocol)
    capsys.readouterr()
    for output in spellings:
        status, result = run_json(capsys, "design", protocol, "--pipe", "supply", "-o", output)
        assert (status, result["findings"][0]["code"]) == (1, "unwritable-file")
    assert protocol.read_bytes() == before


def test_assumptions_are_one_line_until_they_are_asked_for_and_codes_stay_in_the_json(capsys):
    findings = run_json(capsys, "calc", "thesis")[1]["findings"]
    cli.main(["calc", "thesis"])
    folded = capsys.readouterr().out
    cli.main(["calc", "thesis", "--assumptions"])
    unfolded = capsys.readouterr().out
    assert folded.splitlines()[-1].endswith("--assumptions gives the list.")
    assert all(found["problem"] not in folded and found["effect"] in unfolded for found in findings)
    assert not any(found["code"] in unfolded for found in findings)


def test_calc_and_the_protocol_mark_an_extrapolated_heat_flow(capsys, tmp_path, thesis):
    thesis.edited({"pipes.supply.pressure": "0.3 MPa"}).save(tmp_path / "boils.toml")
    assert cli.main(["calc", str(tmp_path / "boils.toml")]) == 1
    assert "no valid result (11.4 MW extrapolated)" in capsys.readouterr().out
    assert cli.main(["report", str(tmp_path / "boils.toml"), "-o", str(tmp_path / "p.html")]) == 1
    assert "with no uncertainty*: 11.4 MW" in (tmp_path / "p.html").read_text(encoding="utf-8")
