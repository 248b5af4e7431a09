"""Every export must agree with the fit: C through a compiler, the others after a word-for-word translation."""

import csv
import io
import keyword
import math
import re
import shutil
import subprocess
from functools import cache

import numpy as np
import openpyxl
import pytest

from heatlib import fits, units
from tests.support import missing_tool, refusal

KAPPA = fits.target("kappa")
PLANT = fits.StateRange("steam", (473.15, 573.15), (0.2e6, 1.4e6))
FIELD = {"p": "barg", "T": "°C"}
FITS = {
    **{f"refit {n + 1}": (lambda n=n: fits.kappa.refits()[n], {}) for n in range(3)},
    **{f"rational {n + 1}": (lambda n=n: fits.kappa.rational_fits()[n], {}) for n in range(3)},
    **{name: (lambda name=name: fits.fit(fits.target(name)), {}) for name in fits.TARGETS if name != "kappa"},
    "one term": (lambda: fits.fit(KAPPA, PLANT, (0, 0)), {}),
    "plain ratio": (lambda: fits.fit(KAPPA, PLANT, (2, 1), denominator=(1, 1)), {"plain": True, "units": FIELD}),
    "plain stretched": (lambda: fits.kappa.rational_fits()[2], {"plain": True, "units": FIELD}),
    "plain density": (lambda: fits.fit(fits.target("density-steam")), {"plain": True, "units": FIELD}),
    "US enthalpy": (
        lambda: fits.fit(fits.target("enthalpy-water")),
        {"plain": True, "units": {"p": "psi", "T": "°F", "value": "kcal/kg"}},
    ),
    "table": (lambda: fits.fit_table("kappa-table", (2, 3)), {}),
    "table scaled": (lambda: fits.fit_table("kappa-table", (2, 1), denominator=(1, 0)), {"plain": False}),
    "table in SI": (lambda: fits.fit_table("kappa-table", (2, 2), keep=5), {"units": {"p": "Pa", "t": "K"}}),
    "one input, in kelvins": (
        lambda: fits.fit_table({"x": [1, 2, 3, 5, 8], "t, °C": [99.6, 120.2, 133.5, 151.8, 170.4]}, 2),
        {"units": {"value": "K"}},
    ),
}


@cache
def case(name):
    """The fit, its export's options, points in the export's units inside and outside the range, and its values."""
    make, options = FITS[name]
    fit, random = make(), np.random.default_rng(8)
    if isinstance(fit, fits.TableFit):
        variables, inside = fit.data.variables, [values[:: -(-values.size // 25)] for values in fit.data.points]
    else:
        variables = fit.target.variables
        inside = [values.ravel() for values in fit.range.grid(np.linspace(0, 1, 5), np.linspace(0.01, 1, 5))]
    columns = [np.r_[values, values * random.uniform(0.6, 1.6, values.size), 1e3 * values[-1]] for values in inside]
    columns.append(fit(*columns))
    assert np.isnan(columns[-1]).any() and np.isfinite(columns[-1][: inside[0].size]).all()
    for place, variable in enumerate(variables):
        if unit := options.get("units", {}).get("value" if variable is variables[-1] else variable.symbol):
            columns[place] = units.from_si(units.unit(variable.unit).to_si(columns[place]), unit)
    return fit, options, np.transpose(columns[:-1]).tolist(), columns[-1]


def compiled(folder, sources, calls):
    if not (compiler := shutil.which("cc")):
        missing_tool("no C compiler found: install one (Debian: apt install gcc)")
    prints = "".join(f'printf("%.17g\\n", (double) {name}({", ".join(map(repr, point))}));' for name, point in calls)
    (folder / "fit.c").write_text(f"{sources}#include <stdio.h>\nint main(void) {{ {prints} return 0; }}\n", "utf-8")
    flags = ["-std=c99", "-Wall", "-Wdouble-promotion", "-Werror", "-ffp-contract=off"]
    subprocess.run([compiler, *flags, "fit.c", "-o", "fit", "-lm"], cwd=folder, check=True)
    return np.array([float(line) for line in subprocess.check_output([folder / "fit"]).split()])


def from_python(fit, options, point):
    exec(fits.to_python(fit, "f", **options), scope := {})
    return [scope["f"](*inputs) for inputs in point]


def from_structured_text(fit, options, points):
    text = re.sub(r"\(\*.*?\*\)", "", fits.to_structured_text(fit, "f", **options), flags=re.S)
    declared = [name for names in re.findall(r"^ +(.*) : \w+;", text, re.M) for name in names.split(", ")]
    assert len({name.casefold() for name in declared}) == len(declared)
    body = text.rsplit("END_VAR", 1)[1].removesuffix("END_FUNCTION\n")
    # The language has no silent conversion of integers, and an exponent needs a point before it.
    assert all(
        re.fullmatch(r"\d+\.\d+(E[-+]\d+)?", number) for number in re.findall(r"\b\d[\d.]*(?:[eE][-+]?\d+)?", body)
    )
    assert set(re.findall(r"(\w+) :=", body)) <= {*declared, "f"}
    body = re.sub(r"IF NOT (.*) THEN RETURN; END_IF", r"if not \1: return f, valid", body.replace(" AND ", " and "))
    lines = [" ".join(line.split()).replace(":=", "=") for line in body.split(";")]
    scope = {"SQRT": math.sqrt, "SEL": lambda which, no, yes: yes if which else no, "TRUE": True, "FALSE": False}
    exec(f"def run({', '.join(declared[: len(points[0])])}):\n " + "\n ".join([*lines, "return f, valid"]), scope)
    return [value if valid else math.nan for value, valid in (scope["run"](*point) for point in points)]


def from_cells(formulas, points):
    assert all(len(formula) <= 8192 and not re.search(r"[(,*]-[A-D(]", formula) for formula in formulas)
    scope = {"IF": np.where, "AND": lambda *each: all(each), "NA": lambda: math.nan, "SQRT": np.sqrt, "POWER": pow}
    value, *beside = (compile(formula[1:].replace("^", "**"), "cell", "eval") for formula in formulas)
    results = []
    for point in points:
        cells = dict(zip(("A2", "B2"), np.array(point), strict=False))
        with np.errstate(all="ignore"):
            results.append(float(eval(value, scope | cells | {"D2": eval(*beside, scope | cells) if beside else None})))
    return results


def from_spreadsheet(fit, options, points):
    return from_cells(fits.to_spreadsheet(fit, **options).split("\t"), points)


def from_workbook(fit, options, points):
    row = openpyxl.load_workbook(io.BytesIO(fits.to_xlsx(fit, **options))).active[2]
    return from_cells([cell.value for cell in row if cell.data_type == "f"], points)


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize("evaluate", [from_python, from_structured_text, from_spreadsheet, from_workbook])
def test_an_export_agrees_with_the_fit_inside_and_outside_its_range(name, evaluate):
    fit, options, points, expected = case(name)
    np.testing.assert_allclose(evaluate(fit, options, points), expected, rtol=1e-9, atol=1e-14)


def test_so_does_c(tmp_path):
    cases = {f"f{n}": case(name) for n, name in enumerate(FITS)}
    sources = "".join(fits.to_c(fit, name, **options) for name, (fit, options, *_) in cases.items())
    values = compiled(tmp_path, sources, [(name, point) for name, each in cases.items() for point in each[2]])
    np.testing.assert_allclose(values, np.concatenate([each[3] for each in cases.values()]), rtol=1e-9, atol=1e-14)


@pytest.mark.parametrize("name", FITS)
def test_so_does_latex(name):
    fit, options, points, expected = case(name)
    comment, text = re.fullmatch(
        r"(.*)\\begin\{align\*\}(.*)\\end\{align\*\}\n", fits.to_latex(fit, **options), re.S
    ).groups()
    assert all(line.startswith("%") for line in comment.splitlines())
    for pattern, python in (
        (r"\\\\\s*&\\quad", ""),
        (r"p_\\mathrm\{max\}", "edge"),
        (r"\\frac\{(\w)\}\{(\w)\}", r"\1 / \2"),
        (r"\\cdot|\\,", "*"),
        (r"\^\{(-?[\d.]+)\}", r"**\1"),
        (r"\\mathrm|\\left|\\right|[{}&]|\\(?=[a-z_])", ""),
    ):
        text = re.sub(pattern, python, text)
    result, *definitions = (line.strip() for line in text.split("\\\\"))
    symbols = re.findall(r"(\w+) from", comment.split("Worst")[0])
    for point, value in zip(points, expected, strict=True):
        if np.isfinite(value):
            scope = dict(zip(symbols, point, strict=True))
            scope["edge"] = fits.steam_boundary(scope.get("T") or scope.get("t", 0) + 273.15)
            exec("\n".join(sorted(definitions, key=lambda line: line[0] in "ND")), scope)
            assert eval(result.split("=")[1], scope) == pytest.approx(value, rel=1e-9, abs=1e-14)


def test_the_csv_keeps_every_digit():
    for fit in (fits.fit(KAPPA, PLANT), case("table")[0]):
        rows = list(csv.DictReader(io.StringIO(fits.to_csv(fit).decode("utf-8-sig"))))
        assert tuple(float(row["coefficient"]) for row in rows) == fit.coefficients
    assert tuple(float(row["standard error"]) for row in rows) == fit.standard_errors


def test_the_printed_coefficients_have_the_digits_that_the_fit_needs():
    T = np.linspace(500, 520, 30)  # far from zero, so that plain terms cancel
    fit = fits.fit_table({"T, K": T, "v": np.exp((T - 510) / 10)}, 4)
    printed = np.polynomial.polynomial.polyval(T, [float(row[1]) for row in fit.table().rows])
    assert np.abs(printed - fit(T)).max() < 0.01 * np.abs(fit.residuals).max()


@pytest.mark.parametrize("plain", [False, True])
def test_single_precision_is_what_a_c_compiler_gives(plain, tmp_path):
    T = np.linspace(500, 520, 41)
    fit = fits.fit_table({"T, K": T, "v": np.exp((T - 510) / 10)}, 4)
    values = compiled(tmp_path, fits.to_c(fit, "f", plain=plain, single=True), [("f", [t]) for t in T.tolist()])
    told = fits.single_precision(fit, plain=plain)
    assert np.abs(values / fit.data.values - 1).max() == pytest.approx(told.single, rel=1e-6)
    assert told.double == pytest.approx(fit.worst, rel=1e-4) and told.is_enough != plain


def test_single_precision_keeps_the_edges_of_the_range(tmp_path):
    fit, _, points, expected = case("refit 1")
    values = compiled(tmp_path, fits.to_c(fit, "f", single=True), [("f", point) for point in points[:25]])
    np.testing.assert_allclose(values, expected[:25], rtol=1e-5)


RESERVED = {
    fits.to_c: "int sqrt sqrtf double return main NAN printf abs y0 isnan strlen _Bool __x M_PI class float_t cos exit",
    fits.to_python: " ".join([*keyword.kwlist, "int", "math", "sqrt", "float", "__name__"]),
    fits.to_structured_text: "int Real SQRT if End_If function sel valid X edge a__b a_ INT_TO_REAL ton P_pa",
}


@pytest.mark.parametrize("export", RESERVED)
def test_a_reserved_name_is_refused_in_every_language(export):
    fit = case("one term")[0]
    for name in [*RESERVED[export].split(), "f(); g", "2nd", "κ", "x" * 500, "f\n"]:
        assert refusal(export, fit, name).code == "bad-value", name
    for name in ("plant_kappa", "f", "steam", "strange", "total", "island", "conversion"):
        assert name in export(fit, name)


def test_every_name_that_math_h_declares_is_refused(tmp_path):
    if not (compiler := shutil.which("cc")):
        missing_tool("no C compiler found: install one (Debian: apt install gcc)")
    header = subprocess.check_output([compiler, "-E", "-P", "-"], input="#include <math.h>\n", text=True)
    names = set(re.findall(r"extern [\w ]+ ([a-z]\w*) \(", header))
    assert len(names) > 50 or "sqrt" in header
    for name in names:
        assert refusal(fits.to_c, case("table")[0], name).code == "bad-value", name


@pytest.mark.parametrize(
    "headings", [("int", "double", "sqrt"), ("x", "X", "y"), ('a [*/ *) """ \\]', "math", "=1+1 [??/]")]
)
def test_headings_never_break_an_export(headings, tmp_path):
    u, v = (values.ravel() for values in np.meshgrid([1.0, 2, 3], [1.0, 2, 4]))
    fit, point = fits.fit_table(dict(zip(headings, (u, v, 1 + u * v), strict=True)), 1), [[1.5, 3.0]]
    for options in ({}, {"plain": False}):
        source = fits.to_c(fit, **options)
        values = list(compiled(tmp_path, source, [(re.search(r"double (\w+)\(", source)[1], point[0])]))
        for evaluate in (from_python, from_structured_text, from_workbook):
            values += evaluate(fit, options, point)
        assert values == pytest.approx([5.5] * 4)
