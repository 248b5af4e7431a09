"""A fit as the steps that a computer takes, in chosen variables and units. Every export writes these same steps."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib._arrays import Array, Values
from heatlib._display import Shown
from heatlib.fits._errors import percent
from heatlib.fits._expression import evaluate, tree
from heatlib.fits._polynomial import Fit, even_grid, yardstick
from heatlib.fits._ranges import BOUNDARY_TO, SATURATION_TO, SLACK, StateRange
from heatlib.fits._table_fit import TableFit
from heatlib.fits._terms import Line, Terms
from heatlib.fits._variables import Variable, chosen_units
from heatlib.tables import Table
from heatlib.water._boundaries import REGION_2_3_COEFFICIENTS, SATURATION_COEFFICIENTS

AnyFit = Fit | TableFit
# A step is a name with its expression, or "" with a condition without which there is no value.
Steps = list[tuple[str, str]]
# The arguments go by these names here, whatever the user's are.
ARGUMENTS = ("_1", "_2")
# What single precision loses in a range check, and in IF97's saturation pressure.
_SINGLE_SLACK, _SINGLE_EDGE_SLACK = 1e-6, 1e-4


@dataclass(frozen=True, eq=False)
class Program:
    """The value is `factor` × terms(x, y) + `offset`, with the terms under `roots` square roots.

    Expressions are in Python's syntax. `points`, `exact` and `yardstick` are in the program's own units.
    """

    title: str
    range: str
    arguments: Sequence[Variable]
    value: Variable
    steps: Steps
    terms: Terms
    x: str
    y: str
    factor: str
    offset: float
    roots: int
    points: Sequence[Array]
    exact: Array
    yardstick: Array

    def scope(self, number: Any) -> dict[str, Values]:
        """Take the steps at `points`, in the precision of `number`."""
        scope = {name: values.astype(number) for name, values in zip(ARGUMENTS, self.points, strict=False)}
        for name, expression in self.steps:
            scope[name] = evaluate(tree(expression), scope, number)
        return scope

    def run(self, number: Any = np.float64) -> Values:
        """Compute the value at `points`, in the order in which the exports do."""
        above, below = self.sums(lambda c, x, y: " * ".join([repr(c), *x, *y]))
        scope = self.scope(number)
        for name, terms in (("_above", above), ("_below", ["1", *below])):
            scope[name] = evaluate(tree(" + ".join(terms)), scope, number)
        return evaluate(tree(self.whole), scope, number)

    @property
    def whole(self) -> str:
        """The value, from the sums `_above` and `_below`."""
        ratio = "sqrt(" * self.roots + "_above" + " / _below" * bool(self.terms.in_denominator) + ")" * self.roots
        return f"({self.factor}) * " * bool(self.factor) + ratio + f" + {self.offset!r}" * bool(self.offset)

    def sums(self, write: Any) -> tuple[list[str], list[str]]:
        """Return the numerator's and the denominator's terms, each written from its coefficient and its factors."""
        pairs = zip(self.terms.coefficients, self.terms.powers, strict=True)
        written = [write(c, [self.x] * i, [self.y] * j) for c, (i, j) in pairs]
        return written[: self.terms.in_numerator], written[self.terms.in_numerator :]

    def worst(self, number: Any = np.float64) -> float:
        return self.apart(self.run(number), self.exact)

    def apart(self, values: Values, others: Values) -> float:
        with np.errstate(all="ignore"):
            return float(np.nan_to_num(np.abs((values - others) / self.yardstick), nan=np.inf, posinf=np.inf).max())


@dataclass(frozen=True)
class Precision(Shown):
    """A fit's worst deviation in `double` and in `single` precision, and the most that `rounding` moves a value."""

    double: float
    single: float
    rounding: float

    @property
    def is_enough(self) -> bool:
        """Whether single precision adds under a tenth to the deviation, or under one part in a million."""
        return self.rounding <= max(0.1 * self.double, 1e-6)

    @property
    def advice(self) -> str:
        """What single precision does, in a sentence or two."""
        if not np.isfinite(self.single):
            return "In single precision the formula overflows. Use scaled variables, or double precision."
        moved = f"Single precision moves the value by up to {percent(self.rounding)}"
        if self.is_enough:
            return f"{moved}, which does not matter beside the fit's own {percent(self.double)}."
        return f"{moved}: the worst deviation is then {percent(self.single)}, for {percent(self.double)} in double."

    def _headline(self) -> str:
        return f"worst deviation {percent(self.double)} in double precision and {percent(self.single)} in single"

    def _summary(self) -> Table:
        rows = [["Double (64 bits)", percent(self.double)], ["Single (32 bits)", percent(self.single)]]
        return Table(["Precision", "Worst deviation"], rows, self.advice)


def single_precision(fit: AnyFit, *, plain: bool | None = None, units: Mapping[str, str] | None = None) -> Precision:
    """Run the exported formula in 32-bit and in 64-bit arithmetic. `plain` and `units` are as for `to_c`."""
    program = program_of(fit, plain, units)
    return Precision(program.worst(), program.worst(np.float32), program.apart(program.run(np.float32), program.run()))


def program_of(fit: AnyFit, plain: bool | None, units: Mapping[str, str] | None, single: bool = False) -> Program:
    own = fit.data.variables if isinstance(fit, TableFit) else fit.target.variables
    *arguments, value = (v.measured_in(unit) for v, unit in zip(own, chosen_units(own, units), strict=True))
    *lines, (slope, offset) = (old.line_to(new.unit) for old, new in zip(own, (*arguments, value), strict=True))
    form = _of_table(fit) if isinstance(fit, TableFit) else _of_target(fit)
    plain = isinstance(fit, TableFit) if plain is None else plain

    steps = [("", " and ".join(_inside(form, lines, _SINGLE_SLACK if single else SLACK)))]
    si = {"p": _back(ARGUMENTS[0], lines[0]), "T": _back(ARGUMENTS[1], lines[-1])}
    if form.cut:
        steps += _edge_steps(form.cut, si, _SINGLE_EDGE_SLACK if single else SLACK)
    names, to_scaled = ["x", "y"], [(1.0, 0.0), (1.0, 0.0)]
    roots = fit.roots if isinstance(fit, Fit) else 0
    stretches = (
        [fit._half_width] * fit.temperature_power + [fit.stretch] * bool(fit.stretch) if isinstance(fit, Fit) else []
    )
    for axis, (place, centre, half) in enumerate(form.axes):
        (a, b), name = lines[place], ARGUMENTS[place]
        centre, half = a * centre + b, a * half
        scaled = name if (centre, half) == (0, 1) else f"({name} - {centre:.15g}) / {half:.15g}"
        scaled = scaled.replace(f"({name} - 0)", name).replace("- -", "+ ")
        if axis and isinstance(fit, Fit) and (fit.by_boundary or stretches):
            # No polynomial in p and T can replace this y.
            scaled = f"{si['p']} / edge" if fit.by_boundary else scaled
            steps.append(("y", scaled + "".join(f" / (1 + {stretch!r} * x)" for stretch in stretches)))
            continue
        steps.append((names[axis], scaled))
        if plain:
            names[axis], to_scaled[axis] = name, (1 / half, -centre / half)
    terms = fit._terms.expanded(*to_scaled)[0] if plain else fit._terms
    if slope != 1:
        sizes = np.where(np.arange(len(terms.powers)) < terms.in_numerator, slope**2**roots, 1)
        terms = terms.with_coefficients(sizes * terms.coefficients)
    used = {name for axis, name in enumerate(names) if any(powers[axis] for powers in terms.powers)}
    used |= {"x"} if stretches and "y" in used else set()
    steps = [step for step in steps if step[0] not in ("x", "y") or step[0] in used]

    pairs = zip(arguments, lines, form.spans, strict=True)
    span = " and ".join(
        f"{v.symbol} from {a * low + b:.6g} to {v.spell(a * high + b)}" for v, (a, b), (low, high) in pairs
    )
    return Program(
        form.title,
        f"{form.cut.phase}, {span}, up to saturation or region 3" if form.cut else span,
        arguments,
        value,
        steps,
        terms,
        names[0],
        names[1],
        _substituted(form.factor, si | {"beta": ARGUMENTS[0]}),
        offset,
        roots,
        [a * values + b for values, (a, b) in zip(form.points, lines, strict=True)],
        slope * form.exact + offset,
        slope * form.yardstick,
    )


@dataclass(frozen=True, eq=False)
class _Form:
    """What a program needs of either kind of fit, in the fit's own units."""

    title: str
    spans: Sequence[tuple[float, float]]
    axes: Sequence[tuple[int, float, float]]  # for x and y: which argument, its centre and its half-width
    points: Sequence[Array]
    exact: Array
    yardstick: Array
    factor: str = ""
    cut: StateRange | None = None  # a range that saturation or region 3 cuts


def _of_table(fit: TableFit) -> _Form:
    data = fit.data
    axes = [(place, (low + high) / 2, (high - low) / 2) for place, (low, high) in enumerate(data.spans)]
    return _Form(data.value.symbol, data.spans, axes, data.points, data.values, data._yardstick)


def _of_target(fit: Fit) -> _Form:
    over, target = fit.range, fit.target
    exact = target.exact(*(points := even_grid(over)))
    form = _Form(target.name, [], [(0, 0, 1)], points, exact, yardstick(target, points, exact), target.factor_source)
    if not isinstance(over, StateRange):
        return replace(form, spans=[(over.least, over.greatest)])
    cold, hot = over.temperature
    boils = over.phase == "water" and over.pressures_at(hot)[0] > over.pressure[0]
    axes = [(1, (cold + hot) / 2, (hot - cold) / 2), (0, 0, over.pressure[1])]
    cut = over if boils or over.follows_boundary or fit.by_boundary else None
    return replace(form, spans=[over.pressure, over.temperature], axes=axes, cut=cut)


def _inside(form: _Form, lines: Sequence[Line], slack: float) -> list[str]:
    conditions = []
    for name, (low, high), (a, b) in zip(ARGUMENTS, form.spans, lines, strict=False):
        ends = a * low + b, a * high + b
        margin = slack * max(map(abs, ends)) if slack > SLACK else 1e-3 * slack * max(map(abs, (*ends, b)))
        vacuum = name == ARGUMENTS[0] and low == 0 and len(form.axes) == 2 and form.axes[0][0] == 1
        conditions += [f"{name} > {b:.15g}" if vacuum else f"{name} >= {ends[0] - margin:.14g}"]
        conditions += [f"{name} <= {ends[1] + margin:.14g}"]
    return conditions


def _back(name: str, line: Line) -> str:
    """Write an argument in SI."""
    slope, intercept = line
    scaled = name if slope == 1 else f"{name} * {1 / slope:.15g}"
    return name if line == (1, 0) else f"({scaled} + {-intercept / slope:.15g})" if intercept else f"({scaled})"


def _substituted(expression: str, names: Mapping[str, str]) -> str:
    return re.sub(r"\b[A-Za-z]\w*", lambda name: names.get(name[0], name[0]), expression)


def _edge_steps(over: StateRange, si: Mapping[str, str], slack: float) -> Steps:
    if over.phase == "water":
        steps = [*_saturation("T", "saturation"), ("", f"p >= saturation * {1 - slack!r}")]
    elif over.temperature[1] <= SATURATION_TO:
        steps = _saturation("T", "edge")
    else:
        n1, n2, n3 = REGION_2_3_COEFFICIENTS
        dense = f"1e6 * ({n1!r} + ({n3!r} * T + {n2!r}) * T)"
        beyond = dense if over.temperature[1] <= BOUNDARY_TO else f"({dense} if T < {BOUNDARY_TO} else 100e6)"
        steps = [("capped", f"T if T <= {SATURATION_TO} else {SATURATION_TO}"), *_saturation("capped", "saturation")]
        steps += [("edge", f"saturation if T <= {SATURATION_TO} else {beyond}")]
    steps += [("", f"p <= edge * {1 + slack!r}")] * (over.phase == "steam")
    return [(name, _substituted(expression, si)) for name, expression in steps]


def _saturation(T: str, result: str) -> Steps:
    """IF97 equation 30."""
    n = SATURATION_COEFFICIENTS
    return [
        ("theta", f"{T} + {n[9]!r} / ({T} - {n[10]!r})"),
        ("a", f"(theta + {n[1]!r}) * theta + {n[2]!r}"),
        ("b", f"({n[3]!r} * theta + {n[4]!r}) * theta + {n[5]!r}"),
        ("c", f"({n[6]!r} * theta + {n[7]!r}) * theta + {n[8]!r}"),
        ("root", "2 * c / (sqrt(b * b - 4 * a * c) - b)"),
        (result, "1e6 * root * root * root * root"),
    ]
