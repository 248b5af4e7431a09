"""What can be wrong with a fit to a table: too few points, repeats that disagree, gaps, and terms too alike."""

from collections.abc import Iterator

import numpy as np

from heatlib._arrays import Array
from heatlib.findings import Finding, InputError, error, remark
from heatlib.fits._data import Data
from heatlib.fits._errors import place
from heatlib.fits._terms import Terms

# Past this, rounding in the table's fifth digit can change a coefficient's first.
ILL_CONDITIONED = 1e5
_MOST_MAGNIFIED = 5


def check_enough(data: Data, count: int, degrees: tuple[int, int]) -> None:
    """Refuse a table that cannot fix `count` coefficients, with these total degrees."""
    if (distinct := distinct_points(data)) < count:
        problem = f"The table has {distinct} distinct points, too few for {count} coefficients"
        mend = "lower the degrees, or add points"
        raise InputError(error("too-few-points", problem, mend=mend, value=distinct, limit=count))
    for variable, values, degree in zip(data.inputs, data.points, degrees, strict=False):
        if (distinct := len(np.unique(values))) <= degree:
            problem = f"The table has {distinct} distinct values of {variable.symbol}, too few for degree {degree}"
            mend = f"lower that degree to {distinct - 1}, or add points"
            raise InputError(error("too-few-points", problem, mend=mend, value=distinct, limit=degree + 1))


def distinct_points(data: Data) -> int:
    return len(np.unique(np.transpose(data.points), axis=0))


def unchecked(data: Data, count: int, degrees: tuple[int, int]) -> Iterator[Finding]:
    """Warn of a formula that is free to follow the table, whatever it holds."""
    if distinct_points(data) == count:
        problem = (
            f"With {count} coefficients for {count} points the fit passes through all, so its deviations say nothing"
        )
        yield remark("no-spare-points", problem, mend="lower the degrees, or add points")
        return
    for variable, values, degree in zip(data.inputs, data.points, degrees, strict=False):
        if len(np.unique(values)) == degree + 1:
            problem = (
                f"Degree {degree} follows any {degree + 1} values of {variable.symbol}: nothing checks it between them"
            )
            yield remark("no-spare-points", problem, mend="lower that degree, or add points between")


def repeats(data: Data, residuals: Array) -> Iterator[Finding]:
    """Report rows with the same inputs and other values: an error if the difference cannot be scatter."""
    _, group, counts = np.unique(np.transpose(data.points), axis=0, return_inverse=True, return_counts=True)
    order, ends = np.lexsort((data.values, group.ravel())), np.cumsum(counts)
    low, high = order[ends - counts], order[ends - 1]
    apart = data.values[high] - data.values[low]
    if data.uncertainties is None:
        usual = np.sqrt(2) * 1.4826 * np.median(np.abs(residuals))  # of a difference, from the median residual
        size, doubt, yardstick = apart / (usual or 1e-300), 0, "the scatter of the table"
    else:
        usual = np.hypot(data.uncertainties[low], data.uncertainties[high])
        size, doubt, yardstick = apart / usual, 3, "their uncertainties"
    if not (differing := (apart > 1e-12 * np.abs(data.values[high])) & (size > doubt)).any():
        return
    worst = np.where(differing, size, 0).argmax()
    first, second = sorted((low[worst], high[worst]))
    problem = (
        f"Repeated points disagree: lines {data.lines[first]} and {data.lines[second]} give {data.values[first]:.9g} "
        f"and {data.value.spell(data.values[second], 9)} at {place(data.inputs, data.points, first)}"
    )
    others = f". So do the repeats at {differing.sum() - 1} more" * bool(differing.sum() > 1)
    if size[worst] > 6:
        mend = "correct or remove one of them"
        yield error("repeats-disagree", f"{problem}, far beyond {yardstick}{others}", mend=mend)
    else:
        yield remark(
            "repeats-disagree", problem + others, mend="all are fitted, which is right if they are repeated readings"
        )


def gaps(data: Data) -> Iterator[Finding]:
    """Warn of a stretch of an input, or a part of the plane, with no points."""
    from scipy.spatial import KDTree  # slow to import

    widest = 0.0
    for variable, values in zip(data.inputs, data.points, strict=True):
        steps = np.diff(nodes := np.unique(values))
        at, share = steps.argmax(), steps.max() / np.ptp(nodes)
        widest = max(widest, share)
        # Nodes that widen steadily, as on a logarithmic scale, leave no gap.
        beside = np.delete(steps, at)[max(at - 2, 0) : at + 2]
        if share > 0.25 and beside.size and steps[at] > 2.6 * beside.max():
            stretch = f"{variable.symbol} = {nodes[at]:.6g} and {variable.spell(nodes[at + 1])}"
            problem = f"There is a gap in the data between {stretch}, {100 * share:.0f} % of the range"
            yield remark("data-gap", problem, mend="add points there, or do not rely on the fit there")
    if len(data.inputs) == 2:
        grid = data._grid(41)
        nodes = np.transpose(data._scaled(data.points))
        distance = KDTree(nodes).query(np.stack(data._scaled(grid), axis=-1), p=np.inf)[0] / 2
        if distance.max() > max(0.2, 0.75 * widest, 1.8 / np.sqrt(len(nodes))):
            problem = f"There is a gap in the data around {place(data.inputs, grid, distance.argmax())}"
            yield remark("data-gap", problem, mend="add points there, or do not rely on the fit there")


def loosely_held(data: Data, terms: Terms) -> Iterator[Finding]:
    """Warn where an error in the table's values comes back magnified, as between the outer nodes of a high degree."""
    grid, at_points = data._grid(41), terms.slopes(*data._scaled(data.points))
    between = terms.slopes(*map(np.ravel, data._scaled(grid))) @ np.linalg.pinv(np.linalg.qr(at_points, mode="r"))
    magnified = np.linalg.norm(between, axis=1)
    if magnified.max() > _MOST_MAGNIFIED:
        problem = (
            f"The points hold the fit only loosely near {place(data.inputs, grid, magnified.argmax())}: "
            f"errors in the values are magnified {float(f'{magnified.max():.2g}'):g} times there"
        )
        yield remark("loosely-held", problem, mend="lower the degrees, add points, or do not rely on the fit there")


def conditioning(number: float) -> Iterator[Finding]:
    if number > ILL_CONDITIONED:
        problem = (
            f"The fit is ill conditioned (condition number {number:.0e}): "
            "its terms are so alike that small changes in the table change the coefficients greatly"
        )
        yield remark("ill-conditioned", problem, mend="lower the degrees", value=number, limit=ILL_CONDITIONED)


def through_zero(data: Data) -> Iterator[Finding]:
    if passes_zero(data):
        problem = "The values reach or pass zero, where a relative deviation is large however good the fit"
        effect = "A value of zero is measured against the largest value."
        yield remark("passes-zero", problem, mend="judge by the absolute deviation", effect=effect)


def passes_zero(data: Data) -> bool:
    return bool(data.values.min() < 0 < data.values.max() or (data._yardstick != data.values).any())
