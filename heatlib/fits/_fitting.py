"""Three ways to fit a function that heatlib computes exactly."""

from collections.abc import Iterable, Sequence
from numbers import Integral

import numpy as np
from numpy.polynomial import polynomial

from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.fits._polynomial import Fit, yardstick
from heatlib.fits._ranges import BetaRange, StateRange
from heatlib.fits._solver import Problem, check_condition
from heatlib.fits._targets import Target
from heatlib.fits._terms import Power, all_terms

METHODS = {"minimax": "Minimax", "least-squares": "Joint least squares", "two-stage": "Two-stage recipe of the thesis"}
GREATEST_DEGREE, GREATEST_GRID = 10, 61


def fit(
    target: Target,
    over: StateRange | BetaRange | None = None,
    degrees: tuple[int | Sequence[int], int] = (3, 2),
    *,
    method: str = "least-squares",
    grid: tuple[int, int] = (25, 25),
    keep: int | None = None,
    denominator: Power = (0, 0),
    by_boundary: bool = True,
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
    denominator : (in T or β, in p)
        The degrees of a polynomial to divide by, for a rational fit.
    by_boundary : bool
        Where saturation cuts the range of steam, measure p against it. Without, the formula is simpler and worse.
    """
    over = over or target.usual_range
    if isinstance(over, BetaRange):
        degrees, grid, denominator = (degrees[0], 0), (grid[0], 1), (denominator[0], 0)
    by_power = [degrees[0]] * (degrees[1] + 1) if isinstance(degrees[0], int) else list(degrees[0])
    check_shape(method, METHODS, [*by_power, len(by_power) - 1, *denominator], keep)
    _check(target, over, by_power, method, grid, keep, denominator)
    pool, two_stage = all_terms(by_power, denominator), method == "two-stage"
    by_boundary = over.follows_boundary and not two_stage and by_boundary
    problem = sampled(target, over, grid, by_boundary, even=two_stage)
    check_condition(problem.slopes(all_terms(by_power)), "Over this range", "lower the degrees, or widen the range")
    if two_stage:
        x, y, wanted = (values.reshape(grid[0], -1) for values in (problem.x, problem.y, problem.wanted))
        on_isotherms = np.array([polynomial.polyfit(*row, len(by_power) - 1) for row in zip(y, wanted, strict=True)])
        across = [polynomial.polyfit(x[:, 0], on_isotherms[:, j], degree) for j, degree in enumerate(by_power)]
        terms = pool.with_coefficients(np.concatenate(across))
    else:
        terms = problem.solve(problem.best_terms(pool, keep or len(pool.powers)), method)
    return Fit(target, over, terms.powers, terms.coefficients, by_boundary, terms.in_denominator)


def sampled(
    target: Target, over: StateRange | BetaRange, grid: tuple[int, int], by_boundary: bool, *, even: bool = False
) -> Problem:
    """Pose the fit of relative deviations on a grid. Errors peak at the edges, so more points lie there."""
    points = over.grid(*(np.linspace(0, 1, n) if even else (1 - np.cos(np.linspace(0, np.pi, n))) / 2 for n in grid))
    exact, factor = target.exact(*points), target.factor(*points)
    weight = np.abs(factor / yardstick(target, points, exact))
    return Problem(*map(np.ravel, np.broadcast_arrays(*over.scaled(points, by_boundary), exact / factor, weight)))


def check_shape(method: str, methods: Iterable[str], degrees: Sequence[int], keep: int | None) -> None:
    require(method in methods, "unknown-choice", f"{quoted(method)} is not a method", suggestion(method, methods))
    require(
        all(isinstance(degree, Integral) and 0 <= int(degree) <= GREATEST_DEGREE for degree in degrees),
        "fit-size",
        "A degree is out of range",
        f"give whole numbers from 0 to {GREATEST_DEGREE}",
    )
    require(keep is None or keep > 0, "fit-size", "A fit needs at least one term", "keep more")


def check_range(target: Target, over: StateRange | BetaRange) -> None:
    require(
        getattr(over, "phase", None) == getattr(target.usual_range, "phase", None),
        "fit-range",
        f"{target.title} has no values for {over.in_words}",
        f"give a range like {target.usual_range.in_words}",
    )


def require(holds: object, code: str, problem: str, mend: str) -> None:
    if not holds:
        raise InputError(error(code, problem, mend=mend))


def _check(
    target: Target,
    over: StateRange | BetaRange,
    by_power: list[int],
    method: str,
    grid: tuple[int, int],
    keep: int | None,
    denominator: Power,
) -> None:
    check_range(target, over)
    require(
        max(grid) <= GREATEST_GRID, "fit-size", "The grid is too fine", f"give at most {GREATEST_GRID} points a side"
    )
    along, across = max(by_power) + denominator[0], len(by_power) - 1 + denominator[1]
    require(
        grid[0] > along and grid[1] > across,
        "too-few-points",
        f"A grid of {grid[0]} × {grid[1]} points cannot fix degrees {along} × {across}",
        f"give at least {along + 1} × {across + 1} points, or lower the degrees",
    )
    require(
        method != "two-stage" or (keep is None and not any(denominator)),
        "fit-size",
        "The two-stage recipe keeps every term, and has no denominator",
        "use a joint method",
    )
