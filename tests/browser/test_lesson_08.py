"""Lesson 8 in Chromium: move a control, and read a number that is known from elsewhere."""

import pytest
from iapws import IAPWS97


def test_kappa(visitor):
    steam = IAPWS97(P=1.3, T=673.15)
    visitor.open("08-kappa.ipynb").slide("Temperature, °C", 400)
    assert visitor.number("Exact κ") == pytest.approx(steam.w**2 * steam.rho / 1.3e6, abs=1e-5)
    assert visitor.number("Density in the jet") == pytest.approx(IAPWS97(P=1.17, s=steam.s).rho, abs=1e-4)
    assert visitor.click("Your own fit").slide("Degree in p", 1).number("Coefficients") == 3 * 2
    assert b"double kappa(double p, double T)" in visitor.download("Save C")


def test_a_table_is_uploaded_and_fitted_and_its_formula_and_figure_are_saved(visitor):
    def known(t, p):
        return 1000 - 0.1 * t - 0.003 * t**2 + 0.45 * p

    rows = [f"{p};{t};{known(t, p):.4f}".replace(".", ",") for t in range(20, 141, 20) for p in (0.5, 1, 1.5, 2)]
    table = "\r\n".join(["Тиск, МПа;Температура, °С;ρ, кг/м3", *rows]).encode("utf-16")
    visitor.open("08-kappa.ipynb").click("Your own fit").upload("Open your table", "густина.csv", table)
    assert visitor.slide("Degree in t", 1).slide("Degree in p", 1).number("Worst deviation") > 0.1
    assert visitor.slide("Degree in t", 2).number("Worst deviation") == visitor.number("Cross-validated") == 0

    exec(visitor.choose("Language", "python").download("Save Python"), scope := {})
    assert scope["rho"](75, 1.2) == pytest.approx(known(75, 1.2))
    figure = visitor.download("SVG").decode()
    assert "<svg" in figure and "Deviations against Температура" in figure and "Deviation, %" in figure
    assert visitor.download("PNG").startswith(b"\x89PNG")

    visitor.click("Judge a formula").control("Your formula").locator("textarea").fill("1000 - 0,1t - 0,003t²")
    visitor.page.keyboard.press("Tab")
    assert visitor.settle().number("Worst deviation") == pytest.approx(100 * 0.9 / known(140, 2), abs=0.001)
