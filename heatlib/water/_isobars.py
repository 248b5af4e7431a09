"""Water along one isobar at temperatures as loggers write them, each of which is computed only once."""

from functools import lru_cache

import numpy as np

from heatlib._arrays import Array
from heatlib.water._gibbs import density_and_enthalpy

_PER_KELVIN = 200  # hundredths of a degree, and the means of two such
_TILE, _LEAST_POINTS, _ROUNDING = 10 * _PER_KELVIN, 4000, 1e-10


def looked_up(p: Array, T: Array) -> tuple[Array, ...] | None:
    """Return the density and the enthalpy in region 1; None unless the points are many, and all on the grid."""
    if p.size != 1 or T.size < _LEAST_POINTS:
        return None
    scaled = T * _PER_KELVIN
    steps = np.rint(scaled)
    if not np.abs(np.subtract(scaled, steps, out=scaled), out=scaled).max() < _ROUNDING:
        return None
    first, last = int(steps.min()) // _TILE, int(steps.max()) // _TILE
    at = steps.astype(np.intp)
    at -= first * _TILE
    return tuple(row.take(at, mode="clip") for row in _table(float(p[0]), first, last))


@lru_cache(maxsize=32)
def _table(p: float, first: int, last: int) -> tuple[Array, ...]:
    return density_and_enthalpy(1, np.array([p]), np.arange(first * _TILE, (last + 1) * _TILE) / _PER_KELVIN)
