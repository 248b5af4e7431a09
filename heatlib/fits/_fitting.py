"""Three ways to fit a polynomial."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial

from heatlib._arrays import Array, Values
from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.fits._polynomial import Fit, yardstick
from heatlib.fits._ranges import BetaRange, StateRange
from heatlib.fits._targets import Target

METHODS = {"minimax": "Minimax", "least-squares": "Joint least squares", "two-stage": "Two-stage recipe of the thesis"}
GREATEST_DEGREE, GREATEST_GRID = 10, 61
# Past this, over two thirds of a coefficient's sixteen digits are noise.
_GREATEST_CONDITION = 1e11


def fit(
    target: Target,
    over: StateRange | BetaRange | None = None,
    degrees: tuple[int | Sequence[int], int] = (3, 2),
    *,
    method: str = "least-squares",
    grid: tuple[int, int] = (25, 25),
    keep: int | None = None,
) -> Fit:
    """Fit `target` over a range (by default its usual one). Raises `InputError` where that cannot work.

    Parameters
    ----------
    degrees : (in T or β, in p)
        The first may be a list, with a degree for each power of p from the zeroth up.
    method : a key of `METHODS`
        "two-stage" fits a polynomial in p on evenly spaced isotherms, then one in T through each of its
        coefficients (Byts 2020, 3.63). The other two weigh relative deviations over the whole range at once.
    grid : (isotherms, points on each)
    keep : int, optional
        Drop the terms that matter least until this many are left.
    """
    over = over or target.usual_range
    if isinstance(over, BetaRange):
        degrees, grid = (degrees[0], 0), (grid[0], 1)
    by_power = [degrees[0]] * (degrees[1] + 1) if isinstance(degrees[0], int) else list(degrees[0])
    _check(target, over, by_power, method, grid, keep)
    powers = [(i, j) for j, degree in enumerate(by_power) for i in range(degree + 1)]
    two_stage = method == "two-stage"
    # Errors peak at the edges, so the joint methods put more points there.
    points = over.grid(
        *(np.linspace(0, 1, n) if two_stage else (1 - np.cos(np.linspace(0, np.pi, n))) / 2 for n in grid)
    )
    by_boundary = over.follows_boundary and not two_stage
    x, y = over.scaled(points, by_boundary)
    exact, factor = target.exact(*points), target.factor(*points)
    weight = np.abs(factor / yardstick(target, points, exact))
    matrix = np.stack([(weight * x**i * y**j).ravel() for i, j in powers], axis=1)
    wanted = (weight * exact / factor).ravel()
    _check_condition(matrix)
    if two_stage:
        on_isotherms = np.array(
            [polynomial.polyfit(*row, len(by_power) - 1) for row in zip(y, exact / factor, strict=True)]
        )
        coefficients = np.concatenate(
            [polynomial.polyfit(x[:, 0], on_isotherms[:, j], degree) for j, degree in enumerate(by_power)]
        )
    else:
        kept = _best_terms(matrix, wanted, keep or len(powers))
        powers, matrix = [powers[column] for column in kept], matrix[:, kept]
        coefficients = _minimax(matrix, wanted) if method == "minimax" else np.linalg.lstsq(matrix, wanted)[0]
    return Fit(target, over, tuple(powers), tuple(coefficients.tolist()), by_boundary)


def _check(
    target: Target,
    over: StateRange | BetaRange,
    by_power: list[int],
    method: str,
    grid: tuple[int, int],
    keep: int | None,
) -> None:
    def require(holds: object, code: str, problem: str, mend: str) -> None:
        if not holds:
            raise InputError(error(code, problem, mend=mend))

    require(method in METHODS, "unknown-choice", f"{quoted(method)} is not a method", suggestion(method, METHODS))
    usual = target.usual_range
    require(
        getattr(over, "phase", None) == getattr(usual, "phase", None),
        "fit-range",
        f"{target.title} cannot be fitted over {over}",
        f"give a range like {usual}",
    )
    require(
        by_power and min(by_power) >= 0 and max(*by_power, len(by_power) - 1) <= GREATEST_DEGREE,
        "fit-size",
        "A degree is out of range",
        f"give 0 to {GREATEST_DEGREE}",
    )
    require(
        max(grid) <= GREATEST_GRID, "fit-size", "The grid is too fine", f"give at most {GREATEST_GRID} points a side"
    )
    require(
        grid[0] > max(by_power) and grid[1] >= len(by_power),
        "too-few-points",
        f"A grid of {grid[0]} × {grid[1]} points cannot fix degrees {max(by_power)} × {len(by_power) - 1}",
        f"give at least {max(by_power) + 1} × {len(by_power)} points, or lower the degrees",
    )
    require(keep is None or keep > 0, "fit-size", "A fit needs at least one term", "keep more")
    require(
        keep is None or method != "two-stage", "fit-size", "The two-stage recipe keeps every term", "use a joint method"
    )


def _check_condition(matrix: Array) -> None:
    condition = np.linalg.cond(matrix / np.linalg.norm(matrix, axis=0))
    if not condition < _GREATEST_CONDITION:
        raise InputError(
            error(
                "ill-conditioned",
                f"Over this range the terms are too alike to tell apart (condition number {condition:.0e})",
                mend="lower the degrees, or widen the range",
                value=float(condition),
                limit=_GREATEST_CONDITION,
            )
        )


def _best_terms(matrix: Array, wanted: Array, count: int) -> list[int]:
    """Drop terms one at a time, then swap dropped for kept ones while that lowers the sum of squares."""
    kept = everything = list(range(matrix.shape[1]))
    if count >= len(kept):
        return kept
    # The triangular factor poses the same least-squares problems in far fewer rows.
    triangle: Values = np.linalg.qr(np.column_stack([matrix, wanted]), mode="r")

    def misfit(columns: list[int]) -> float:
        reduced: Values = np.linalg.qr(triangle[:, [*columns, -1]], mode="r")
        return abs(float(reduced[-1, -1]))

    def one_fewer(columns: list[int]) -> list[list[int]]:
        return [[c for c in columns if c != dropped] for dropped in columns]

    while len(kept) > count:
        kept = min(one_fewer(kept), key=misfit)
    for _ in range(20):
        swaps = [sorted([*rest, added]) for rest in one_fewer(kept) for added in everything if added not in kept]
        if misfit(best := min(swaps, key=misfit)) >= misfit(kept):
            break
        kept = best
    return kept


def _minimax(matrix: Array, wanted: Array) -> Array:
    from scipy.optimize import linprog  # slow to import

    # In an orthonormal basis, and on the residual of least squares, the solver's tolerances cost no digits.
    basis, triangle = np.linalg.qr(matrix)
    start = basis.T @ wanted
    residual = wanted - basis @ start
    size, bound = np.abs(residual).max() or 1.0, np.ones((len(wanted), 1))
    solution = linprog(
        np.r_[np.zeros(len(start)), 1],
        A_ub=np.block([[basis, -bound], [-basis, -bound]]),
        b_ub=np.r_[residual, -residual] / size,
        bounds=(None, None),
    )
    if not solution.success:
        raise InputError(error("ill-conditioned", "The minimax fit did not converge", mend="lower the degrees"))
    return np.asarray(np.linalg.solve(triangle, start + size * solution.x[:-1]), dtype=float)
