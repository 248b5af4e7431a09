"""A fitted polynomial, and how far it is from the exact function."""

from dataclasses import dataclass, replace

import numpy as np

from heatlib._arrays import Array, Values, floats, where
from heatlib.fits._ranges import BetaRange, StateRange
from heatlib.fits._targets import Target


@dataclass(frozen=True)
class Errors:
    """Relative deviations, as fractions, at `points`: (p, T) or (β,)."""

    points: tuple[Array, ...]
    deviations: Array
    reference_error: float = 0.0

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and the highest deviation."""
        return float(self.deviations.min()), float(self.deviations.max())

    @property
    def worst(self) -> float:
        """The greatest deviation, whatever its sign."""
        return float(np.abs(self.deviations).max())

    @property
    def method_error(self) -> float:
        """δM = √(mean² + (2·standard deviation)² + reference error²): Byts 2020, 3.82 to 3.85."""
        return float(np.linalg.norm([self.deviations.mean(), 2 * self.deviations.std(ddof=1), self.reference_error]))


@dataclass(frozen=True)
class Fit:
    """factor × Σ c·xⁱ·yʲ, with a coefficient c for each (i, j) of `powers`. Call it with (p, T), or with β.

    x runs from −1 to 1 over the temperatures, or is β itself. y is p over the range's highest pressure or,
    `by_boundary`, over the highest pressure of steam at that temperature. Outside `range` the value is NaN.
    """

    target: Target
    range: StateRange | BetaRange
    powers: tuple[tuple[int, int], ...]
    coefficients: tuple[float, ...]
    by_boundary: bool = False

    def __call__(self, *point: Values) -> Values:
        point = tuple(floats(values) for values in point)
        with np.errstate(all="ignore"):
            x, y = self.range.scaled(point, self.by_boundary)
            total = sum(c * x**i * y**j for c, (i, j) in zip(self.coefficients, self.powers, strict=True))
            return where(self.range.contains(*point), total * self.target.factor(*point), np.nan)

    def errors(self, grid: tuple[int, int] = (103, 83)) -> Errors:
        """Measure the fit on an even grid, edges included. The default is finer than any that `fit` accepts."""
        points = self.range.grid(np.linspace(0, 1, grid[0]), np.linspace(0, 1, grid[1]))
        exact = self.target.exact(*points)
        deviations = (self(*points) - exact) / yardstick(self.target, points, exact)
        return Errors(points, deviations, self.target.reference_error)

    def rounded(self, digits: int) -> "Fit":
        """Return the fit with its coefficients cut to so many significant digits."""
        return replace(self, coefficients=tuple(float(f"{c:.{digits - 1}e}") for c in self.coefficients))


def yardstick(target: Target, points: tuple[Array, ...], exact: Array) -> Array:
    """Return what deviations are divided by: the exact value, kept away from zero where the target says so."""
    factor = np.abs(target.factor(*points))
    return np.copysign(np.maximum(np.abs(exact), target.floor * np.abs(exact / factor).max() * factor), exact)
