"""How far a formula is from what it stands for, and the pictures of that."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from heatlib import measures, units
from heatlib._arrays import Array, Values
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.findings import Finding, remark
from heatlib.fits._terms import sign_changes
from heatlib.fits._variables import BETA, PRESSURE, TEMPERATURE, Variable
from heatlib.tables import Table

_MOST_DRAWN = 3000


@dataclass(frozen=True)
class Errors(Pictured):
    """Relative deviations, as fractions, at `points`: (p, T), (β,), or a table's `variables`."""

    points: tuple[Array, ...]
    deviations: Array
    reference_error: float = 0.0
    variables: tuple[Variable, ...] = ()

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and the highest deviation."""
        return float(self.deviations.min()), float(self.deviations.max())

    @property
    def worst(self) -> float:
        """The greatest deviation, whatever its sign."""
        return float(np.abs(self.deviations).max())

    @property
    def rms(self) -> float:
        """The root mean square of the deviations."""
        return float(np.sqrt(np.mean(self.deviations**2)))

    @property
    def method_error(self) -> float:
        """δM = √(mean² + (2·standard deviation)² + reference error²): Byts 2020, 3.82 to 3.85."""
        return float(np.linalg.norm([self.deviations.mean(), 2 * self.deviations.std(ddof=1), self.reference_error]))

    @property
    def worst_place(self) -> str:
        """Where the greatest deviation lies, in words."""
        variables, points = self._as_shown()
        return place(variables, points, np.abs(self.deviations).argmax())

    def chart(self, along: int | None = None) -> Chart:
        """Draw the deviations against one input: by default the temperature, or a table's first."""
        variables, points = self._as_shown()
        along = (0 if self.variables else -1) if along is None else along
        percent, name = 100 * self.deviations, variables[along].name or variables[along].symbol
        name = name if self.variables else name[0].lower() + name[1:]
        chart = Chart(f"Deviations against {name}", variables[along].label, "Deviation, %", height=280)
        chart.rule(y=0)
        if percent.ndim < 2:
            chart.caption = "Scatter about zero is noise. A curve or a wave is a shape that the formula misses."
            # Of very many points, the worst are drawn with an even share of the rest.
            size, step = np.argsort(-np.abs(percent)), -(-percent.size // _MOST_DRAWN)
            drawn = np.union1d(size[:50], np.arange(0, percent.size, step))
            return chart.points(points[along][drawn], percent[drawn], size=6 if percent.size > 40 else 9)
        across = points[along][:, 0]
        if percent.shape[1] == 1:
            chart.caption = "The formula is as good as the largest swing from zero."
            return chart.line(across, percent[:, 0])
        chart.caption = "At each temperature, the deviation at every pressure lies between the two curves."
        return chart.line(across, percent.max(1), "greatest").line(across, percent.min(1), "least")

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with the inputs and the deviation of each point."""
        columns = [np.ravel(values).tolist() for values in np.broadcast_arrays(*self.points, self.deviations)]
        names = [variable.symbol for variable in self._variables]
        return Table([*names, "deviation"], list(zip(*columns, strict=True))).to_frame()

    @property
    def _variables(self) -> tuple[Variable, ...]:
        return self.variables or ((BETA,) if len(self.points) == 1 else (PRESSURE, TEMPERATURE))

    def _as_shown(self) -> tuple[list[Variable], list[Array]]:
        points = list(np.broadcast_arrays(*self.points))
        return (list(self.variables), points) if self.variables else everyday(self._variables, points)

    def _headline(self) -> str:
        return f"worst deviation {percent(self.worst)} over {self.deviations.size} points"

    def _summary(self) -> Table:
        low, high = self.band
        rows = [
            ["Worst deviation", f"{percent(self.worst)}, at {self.worst_place}"],
            ["Lowest and highest", f"{percent(low)} and {percent(high)}"],
            ["Root mean square", percent(self.rms)],
            ["Points", str(self.deviations.size)],
        ]
        return Table(["Quantity", "Value"], rows)


def percent(fraction: float) -> str:
    """Like `units.percent`, but rounding noise does not get a row of zeros."""
    return f"{100 * fraction:.1e} %" if 0 < abs(fraction) < 1e-7 or abs(fraction) > 1e4 else units.percent(fraction)


def everyday(variables: Sequence[Variable], points: Sequence[Array]) -> tuple[list[Variable], list[Array]]:
    """Turn pascals and kelvins into the units that results are shown in."""
    shown = [variable.measured_in(measures.unit(variable.kind) if variable.kind else "") for variable in variables]
    return shown, [old.numbers_in(new.unit, at) for old, new, at in zip(variables, shown, points, strict=True)]


def place(variables: Sequence[Variable], points: Sequence[Array], index: Values) -> str:
    """Name one of the points, by its flat index."""
    pairs = zip(variables, np.broadcast_arrays(*points), strict=True)
    return " and ".join(f"{v.symbol.replace('beta', 'β')} = {v.spell(float(at.flat[index]), 4)}" for v, at in pairs)


def poles(divisors: Sequence[Values], variables: Sequence[Variable], grid: Sequence[Array], mend: str) -> list[Finding]:
    """Warn of a divisor that passes through zero, or all but touches it, on a fine grid over the range."""
    shape = np.broadcast_shapes(*(axis.shape for axis in grid))
    for divisor in divisors:
        size = np.abs(divisor := np.broadcast_to(divisor, shape))
        crossing = sign_changes(divisor)
        # A dip inside the range is a pole that just missed. One at its edge is a power of a small input.
        dips = np.zeros(shape, bool)
        dips[1:-1] = (size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:])
        dips[:, 1:-1] |= (size[:, 1:-1] < size[:, :-2]) & (size[:, 1:-1] <= size[:, 2:])
        if crossing.any() or (crossing := dips & (size < 1e-3 * np.median(size))).any():
            where = place(variables, grid, np.where(crossing, size, np.inf).argmin())
            problem = f"The formula has a pole near {where}: it divides by zero there, and is wrong all around"
            return [remark("pole", problem, mend=mend)]
    return []
