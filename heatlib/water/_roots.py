"""Newton's method on arrays, kept inside a bracket. SciPy would cost every page a second to import."""

from collections.abc import Callable

import numpy as np

from heatlib._arrays import Array, Values


def rising_root(excess: Callable[[Array, Values], tuple[Array, Array]], low: Array, high: Array, start: Array) -> Array:
    """Return where a rising function is zero, or the nearer end of its bracket.

    `excess(x, at)` gives the function and its slope for the points `at`, which are those not yet settled.
    """
    roots, at = np.array(start, dtype=float), np.arange(np.size(start))
    x, last_step = roots.copy(), high - low
    for _ in range(200):
        value, slope = excess(x, at)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = -value / slope
        close = np.abs(step) <= 1e-13 * x
        # Around an inflection Newton's steps can cycle without leaving the bracket.
        trusted = close | ((x + step > low) & (x + step < high) & (np.abs(step) < 0.8 * last_step))
        step = np.where(trusted, step, (low + high) / 2 - x)
        roots[at] = x = x + step
        going = ~close & (high - low > 1e-15 * x)
        if not going.any():
            break
        at, x, low, high, last_step = at[going], x[going], low[going], high[going], np.abs(step[going])
    return roots
