"""A fit as a table of coefficients, or as a function in C or Python with its range check."""

import re
from collections.abc import Callable

from heatlib.findings import InputError, error, quoted
from heatlib.fits._polynomial import Fit
from heatlib.fits._ranges import BOUNDARY_TO, SATURATION_TO, SLACK, BetaRange, StateRange
from heatlib.tables import Table
from heatlib.water._boundaries import REGION_2_3_COEFFICIENTS, SATURATION_COEFFICIENTS

# A step is a name with its expression, or "" with a condition under which there is no value.
Steps = list[tuple[str, str]]
Choose = Callable[[str, str, str], str]


def to_csv(fit: Fit) -> bytes:
    """Return the coefficients, a term a row, with what x, y and the factor stand for."""
    x, y = _variables(fit, "(highest pressure of IF97 region 2 at T)")
    meaning = [x, y, fit.target.factor_source or "1", str(fit.range)]
    columns = ["power of x", "power of y", "coefficient", "x", "y", "factor on the sum (p in Pa, T in K)", "range"]
    return Table(
        columns, [[*powers, c, *meaning] for powers, c in zip(fit.powers, fit.coefficients, strict=True)]
    ).to_csv()


def to_c(fit: Fit, name: str = "") -> str:
    """Return a C99 function that gives NAN outside the fit's range."""
    steps = _steps(fit, lambda condition, yes, no: f"({condition} ? {yes} : {no})", " && ")
    body = [f"const double {left} = {right};" if left else f"if (!({right})) return NAN;" for left, right in steps]
    signature = f"double {_name(fit, name)}({', '.join(f'double {argument}' for argument in _arguments(fit))})"
    lines = [f"    {line}" for line in (*body, f"return {_value(fit)};")]
    return "\n".join(
        ["#include <math.h>", "", f"/* {_description(fit, '   ')} */", signature, "{", *lines, "}", ""]
    ).replace("+ -", "- ")


def to_python(fit: Fit, name: str = "") -> str:
    """Return a plain Python function that gives NaN outside the fit's range."""
    steps = _steps(fit, lambda condition, yes, no: f"({yes} if {condition} else {no})", " and ")
    body = [f"{left} = {right}" if left else f"if not ({right}):\n        return math.nan" for left, right in steps]
    lines = [f"    {line}" for line in (f'"""{_description(fit, "    ")}"""', *body, f"return {_value(fit)}")]
    text = "\n".join(["import math", "", "", f"def {_name(fit, name)}({', '.join(_arguments(fit))}):", *lines, ""])
    return text.replace("sqrt(", "math.sqrt(").replace("+ -", "- ")


def _name(fit: Fit, name: str) -> str:
    if name and not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise InputError(error("bad-value", f"{quoted(name)} cannot name a function", mend="use letters, digits and _"))
    return name or fit.target.name.replace("-", "_")


def _arguments(fit: Fit) -> tuple[str, ...]:
    return ("beta",) if isinstance(fit.range, BetaRange) else ("p", "T")


def _description(fit: Fit, indent: str) -> str:
    units = "" if isinstance(fit.range, BetaRange) else " Give p in Pa (absolute) and T in K."
    return (
        f"{fit.target.name}, fitted by heatlib for {fit.range}.\n{indent}"
        f"Worst deviation found: {100 * fit.errors().worst:.2g} %.{units} NaN outside the range."
    )


def _variables(fit: Fit, boundary: str) -> tuple[str, str]:
    if isinstance(fit.range, BetaRange):
        return "beta", "1"
    cold, hot = fit.range.temperature
    highest = boundary if fit.by_boundary else repr(float(fit.range.pressure[1]))
    return f"(T - {(cold + hot) / 2:.12g}) / {(hot - cold) / 2:.12g}", f"p / {highest}"


def _steps(fit: Fit, choose: Choose, conjunction: str) -> Steps:
    x, y = _variables(fit, "edge")
    if isinstance(fit.range, BetaRange):
        inside = [f"beta >= {fit.range.least - SLACK:.12g}", f"beta <= {fit.range.greatest + SLACK:.12g}"]
        return [("", conjunction.join(inside)), ("x", x)]
    (cold, hot), (low, high) = fit.range.temperature, fit.range.pressure
    inside = [f"T >= {cold - SLACK:.14g}", f"T <= {hot + SLACK:.14g}"]
    inside += [f"p >= {low * (1 - SLACK):.12g}" if low else "p > 0", f"p <= {high * (1 + SLACK):.12g}"]
    steps = [("", conjunction.join(inside))]
    if fit.range.phase == "water":
        steps += [*_saturation("T"), ("", f"p >= saturation * {1 - SLACK!r}")]
    elif fit.range.follows_boundary:
        steps += [*_steam_edge(fit.range, choose), ("", f"p <= edge * {1 + SLACK!r}")]
    used = [any(powers[axis] for powers in fit.powers) for axis in (0, 1)]
    return steps + [step for step, needed in zip((("x", x), ("y", y)), used, strict=True) if needed]


def _saturation(T: str) -> Steps:
    """IF97 equation 30."""
    n = SATURATION_COEFFICIENTS
    return [
        ("t", f"{T} + {n[9]!r} / ({T} - {n[10]!r})"),
        ("a", f"(t + {n[1]!r}) * t + {n[2]!r}"),
        ("b", f"({n[3]!r} * t + {n[4]!r}) * t + {n[5]!r}"),
        ("c", f"({n[6]!r} * t + {n[7]!r}) * t + {n[8]!r}"),
        ("root", "2 * c / (sqrt(b * b - 4 * a * c) - b)"),
        ("saturation", "1e6 * root * root * root * root"),
    ]


def _steam_edge(over: StateRange, choose: Choose) -> Steps:
    if over.temperature[1] <= SATURATION_TO:
        return [*_saturation("T"), ("edge", "saturation")]
    n1, n2, n3 = REGION_2_3_COEFFICIENTS
    boiling = f"T <= {SATURATION_TO}"
    return [
        ("capped", choose(boiling, "T", str(SATURATION_TO))),
        *_saturation("capped"),
        ("dense", f"1e6 * ({n1!r} + ({n3!r} * T + {n2!r}) * T)"),
        ("edge", choose(boiling, "saturation", choose(f"T < {BOUNDARY_TO}", "dense", "100e6"))),
    ]


def _value(fit: Fit) -> str:
    terms = [" * ".join([repr(c), *"x" * i, *"y" * j]) for c, (i, j) in zip(fit.coefficients, fit.powers, strict=True)]
    total = "(\n        " + "\n        + ".join(terms) + "\n    )"
    return f"{fit.target.factor_source} * {total}" if fit.target.factor_source else total
