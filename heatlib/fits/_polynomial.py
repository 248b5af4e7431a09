"""A formula fitted to a function that heatlib computes exactly."""

from dataclasses import dataclass, replace

import numpy as np

from heatlib._arrays import Array, Values, floats, where
from heatlib._display import Findings, Pictured
from heatlib.charts import Chart
from heatlib.findings import InputError, error
from heatlib.fits._errors import Errors, everyday, percent, place, poles
from heatlib.fits._ranges import BetaRange, StateRange
from heatlib.fits._targets import Target
from heatlib.fits._terms import Terms
from heatlib.fits._variables import indexed
from heatlib.tables import Table

FINE_GRID = (103, 83)


@dataclass(frozen=True)
class Fit(Pictured):
    """factor × Σ c·xⁱ·yʲ, with a coefficient c for each (i, j) of `powers`. Call it with (p, T), or with β.

    x runs from −1 to 1 over the temperatures, or is β itself. y is p over the range's highest pressure or,
    `by_boundary`, over the highest pressure of steam at that temperature. Outside `range` the value is NaN.

    In a rational fit the last `in_denominator` terms are added to 1, and divide the sum of the others.
    A `stretch` s divides y by 1 + s·x, and counts as a coefficient. The square root of the sum is taken `roots` times.
    A `temperature_power` k divides y by (T/T₀)ᵏ, with T₀ in the middle of the range.
    """

    target: Target
    range: StateRange | BetaRange
    powers: tuple[tuple[int, int], ...]
    coefficients: tuple[float, ...]
    by_boundary: bool = False
    in_denominator: int = 0
    stretch: float = 0.0
    roots: int = 0
    temperature_power: int = 0

    def __call__(self, *point: Values) -> Values:
        numbers = self._in_si(point)
        with np.errstate(all="ignore"):
            total = self._terms(*self._scaled(numbers)) ** 0.5**self.roots * self.target.factor(*numbers)
            return indexed(where(self.range.contains(*numbers), total, np.nan), *point)

    def at(self, *point: Values) -> float:
        """Return the value at one state. Outside the range, raise an `InputError` that says so."""
        numbers = self._in_si(point)
        if not self.range.contains(*numbers):
            state = place(*everyday(self.target.variables[:-1], numbers), 0)
            problem = f"The state {state} lies outside the fit's range, {self.range.in_words}"
            raise InputError(error("fit-range", problem, mend="fit over a range that holds it"))
        return float(self(*numbers))

    @property
    def size(self) -> int:
        """How many numbers were fitted."""
        return len(self.coefficients) + bool(self.stretch)

    @property
    def findings(self) -> Findings:
        """A warning, if the fit has a pole in its range."""
        if not self.in_denominator:
            return Findings()
        points = even_grid(self.range, (301, 201))
        shown = everyday(self.target.variables[:-1], points)
        return Findings(poles([self._terms.denominator(*self._scaled(points))], *shown, "lower the degrees"))

    def errors(self, grid: tuple[int, int] = FINE_GRID) -> Errors:
        """Measure the fit on an even grid, edges included. The default is finer than any that `fit` accepts."""
        points = even_grid(self.range, grid)
        exact = self.target.exact(*points)
        deviations = (self(*points) - exact) / yardstick(self.target, points, exact)
        return Errors(points, deviations, self.target.reference_error)

    def rounded(self, digits: int) -> "Fit":
        """Return the fit with its coefficients cut to so many significant digits."""
        stretch, *cut = (float(f"{c:.{digits - 1}e}") for c in (self.stretch, *self.coefficients))
        return replace(self, coefficients=tuple(cut), stretch=stretch)

    def chart(self) -> Chart:
        """Draw the deviations from the exact function."""
        return self.errors().chart()

    @property
    def _terms(self) -> Terms:
        return Terms(self.powers, self.coefficients, self.in_denominator)

    def _in_si(self, point: tuple[Values, ...]) -> tuple[Values, ...]:
        inputs = self.target.variables[:-1]
        if len(point) != len(inputs):
            raise TypeError(f"this fit takes {' and '.join(variable.in_words for variable in inputs)}")
        return tuple(floats(values, variable.unit) for values, variable in zip(point, inputs, strict=True))

    def _scaled(self, point: tuple[Values, ...]) -> tuple[Values, Values]:
        x, y = self.range.scaled(point, self.by_boundary)
        if self.temperature_power:
            y = y / (1 + self._half_width * x) ** self.temperature_power
        return x, y / (1 + self.stretch * x) if self.stretch else y

    @property
    def _half_width(self) -> float:
        """Half the range of temperatures, as a share of its middle."""
        cold, hot = self.range.temperature if isinstance(self.range, StateRange) else (1, 1)
        return (hot - cold) / (hot + cold)

    def _headline(self) -> str:
        count = f"{self.size} coefficient{'s' * (self.size > 1)}"
        return f"{self.target.title or self.target.name}, {count}, worst deviation {percent(self.errors().worst)}"

    def _summary(self) -> Table:
        if isinstance(self.range, BetaRange):
            labels, scaling = self._terms.labels("β", ""), ""
        else:
            (cold, hot), labels = self.range.temperature, self._terms.labels("x", "y")
            highest = "the highest pressure of steam" if self.by_boundary else f"{self.range.pressure[1] / 1e6:g} MPa"
            scaling = f", with x = (T − {(cold + hot) / 2:g} K) / {(hot - cold) / 2:g} K and y = p / {highest}"
            scaling += f" / (T / {(cold + hot) / 2:g} K)^{self.temperature_power}" * bool(self.temperature_power)
            scaling += " / (1 + s·x)" * bool(self.stretch)
        scaling += f". Take the sum to the power 1/{2**self.roots}" * bool(self.roots)
        scaling += f". The sum is multiplied by {self.target.factor_source}, in SI" * bool(self.target.factor_source)
        rows = [*zip(labels, self.coefficients, strict=True), *[("s", self.stretch)] * bool(self.stretch)]
        return Table(["Term", "Coefficient"], rows, f"{self._headline()}, for {self.range.in_words}{scaling}", 9)


def even_grid(over: StateRange | BetaRange, grid: tuple[int, int] = FINE_GRID) -> tuple[Array, ...]:
    return over.grid(np.linspace(0, 1, grid[0]), np.linspace(0, 1, grid[1]))


def yardstick(target: Target, points: tuple[Array, ...], exact: Array) -> Array:
    """Return what deviations are divided by: the exact value, kept away from zero where the target says so."""
    factor = np.abs(target.factor(*points))
    return np.copysign(np.maximum(np.abs(exact), target.floor * np.abs(exact / factor).max() * factor), exact)
