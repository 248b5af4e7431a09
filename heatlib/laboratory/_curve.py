"""The smooth curve through a calibration's runs, by weighted least squares in 1/√Re."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from heatlib._arrays import Array, Values

# Runs that span less than this ratio of Re are repeats of one point, and give no slope.
LEAST_SPAN = 1.2


@dataclass(frozen=True, eq=False)
class Curve:
    """`solver` turns a value for each run into the polynomial's coefficients, so errors pass through it as C does.

    `residuals` are in units of each run's stated random uncertainty, and `leverage` is each run's pull on the curve.
    """

    middle: float
    solver: Array
    residuals: Array
    leverage: Array

    @property
    def freedom(self) -> int:
        return self.solver.shape[1] - self.solver.shape[0]

    @property
    def chi_square(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def scatter(self) -> float:
        """The Birge ratio: the scatter about the curve over the stated one; NaN for a single run."""
        return float(np.sqrt(self.chi_square / self.freedom)) if self.freedom else np.nan

    @property
    def is_too_scattered(self) -> bool:
        """Whether the stated uncertainties would give such scatter less than once in a hundred times."""
        return bool(self.freedom and _special().chdtrc(self.freedom, self.chi_square) < 0.01)

    def weights(self, reynolds: Values) -> Array:
        """Return what each run counts for in the curve's value at `reynolds`."""
        return _powers(reynolds, self.middle, len(self.solver)) @ self.solver

    def outlier(self) -> int | None:
        """Return the run that lies farthest from the curve of the others, if chance does not explain it."""
        if self.freedom < 3:
            return None
        own = self.residuals**2 / np.maximum(1 - self.leverage, 1e-9)
        worst = int(np.argmax(own))
        others = max((self.chi_square - own[worst]) / (self.freedom - 1), 1.0)
        chance = 2 * _special().stdtr(self.freedom - 1, -np.sqrt(own[worst] / others))
        return worst if chance * len(own) < 0.01 else None


def fit(reynolds: Array, coefficients: Array, uncertainties: Array) -> Curve:
    """Fit a constant to repeats and a line otherwise; a parabola if the line fails and that is plainly better."""

    def with_terms(terms: int) -> Curve:
        middle = float(np.sqrt(reynolds.min() * reynolds.max()))
        powers = _powers(reynolds, middle, terms)
        solver = np.linalg.pinv(powers / uncertainties[:, None]) / uncertainties
        residuals = (coefficients - powers @ (solver @ coefficients)) / uncertainties
        return Curve(middle, solver, residuals, np.einsum("ij,ji->i", powers, solver))

    if reynolds.max() < LEAST_SPAN * reynolds.min():
        return with_terms(1)
    line = with_terms(2)
    if line.freedom < 4 or not line.is_too_scattered:
        return line
    bent = with_terms(3)
    gain = (line.chi_square - bent.chi_square) / max(bent.scatter**2, 1e-300)
    return bent if _special().fdtrc(1, bent.freedom, gain) < 0.01 else line


def coverage_factor(total: Values, from_scatter: Values, freedom: int) -> Values:
    """Return Student's factor for 95.45 %, which is 2 where nothing rests on scatter: GUM G.4."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        effective = np.fmin(max(freedom, 1) * (total / from_scatter) ** 4, 1e9)
    return _special().stdtrit(effective, _special().ndtr(2.0))


def _powers(reynolds: Values, middle: float, terms: int) -> Array:
    powers: Array = (np.sqrt(middle / np.asarray(reynolds))[..., None] - 1) ** np.arange(terms)
    return powers


def _special() -> Any:
    from scipy import special  # every page imports the laboratory's form, and only one needs this

    return special
