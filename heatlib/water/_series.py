"""Double power series, the form in which IAPWS writes its equations."""

import threading
from collections.abc import Sequence

import numpy as np

from heatlib._arrays import Array
from heatlib._resources import read_table

# Points at a time: the best balance found between NumPy's cost per call and the cache.
BLOCK = 8192
# Below this many points, NumPy's cost per call outweighs what shared powers save.
_FEW = 48
_scratch = threading.local()


class Series:
    """Σ n·x^I·y^J, with I, J and n from a table under data/iapws."""

    def __init__(self, table: str) -> None:
        rows = read_table(f"iapws/{table}.csv")
        self._i, self._j, self._n = (np.array([float(row[key]) for row in rows]) for key in "IJn")
        self._weights: dict[Sequence[tuple[int, int]], Array] = {}
        self._x_chain, self._y_chain = _chain(self._i), _chain(self._j)
        self._exponents = [(int(i), int(j)) for i, j in zip(self._i, self._j, strict=True)]
        self._y_powers = {power: row for row, power in enumerate([-1, 0, 1, *map(sum, self._y_chain)])}
        self._gathering = np.equal.outer(self._j, list(self._y_powers)).astype(float)

    def in_powers_of_x(self, y: Array) -> Array:
        """Return the series as a polynomial in x at each `y`: a row for each power, from 0 up."""
        rows = np.zeros((int(self._i.max()) + 1, y.size))
        y_to = _powers(y, self._y_chain, np.empty((len(self._y_chain), y.size)))
        for n, (i, j) in zip(self._n, self._exponents, strict=True):
            rows[i] += n * y_to[j]
        return rows

    def __call__(self, x: Array, y: Array, orders: tuple[tuple[int, int], ...]) -> Array:
        """Return x^a·y^b·∂^(a+b)Σ/∂x^a∂y^b, one row for each (a, b) of `orders`. Both are 1-D; x may hold one value."""
        if orders not in self._weights:
            self._weights[orders] = np.array([self._n * _falling(self._i, a) * _falling(self._j, b) for a, b in orders])
        if y.size <= _FEW:
            return self._weights[orders] @ (x ** self._i[:, None] * y ** self._j[:, None])
        if x.size == 1:  # along an isobar the terms gather into one polynomial in y
            rows = _workspace(len(self._y_powers), y.size)
            rows[0], rows[1], rows[2] = 1 / y, 1.0, y
            for row, (a, b) in enumerate(self._y_chain, 3):
                np.multiply(rows[self._y_powers[a]], rows[self._y_powers[b]], out=rows[row])
            return (self._weights[orders] * x**self._i @ self._gathering) @ rows
        rows = _workspace(len(self._n) + len(self._x_chain) + len(self._y_chain), x.size)
        terms, spare = rows[: len(self._n)], rows[len(self._n) :]
        x_to = _powers(x, self._x_chain, spare)
        y_to = _powers(y, self._y_chain, spare[len(self._x_chain) :])
        for term, (i, j) in zip(terms, self._exponents, strict=True):
            np.multiply(x_to[i], y_to[j], out=term)
        return self._weights[orders] @ terms


def _falling(exponents: Array, order: int) -> Array:
    return np.prod([exponents - step for step in range(order)], axis=0)


def _chain(exponents: Array) -> list[tuple[int, int]]:
    """Plan every power as one product of two earlier ones: (a, b) makes the power a + b."""
    known, steps = {-1, 0, 1}, []

    def reach(power: int) -> None:
        if power in known:
            return
        part = next((a for a in sorted(known) if a * power > 0 and power - a in known), None)
        if part is None:
            part = max((a for a in known if 0 < a / power < 1), key=abs)
            reach(power - part)
        steps.append((part, power - part))
        known.add(power)

    for exponent in sorted(exponents, key=abs):
        reach(int(exponent))
    return steps


def _powers(base: Array, chain: list[tuple[int, int]], rows: Array) -> dict[int, Array | float]:
    with np.errstate(divide="ignore"):
        powers: dict[int, Array | float] = {-1: 1 / base, 0: 1.0, 1: base}
    for (a, b), row in zip(chain, rows, strict=False):
        powers[a + b] = np.multiply(powers[a], powers[b], out=row)
    return powers


def _workspace(rows: int, points: int) -> Array:
    # Reused, because fresh memory of this size costs more in page faults than the arithmetic does.
    if getattr(_scratch, "memory", np.empty(0)).size < rows * points:
        _scratch.memory = np.empty(rows * points)
    return _scratch.memory[: rows * points].reshape(rows, points)
