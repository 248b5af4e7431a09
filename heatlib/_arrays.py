"""Array types, and evaluation in chunks so that temporaries stay small and in cache."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
# A number or an array of numbers. NumPy's stubs cannot follow arithmetic on that union.
Values: TypeAlias = Any

CHUNK = 16384
_PLAIN = frozenset({float, int, np.float64, np.ndarray})
_TRUTHS, _FLOATS = frozenset({bool, np.bool_}), frozenset({float, np.float64})
_SI = {"[length]": "meter", "[mass]": "kilogram", "[time]": "second", "[temperature]": "kelvin"}


def floats(values: ArrayLike, unit: str | None = None) -> Values:
    """Return `values` as a float array, or as a NumPy scalar if it has no dimensions.

    A pint quantity is converted to SI, and must suit `unit` (as pint spells it) if that is given.
    """
    if type(values) is np.float64:
        return values
    return np.asarray(values if type(values) in _PLAIN else _magnitudes(values, unit), dtype=float)[()]


def _magnitudes(values: Any, unit: str | None) -> Any:
    # NumPy would drop the unit and keep the number.
    if isinstance(values, list | tuple):
        return values if _PLAIN.issuperset(map(type, values)) else [_magnitudes(each, unit) for each in values]
    if hasattr(type(values), "iloc"):
        values = getattr(getattr(values, "array", None), "quantity", values)  # a column of pint-pandas
    if hasattr(type(values), "m_as"):
        si = " * ".join(f"{_SI.get(name, name)} ** {power}" for name, power in values.dimensionality.items())
        try:
            return values.m_as(si if unit is None else unit)
        except (TypeError, AttributeError, ValueError):
            wanted = "SI" if unit is None else unit or "a plain number"
            raise ValueError(f"a quantity in {values.units} cannot be converted to {wanted}") from None
    if isinstance(values, np.ndarray) and (hasattr(values, "unit") or hasattr(values, "units")):
        raise ValueError("only pint's units are understood: give plain numbers in SI")
    return values


def index_of(*inputs: Any) -> Any:
    """Return the index of the pandas Series among `inputs`, or None if there is none or they differ in it."""
    indexes = [given.index for given in inputs if hasattr(type(given), "iloc") and given.ndim == 1]
    return indexes[0] if indexes and all(index.equals(indexes[0]) for index in indexes) else None


def where(condition: Values, if_true: Values, if_false: Values) -> Values:
    """Like `np.where`, but scalars in give a scalar out."""
    if type(condition) in _TRUTHS and type(if_true) in _FLOATS and type(if_false) in _FLOATS:
        return np.float64(if_true if condition else if_false)
    chosen: Values = np.where(condition, if_true, if_false)
    return chosen[()]


def chunked(function: Callable[..., Sequence[Values]], *inputs: Values, size: int = CHUNK) -> tuple[Values, ...]:
    """Apply an elementwise `function` to broadcast `inputs`, about `size` points at a time.

    Scalar inputs stay scalars, so what depends on them alone is computed once a chunk.
    """
    arguments = [floats(values) for values in inputs]
    shapes = {values.shape for values in arguments} - {()}
    shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
    total = math.prod(shape)
    if total <= 1.25 * size:  # a short last chunk would cost as many calls as a full one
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
    values = np.asarray(values)
    return values[()] if values.shape == shape else np.full(shape, values)
