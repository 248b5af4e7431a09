"""What the model's records share: their fields in SI on the way in, and their points as a table on the way out."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from heatlib import measures, units
from heatlib._arrays import Values, floats, index_of
from heatlib._display import MOST_ROWS
from heatlib.tables import Table

# In place of a unit: a difference of any quantity, so that 0.1 °C is 0.1 K.
DIFFERENCE = "difference"
_KINDS = {own[0]: kind for kind, own in measures.KINDS.items()}


def in_force(unit: str) -> str:
    """Return the unit that the user's choice of system puts in place of a metric one."""
    return measures.spelling(_KINDS[unit]) if unit in _KINDS else unit


def difference(values: Values) -> Values:
    """Return a difference in SI. A pint quantity in °C or °F counts from its own zero."""
    return floats(values - type(values)(0, values.units) if hasattr(type(values), "m_as") else values)


def convert_fields(record: Any, **field_units: str | None) -> Any:
    """Turn a frozen record's pint quantities, lists and Series into SI arrays, and return the Series' index.

    Plain numbers are left alone, since those of a station file remember how they were typed.
    """
    given = []
    for name, unit in field_units.items():
        value = getattr(record, name)
        if not (value is None or isinstance(value, float | int) or type(value) is np.ndarray):
            given.append(value)
            object.__setattr__(record, name, difference(value) if unit == DIFFERENCE else floats(value, unit))
    return index_of(*given) if given else None


class Figure(NamedTuple):
    """One figure of a result: its `values` are in SI, and are shown in `unit`."""

    key: str
    label: str
    unit: str
    values: Values


def figure_table(figures: Sequence[Figure], index: Any = None) -> Table:
    """Return one point's figures a row each, or the first points of an array a row each."""
    shape, figures = _shape(figures), [figure._replace(unit=in_force(figure.unit)) for figure in figures]
    columns = [_in_unit(np.broadcast_to(figure.values, shape).flat[:MOST_ROWS], figure.unit) for figure in figures]
    if not shape:
        rows = [[f.label, values[0], measures.printed(f.unit)] for f, values in zip(figures, columns, strict=True)]
        return Table(["Quantity", "Value", "Unit"], rows)
    headings = [", ".join(filter(None, [figure.label, measures.printed(figure.unit)])) for figure in figures]
    if index is not None and index.shape == shape:
        headings, columns = [str(index.name or ""), *headings], [list(map(str, index[:MOST_ROWS])), *columns]
    count = int(np.prod(shape))
    title = f"The first {MOST_ROWS} of {count} points" if count > MOST_ROWS else ""
    return Table(headings, list(zip(*columns, strict=True)), title)


def figure_frame(figures: Sequence[Figure], index: Any = None) -> Any:
    """Return a pandas DataFrame in SI with a row for each point, under `index` if that fits."""
    import pandas

    shape = _shape(figures)
    columns = {figure.key: np.broadcast_to(figure.values, shape).ravel() for figure in figures}
    return pandas.DataFrame(columns, index=index if index is not None and index.shape == shape else None)


def points_headline(values: Values, name: str, unit: str) -> str:
    """Say in one line what a result is, or how many points it has and what they span."""
    shown = np.ravel(units.from_si(values, unit := in_force(unit)))
    valid = shown[np.isfinite(shown)]
    digits = 3 if unit == "%" else 6  # an uncertainty has no more to give
    ends = dict.fromkeys(units.significant(end, digits) for end in ((valid.min(), valid.max()) if valid.size else ()))
    span = f"{name} {' to '.join(ends)} {measures.printed(unit)}" if ends else f"no {name}"
    if not np.ndim(values):
        return span
    return f"{shown.size} points, {span}" + (f", {shown.size - valid.size} invalid" if valid.size < shown.size else "")


def _shape(figures: Sequence[Figure]) -> tuple[int, ...]:
    return np.broadcast_shapes(*(np.shape(figure.values) for figure in figures))


def _in_unit(values: Values, unit: str) -> list[Any]:
    if values.dtype == bool:
        return ["yes" if value else "no" for value in values]
    return list((units.from_si(values, unit) if unit else values).tolist())
