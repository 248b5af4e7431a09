"""Judge a formula that the user types, against IF97 or against a table."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib._arrays import Array, Values
from heatlib._display import Findings, Pictured
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, assumption, error, finite_or_none, remark
from heatlib.fits import _checks, _typed
from heatlib.fits._data import read_table
from heatlib.fits._errors import Errors, everyday, percent, place, poles
from heatlib.fits._fitting import check_range
from heatlib.fits._polynomial import even_grid, yardstick
from heatlib.fits._ranges import BetaRange, StateRange
from heatlib.fits._targets import Target
from heatlib.fits._variables import Variable, position_of
from heatlib.tables import Table

_RIVALS = {"temperature": ("K", "°C"), "pressure": ("MPa", "bar", "kPa", "Pa", "kgf/cm2")}
_EVERYDAY = {"Pa": "MPa", "J/kg": "kJ/kg"}
# A symbol of the formula: which input it stands for, and in what unit.
Symbols = dict[str, tuple[int, str]]


@dataclass(frozen=True, eq=False)
class Judgement(Pictured):
    """How far a typed formula is from what it was held `against`. `reading` is the formula as it was understood."""

    reading: str
    against: str
    findings: Findings
    _errors: Errors

    @property
    def worst(self) -> float:
        """The greatest relative deviation."""
        return self._errors.worst

    def errors(self) -> Errors:
        """Return the relative deviations at every point."""
        return self._errors

    def chart(self, along: int | None = None) -> Chart:
        """Draw the deviations against one input."""
        return self._errors.chart(along)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with the inputs and the deviation of each point."""
        return self._errors.to_frame()

    def to_json(self) -> dict[str, Any]:
        """Return the verdict as plain data."""
        figures = {"worst": self.worst, "rms": self._errors.rms}
        return {"formula": self.reading} | {key: finite_or_none(value) for key, value in figures.items()}

    def _headline(self) -> str:
        return f"worst deviation {percent(self.worst)} from {self.against}"

    def _summary(self) -> Table:
        table = self._errors._summary()
        return replace(table, rows=[["Read as", self.reading], *table.rows], title=f"Against {self.against}")


def judge(
    formula: str,
    against: Any,
    over: StateRange | BetaRange | None = None,
    *,
    units: Mapping[str, str] | None = None,
    **reading: Any,
) -> Judgement:
    """Measure `formula` against a `Target` over a range, or against whatever `read_table` takes.

    The text is read as arithmetic, and never run as code. Its symbols are a table's own, or T in K, t in °C, p in
    MPa and beta. `units` changes them and the value's, as in {"p": "bar", "value": "J/kg"}. Raises `InputError`.

    >>> from heatlib import fits
    >>> plant = fits.StateRange("steam", (473.15, 573.15), (0.2e6, 1.4e6))
    >>> judge("κ = 1.3275 − 0.0001·t − 0.005p", fits.target("kappa"), plant)
    <Judgement: worst deviation ... % from the exact κ of steam>
    """
    if isinstance(against, Target):
        check_range(against, over := over or against.usual_range)
        variables, points, fine = against.variables, even_grid(over), even_grid(over, (301, 201))
        sizes = yardstick(against, points, exact := against.exact(*points))
        found: list[Finding] = []
        title = against.title if against.title[1:2].isupper() or against.title[:2] == "Ch" else _lower(against.title)
        blank, name = Errors(points, exact, against.reference_error), f"the exact {title or against.name}"
        usual = [_EVERYDAY.get(variable.unit, variable.unit) for variable in variables]
        shown = everyday(variables[:-1], fine)
    else:
        data = read_table(against, **reading)
        data = data.in_units(
            {k: u for k, u in (units or {}).items() if not data.variables[position_of(k, data.variables)].unit}
        )
        variables, points, fine, exact, sizes = data.variables, data.points, data._grid(), data.values, data._yardstick
        found, blank, name = [*data.findings, *_checks.through_zero(data)], data._errors(exact), "the table"
        usual, shown = [variable.unit for variable in variables], (list(data.inputs), list(fine))

    symbols = _symbols(variables[:-1], usual)
    value_unit, stated = usual[-1], set()
    for key, unit in (units or {}).items():
        stated.add(at := position_of(key, variables))
        symbols |= {symbol: (at, unit) for symbol, (own, _) in symbols.items() if own == at}
        value_unit = unit if at == len(variables) - 1 else value_unit
    typed = _typed.read(formula, list(symbols))
    symbols = {symbol: meaning for symbol, meaning in symbols.items() if symbol in typed.used}

    def estimates(symbols: Symbols, unit: str, points: Sequence[Array], divisor: Any = lambda _: None) -> Values:
        scope = {s: variables[at].numbers_in(unit, points[at]) for s, (at, unit) in symbols.items()}
        with np.errstate(all="ignore"):
            result = replace(variables[-1], unit=unit).numbers_in(variables[-1].unit, typed(scope, divisor))
        return np.broadcast_to(result, np.broadcast_shapes(*(values.shape for values in points)))

    def deviations(symbols: Symbols, unit: str) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray((estimates(symbols, unit, points) - exact) / sizes)

    divisors: list[Values] = []
    estimates(symbols, value_unit, fine, divisors.append)
    found += poles([d for d in divisors if np.ndim(d)], *shown, "do not use the formula over this range")
    errors = replace(blank, deviations=deviations(symbols, value_unit))
    if not (finite := np.abs(errors.deviations) < 1e100).all():
        problem = f"The formula has no finite value at {place(*errors._as_shown(), finite.argmin())}"
        mend = "look for a division by zero, or the root or logarithm of a negative number, and check the units"
        raise InputError(error("bad-formula", problem, mend=mend), *(f for f in found if f.code == "pole"))
    unstated = [_in_words(s, unit) for s, (at, unit) in symbols.items() if unit and at not in stated]
    unstated += [_in_words("the value", value_unit)] * bool(value_unit and len(variables) - 1 not in stated)
    if unstated:
        found.append(assumption("units-assumed", f"The formula is read with {', '.join(unstated)}"))
    if errors.worst > 0.005:
        found += _better_units(variables, symbols, value_unit, errors.worst, deviations)
    return Judgement(typed.reading, name, Findings(found), errors)


def _symbols(inputs: Sequence[Variable], usual: Sequence[str]) -> Symbols:
    symbols: Symbols = {}
    for at, (variable, unit) in enumerate(zip(inputs, usual, strict=False)):
        others = {"temperature": {"T": "K", "t": "°C"}, "pressure": {"p": unit, "P": unit}}.get(variable.kind, {})
        symbols = {symbol: (at, other if unit else "") for symbol, other in others.items()} | symbols
        # A trend line calls its input x, and a table's heading may be a word.
        spare = [*["x"] * (len(inputs) == 1), *[variable.name] * variable.name.isidentifier()]
        symbols = dict.fromkeys(spare, (at, unit)) | symbols
    own = {variable.symbol: (at, usual[at]) for at, variable in enumerate(inputs)}
    return own | {symbol: meaning for symbol, meaning in symbols.items() if symbol not in own}


def _better_units(
    variables: Sequence[Variable], symbols: Symbols, value_unit: str, worst: float, deviations: Any
) -> list[Finding]:
    """The commonest reason for a large deviation is that the formula's author had other units."""
    options = [
        [(at, rival) for rival in dict.fromkeys([unit, *_RIVALS.get(variables[at].kind, ())] if unit else [unit])]
        for at, unit in symbols.values()
    ]
    values = dict.fromkeys([value_unit, *(("kJ/kg", "J/kg", "kcal/kg") if variables[-1].unit.endswith("J/kg") else ())])
    rivals: list[tuple[Any, Any]] = [
        (dict(zip(symbols, meanings, strict=True)), unit)
        for *meanings, unit in itertools.islice(itertools.product(*options, values), 60)
    ]
    worsts = [np.nan_to_num(np.abs(deviations(*rival)).max(), nan=np.inf) for rival in rivals]
    if not min(worsts) < min(worst / 4, 0.05):
        return []
    others, unit = rivals[int(np.argmin(worsts))]
    changed = [_in_words(symbol, other[1]) for symbol, other in others.items() if other != symbols[symbol]]
    changed += [_in_words("the value", unit)] * (unit != value_unit)
    problem = f"With {' and '.join(changed)} the worst deviation would be {percent(min(worsts))}"
    return [remark("other-units", problem, mend="check the formula's units")]


def _in_words(symbol: str, unit: str) -> str:
    return Variable(symbol, unit).in_words


def _lower(title: str) -> str:
    return title[:1].lower() + title[1:]
