"""Properties of points that lie in different regions of IF97."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from heatlib._arrays import Array, Values
from heatlib.water import _gibbs, _helmholtz


class Group(NamedTuple):
    """Properties that are computed together: by a Gibbs function, or as these rows of region 3's."""

    from_gibbs: Callable[[int, Array, Array], Sequence[Array]]
    rows: slice


FIRST_ORDER = Group(_gibbs.density_and_enthalpy, slice(0, 2))
ENTROPY = Group(_gibbs.entropy, slice(2, 3))
SECOND_ORDER = Group(_gibbs.responses, slice(3, 6))


def by_region(group: Group, p: Array, T: Array, regions: Values, liquid: Values) -> Array:
    """Return a row for each property, NaN outside regions 1, 2, 3 and 5. `liquid` picks region 3's branch."""
    results = np.full((group.rows.stop - group.rows.start, p.size), np.nan)
    for region in (1, 2, 3, 5):
        if not (inside := np.flatnonzero(regions == region)).size:
            continue
        if region == 3:
            branch = np.broadcast_to(liquid, p.shape)[inside]
            results[:, inside] = _helmholtz.properties(p[inside], T[inside], branch)[group.rows]
        else:
            results[:, inside] = group.from_gibbs(region, p[inside], T[inside])
    return results
