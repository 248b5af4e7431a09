"""Expected values: `iapws`, and what the sources say of their figures in their text."""

import csv
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from iapws import IAPWS97

import heatlib
from heatlib import cli, ledger
from tests.support import printed, run_json

FIGURES = ledger.figures()


def plotted(name):
    """Each series of a figure, as x and y."""
    frame = FIGURES[name].to_frame()
    return {series: rows.iloc[:, 1:3].to_numpy(float).T for series, rows in frame.groupby("Series", sort=False)}


def test_every_computed_figure_is_there():
    numbers = {figure.number.rstrip("abc") for figure in FIGURES.values() if figure.source == "Byts 2020"}
    assert numbers == {"1.2", *(f"3.{n}" for n in range(1, 12)), *(f"4.{n}" for n in range(14, 18))}
    assert FIGURES["paper-1"].label == "κ paper, figure 1"


@pytest.mark.parametrize("name", ["3.3", "3.4", "3.5"])
def test_the_isotherms_of_kappa_are_those_of_iapws(name):
    isotherms = plotted(name)
    assert len(isotherms) == 11
    for label, (p, kappa) in isotherms.items():
        state = IAPWS97(P=p[30], T=float(label.removesuffix(" K")))
        assert kappa[30] == pytest.approx(state.w**2 * state.rho / (1e6 * p[30]), rel=1e-9)


@pytest.mark.parametrize(("name", "method_error"), [("3.11a", "0.72"), ("3.11b", "2.62"), ("3.11c", "1.19")])
def test_the_plotted_deviations_give_the_printed_method_error(name, method_error):
    deviations = np.concatenate([y for _, y in plotted(name).values()])
    assert np.linalg.norm([deviations.mean(), 2 * deviations.std(ddof=1), 0.5]) == printed(method_error, 0.5)


def test_the_sensitivities_are_those_of_iapws():
    state = IAPWS97(P=2, T=370)
    expected = {"a": -state.cp * 370 / state.h, "b": (IAPWS97(P=2.001, T=370).h / state.h - 1) * 2000}
    for letter, value in expected.items():
        assert np.interp(370, *plotted(f"3.7{letter}")["2 MPa"]) == pytest.approx(value, rel=1e-4)
        assert np.interp(2, *plotted(f"3.8{letter}")["370 K"]) == pytest.approx(value, rel=1e-4)


@pytest.mark.parametrize("name", ["1.2", "4.14"])
def test_the_uncertainty_has_a_minimum_inside_its_range(name):
    _, whole = plotted(name)["flow"]
    assert whole.min() < 0.95 * min(whole[0], whole[-1])


def test_the_parts_of_the_uncertainty_run_as_the_thesis_says():
    parts = plotted("1.2")
    rising = {name: parts[name][1][-1] > parts[name][1][0] for name in ("pipe roughness", "edge", "expansibility")}
    assert rising == {"pipe roughness": True, "edge": False, "expansibility": False}


@pytest.mark.parametrize("name", ["4.15", "4.16", "4.17"])
def test_the_thesis_s_losses_lie_on_the_standard_s_curve(name):
    series = plotted(name)
    beta, ratio = series["the thesis's points"]
    # The thesis gives two digits, and neither the pipe nor the Reynolds number.
    np.testing.assert_allclose(np.interp(beta, *series["standard's equation"]), ratio, atol=0.015)


def test_reproduce_writes_a_folder_for_a_paper(tmp_path, capsys):
    folder = tmp_path / "new" / "папка"
    status, result = run_json(capsys, "reproduce", "-o", folder)
    assert status == 0
    assert sorted(result["files"]) == sorted(str(path) for path in folder.rglob("*") if path.is_file())
    assert json.loads((folder / "versions.json").read_text())["heatlib"] == heatlib.__version__

    def rows(name):
        return list(csv.DictReader((folder / name).read_text(encoding="utf-8-sig").splitlines()))

    assert [row["Verdict"] for row in rows("ledger.csv")] == [claim["verdict"] for claim in result["claims"]]
    assert [float(row["Printed"]) for row in rows("coefficients/kappa-3.csv")][:2] == [-1.4095e-5, 4.3459e-4]
    for name, figure in FIGURES.items():
        words = " ".join(ElementTree.parse(folder / f"figures/figure-{name}.svg").getroot().itertext())
        assert figure.label in words
        assert (folder / f"figures/figure-{name}.png").read_bytes().startswith(b"\x89PNG")
        assert len(rows(f"figures/figure-{name}.csv")) > 50
    links = re.findall(r'(?:href|src)="([^#"]+)"', (folder / "reproduction.html").read_text(encoding="utf-8"))
    assert len(links) > 4 * len(FIGURES)
    assert all((folder / link).is_file() for link in links)


def test_a_file_in_the_folder_s_place_is_kept(tmp_path, capsys):
    (taken := tmp_path / "notes").write_text("mine")
    status, result = run_json(capsys, "reproduce", "-o", taken)
    assert (status, result["findings"][0]["code"], taken.read_text()) == (1, "unwritable-file", "mine")


def test_the_command_prints_the_recipes(capsys):
    assert cli.main(["reproduce", "--recipes"]) == 0
    assert "2880 readings tried" in capsys.readouterr().out
