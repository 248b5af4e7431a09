"""Input quantities, their correlations, and the budget that the law of propagation makes of them (GUM 5.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from heatlib import units
from heatlib._arrays import Array, Values, where
from heatlib._display import Pictured
from heatlib._records import DIFFERENCE, Figure, convert_fields, figure_frame, figure_table, in_force, points_headline
from heatlib.charts import Chart
from heatlib.findings import InputError, error, finite_or_none, quoted, suggestion
from heatlib.tables import Table

COVERAGE_FACTOR = 2.0
_UNITS = {
    "pressure difference": "kPa",
    "pressure": "MPa",
    "temperature": "°C",
    "length": "mm",
    "mass flow": "t/h",
    "volume flow": "m3/h",
}
_SHOWN_ROWS = 10


@dataclass(frozen=True)
class Input:
    """An input quantity with its standard `uncertainty`; its `distribution` is "normal" or "rectangular".

    `effects` says by how much each variable of the model moves when the input moves by one. `kind` is a key
    of `units.KINDS`, or empty for a factor whose value is 1.
    """

    name: str
    value: Values
    uncertainty: Values
    distribution: str = "normal"
    label: str = ""
    kind: str = ""
    effects: Mapping[str, Values] = field(default_factory=dict)

    def __post_init__(self) -> None:
        convert_fields(self, value=None, uncertainty=DIFFERENCE)

    def spelled(self) -> tuple[str, str]:
        """Return the value and the standard uncertainty with their units; of an array, those of its first point."""
        value, uncertainty = (float(np.ravel(values)[0]) for values in (self.value, self.uncertainty))
        if self.kind not in _UNITS:
            return units.significant(value, 5), units.percent(uncertainty)
        size, name = self._step
        return units.pretty(
            units.unit(in_force(_UNITS[self.kind])).spell(value, 5)
        ), f"{units.significant(uncertainty / size, 2)} {name}"

    @property
    def _step(self) -> tuple[float, str]:
        """The size in SI and the name of the unit in which changes of this input are shown."""
        own = units.unit(in_force("K" if self.kind == "temperature" else _UNITS.get(self.kind, "%")))
        return own.factor, units.pretty(own.text)


@dataclass(frozen=True)
class Correlation:
    """The correlation coefficient of two inputs, and the reason for it."""

    first: str
    second: str
    coefficient: Values
    label: str = ""


@dataclass(frozen=True)
class Row:
    """A term of the variance: (sensitivity × uncertainty)² of an input, or a correlation, which has no input."""

    label: str
    variance: Values
    input: Input | None = None
    sensitivity: Values = np.nan
    coefficient: Values = np.nan


@dataclass(frozen=True)
class Budget(Pictured):
    """A result and the rows whose variances add up to its own. Any number here may be an array.

    The numbers are in SI, and `unit` is the one in which the result is shown.
    """

    value: Values
    rows: tuple[Row, ...]
    unit: str = ""
    _index: Any = field(default=None, compare=False)

    @cached_property
    def standard(self) -> Values:
        """The combined standard uncertainty, in the result's unit."""
        return np.sqrt(np.maximum(sum(row.variance for row in self.rows) + 0 * self.value, 0))

    @property
    def expanded(self) -> Values:
        """The expanded uncertainty, in the result's unit."""
        return COVERAGE_FACTOR * self.standard

    @property
    def relative(self) -> Values:
        """The expanded uncertainty over the result; NaN where the result is zero."""
        return self.expanded / where(self.value == 0, np.nan, np.abs(self.value))

    def share(self, row: Row) -> Values:
        """Return a row's part of the variance. That of a correlation can be negative."""
        return row.variance / where(self.standard == 0, np.nan, self.standard**2)

    def ranked(self) -> list[Row]:
        """Return the rows from the largest to the smallest, whatever their sign."""
        return sorted(self.rows, key=lambda row: -float(np.sum(np.abs(np.nan_to_num(row.variance)))))

    def uncorrelated(self) -> "Budget":
        """Return the budget without its correlation rows."""
        return replace(self, rows=tuple(row for row in self.rows if row.input))

    def table(self, unit: str | None = None, most: int | None = None) -> Table:
        """Return one point's `most` largest rows, and the rest as one. `unit` is that of its result."""
        unit = in_force(self.unit if unit is None else unit)
        ranked, size = self.ranked(), units.unit(unit).factor if unit else 1.0
        shown, rest = ranked[:most], ranked[most:] if most else []

        def cells(row: Row) -> list[Any]:
            if row.input is None:
                return [f"r = {row.coefficient:.2f}", "", "", ""]
            if np.isnan(row.sensitivity):  # a sum over many points has no one sensitivity
                return ["", "", "", float(np.sqrt(row.variance) / size)]
            step, per = row.input._step
            contribution = float(row.sensitivity * row.input.uncertainty / size)
            sensitivity = f"{units.significant(row.sensitivity * step / size, 3)} per {per}"
            return [*row.input.spelled(), sensitivity, contribution]

        def share(*rows: Row) -> str:
            return f"{round(100 * sum(map(self.share, rows)), 1) + 0:.1f}"

        rows = [[row.label, *cells(row), share(row)] for row in shown]
        rows += [[f"{len(rest)} smaller rows", "", "", "", "", share(*rest)]] if rest else []
        rows.append(["Combined standard uncertainty", "", "", "", float(self.standard / size), "100.0"])
        of_result = [", ".join(filter(None, [word, units.pretty(unit)])) for word in ("Sensitivity", "Contribution")]
        return Table(["Input or correlation", "Value", "Standard uncertainty", *of_result, "Share, %"], rows, digits=3)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI: one point's rows from the largest, or a row for each point of an array."""
        if np.ndim(self.standard):
            return figure_frame(self._figures(), self._index)
        records = self.to_json()
        keys = ["label", "input", "value", "standard_uncertainty", "sensitivity", "correlation", "share"]
        return Table(keys, [[record[key] for key in keys] for record in records]).to_frame()

    def to_json(self) -> list[dict[str, Any]]:
        """Return one point's rows as plain data, from the largest."""

        def plain(row: Row) -> dict[str, Any]:
            one = row.input and not np.ndim(row.input.value) and not np.ndim(row.input.uncertainty)
            numbers = {
                "value": row.input.value if row.input and one else None,
                "standard_uncertainty": row.input.uncertainty if row.input and one else None,
                "sensitivity": row.sensitivity,
                "correlation": row.coefficient,
                "share": self.share(row),
            }
            named = {"label": row.label, "input": row.input and row.input.name}
            return named | {key: finite_or_none(number) for key, number in numbers.items()}

        return [plain(row) for row in self.ranked()]

    def chart(self) -> Chart:
        """Return the largest rows as shares of the variance; for an array, the uncertainty of each point."""
        if np.ndim(self.standard):
            relative = 100 * np.ravel(self.relative)
            every = np.arange(relative.size)[:: 1 + relative.size // 5000]
            chart = Chart(
                "The uncertainty of each point",
                "Point",
                "Expanded uncertainty, %",
                caption="The relative uncertainty of each point, in their order.",
            )
            return chart.points(every, relative[every], size=6)
        rows = self.ranked()[:_SHOWN_ROWS]
        caption = "Each bar is one row's share of the variance. A bar to the left is a correlation that cancels error."
        height, labels = 90 + 26 * len(rows), [row.label for row in rows]
        chart = Chart(
            "Where the uncertainty comes from", "Share of the variance, %", "", height=height, caption=caption
        )
        for name, wanted in (("input", True), ("correlation", False)):
            shares = [100 * self.share(row) if bool(row.input) == wanted else np.nan for row in rows]
            if not np.all(np.isnan(shares)):
                chart.bars(shares, labels, name)
        return chart

    def _headline(self) -> str:
        if np.ndim(self.standard):
            return points_headline(self.relative, "expanded uncertainty", "%")
        plain = f"{self.value:.6g} ± {self.expanded:.2g}"
        answer = units.with_uncertainty(self.value, self.expanded, in_force(self.unit)) if self.unit else plain
        return f"{answer} ({units.percent(self.relative)}, k = 2)"

    def _summary(self) -> Table:
        if np.ndim(self.standard):
            return figure_table(self._figures(), self._index)
        return replace(self.table(most=_SHOWN_ROWS), title=self._headline())

    def _figures(self) -> list[Figure]:
        return [
            Figure("value", "Result", self.unit, self.value),
            Figure("standard", "Standard uncertainty", self.unit, self.standard),
            Figure("expanded", "Expanded uncertainty", self.unit, self.expanded),
            Figure("relative", "Relative expanded uncertainty", "%", self.relative),
        ]


def correlation_matrix(inputs: Sequence[Input], correlations: Sequence[Correlation]) -> Array:
    """Return the matrix (or a stack of them), or raise `InputError` if no quantities could be so correlated."""
    position = {source.name: index for index, source in enumerate(inputs)}
    shape = np.broadcast_shapes(*(np.shape(link.coefficient) for link in correlations))
    matrix = np.tile(np.eye(len(inputs)), (*shape, 1, 1))
    for link in correlations:
        for name in (link.first, link.second):
            if name not in position:
                problem = f"A correlation names {quoted(name)}, which is not an input of this budget"
                raise InputError(
                    error("unknown-input", problem, "instruments.correlations", suggestion(name, position))
                )
        first, second = position[link.first], position[link.second]
        matrix[..., first, second] = matrix[..., second, first] = np.nan_to_num(link.coefficient)
    least = float(np.linalg.eigvalsh(matrix).min()) if correlations and matrix.size else 0.0
    if least < -1e-9 or any(link.first == link.second for link in correlations):
        raise InputError(
            error(
                "impossible-correlation",
                "No quantities can be correlated like this: some sum of them would have a negative variance",
                "instruments.correlations",
                "if A follows B and B follows C, A must follow C too; weaken or complete the coefficients",
                value=least,
                limit=0.0,
            )
        )
    return matrix
