"""Each dashboard in Chromium: move a control, and read a number that is known from elsewhere."""

import math

import pytest
from iapws import IAPWS97

from tests.archive import logs
from tests.support import printed


def test_how_meters_work(visitor):
    visitor.open("01-how-meters-work.ipynb").slide("Supply temperature, °C", 150)
    assert visitor.number("h1 − h2") == pytest.approx(IAPWS97(P=0.8, T=423.15).h - IAPWS97(P=0.8, T=343.15).h, abs=0.05)
    assert visitor.slide("Supply temperature, °C", 200).metric("Supply") == "steam"


def test_sensitivity(visitor):
    visitor.open("03-sensitivity.ipynb").slide("Pressure, MPa", 4).type("Water temperature, °C", 226.85)
    assert visitor.number("U′h by 3.75") == printed("0.383")  # Byts 2020, table 3.2


def test_energy_uncertainty(visitor):
    # Unsharing 0.5 % of C adds 2·(q1·h1/W)·(q2·h2/W)·0.5² to the square of U′W.
    before = visitor.open("04-energy-uncertainty.ipynb").number("U′W by GUM")
    added = 2 * (162.188 * 546.767) * (162.177 * 293.432) / (3600 * 11.4142) ** 2 * 0.25
    after = visitor.slide("instruments.discharge_correlation", 0).number("U′W by GUM")
    assert after == pytest.approx(math.sqrt(before**2 + added), abs=0.01)
    assert visitor.click("Monte Carlo").metric("The linear budget") == "holds"


def test_error_limits(visitor):
    assert visitor.open("05-error-limits.ipynb").number("Two flowmeters, δQ") == printed("3.52")  # annex Б
    assert visitor.slide("Supply flow G1, m³/h", 3.6).number("Closed system, δQ1") == pytest.approx(
        2 + 4 * 3 / 30 + 0.01 * 20
    )


def test_beta(visitor):
    visitor.open("06-beta.ipynb").click("Pin this case").type("duty.dp", "6300 kgf/m2")
    assert visitor.metric("Bore to buy") == "92.80 mm"  # Byts 2020, figure 4.6
    assert "pinned" in visitor.dashboard.locator(".legend").text_content()


def test_pressure_loss(visitor):
    visitor.open("07-pressure-loss.ipynb").slide("Allowed Δω/Δp", 0.52)
    assert visitor.number("β allowed, by the quadratic") == printed("0.6940")  # Byts 2020, table 4.14
    assert visitor.click("Pareto front").number("Pumping") > 0


def test_kappa(visitor):
    steam = IAPWS97(P=1.3, T=673.15)
    visitor.open("08-kappa.ipynb").slide("Temperature, °C", 400)
    assert visitor.number("Exact κ") == pytest.approx(steam.w**2 * steam.rho / 1.3e6, abs=1e-5)
    assert visitor.click("Your own fit").slide("Degree in p", 1).number("Coefficients") == 3 * 2
    assert b"double kappa(double p, double T)" in visitor.download("Save C")


def test_ledger(visitor):
    assert visitor.open("09-ledger.ipynb").type("Search", "table 2.3").number("Numbers") == 6
    assert "3.11\t3.78" in visitor.dashboard.locator("table").inner_text()


def test_meter_run(visitor):
    # Byts 2020, table 4.5: a bend between 1.242 and 3.932 m costs 0.5 %.
    assert visitor.open("10-meter-run.ipynb").number("Added to U′C") == 0
    assert visitor.slide("pipes.supply.run.upstream.0.distance", 2.4).number("Added to U′C") == 0.5
    assert visitor.click("Apply").number("Straight pipe in all") == pytest.approx(3.932 + 1.414)


def test_archive(visitor):
    saved = logs.text(headings=["Час", "V", "Температура 1, °C", "Температура 2, °C"], delimiter=";").encode("cp1251")
    assert "missing-unit" in visitor.open("11-archive.ipynb").upload("Open an archive", "log.csv", saved).codes()
    assert visitor.choose("Unit of volume", "m3").number("Energy") == pytest.approx(
        logs.energies().sum() / 1e9, abs=0.005
    )


def test_an_upload_arrives_whole_or_is_refused_aloud(visitor, tmp_path):
    # Jupyter drops a message of over 10 MB without a word.
    padded = logs.text([[*row, "x" * 1000] for row in logs.ROWS * 400], [*logs.HEADINGS, "note"]).encode()
    visitor.open("11-archive.ipynb").upload("Open an archive", "long.csv", padded)
    assert visitor.number("Energy") == pytest.approx(logs.energies().sum() / 1e9, abs=0.005)
    with (tmp_path / "vast.csv").open("wb") as file:
        file.truncate(100_000_001)
    visitor.control("Open an archive").locator("input").set_input_files(tmp_path / "vast.csv")
    assert "file-too-large" in visitor.settle().codes()
