"""A formula fitted to a user's table, with the standard errors of its coefficients and a cross-validated error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from heatlib._arrays import Array, Values, where
from heatlib._display import Findings, Pictured
from heatlib.charts import Chart
from heatlib.findings import Finding, InputError, assumption, error, finite_or_none, remark
from heatlib.fits import _checks
from heatlib.fits._data import Data
from heatlib.fits._errors import Errors, percent, place, poles
from heatlib.fits._solver import GREATEST_CONDITION, Problem, condition
from heatlib.fits._terms import Line, Power, Terms
from heatlib.fits._variables import indexed
from heatlib.tables import Table

_FOLDS = 10


@dataclass(frozen=True, eq=False)
class TableFit(Pictured):
    """Σ c·uⁱ·vʲ in the table's own inputs u and v, with a coefficient c for each (i, j) of `powers`.

    In a rational fit the last `in_denominator` terms are added to 1, and divide the sum of the others.
    Call it with the inputs in the order of `data.inputs`, or by their symbols. Outside the table's range an
    array gets NaN, and one point an `InputError`.
    """

    data: Data
    method: str
    weights: str
    _terms: Terms  # in x and y, which run from −1 to 1

    def __call__(self, *point: Values, **named: Values) -> Values:
        inputs = self.data.inputs
        given = (*point, *(named[v.symbol] for v in inputs[len(point) :] if v.symbol in named))
        if len(given) != len(inputs) or len(point) + len(named) != len(inputs):
            raise TypeError(f"this fit takes {' and '.join(variable.in_words for variable in inputs)}")
        numbers = np.broadcast_arrays(*(v.numbers(values) for v, values in zip(inputs, given, strict=True)))
        x, y = self.data._scaled(numbers)
        inside = np.maximum(np.abs(x), np.abs(y)) <= 1 + 1e-9
        if not (x.ndim or inside):
            problem = f"The state {place(inputs, numbers, 0)} lies outside the table's range, {self.data.in_words}"
            raise InputError(error("fit-range", problem, mend="a fit holds only there, so add points that reach it"))
        with np.errstate(all="ignore"):
            return indexed(where(inside, self._terms(x, y), np.nan), *given)

    def at(self, *point: Values) -> float:
        """Return the value at one point."""
        return float(self(*point))

    @property
    def size(self) -> int:
        """How many numbers were fitted. With terms dropped, plain variables may need more."""
        return len(self._terms.powers)

    @property
    def powers(self) -> tuple[Power, ...]:
        """The powers of the first and the second input in each term."""
        return self._plain[0].powers

    @property
    def coefficients(self) -> tuple[float, ...]:
        """The coefficients in plain variables and the table's units."""
        return self._plain[0].coefficients

    @property
    def in_denominator(self) -> int:
        """How many of the last terms are the denominator's."""
        return self._plain[0].in_denominator

    @property
    def standard_errors(self) -> tuple[float, ...]:
        """The standard error of each coefficient; NaN if no point is left over to estimate the scatter."""
        return tuple(np.hypot.reduce(self._plain[1] @ self._root, axis=1, initial=0).tolist())

    @property
    def covariance(self) -> Array:
        """The covariance matrix of the coefficients."""
        root = self._plain[1] @ self._root
        return np.asarray(root @ root.T)

    @property
    def residuals(self) -> Array:
        """The fit less the table, at each point."""
        return np.asarray(self(*self.data.points) - self.data.values)

    @property
    def worst(self) -> float:
        """The greatest relative deviation from the table."""
        return self.errors().worst

    @property
    def reduced_chi_square(self) -> float | None:
        """χ² for each degree of freedom, near 1 if the residuals are as the uncertainties say; None with none."""
        spare = self.data.values.size - self.size
        if self.data.uncertainties is None or not spare:
            return None
        return float(np.sum((self.residuals / self.data.uncertainties) ** 2) / spare)

    def errors(self) -> Errors:
        """Return the relative deviations from the table."""
        return self.data._errors(self(*self.data.points))

    @cached_property
    def cross_validated(self) -> Errors | None:
        """The deviation of each point from a fit made without it; None if some point cannot be spared.

        Least squares on a polynomial leaves out one point at a time. The slower fits leave out a tenth.
        """
        problem, count = self._problem, self.data.values.size
        leverage = np.sum(np.linalg.qr(problem.slopes(self._terms))[0] ** 2, axis=1)
        if leverage.max() > 1 - 1e-9:
            return None
        if self.method == "least-squares" and not self._terms.in_denominator:
            return self.data._errors(self.data.values + self.residuals / (1 - leverage))
        folds = count if count <= 3 * _FOLDS else _FOLDS
        fold, estimates = np.random.default_rng(0).permutation(count) % folds, np.empty(count)
        for left_out in (fold == n for n in range(folds)):
            rest = problem.part(~left_out)
            if len(rest.x) < self.size or condition(rest.slopes(self._terms)) > GREATEST_CONDITION:
                return None
            estimates[left_out] = rest.solve(self._terms, self.method)(problem.x[left_out], problem.y[left_out])
        return self.data._errors(estimates)

    @cached_property
    def findings(self) -> Findings:
        """What was assumed in reading the table, and every reason to doubt the fit."""
        data, terms = self.data, self._terms
        found = [*data.findings, *_checks.repeats(data, self.residuals)]
        found += _checks.unchecked(data, self.size, terms.degrees)
        if terms.in_denominator:
            divisor = terms.denominator(*data._scaled(grid := data._grid()))
            found += poles([divisor], data.inputs, grid, "lower the degrees of the denominator")
        found += [*_checks.conditioning(condition(self._problem.slopes(terms))), *_checks.gaps(data)]
        if not any(finding.code == "pole" for finding in found):
            found += _checks.loosely_held(data, terms)
        return Findings([*found, *_checks.through_zero(data), *self._on_the_statistics()])

    def chart(self, along: int = 0) -> Chart:
        """Draw the deviations against one input."""
        return self.errors().chart(along)

    def curves(self) -> Chart:
        """Draw the fit through the table's points. With two inputs, it is drawn for a few values of the first."""
        data = self.data
        along = np.linspace(*data.spans[-1], 300)
        chart = data.chart(-1)
        chart.title, chart.caption = "The table and the fit", "Look between the points too: the fit should not swing."
        if len(data.inputs) == 1:
            return chart.line(along, self(along), "fit")
        levels, counts = np.unique(data.points[0], return_counts=True)
        levels = levels[counts > 1] if np.median(counts) > 1 else levels
        for level in np.unique(levels[np.linspace(0, len(levels) - 1, 8).round().astype(int)]):
            on_it = data.points[1][data.points[0] == level]
            reach = np.linspace(on_it.min(), on_it.max(), 150) if on_it.size > 1 else along
            chart.line(reach, self(level, reach), data.inputs[0].spell(level, 4), width=1.5)
        return chart

    def table(self, *, scaled: bool = False) -> Table:
        """Return each term with its coefficient and standard error, in plain variables or in `scaled` ones."""
        data, (terms, spreads) = self.data, self._with_errors(scaled)
        symbols = [variable.symbol + "′" * scaled for variable in data.inputs]
        notes = [variable.in_words for variable in data.inputs]
        for variable, (low, high) in zip(data.inputs, data.spans if scaled else (), strict=False):
            notes.append(
                f"{variable.symbol}′ = ({variable.symbol} − {(low + high) / 2:.12g}) / {(high - low) / 2:.12g}"
            )
        x, y = data._scaled(data.points) if scaled else (data.points[0], data.points[-1])
        texts = terms.written(x, y, max(1e-3 * self.errors().rms, 1e-11))
        errors = [f"{spread:.1e}" if np.isfinite(spread) else None for spread in spreads]
        rows = list(zip(terms.labels(symbols[0], symbols[-1]), texts, errors, strict=True))
        title = f"{data.value.in_words}, with {', '.join(notes).replace('− -', '+ ')}"
        return Table(["Term", "Coefficient", "Standard error"], rows, title)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with each term's coefficient and standard error, in full."""
        return (
            self.table().to_frame().assign(**{"Coefficient": self.coefficients, "Standard error": self.standard_errors})
        )

    def to_json(self) -> dict[str, Any]:
        """Return the fit as plain data, in the table's units."""
        checked, spans = self.cross_validated, self.data.spans
        return {
            "coefficients": list(self.coefficients),
            "standard_errors": [finite_or_none(spread) for spread in self.standard_errors],
            "terms": [row[0] for row in self.table().rows],
            "powers": [list(powers[: len(spans)]) for powers in self.powers],
            "in_denominator": self.in_denominator,
            "inputs": [
                {"symbol": v.symbol, "name": v.name, "unit": v.unit, "least": low, "greatest": high}
                for v, (low, high) in zip(self.data.inputs, spans, strict=True)
            ],
            "value": {"symbol": self.data.value.symbol, "name": self.data.value.name, "unit": self.data.value.unit},
            "method": self.method,
            "weights": self.weights,
            "points": self.data.values.size,
            "worst": finite_or_none(self.worst),
            "worst_absolute": finite_or_none(np.abs(self.residuals).max()),
            "rms": finite_or_none(self.errors().rms),
            "cross_validated_worst": checked and finite_or_none(checked.worst),
            "cross_validated_rms": checked and finite_or_none(checked.rms),
            "reduced_chi_square": finite_or_none(self.reduced_chi_square),
        }

    @cached_property
    def _problem(self) -> Problem:
        return posed(self.data, self.weights)

    @cached_property
    def _plain(self) -> tuple[Terms, Array]:
        lines: list[Line] = [(2 / (high - low), (low + high) / (low - high)) for low, high in self.data.spans]
        return self._terms.expanded(*[*lines, (1.0, 0.0)][:2])

    @cached_property
    def _misfits(self) -> bool:
        """Whether the residuals exceed the uncertainties by more than one table in a hundred would by chance."""
        from scipy.special import chdtri

        spare = self.data.values.size - self.size
        return self.reduced_chi_square is not None and self.reduced_chi_square * spare > chdtri(spare, 0.01)

    @cached_property
    def _root(self) -> Array:
        """R, such that R·Rᵀ is the covariance of the scaled coefficients."""
        spare, scatter = self.data.values.size - self.size, 1.0
        if self.weights != "uncertainty" or self._misfits:
            scatter = np.linalg.norm(self._problem.residuals(self._terms)) / np.sqrt(spare) if spare else np.nan
        return np.asarray(scatter * np.linalg.inv(np.linalg.qr(self._problem.slopes(self._terms), mode="r")))

    def _with_errors(self, scaled: bool) -> tuple[Terms, Sequence[float]]:
        if scaled:
            return self._terms, np.linalg.norm(self._root, axis=1).tolist()
        return self._plain[0], self.standard_errors

    def _on_the_statistics(self) -> list[Finding]:
        found = []
        if self._misfits:
            times = f"{np.sqrt(self.reduced_chi_square or 0):.3g} times"
            problem = f"The residuals are {times} what the uncertainties allow"
            problem += ", and the standard errors have been enlarged by as much" * (self.weights == "uncertainty")
            found.append(remark("poor-fit", problem, mend="raise the degrees, or check the uncertainties"))
        if self.method == "minimax":
            problem = "The standard errors are those that least squares would have with these terms and residuals"
            effect = "With noisy values, minimax coefficients scatter more than that."
            found.append(assumption("minimax-errors", problem, effect=effect))
        if self.cross_validated is None and _checks.distinct_points(self.data) > self.size:
            problem = "The fit cannot be cross-validated, because a coefficient rests on a single point"
            found.append(remark("no-spare-points", problem, mend="lower the degrees, or add points"))
        return found

    def _headline(self) -> str:
        call = f"{self.data.value.symbol}({', '.join(variable.symbol for variable in self.data.inputs)})"
        checked = f", cross-validated {percent(self.cross_validated.worst)}" if self.cross_validated else ""
        count = f"{self.size} coefficient{'s' * (self.size > 1)}"
        return f"{call}, {count}, worst deviation {percent(self.worst)}{checked}"

    def _summary(self) -> Table:
        table = self.table()
        return Table(table.columns, table.rows, f"{self._headline()}. {table.title}", table.digits)


def posed(data: Data, weights: str) -> Problem:
    sizes: Any = {"absolute": np.ones_like(data.values), "relative": data._yardstick}.get(weights, data.uncertainties)
    return Problem(*data._scaled(data.points), data.values, 1 / np.abs(sizes))
