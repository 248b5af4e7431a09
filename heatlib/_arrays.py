"""Array types, and evaluation in chunks so that temporaries stay small and in cache."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
# A number or an array of numbers. NumPy's stubs cannot follow arithmetic on that union.
Values: TypeAlias = Any

CHUNK = 16384


def floats(values: ArrayLike) -> Values:
    """Return `values` as a float array, or as a NumPy scalar if it has no dimensions."""
    return np.asarray(values, dtype=float)[()]


def where(condition: Values, if_true: Values, if_false: Values) -> Values:
    """Like `np.where`, but scalars in give a scalar out."""
    chosen: Values = np.where(condition, if_true, if_false)
    return chosen[()]


def chunked(function: Callable[..., Sequence[Values]], *inputs: Values, size: int = CHUNK) -> tuple[Values, ...]:
    """Apply an elementwise `function` to broadcast `inputs`, at most `size` points at a time.

    Scalar inputs stay scalars, so what depends on them alone is computed once a chunk.
    """
    arguments = [floats(values) for values in inputs]
    shape = np.broadcast_shapes(*(values.shape for values in arguments))
    total = int(np.prod(shape))
    if total <= size:
        return tuple(_filled(values, shape) for values in function(*arguments))

    varying = [index for index, values in enumerate(arguments) if values.ndim]
    operands = [arguments[index] for index in varying]
    outputs: list[Array] = []
    start = 0
    for pieces in np.nditer(operands, flags=("external_loop", "buffered"), buffersize=size, order="C"):
        for index, piece in zip(varying, pieces if len(varying) > 1 else [pieces], strict=True):
            arguments[index] = piece
        stop = start + arguments[varying[0]].size
        results = function(*arguments)
        outputs = outputs or [np.empty(total, np.asarray(result).dtype) for result in results]
        for output, result in zip(outputs, results, strict=True):
            output[start:stop] = result
        start = stop
    return tuple(output.reshape(shape) for output in outputs)


def _filled(values: Values, shape: tuple[int, ...]) -> Values:
    return np.asarray(values)[()] if np.shape(values) == shape else np.full(shape, values)
