"""A table's file as columns of numbers, whether it has headings, has none, or is a grid."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from heatlib import _text
from heatlib._arrays import Array, Values
from heatlib._resources import DATA
from heatlib.findings import Finding, InputError, error, quoted
from heatlib.fits._columns import Column, variable_of

TABLE_LIMIT, MOST_POINTS, _MOST_COLUMNS = 5_000_000, 50_000, 300
EXAMPLES = ("kappa-table",)


def columns_of(source: Any, sheet: str | None, decimal: str | None) -> tuple[list[Column], Array, Sequence[Finding]]:
    """Return the columns that hold numbers, and the line of each row."""
    from heatlib import _tabular  # it imports pandas, which is slow

    lines: Values
    if isinstance(source, str) and source in EXAMPLES and not Path(source).is_file():
        columns, lines, _ = columns_of(DATA / "kappa_table.csv", None, None)
        headings = ("p, kgf/cm2", "t, °C", "κ")
        return [_column(heading, c.values) for heading, c in zip(headings, columns, strict=True)], lines, ()
    if decimal not in (None, "point", "comma"):
        raise InputError(error("unknown-choice", f"{quoted(decimal)} is no decimal mark", mend="use point or comma"))
    source = _readable(source)
    cells = _tabular.cells_of(source, sheet, TABLE_LIMIT)
    _check_size(len(cells.rows) - 100, max(map(len, cells.rows), default=0))

    def numeric(cell: Any) -> bool:
        return not isinstance(cell, str) or bool(_tabular.NUMBER.fullmatch(cell.strip()))

    def numbers(rows: Sequence[Sequence[Any]]) -> Array:
        width = max(map(len, rows))
        flat = [cell for row in rows for cell in (*row, *[""] * (width - len(row)))]
        return _tabular.as_numbers(flat, decimal or cells.decimal).reshape(-1, width)

    kept = [n for n, row in enumerate(cells.rows) if not str(row[0]).lstrip().startswith(("#", "%", "//"))]
    rows = [cells.rows[n] for n in kept]
    lines = np.array([cells.lines[n] for n in kept])
    full = [n for n, row in enumerate(rows[:100]) if sum(cell != "" for cell in row) > 1]
    if len(full) > 1 and (grid := _as_grid(rows[full[0]], rows[full[1]], numeric)):
        names, top, margin = grid
        body = [[*row[margin:], *[""] * (len(top) + 1)][: len(top) + 1] for row in rows[full[1] :]]
        table = numbers([["", *top], *body])
        down, across = np.nonzero([[str(cell).strip("-–— ") != "" for cell in row[1:]] for row in body])
        found = table[1:, 0][down], table[0, 1:][across], table[1:, 1:][down, across]
        columns, lines = [*map(_column, names, found)], lines[full[1] :][down]
        _check_size(len(lines), 3)
    elif full and full[0] == 0 and all(numeric(cell) for cell in rows[0] if cell != ""):
        table = numbers(rows)
        # NumPy and gnuplot write the headings as a comment.
        above = [str(cell).strip("#%/ ") for cell in cells.rows[kept[0] - 1]] if kept[0] else []
        above = [cell for cell in above if cell]
        names = above if len(above) == table.shape[1] else [f"column {n + 1}" for n in range(table.shape[1])]
        columns = [*map(_column, names, table.T)]
    else:
        opened = _tabular.open_table(source, sheet, TABLE_LIMIT)
        read = opened.numbers(opened.headings, decimal)
        columns = [_column(*pair, unit) for pair, unit in zip(read.items(), opened.units, strict=True)]
        lines = opened.first_line + np.arange(len(columns[0].values))
    return [column for column in columns if column.known.size], lines, cells.findings


def _readable(source: Any) -> Any:
    """Return a source that can be read twice."""
    import pandas

    if isinstance(source, str | os.PathLike) and Path(source).is_fifo():
        return _text.read_bytes(source, TABLE_LIMIT)
    if hasattr(source, "read"):
        return data.encode() if isinstance(data := source.read(TABLE_LIMIT + 1), str) else data
    if isinstance(source, pandas.Series):
        return pandas.DataFrame({source.index.name or "x": source.index, source.name or "value": source.to_numpy()})
    if isinstance(source, Mapping):
        # A pint quantity keeps its unit, in the heading.
        plain: dict[str, Any] = {
            f"{name} [{given.units:~C}]" if hasattr(given, "m_as") else name: getattr(given, "magnitude", given)
            for name, given in source.items()
        }
        if len({np.shape(values) for values in plain.values()}) != 1:
            raise InputError(error("ragged-rows", "The columns differ in length", mend="give a value for each point"))
        return pandas.DataFrame({name: np.ravel(values) for name, values in plain.items()})
    if isinstance(source, np.ndarray | list):
        return pandas.DataFrame(source).rename(columns=lambda n: f"column {n + 1}")
    return source


def _as_grid(top: Sequence[Any], below: Sequence[Any], numeric: Any) -> tuple[list[str], list[Any], int] | None:
    """If `top` heads a grid, return the headings of its three variables, its numbers, and the empty columns at left."""
    margin = next(n for n, cell in enumerate(below) if cell != "")
    corner, *heads = [*top[margin:]] or [""]
    while heads and heads[-1] == "":
        heads.pop()
    pattern = r"(?:([^\W\d]\w*)\s*=\s*)?([-+−]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*([^\W\d].*|°.*)?"
    parts = [re.fullmatch(pattern, str(cell).strip()[:60]) for cell in heads]
    if len(heads) < 2 or not all(parts) or numeric(corner) or not numeric(below[margin]):
        return None
    marks = {(part[1], part[3]) for part in parts if part}
    if len(marks) > 1:
        return None
    name, unit = marks.pop()
    down, _, across = (side.strip() for side in re.sub(r"\s/\s|^(\w)/(?=\w$)", r"\1\\", corner).partition("\\"))
    across = ", ".join(filter(None, (name or across or "top row", unit)))
    numbers = [part[2] if isinstance(cell, str) else cell for cell, part in zip(heads, parts, strict=True) if part]
    return [down or "first column", across, "value"], numbers, margin


def _column(heading: str, values: Array, unit: str = "") -> Column:
    return Column(heading, variable_of(heading, unit), values)


def _check_size(rows: int, columns: int) -> None:
    if rows > MOST_POINTS or columns > _MOST_COLUMNS:
        problem = f"The table is larger than the limit of {MOST_POINTS} points and {_MOST_COLUMNS} columns"
        raise InputError(error("file-too-large", problem, mend="thin it out"))
