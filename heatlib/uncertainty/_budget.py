"""Input quantities, their correlations, and the budget that the law of propagation makes of them (GUM 5.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from heatlib._arrays import Array, Values, where
from heatlib.findings import InputError, error, quoted, suggestion

COVERAGE_FACTOR = 2.0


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
class Budget:
    """A result and the rows whose variances add up to its own. Any number here may be an array."""

    value: Values
    rows: tuple[Row, ...]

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
