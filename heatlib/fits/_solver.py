"""Coefficients by least squares or minimax, and the choice of the terms that matter most."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from heatlib._arrays import Array, Values
from heatlib.findings import InputError, error
from heatlib.fits._terms import Terms, monomials

# Past this, over two thirds of a coefficient's sixteen digits are noise.
GREATEST_CONDITION = 1e11
# A denominator is 1 in the middle of the range. One that falls below this is close to a pole.
LEAST_DENOMINATOR = 0.01


@dataclass(frozen=True)
class Problem:
    """Make weight × (terms(x, y) − wanted) small. The four arrays are flat and of one length."""

    x: Array
    y: Array
    wanted: Array
    weight: Array

    def part(self, rows: Values) -> Self:
        return type(self)(self.x[rows], self.y[rows], self.wanted[rows], self.weight[rows])

    def residuals(self, terms: Terms) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self.weight * (terms(self.x, self.y) - self.wanted))

    def slopes(self, terms: Terms) -> Array:
        return np.asarray(self.weight[:, None] * terms.slopes(self.x, self.y))

    def solve(self, terms: Terms, method: str) -> Terms:
        """Return `terms` with their best coefficients."""
        if not terms.in_denominator:
            return terms.with_coefficients(_linear(self.slopes(terms), self.weight * self.wanted, method))
        # Start from the equation multiplied out and from the numerator alone, and keep the better end.
        starts = [self._multiplied_out(terms), self._numerator_alone(terms)]
        ends = [self._descended(start, "least-squares") for start in starts]
        best = min(ends, key=lambda end: _size(self.residuals(end), "least-squares"))
        return self._descended(best, method) if method == "minimax" else best

    def best_terms(self, pool: Terms, count: int) -> Terms:
        """Return the `count` terms of `pool` that fit best, as far as dropping and swapping finds them."""
        if count >= len(pool.powers):
            return pool
        if pool.in_denominator:
            return [*self.growing(pool, count)][-1]
        triangle = self._triangle(pool, 1.0)
        return _chosen(pool, _swapped(triangle, _ranked(triangle)[:count]))

    def growing(self, pool: Terms, most: int) -> Iterator[Terms]:
        """Yield a good choice of 1, 2 … `most` terms, fitted by least squares. No ratio among them is near a pole."""
        best, ranked = _chosen(pool, [0]), []
        kept = [0]
        if not pool.in_denominator and len(self.x) > len(pool.powers):
            ranked = _ranked(self._triangle(pool, 1.0))
        for count in range(1, most + 1):
            triangle = self._triangle(pool, best.denominator(self.x, self.y))
            choices = [kept] if count == 1 else _grown(triangle, kept, pool.in_numerator)
            choices += [_swapped(triangle, ranked[:count])] if ranked else []
            fitted = [
                (self.solve(terms, "least-squares"), columns)
                for columns in dict.fromkeys(map(tuple, choices))
                if (terms := _chosen(pool, columns)).in_numerator
            ]
            best, columns = min(
                (pair for pair in fitted if np.min(pair[0].denominator(self.x, self.y)) > 2 * LEAST_DENOMINATOR),
                key=lambda pair: _size(self.residuals(pair[0]), "least-squares"),
                default=(best, ()),
            )
            if not columns:
                return
            kept = list(columns)
            yield best

    def _linearised(self, terms: Terms, denominator: Values) -> tuple[Array, Array]:
        """P/Q = f as the linear P − f·(Q − 1) = f, weighted by a known Q (Sanathanan and Koerner)."""
        columns, weight = monomials(terms.powers, self.x, self.y), self.weight / np.abs(denominator)
        columns[:, terms.in_numerator :] *= -self.wanted[:, None]
        return weight[:, None] * columns, weight * self.wanted

    def _triangle(self, pool: Terms, denominator: Values) -> Array:
        # The triangular factor poses the same least-squares problems in far fewer rows.
        return np.asarray(np.linalg.qr(np.column_stack(self._linearised(pool, denominator)), mode="r"))

    def _multiplied_out(self, terms: Terms) -> Terms:
        denominator = 1.0
        for _ in range(3):
            terms = terms.with_coefficients(_linear(*self._linearised(terms, denominator), "least-squares"))
            denominator = np.maximum(np.abs(terms.denominator(self.x, self.y)), 1e-6)
        return terms

    def _numerator_alone(self, terms: Terms) -> Terms:
        above = self.solve(_chosen(terms, range(terms.in_numerator)), "least-squares")
        return terms.with_coefficients(np.r_[above.coefficients, np.zeros(terms.in_denominator)])

    def _descended(self, terms: Terms, method: str) -> Terms:
        """Gauss-Newton steps, each halved until it gains."""
        size = _size(residuals := self.residuals(terms), method)
        for _ in range(40 if np.isfinite(size) else 0):
            step = _linear(self.slopes(terms), -residuals, method)
            for share in 0.5 ** np.arange(12):
                trial = terms.with_coefficients(terms.coefficients + share * step)
                if (smaller := _size(left := self.residuals(trial), method)) < size:
                    break
            else:
                break
            settled = smaller > size * (1 - (1e-4 if method == "minimax" else 1e-11))
            terms, residuals, size = trial, left, smaller
            if settled:
                break
        return terms


def condition(matrix: Array) -> float:
    """Return the condition number with every column brought to one length."""
    lengths = np.linalg.norm(matrix, axis=0)
    return float(np.linalg.cond(matrix / lengths)) if lengths.all() and np.isfinite(lengths).all() else np.inf


def check_condition(matrix: Array, where: str, mend: str) -> None:
    if not (number := condition(matrix)) < GREATEST_CONDITION:
        problem = f"{where} the terms are too alike to tell apart (condition number {number:.0e})"
        raise InputError(error("ill-conditioned", problem, mend=mend, value=number, limit=GREATEST_CONDITION))


def _size(residuals: Array, method: str) -> float:
    size = np.abs(residuals).max() if method == "minimax" else np.linalg.norm(residuals)
    return float(size) if np.isfinite(size) else np.inf


def _chosen(pool: Terms, columns: Iterable[int]) -> Terms:
    columns = sorted(columns)
    below = sum(column >= pool.in_numerator for column in columns)
    return Terms(tuple(pool.powers[column] for column in columns), (0.0,) * len(columns), below)


def _ranked(triangle: Array) -> list[int]:
    """Drop the term that is missed least until none is left; return them from the last dropped to the first."""
    kept, dropped = list(range(triangle.shape[1] - 1)), []
    while kept:
        reduced: Values = np.linalg.qr(triangle[:, [*kept, -1]], mode="r")[: len(kept)]
        inverse = np.linalg.pinv(reduced[:, :-1], rcond=1e-15)
        missed = np.abs(inverse @ reduced[:, -1]) / np.maximum(np.linalg.norm(inverse, axis=1), 1e-300)
        dropped.append(kept.pop(int(missed.argmin())))
    return dropped[::-1]


def _misfits(triangle: Array, kept: Sequence[int]) -> Array:
    """Return the misfit that is left with each further column beside `kept`; infinite if it adds nothing new."""
    basis = np.linalg.qr(triangle[:, list(kept)])[0]
    rest = triangle - basis @ (basis.T @ triangle)
    columns, left = rest[:, :-1], rest[:, -1:]
    lengths = np.linalg.norm(columns, axis=0)
    new = lengths > 1e-12 * np.linalg.norm(triangle[:, :-1], axis=0)
    columns = columns / np.where(new, lengths, 1)
    return np.where(new, np.linalg.norm(left - columns * (left.T @ columns), axis=0), np.inf)


def _swapped(triangle: Array, kept: Sequence[int]) -> list[int]:
    """Swap dropped terms for kept ones while that lowers the sum of squares."""
    kept = sorted(kept)
    for _ in range(20):
        misfits = np.array([_misfits(triangle, [c for c in kept if c != dropped]) for dropped in kept])
        place, added = np.unravel_index(misfits.argmin(), misfits.shape)
        if misfits.min() >= misfits[0, kept[0]] * (1 - 1e-9):
            break
        kept[place] = int(added)
        kept.sort()
    return kept


def _grown(triangle: Array, kept: list[int], in_numerator: int) -> list[list[int]]:
    """Return promising choices of one term more: with the best of the numerator, or of the denominator."""
    misfits = _misfits(triangle, kept)
    order = [int(column) for column in np.argsort(misfits) if np.isfinite(misfits[column])]
    added = [c for c in order if c < in_numerator][:1] + [c for c in order if c >= in_numerator][:2]
    grown = [sorted([*kept, column]) for column in added]
    return grown + [_swapped(triangle, columns) for columns in grown]


def _linear(matrix: Array, wanted: Array, method: str) -> Array:
    if method == "minimax":
        return _minimax(matrix, wanted)
    lengths = np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
    return np.asarray(np.linalg.lstsq(matrix / lengths, wanted)[0] / lengths)


def _minimax(matrix: Array, wanted: Array) -> Array:
    from scipy.optimize import linprog  # slow to import

    # In an orthonormal basis, and on the residual of least squares, the solver's tolerances cost no digits.
    basis = np.linalg.qr(matrix)[0]
    start = basis.T @ wanted
    residual = wanted - basis @ start
    size = np.abs(residual).max() or 1.0
    # Few points decide the answer: solve on a sample, and add those that then lie beyond its bound.
    batch = 10 * (len(start) + 2)
    used = np.union1d(np.argsort(-np.abs(residual))[:batch], np.linspace(0, len(wanted) - 1, batch).astype(int))
    while True:
        bound = np.ones((len(used), 1))
        solution = linprog(
            np.r_[np.zeros(len(start)), 1],
            A_ub=np.block([[basis[used], -bound], [-basis[used], -bound]]),
            b_ub=np.r_[residual[used], -residual[used]] / size,
            bounds=(None, None),
            options={"presolve": False},
        )
        if not solution.success:
            raise InputError(error("ill-conditioned", "The minimax fit did not converge", mend="lower the degrees"))
        excess = np.abs(basis @ solution.x[:-1] - residual / size) - solution.x[-1]
        excess[used] = 0
        if not (beyond := [row for row in np.argsort(-excess)[:batch] if excess[row] > 1e-7]):
            return _linear(matrix, basis @ (start + size * solution.x[:-1]), "least-squares")
        used = np.union1d(used, beyond)
