"""A polynomial in x and y, or a ratio of two, with no word on what x and y stand for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import comb
from typing import Self

import numpy as np

from heatlib._arrays import Array, Values

Power = tuple[int, int]
Line = tuple[float, float]  # slope and intercept


@dataclass(frozen=True)
class Terms:
    """Σ c·xⁱ·yʲ. The last `in_denominator` terms are added to 1, and divide the sum of the others."""

    powers: tuple[Power, ...]
    coefficients: tuple[float, ...]
    in_denominator: int = 0

    @property
    def in_numerator(self) -> int:
        return len(self.powers) - self.in_denominator

    @property
    def degrees(self) -> Power:
        """One less than the distinct powers of x and of y, the denominator's counted with the numerator's."""
        above, below = self.powers[: self.in_numerator], [(0, 0), *self.powers[self.in_numerator :]]
        along, across = (len({p[axis] for p in above}) + len({p[axis] for p in below}) - 2 for axis in (0, 1))
        return along, across

    def __call__(self, x: Values, y: Values) -> Values:
        return self._sum(slice(self.in_numerator), x, y) / self.denominator(x, y)

    def denominator(self, x: Values, y: Values) -> Values:
        return 1 + self._sum(slice(self.in_numerator, None), x, y)

    def slopes(self, x: Array, y: Array) -> Array:
        """Return the derivative by each coefficient, a row for each point."""
        columns = monomials(self.powers, x, y)
        if self.in_denominator:
            columns[:, self.in_numerator :] *= -self(x, y)[:, None]
            columns /= self.denominator(x, y)[:, None]
        return columns

    def with_coefficients(self, coefficients: Array) -> Self:
        return replace(self, coefficients=tuple(coefficients.tolist()))

    def expanded(self, x: Line, y: Line) -> tuple["Terms", Array]:
        """Return the same function of X and Y, where x = slope·X + intercept and y likewise.

        The matrix holds the derivatives of the new coefficients by the old, which carry their covariance over.
        """
        split, old = self.in_numerator, np.array(self.coefficients)
        above, top = _expansion(self.powers[:split], x, y)
        below, bottom = _expansion([*self.powers[split:], (0, 0)], x, y)
        by_old = np.zeros((len(above) + len(below), len(old)))
        by_old[: len(above), :split], by_old[len(above) :, split:] = top, bottom[:, :-1]
        by_constant, by_old = by_old[len(above)], np.delete(by_old, len(above), axis=0)
        # The denominator must start with 1 again. A pole exactly at the new origin is moved by one rounding.
        constant = 1 + by_constant @ old or np.finfo(float).eps
        new = by_old @ old / constant
        terms = Terms((*above, *below[1:]), tuple(new.tolist()), len(below) - 1)
        return terms, (by_old - np.outer(new, by_constant)) / constant

    def labels(self, x: str, y: str) -> list[str]:
        """Name each term, as in t²·p."""
        names = ["·".join(_raised(*pair) for pair in ((x, i), (y, j)) if pair[1]) or "1" for i, j in self.powers]
        return [name if n < self.in_numerator else f"{name}, in the denominator" for n, name in enumerate(names)]

    def written(self, x: Values, y: Values, tolerance: float) -> list[str]:
        """Write the coefficients with so many digits that their rounding stays below `tolerance` of the value."""
        values = self(x, y)
        for decimals in range(6, 17):
            texts = [f"{c:.{decimals}e}" for c in self.coefficients]
            moved = self.with_coefficients(np.array(texts, float))(x, y) - values
            if np.max(np.abs(moved)) <= tolerance * np.max(np.abs(values)):
                break
        return texts

    def _sum(self, part: slice, x: Values, y: Values) -> Values:
        return sum(c * x**i * y**j for c, (i, j) in zip(self.coefficients[part], self.powers[part], strict=True))


def monomials(powers: Sequence[Power], x: Array, y: Array) -> Array:
    """Return xⁱ·yʲ with a row for each point and a column for each power."""
    i, j = np.transpose(powers)
    return np.asarray(np.vander(x, i.max() + 1, True)[:, i] * np.vander(y, j.max() + 1, True)[:, j], dtype=float)


def all_terms(by_power: Sequence[int], denominator: Power = (0, 0)) -> Terms:
    """Return every term up to a degree in x for each power of y, over every term up to the denominator's degrees."""
    above = [(i, j) for j, degree in enumerate(by_power) for i in range(degree + 1)]
    below = [(i, j) for j in range(denominator[1] + 1) for i in range(denominator[0] + 1)][1:]
    return Terms((*above, *below), (0.0,) * (len(above) + len(below)), len(below))


def sign_changes(values: Array) -> Values:
    """Return where a function on a grid is zero, or has the other sign at a neighbouring point."""
    sign = np.sign(values)
    crossing = sign == 0
    for side in (slice(-1), slice(1, None)):
        crossing[side] |= sign[:-1] * sign[1:] < 0
        crossing[:, side] |= sign[:, :-1] * sign[:, 1:] < 0
    return crossing


def _expansion(powers: Sequence[Power], x: Line, y: Line) -> tuple[list[Power], Array]:
    def binomial(line: Line, degree: int) -> dict[int, float]:
        lowest = 0 if line[1] else degree
        return {k: comb(degree, k) * line[0] ** k * line[1] ** (degree - k) for k in range(lowest, degree + 1)}

    shares = [{(k, m): a * b for k, a in binomial(x, i).items() for m, b in binomial(y, j).items()} for i, j in powers]
    new = sorted({power for share in shares for power in share}, key=lambda power: power[::-1])
    return new, np.array([[share.get(power, 0.0) for share in shares] for power in new])


def _raised(symbol: str, power: int) -> str:
    return symbol + (str(power).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")) if power > 1 else "")
