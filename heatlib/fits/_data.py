"""A user's table of one or two inputs and a value, checked and ready to fit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from heatlib._arrays import Array
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, assumption, error, quoted, remark
from heatlib.fits import _columns
from heatlib.fits._columns import Column
from heatlib.fits._errors import Errors
from heatlib.fits._files import columns_of
from heatlib.fits._variables import Variable, chosen_units
from heatlib.tables import Table


@dataclass(frozen=True, eq=False)
class Data(Pictured):
    """Checked points in the table's own units. `points` has an array for each of `inputs`.

    `uncertainties` are the standard ones of `values`, and `lines` says where each point stands in its file.
    """

    inputs: tuple[Variable, ...]
    value: Variable
    points: tuple[Array, ...]
    values: Array
    uncertainties: Array | None
    lines: Array
    findings: tuple[Finding, ...] = ()

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The inputs, and then the value."""
        return *self.inputs, self.value

    @property
    def spans(self) -> list[tuple[float, float]]:
        """The least and the greatest of each input."""
        return [(float(values.min()), float(values.max())) for values in self.points]

    @property
    def in_words(self) -> str:
        """The range of the inputs, as a sentence gives it."""
        pairs = zip(self.inputs, self.spans, strict=True)
        return " and ".join(f"{v.symbol} from {low:.6g} to {v.spell(high)}" for v, (low, high) in pairs)

    def in_units(self, units: Mapping[str, str] | None) -> Self:
        """Return the table in other units, named by symbol or as "value". A column with no unit is given that one."""
        variables, columns, slope = [], [], 1.0
        wanted = chosen_units(self.variables, units)
        for variable, values, unit in zip(self.variables, (*self.points, self.values), wanted, strict=True):
            variable = replace(variable, unit=variable.unit or unit)
            slope, intercept = variable.line_to(unit)
            variables.append(variable.measured_in(unit))
            columns.append(slope * values + intercept)
        *inputs, value = _columns.distinct(variables)
        spread = None if self.uncertainties is None else slope * self.uncertainties
        return replace(
            self,
            inputs=tuple(inputs),
            value=value,
            points=tuple(columns[:-1]),
            values=columns[-1],
            uncertainties=spread,
        )

    def chart(self, along: int = 0) -> Chart:
        """Draw the values against one input."""
        chart = Chart(
            "The table", self.inputs[along].label, self.value.label, caption="Each dot is a row of the table."
        )
        every = slice(None, None, -(-self.values.size // 3000))
        spread = None if self.uncertainties is None else self.uncertainties[every]
        return chart.points(self.points[along][every], self.values[every], size=6, error=spread)

    @property
    def _yardstick(self) -> Array:
        """What deviations are divided by: each value, or the largest where one is zero."""
        largest = np.abs(self.values).max()
        return np.where(np.abs(self.values) > 1e-9 * largest, self.values, largest)

    def _errors(self, estimates: Array) -> Errors:
        return Errors(self.points, (estimates - self.values) / self._yardstick, variables=self.inputs)

    def _scaled(self, points: Sequence[Array]) -> tuple[Array, Array]:
        """Return x and y, which run from −1 to 1 over the table."""
        scaled = [(2 * at - low - high) / (high - low) for at, (low, high) in zip(points, self.spans, strict=True)]
        return scaled[0], scaled[1] if len(scaled) > 1 else np.ones_like(scaled[0])

    def _grid(self, count: int = 201) -> tuple[Array, ...]:
        """Return a fine grid over the whole range of the inputs."""
        if len(self.inputs) == 1:
            return (np.linspace(*self.spans[0], 20 * count)[:, None],)
        return tuple(np.meshgrid(*(np.linspace(*span, count) for span in self.spans), indexing="ij"))

    def _headline(self) -> str:
        return f"{self.values.size} values of {self.value.symbol}, for {self.in_words}"

    def _summary(self) -> Table:
        headings, columns = [variable.label for variable in self.variables], [*self.points, self.values]
        if self.uncertainties is not None:
            headings, columns = [*headings, "Standard uncertainty"], [*columns, self.uncertainties]
        return Table(headings, np.transpose(columns).tolist(), self._headline(), 9)


def read_table(
    source: Any,
    *,
    inputs: Sequence[str] = (),
    value: str | None = None,
    uncertainty: str | None = None,
    count: int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Data:
    """Read a path, a file's bytes, a DataFrame, a mapping of headings to numbers, or "kappa-table".

    The table has a row for each point, or is a grid with one input down its side and the other along its top.
    `inputs`, `value` and `uncertainty` name columns ("" for no uncertainty). Left out, the inputs come first and a
    temperature before a pressure. `count` is how many inputs to expect. Raises `InputError`.
    """
    if isinstance(source, Data):
        return source
    columns, lines, findings = columns_of(source, sheet, decimal)
    return data_of(columns, lines, findings, [inputs] if isinstance(inputs, str) else inputs, value, uncertainty, count)


def data_of(
    columns: Sequence[Column],
    lines: Array,
    findings: Sequence[Finding],
    inputs: Sequence[str],
    value: str | None,
    uncertainty: str | None,
    count: int | None = None,
) -> Data:
    used, spread, notes = _columns.choose(columns, count, inputs, value, uncertainty)
    known = np.isfinite([column.values for column in used])
    rows = known.all(axis=0)
    if (left_out := lines[known.any(axis=0) & ~rows]).size:
        problem = f"{_lines(left_out)}: a number is missing or cannot be read, so the row is left out"
        notes.append(remark("rows-left-out", problem, mend="complete it, if it belongs in the fit"))
    if rows.sum() < 2:
        problem = f"The table has {'only one' if rows.any() else 'no'} complete row of numbers"
        raise InputError(error("too-few-points", problem, mend="give at least two"))
    for column in used:
        _check_column(column, column.values[rows], lines[rows], column is used[-1])
    *variables, result = _columns.distinct([column.variable for column in used])
    *points, values = (column.values[rows] for column in used)
    spreads = None if spread is None else _uncertainties(spread, rows, lines[rows], result, values, notes)
    return Data(tuple(variables), result, tuple(points), values, spreads, lines[rows], (*findings, *notes))


def _check_column(column: Column, values: Array, lines: Array, is_value: bool) -> None:
    name, largest, variable = quoted(column.heading), np.abs(values).max(), column.variable
    if largest > 1e15 or 0 < largest < 1e-12:
        problem = f"The numbers of {name} reach {largest:.3g}, which is beyond what a fit can take"
        raise InputError(error("bad-value", problem, mend="check them, or change their unit"))
    if np.ptp(values) <= 1e-12 * largest:
        problem = f"The column {name} is constant: every row has {values[0]:g}"
        mend = "there is nothing to fit" if is_value else "leave it out of the inputs, or add rows in which it differs"
        raise InputError(error("constant-column", problem, mend=mend))
    if variable.unit and variable.kind in ("temperature", "pressure") and not is_value:
        absolute = variable.numbers_in({"temperature": "K", "pressure": "Pa"}[variable.kind], values)
        if (absolute < 0).any():
            problem = f"{_lines(lines[absolute < 0])}: {variable.spell(values[absolute < 0][0])} is below absolute zero"
            mend = "correct the row or the unit" + ", or mark a gauge pressure, as in barg" * (
                variable.kind == "pressure"
            )
            raise InputError(error("impossible-value", problem, mend=mend))


def _uncertainties(column: Column, rows: Any, lines: Array, of: Variable, values: Array, notes: list[Finding]) -> Array:
    name, given, unit = quoted(column.heading), column.values[rows], column.variable.unit
    if "%" in re.sub(r"95\s*%", "", column.heading + unit):
        given, reading = given / 100 * np.abs(values), "in per cent of the value"
    elif re.search(r"(?<![a-z])rel", column.heading, re.I):
        given, reading = given * np.abs(values), "as fractions of the value"
    else:
        given, reading = given * (column.variable.line_to(of.unit)[0] if unit and of.unit else 1), "in the value's unit"
    if (unusable := ~(given > 1e-15 * np.abs(values).max()) | np.isinf(given)).any():
        problem = f"{_lines(lines[unusable])}: the uncertainty in {name} is missing, or not above zero"
        raise InputError(error("impossible-value", problem, mend="give one for every point, or fit without them"))
    expanded = _columns.is_expanded(column.heading)
    problem = f"{name} is read as {'expanded uncertainties with k = 2' if expanded else 'standard uncertainties'}"
    effect = "The coefficients' standard errors are in proportion to them."
    notes.append(assumption("uncertainty-assumed", f"{problem}, {reading}", effect=effect))
    return given / 2 if expanded else given


def _lines(lines: Array) -> str:
    listed = list(dict.fromkeys(lines.tolist()))
    more = f" and {len(listed) - 5} more" * (len(listed) > 5)
    return f"Line{'s' * (len(listed) > 1)} {', '.join(map(str, listed[:5]))}{more}"
