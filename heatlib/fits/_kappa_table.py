"""The table of the κ paper: its values, interpolation in it, and our fit to it."""

from functools import cache

import numpy as np
from numpy.polynomial import polynomial

from heatlib._arrays import Array, Values, floats, where
from heatlib._resources import read_table
from heatlib.fits._ranges import SLACK, StateRange

KGF_PER_CM2 = 98066.5
_FIT_RANGE = StateRange("steam", (273.15, 923.15), (0.0, 100 * KGF_PER_CM2))
SEAM = 623.15


@cache
def table() -> tuple[Array, Array, Array]:
    """Return p [Pa], T [K] and κ of the paper's 273 values."""
    cells = [
        (float(row["pressure"]) * KGF_PER_CM2, float(celsius) + 273.15, float(value))
        for row in read_table("kappa_table.csv")
        for celsius, value in row.items()
        if value and celsius != "pressure"
    ]
    p, T, kappa = np.array(cells).T
    return p, T, kappa


def interpolated(p: Values, T: Values) -> Values:
    """Interpolate linearly along the two isotherms around T, then between them; NaN where either ends short."""
    pressures, temperatures, values = table()
    nodes = np.unique(temperatures)
    total: Values = where((nodes[0] - SLACK <= T) & (nodes[-1] + SLACK >= T), 0.0, np.nan)
    for node in nodes:
        along, weight = temperatures == node, np.interp(T, nodes, nodes == node)
        on_isotherm = np.interp(p, pressures[along], values[along])
        covered = (p >= pressures[0] * (1 - SLACK)) & (p <= pressures[along][-1] * (1 + SLACK))
        total = total + where(weight > SLACK, weight * where(covered, on_isotherm, np.nan), 0.0)
    return total


def fitted(p: Values, T: Values) -> Values:
    """Our fit: a cubic in P0 with quadratics in T0, on each side of 350 °C, as many coefficients as the paper's."""
    return where(_FIT_RANGE.contains(floats(p), floats(T)), smooth(p, T), np.nan)


def smooth(p: Values, T: Values) -> Values:
    """That fit, with no check of the range."""
    p, T = np.broadcast_arrays(floats(p), floats(T))
    cold, hot = (polynomial.polyval2d(*_scaled(p, T), coefficients) for coefficients in _coefficients())
    return where(T <= SEAM, cold, hot)


def _scaled(p: Values, T: Values) -> tuple[Values, Values]:
    return p / (100 * KGF_PER_CM2), (T - 273.15) / 100


@cache
def _coefficients() -> list[Values]:
    p, T, kappa = table()
    matrix = polynomial.polyvander2d(*_scaled(p, T), (3, 2))
    # The table has nothing between 300 and 400 °C. Without a light pull from the 400 °C isotherm the colder
    # fit matches the table as well, but is 60 % off at 350 °C.
    weights = (T <= SEAM) + 0.03 * np.isclose(T, 673.15), 1.0 * (T > SEAM)
    return [np.linalg.lstsq(matrix * weight[:, None], kappa * weight)[0].reshape(4, 3) for weight in weights]
