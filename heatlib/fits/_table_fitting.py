"""Fit a formula to a user's table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from heatlib.findings import quoted, suggestion
from heatlib.fits import _checks
from heatlib.fits._data import Data, read_table
from heatlib.fits._fitting import check_shape, require
from heatlib.fits._solver import check_condition
from heatlib.fits._table_fit import TableFit, posed
from heatlib.fits._terms import Power, all_terms

TABLE_METHODS = {"least-squares": "Least squares", "minimax": "Minimax"}
WEIGHTS = {"absolute": "Absolute deviations", "relative": "Relative deviations", "uncertainty": "By the uncertainties"}


def fit_table(
    table: Any,
    degrees: int | Sequence[int] = 2,
    *,
    method: str = "least-squares",
    denominator: int | Sequence[int] = 0,
    keep: int | None = None,
    weights: str | None = None,
    units: Mapping[str, str] | None = None,
    **reading: Any,
) -> TableFit:
    """Fit a polynomial, or a ratio of two, to whatever `read_table` takes. Raises `InputError`.

    Parameters
    ----------
    degrees, denominator : a degree for each input, or one for all
        Every product of powers up to them is a term. Unless `inputs` are named, the temperature's degree is first.
    method : "least-squares" or "minimax"
    keep : int, optional
        Keep only so many terms, those that matter most.
    weights : a key of `WEIGHTS`, optional
        By default the uncertainties if there are any; else least squares is ordinary, and minimax is relative.
    units : as for `Data.in_units`
    **reading : for `read_table`

    >>> line = fit_table({"t, °C": [0, 10, 20, 30], "R, ohm": [100.0, 103.9, 107.8, 111.7]}, 1)
    >>> [round(c, 6) for c in line.coefficients]
    [100.0, 0.39]
    """
    expected: dict[str, Any] = (
        {"count": np.size(degrees)} if np.shape(degrees) in ((1,), (2,)) and np.all(degrees) else {}
    )
    data = read_table(table, **expected | reading).in_units(units)
    above, below = _for_each_input(degrees, data), _for_each_input(denominator, data)
    check_shape(method, TABLE_METHODS, [*above, *below], keep)
    pool = all_terms([above[0]] * (above[1] + 1), below)
    count = min(keep or len(pool.powers), len(pool.powers))
    _checks.check_enough(data, count, pool.degrees if count == len(pool.powers) else (0, 0))
    problem = posed(data, weights := weights_for(data, method, weights))
    terms = problem.best_terms(pool, count)
    mend = "lower the degrees, or add points that vary each input by itself"
    if not terms.in_denominator:
        check_condition(problem.slopes(terms), "At these points", mend)
    terms = problem.solve(terms, method)
    check_condition(problem.slopes(terms), "At these points", mend)
    return TableFit(data, method, weights, terms)


def weights_for(data: Data, method: str, chosen: str | None) -> str:
    if chosen is None:
        relative = method == "minimax" and not _checks.passes_zero(data)
        return "uncertainty" if data.uncertainties is not None else "relative" if relative else "absolute"
    require(chosen in WEIGHTS, "unknown-choice", f"{quoted(chosen)} is no weighting", suggestion(chosen, WEIGHTS))
    has_them = chosen != "uncertainty" or data.uncertainties is not None
    require(has_them, "no-data", "The table has no uncertainties to weigh by", "name their column")
    return chosen


def _for_each_input(degrees: int | Sequence[int], data: Data) -> Power:
    given = np.ravel(degrees).tolist()
    if len(data.inputs) == 1 and len(given) == 2 and 0 in given:
        given.remove(0)
    inputs = " and ".join(variable.symbol for variable in data.inputs)
    problem = (
        f"{len(given)} degrees were given, but the table's only input{'s are' if ' ' in inputs else ' is'} {inputs}"
    )
    require(0 < len(given) <= len(data.inputs), "fit-size", problem, "give one degree for each input")
    return given[0], given[-1] if len(data.inputs) == 2 else 0
