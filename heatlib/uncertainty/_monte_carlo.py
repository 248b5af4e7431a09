"""Propagation of distributions by seeded Monte Carlo: JCGM 101."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from heatlib import units
from heatlib._arrays import CHUNK, Array, Values, floats
from heatlib._display import Pictured
from heatlib._records import in_force
from heatlib.charts import Chart
from heatlib.findings import InputError, error
from heatlib.tables import Table
from heatlib.uncertainty._budget import Budget, Correlation, Input, correlation_matrix

TRIAL_LIMITS = 1000, 20_000_000
_NORMAL_95 = 1.959964
# The loosest tolerance that JCGM 101, 7.9.2 gives an uncertainty of two significant digits, over that uncertainty.
_TOLERANCE = 0.05


@dataclass(frozen=True)
class Trials(Pictured):
    """The result of every draw, in SI. `invalid_count` more draws had no result, and are left out.

    `unit` is the one in which the result is shown.
    """

    values: Array
    invalid_count: int = 0
    unit: str = ""

    @property
    def mean(self) -> float:
        return float(self.values.mean())

    @property
    def standard(self) -> float:
        """The standard deviation."""
        return float(self.values.std(ddof=1))

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The probabilistically symmetric 95 % interval."""
        low, high = np.quantile(self.values, [0.025, 0.975])
        return float(low), float(high)

    def gap(self, budget: Budget) -> float:
        """Return how far the ends of a budget's 95 % interval miss this one's, over its standard uncertainty."""
        ends = budget.value + _NORMAL_95 * budget.standard * np.array([-1, 1])
        return float(np.abs(ends - self.interval).max() / (budget.standard or self.standard or 1))

    def verdict(self, budget: Budget) -> str:
        """Return whether the linear budget "holds" or "fails" (JCGM 101, 8), or more trials must say: "undecided"."""
        # Three standard deviations of a 2.5 % quantile of so many normal draws.
        noise = 3 * 2.67 / np.sqrt(self.values.size)
        if self.invalid_count > 1e-3 * self.values.size or self.gap(budget) > _TOLERANCE + noise:
            return "fails"
        return "holds" if self.gap(budget) <= _TOLERANCE else "undecided"

    def histogram(self, bins: int = 60) -> tuple[Array, Array]:
        """Return the middles of `bins` bins that hold all but the outermost draws, and the share of draws in each."""
        low, high = self.interval
        counts, edges = np.histogram(self.values, bins, (low - (high - low) / 2, high + (high - low) / 2))
        return (edges[1:] + edges[:-1]) / 2, counts / self.values.size

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with the result of every draw, in SI."""
        import pandas

        return pandas.DataFrame({"value": self.values})

    def chart(self) -> Chart:
        """Return the histogram of the draws, with their 95 % interval."""
        middles, shares = self.histogram()
        along = ", ".join(filter(None, ["Result", units.pretty(in_force(self.unit))]))
        chart = Chart(
            "The results of the draws",
            along,
            "Share of the draws, %",
            caption="Each bar counts the draws whose result fell in it.",
        )
        low, high = map(self._shown, self.interval)
        chart.span(low, high, "95 % of the draws")
        return chart.bars(self._shown(middles), 100 * shares)

    def _shown(self, value: Values) -> Values:
        return units.from_si(value, in_force(self.unit)) if self.unit else value

    def _headline(self) -> str:
        low, high = (units.significant(self._shown(end), 5) for end in self.interval)
        return f"95 % of {self.values.size} draws lie from {low} to {high} {units.pretty(in_force(self.unit))}".rstrip()

    def _summary(self) -> Table:
        figures = {"Mean": self.mean, "Standard uncertainty": self.standard}
        figures |= dict(zip(("95 % interval, from", "95 % interval, to"), self.interval, strict=True))
        rows = [[label, self._shown(value), units.pretty(in_force(self.unit))] for label, value in figures.items()]
        rows += [["Draws", self.values.size, ""], ["Draws with no result", self.invalid_count, ""]]
        return Table(["Quantity", "Value", "Unit"], rows, digits=5)


def propagate(
    function: Callable[[Mapping[str, Values]], Values],
    inputs: Sequence[Input],
    correlations: Sequence[Correlation] = (),
    *,
    trials: int = 200_000,
    seed: int = 0,
) -> Trials:
    """Call `function` with arrays of draws, keyed by the inputs' names, and gather what it returns.

    >>> four = [Input(name, 0.0, 1.0, "rectangular") for name in "abcd"]
    >>> round(propagate(lambda x: sum(x.values()), four).interval[1], 1)
    3.9
    """
    if not TRIAL_LIMITS[0] <= trials <= TRIAL_LIMITS[1]:
        mend = "give {} to {}".format(*TRIAL_LIMITS)
        raise InputError(error("bad-value", f"{trials} trials are too few or too many", mend=mend, value=trials))
    flat = np.array([source.distribution == "rectangular" for source in inputs], dtype=bool)
    matrix = correlation_matrix(inputs, correlations)
    joined = np.flatnonzero(np.count_nonzero(matrix, axis=0) > 1)
    mixing = _mixing(matrix[np.ix_(joined, joined)], flat[joined])
    generator, values = np.random.default_rng(seed), np.empty(trials)
    for start in range(0, trials, 2 * CHUNK):
        shape = len(inputs), min(2 * CHUNK, trials - start)
        reused = shape[1] == trials and isinstance(seed, int)
        draws = _normal_draws(seed, shape).copy() if reused else generator.standard_normal(shape)
        draws[joined] = mixing @ draws[joined]
        if flat.any():
            from scipy.special import erf  # slow to import

            draws[flat] = np.sqrt(3) * erf(draws[flat] / np.sqrt(2))
        drawn = {
            source.name: source.value + source.uncertainty * row for source, row in zip(inputs, draws, strict=True)
        }
        values[start : start + draws.shape[1]] = floats(function(drawn))
    valid = np.isfinite(values)
    if valid.sum() < 2:
        raise InputError(error("no-result", "The draws give no result", mend="mend the station's errors first"))
    return Trials(values[valid], int(trials - valid.sum()))


@lru_cache(maxsize=1)
def _normal_draws(seed: int, shape: tuple[int, int]) -> Array:
    """Under a slider the same draws are wanted again and again."""
    return np.random.default_rng(seed).standard_normal(shape)


def _mixing(matrix: Array, flat: Values) -> Array:
    """Return what turns independent normal draws into ones that, once flattened, have these correlations."""
    one, both = np.logical_xor.outer(flat, flat), np.logical_and.outer(flat, flat)
    normal = np.where(
        both, 2 * np.sin(np.pi / 6 * matrix), np.where(one, np.clip(matrix * np.sqrt(np.pi / 3), -1, 1), matrix)
    )
    # Not Cholesky, which fails at a correlation of exactly 1.
    sizes, directions = np.linalg.eigh(normal)
    root = directions * np.sqrt(np.maximum(sizes, 0)) @ directions.T
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))
