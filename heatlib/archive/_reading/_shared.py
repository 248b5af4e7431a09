"""The meters of one file mostly share their times, so what follows from the times alone is worked out once."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from heatlib._arrays import Array

_Result = TypeVar("_Result")
_MOST_ROWS = 100_000  # a longer log is not worth holding in memory


def once_for_the_same(function: Callable[[Array], _Result]) -> Callable[[Array], _Result]:
    """Keep the result for the last array, which is known by its identity. Nobody may change either."""
    kept: list[tuple[Any, Any]] = [(None, None)]

    @wraps(function)
    def shared(time: Array) -> _Result:
        last, result = kept[0]
        if last is not time:
            result = function(time)
            if isinstance(result, np.ndarray):
                result.flags.writeable = False
            if time.size <= _MOST_ROWS:
                kept[0] = time, result
        return result

    return shared


@once_for_the_same
def waits_between(time: Array) -> Array:
    return np.diff(time)
