"""Fits to a user's table. Expected values: polynomials known beforehand, SciPy's and NumPy's solvers, and NIST."""

import io
import re

import numpy as np
import pandas
import pint
import pytest
from numpy.polynomial import polynomial
from scipy import optimize

from heatlib import fits
from tests.support import refusal, run_json

t, p = (values.ravel() for values in np.meshgrid(np.arange(150.0, 401, 50), [0.2, 0.5, 0.8, 1.1, 1.4]))
KNOWN = np.array([[1.33, -0.02], [-1.1e-4, 3e-5], [2e-8, -4e-8]])  # a row for each power of t
EXACT = polynomial.polyval2d(t, p, KNOWN)
NOISE = np.random.default_rng(3).normal(size=t.size)
PLAIN = pytest.approx(KNOWN.T.ravel(), rel=1e-7)


def table(values=EXACT, **more):
    return pandas.DataFrame({"t, °C": t, "p, MPa": p, "kappa": values, **more})


def codes(fit):
    return {finding.code for finding in fit.findings if finding.kind == "warning"}


@pytest.mark.parametrize("method", ["least-squares", "minimax"])
def test_a_known_polynomial_comes_back_in_plain_variables(method):
    fit = fits.fit_table(table(), (2, 1), method=method)
    assert list(fit.coefficients) == PLAIN and fit.worst < 1e-13 and not codes(fit)
    assert fit(275, 1.0) == fit(p=1.0, t=275) == pytest.approx(polynomial.polyval2d(275, 1.0, KNOWN))


def test_other_units_give_the_same_function():
    fit = fits.fit_table(table(), (2, 1), units={"t": "K", "p": "barg"})
    assert [variable.symbol for variable in fit.data.inputs] == ["T", "p"]
    value = sum(c * 548.15**i * 8.98675**j for c, (i, j) in zip(fit.coefficients, fit.powers, strict=True))
    assert value == pytest.approx(polynomial.polyval2d(275, 1.0, KNOWN))


@pytest.mark.parametrize("weighted", [False, True])
def test_least_squares_and_its_standard_errors_agree_with_scipy(weighted):
    sigma = 1e-4 * (1 + p) if weighted else None
    values = EXACT + NOISE * (sigma if weighted else 1e-4) * 0.8
    fit = fits.fit_table(table(values, **{"u(kappa)": sigma} if weighted else {}), (2, 1))

    def slopes(*_):
        return np.transpose([t**i * p**j for i, j in fit.powers])

    best, covariance = optimize.curve_fit(
        lambda _, *c: slopes() @ c, t, values, KNOWN.T.ravel(), sigma, absolute_sigma=weighted, jac=slopes
    )
    assert fit.coefficients == pytest.approx(best, rel=1e-6)
    assert fit.standard_errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-6)
    np.testing.assert_allclose(fit.covariance, covariance, rtol=1e-5)


def test_so_does_a_ratio():
    def ratio(x, a, b, c):
        return (a + b * x) / (1 + c * x)

    x = np.linspace(1, 9, 30)
    values = ratio(x, 2, 3, 0.4) + 0.01 * NOISE
    fit, (best, covariance) = (
        fits.fit_table({"x": x, "y": values}, 1, denominator=1),
        optimize.curve_fit(ratio, x, values),
    )
    assert fit.coefficients == pytest.approx(best, rel=1e-5)
    assert fit.standard_errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-4)


def test_nist_s_wampler_1():
    x = np.arange(21.0)  # NIST's reference data set, whose certified coefficients are all 1
    assert fits.fit_table({"x": x, "y": polynomial.polyval(x, [1] * 6)}, 5).coefficients == pytest.approx([1] * 6)


def test_uncertainties_that_are_too_small_do_not_flatter_the_standard_errors():
    values = EXACT + 1e-3 * NOISE
    fit = fits.fit_table(table(values, sigma=1e-5), (2, 1))
    assert codes(fit) == {"poor-fit"}
    assert fit.standard_errors == pytest.approx(fits.fit_table(table(values), (2, 1)).standard_errors)


@pytest.mark.parametrize(
    ("heading", "given"),
    [("u", 0.01 * EXACT), ("u, %", 1.0), ("U (k=2), %", 2.0), ("rel. error", 0.01), ("±", 0.01 * EXACT)],
)
def test_uncertainties_as_people_head_them(heading, given):
    assert fits.read_table(table(**{heading: given})).uncertainties == pytest.approx(0.01 * EXACT)


def test_an_uncertainty_is_found_in_any_column():
    assert fits.read_table(table(**{"u(kappa)": 0.01}).iloc[:, ::-1]).uncertainties == pytest.approx(0.01)


@pytest.mark.parametrize("name", ["u", "sigma"])
def test_a_value_with_the_symbol_of_an_uncertainty_stays_the_value(name):
    data = fits.read_table(table().rename(columns={"kappa": name}), count=2)
    assert (data.value.symbol, data.uncertainties) == (name, None)


@pytest.mark.parametrize("method", ["least-squares", "minimax"])
def test_cross_validation_is_a_refit_without_each_point(method):
    x, values = np.linspace(1, 2, 12), 5 + 0.1 * NOISE[:12]

    def without(n):
        rest, wanted = np.delete(x, n), np.delete(values, n)
        if method == "least-squares":
            return np.polyval(np.polyfit(rest, wanted, 2), x[n])
        rows, ones = np.vander(rest, 3) / wanted[:, None], np.ones((11, 1))
        bounds = {"A_ub": np.block([[rows, -ones], [-rows, -ones]]), "b_ub": np.r_[ones, -ones], "bounds": (None, None)}
        return np.polyval(optimize.linprog([0, 0, 0, 1], **bounds).x[:3], x[n])

    fit = fits.fit_table({"x": x, "y": values}, 2, method=method)
    assert fit.cross_validated.deviations == pytest.approx([without(n) / values[n] - 1 for n in range(12)], abs=1e-7)


def test_minimax_has_the_least_worst_deviation_and_reaches_it_often():
    minimax, squares = (fits.fit_table("kappa-table", (2, 2), method=method) for method in ("minimax", "least-squares"))
    assert minimax.worst < squares.worst
    assert (np.abs(minimax.errors().deviations) > minimax.worst * (1 - 1e-6)).sum() > minimax.size


def saved_as_workbook(frame):
    frame.to_excel(file := io.BytesIO(), index=False, startrow=2)
    return file.getvalue()


def grid(corner, head="{:g}"):
    rows = [[corner, *map(head.format, t[:6])], *([p[n], *EXACT[n : n + 6]] for n in range(0, 30, 6))]
    return "\n".join(";".join(map(str, row)) for row in rows).encode()


def numpy_text(header):
    np.savetxt(file := io.BytesIO(), table(), header=header)
    return file.getvalue()


FORMS = {
    "Russian Excel": lambda: (
        table()
        .set_axis(["Температура, °С", "Давление, МПа", "Показатель"], axis=1)
        .to_csv(sep=";", decimal=",", index=False)
        .encode("cp1251")
    ),
    "UTF-16 with a title": lambda: ("Steam\n\n" + table().to_csv(sep="\t", index=False)).encode("utf-16"),
    "row of units": lambda: (
        table().to_csv(index=False).replace('"t, °C","p, MPa",kappa', "t,p,kappa\n°C,MPa,-").encode()
    ),
    "pressure first": lambda: table().iloc[:, [1, 0, 2]].set_axis(["p_MPa", "t_C", "k"], axis=1),
    "value first": lambda: table().iloc[:, [2, 1, 0]].set_axis(["κ", "Pressure (MPa)", "Temperature [°C]"], axis=1),
    "pandas index and a note": lambda: table(note="ok").to_csv().encode(),
    "workbook": lambda: saved_as_workbook(table()),
    "open file": lambda: io.StringIO(table().to_csv(index=False)),
    "no headings": lambda: table().to_csv(index=False, header=False).encode(),
    "array": lambda: table().to_numpy(),
    "NumPy": lambda: numpy_text("t p kappa"),
    "grid": lambda: grid("p, MPa \\ t, °C"),
    "grid with units on top": lambda: grid("p, MPa", "{:g} °C"),
    "grid of pressure": lambda: grid("pressure"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it_gives_the_clean_one_s_fit(form):
    fit = fits.fit_table(FORMS[form](), (2, 1))
    assert list(fit.coefficients) == PLAIN and not codes(fit)


def test_quantities_are_converted_or_refused():
    Q = pint.UnitRegistry().Quantity
    fit = fits.fit_table({"t": Q(t, "degC"), "p": Q(p, "MPa"), "kappa": EXACT}, (2, 1))
    assert fit(Q(548.15, "K"), Q(10, "bar")) == pytest.approx(fit(275, 1))
    with pytest.raises(ValueError, match="plain numbers"):
        fits.fit_table({"x": t, "y": p, "kappa": EXACT}, 1)(Q(548.15, "K"), 1)


x = np.linspace(0, 10, 21)
WARNINGS = {
    "data-gap": lambda: fits.fit_table({"x": np.r_[x, x + 30], "y": np.sqrt(1 + np.r_[x, x + 30])}, 2),
    "loosely-held": lambda: fits.fit_table({"x": x[:12], "y": np.exp(x[:12])}, 10),
    "no-spare-points": lambda: fits.fit_table(table(), (5, 1)),
    "ill-conditioned": lambda: fits.fit_table({"x": t, "y": t + 1e-3 * p, "z": EXACT}, 1),
    "pole": lambda: fits.fit_table({"x": x, "y": 9 + 1 / (x - 4.2)}, 1, denominator=1),
    "passes-zero": lambda: fits.fit_table({"x": x, "y": x - 5}, 1),
    "rows-left-out": lambda: fits.fit_table(b"x,y\n1,2\n2,n/a\n3,4\n4,5\n", 1),
    "repeats-disagree": lambda: fits.fit_table({"x": np.r_[x[:15], x[:15]], "y": 9 + NOISE}, 1),
}


@pytest.mark.parametrize("code", WARNINGS)
def test_a_doubtful_fit_says_why(code):
    fit = WARNINGS[code]()
    assert code in codes(fit) and all(finding.severity == "remark" for finding in fit.findings)
    if code == "pole":
        assert re.search(r"x = 4\.(2|19)", next(finding.problem for finding in fit.findings if finding.code == code))


def test_a_corner_with_no_points_is_a_gap():
    assert "data-gap" in codes(fits.fit_table(table()[(t > 260) | (p < 0.6)], 1))


def test_a_repeat_far_beyond_the_scatter_is_an_error_that_names_its_lines():
    rows = pandas.concat([table(), table()[3:4].assign(kappa=1.5)]).to_csv(index=False).encode()
    (found,) = (finding for finding in fits.fit_table(rows, (2, 1)).findings if finding.severity == "error")
    assert found.code == "repeats-disagree" and "lines 5 and 32" in found.problem
    assert not codes(fits.fit_table(pandas.concat([table(), table()]), (2, 1)))


@pytest.mark.parametrize(
    ("code", "words", "attempt"),
    [
        ("too-few-points", "4 distinct points", lambda: fits.fit_table(table()[::8], (2, 1))),
        ("too-few-points", "5 distinct values of p", lambda: fits.fit_table(table(), (1, 5))),
        ("too-few-points", "only one", lambda: fits.fit_table(b"x,y\n1,2\n", 0)),
        ("constant-column", "p, MPa", lambda: fits.fit_table(table()[:6], (2, 1))),
        ("constant-column", "kappa", lambda: fits.fit_table(table(1.3), (2, 1))),
        ("ill-conditioned", "too alike", lambda: fits.fit_table({"x": t, "y": 2 * t, "z": EXACT}, 1)),
        ("which-column", "rho", lambda: fits.fit_table(table(rho=5 + NOISE), (2, 1))),
        ("unknown-column", "kappa?", lambda: fits.fit_table(table(), 1, value="kapa")),
        ("impossible-value", "absolute zero", lambda: fits.fit_table(table().assign(**{"t, °C": -t}), 1)),
        ("impossible-value", "uncertainty", lambda: fits.fit_table(table(sigma=0.0), 1)),
        ("fit-range", "150 to 400 °C", lambda: fits.fit_table(table(), 1)(500, 1)),
        ("fit-size", "only input is x", lambda: fits.fit_table({"x": x, "y": x**2}, (2, 2))),
        ("fit-size", "whole numbers", lambda: fits.fit_table(table(), (1.5, 1))),
        ("wrong-unit", "bar", lambda: fits.fit_table(table(), 1, units={"t": "bar"})),
        ("bad-value", "1e+300", lambda: fits.fit_table(b"x,y\n1,2\n2,1e300\n3,4\n", 1)),
        ("ambiguous-number", "1,234", lambda: fits.fit_table(b"x;y\n1;1,234\n2;1,345\n3;1,456\n", 1)),
        ("file-too-large", "limit", lambda: fits.fit_table(b"x,y\n" + b"1,2\n" * 60_000, 1)),
        ("no-data", "", lambda: fits.fit_table(b"x\n1\n2\n3\n", 1)),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(code, words, attempt):
    found = refusal(attempt)
    assert found.code == code and words in found.message


@pytest.fixture
def file(tmp_path):
    table().to_csv(path := tmp_path / "table.csv", index=False)
    return path


def test_the_command_fits_and_saves_the_formula_and_the_figure(capsys, file):
    outputs = ["-o", file.with_name("f.py"), "-o", file.with_name("f.svg")]
    status, result = run_json(capsys, "fit", file, "--degrees", 2, 1, "--at", "548.15 K", 1, *outputs)
    assert (status, result["coefficients"], result["terms"][4]) == (0, PLAIN, "t·p") and result["worst"] < 1e-13
    exec(file.with_name("f.py").read_text(), scope := {})
    assert [result["at"], scope["kappa"](275, 1)] == pytest.approx([polynomial.polyval2d(275, 1, KNOWN)] * 2)
    assert "Deviation" in file.with_name("f.svg").read_text("utf-8")


def test_the_command_s_other_jobs(capsys, file):
    assert run_json(capsys, "fit", file, "--formula", "1.3")[1]["worst"] == pytest.approx(np.abs(1.3 / EXACT - 1).max())
    assert run_json(capsys, "fit", file, "--front", 8)[1]["front"][0]["size"] == 1
    ranges = ["--temperature", "120..140 °C", "--pressure", "5 bar..1.6 MPa", "--unit", "t=°C", "--unit", "p=MPa"]
    _, result = run_json(capsys, "fit", "density-water", "--degrees", 2, 1, *ranges, "--at", 130, 0.83062)
    assert result["at"] == pytest.approx(935.123, abs=0.002)  # Byts 2020, figure 4.6
    assert polynomial.polyval2d(0.83062, 130, np.reshape(result["coefficients"], (2, 3))) == pytest.approx(result["at"])


@pytest.mark.parametrize(
    ("code", "flags"),
    [
        ("too-few-points", ["--degrees", 9, 9]),
        ("fit-range", ["--degrees", 1, 1, "--at", 20, 1]),
        ("bad-value", ["--degrees", 1, 1, "--export", "c", "--name", "int"]),
        ("unwritable-file", ["--degrees", 1, 1, "-o", None]),
    ],
)
def test_the_command_refuses_in_json_and_keeps_its_input(capsys, file, code, flags):
    before = file.read_bytes()
    status, result = run_json(capsys, "fit", file, *(flag or file for flag in flags))
    assert (status, result["coefficients"], result["worst"], result["findings"][0]["code"]) == (1, None, None, code)
    assert file.read_bytes() == before
