"""A table with its headings found, and its columns on demand."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from heatlib._arrays import Array
from heatlib._tabular import _layout, _numbers
from heatlib._tabular._files import SIZE_LIMIT, Grid, grids
from heatlib._tabular._grids import OVERFLOW, Progress, as_text, check_shape, codes_of
from heatlib.findings import Finding, InputError, error

_LONGEST_TIME = 56


@dataclass(frozen=True, eq=False, repr=False)
class Sheet:
    """An opened file. `headings` and `units` (from a row of units or from the cells; or empty) name its columns.

    `preview` holds its first rows of data as text, and `first_line` is the line on which they begin.
    `decimal_mark` is the one that the preview's cells prove, if they prove one. `size` is in bytes, unpacked.
    `title` is whatever stands above the headings.
    """

    headings: list[str]
    units: list[str]
    preview: list[list[str]]
    first_line: int
    findings: tuple[Finding, ...]
    decimal_mark: str | None
    name: str = ""
    size: int = 0
    title: str = ""
    _grid: Any = None
    _first: int = 0
    _marks: Sequence[set[str]] = ()
    _columns: dict[str, list[str]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Sheet: {', '.join(self.headings[:8])}{', …' * (len(self.headings) > 8)}>"

    def sample(self, heading: str) -> list[str]:
        """Return the cells of a column that the preview holds, but for empty ones."""
        if heading not in self._columns:
            index = self.headings.index(heading)
            self._columns[heading] = [row[index] for row in self.preview if row[index]]
        return self._columns[heading]

    def place(self, row: int) -> str:
        """Say where a row of the data stands."""
        return f"line {self.first_line + row}"

    def numbers(self, headings: Sequence[str], decimal: str | None = None) -> dict[str, Array]:
        """Return whole columns as floats, a row for each line. What is no number is NaN."""
        columns = self.read(headings, (), decimal)
        return {heading: np.where(columns[""], np.nan, columns[heading]) for heading in headings}

    def texts(self, heading: str) -> list[str]:
        """Return a whole column as text, a row for each line."""
        return list(self.read((), (), labels=[heading])[heading])

    def marks_shown(self, headings: Sequence[str]) -> set[str]:
        """Return the decimal marks that the preview of these columns proves."""
        return {mark for heading in headings for mark in self._marks[self.headings.index(heading)]}

    def read(
        self,
        numeric: Sequence[str],
        text: Sequence[str],
        decimal: str | None = None,
        progress: Progress | None = None,
        labels: Sequence[str] = (),
    ) -> dict[str, Any]:
        """Return whole columns by heading, a row for each line: floats, bytes for `text`, categories for `labels`.

        The key "" marks lines with more cells than there are headings, none of which can be trusted. Raises
        `InputError` if the `numeric` columns leave the decimal mark in doubt.
        """
        given, shown = _numbers.MARKS[decimal], self.marks_shown(numeric)
        mark = None if len(shown) > 1 else given or next(iter(shown), self._grid.usual_mark)
        columns = self._whole(numeric, text, labels, mark, progress)
        while True:
            written = {
                heading: _numbers.Written(columns[heading], self.units[self.headings.index(heading)])
                for heading in numeric
                if columns[heading].dtype == object
            }
            if mark is None or all(column.marks <= {mark} for column in written.values()):
                break
            mark = None  # rows past the preview speak against it, so what it has read cannot stand
            columns |= self._whole(numeric, (), (), None, None)
        return columns | _numbers.decided(written, given, shown, self._grid.usual_mark)

    def _whole(
        self, numeric: Sequence[str], text: Sequence[str], labels: Sequence[str], mark: str | None, progress: Any
    ) -> dict[str, Any]:
        names: dict[str, dict[str, int]] = {heading: {} for heading in labels}
        forms: dict[str, Any] = dict.fromkeys(numeric, _as_floats) | dict.fromkeys(text, _as_bytes)
        forms |= {heading: partial(_as_codes, known) for heading, known in names.items()}
        places = {heading: self.headings.index(heading) for heading in forms}
        piles = {heading: _Pile() for heading in ("", *forms)}
        wanted = [[places[heading] for heading in group] for group in (numeric, (*text, *labels))]
        for block in self._grid.columns(self._first, len(self.headings), *wanted, mark, progress):
            piles[""].add(block[OVERFLOW])
            for heading, form in forms.items():
                piles[heading].add(form(block[places[heading]]))
        whole = {heading: piles.pop(heading).joined() for heading in list(piles)}
        check_shape(len(whole[""]))
        return whole | {
            heading: pd.Categorical.from_codes(whole[heading], pd.Index(list(known), dtype=object))
            for heading, known in names.items()
        }


class _Pile:
    """A column that grows in place while its pieces are of one type, since fresh memory costs more than parsing."""

    def __init__(self) -> None:
        self._runs: list[tuple[np.dtype[Any], Any]] = []

    def add(self, piece: Any) -> None:
        if piece.dtype == object or not piece.size:
            self._runs.append((np.dtype(object), piece))
            return
        if not self._runs or self._runs[-1][0] != piece.dtype:
            self._runs.append((piece.dtype, bytearray()))
        self._runs[-1][1].extend(np.ascontiguousarray(piece).data)

    def joined(self) -> Any:
        runs = [np.frombuffer(run, kind) if isinstance(run, bytearray) else run for kind, run in self._runs]
        return runs[0] if len(runs) == 1 else np.concatenate(runs)


class Cells(NamedTuple):
    """Every row that is not empty, and its line. A cell is text, or a number where the file holds it as one.

    `decimal` is "point" where commas part the cells, which `as_numbers` can be told.
    """

    rows: list[list[Any]]
    lines: list[int]
    findings: tuple[Finding, ...]
    decimal: str | None


def cells_of(source: Any, sheet: str | None = None, limit: int = 20_000_000) -> Cells:
    """Return all the cells of a small table, for a reader that finds its own headings. Raises `InputError`."""
    grid = _only(grids(source, sheet, limit))[1]
    kept = [(row, line) for row, line in zip(*grid.everything(), strict=True) if any(cell != "" for cell in row)]
    return Cells([row for row, _ in kept], [line for _, line in kept], grid.findings, grid.usual_mark and "point")


def open_table(source: Any, sheet: str | None = None, limit: int = SIZE_LIMIT) -> Sheet:
    """Open a path, a file's bytes or a pandas DataFrame of at most `limit` bytes, unpacked. Raises `InputError`."""
    return _sheet(*_only(grids(source, sheet, limit)))


def open_tables(source: Any, sheet: str | None = None, limit: int = SIZE_LIMIT) -> list[Sheet]:
    """Like `open_table`, but a zip file may hold several."""
    return [_sheet(name, grid) for name, grid in grids(source, sheet, limit)]


def _only(found: list[tuple[str, Grid]]) -> tuple[str, Grid]:
    if len(found) > 1:
        problem = f"The zip file holds {len(found)} files: {', '.join(name for name, _ in found[:6])}"
        raise InputError(error("unreadable-file", problem, mend="unpack it, and give the one that is meant"))
    return found[0]


def _sheet(name: str, grid: Grid) -> Sheet:
    rows = grid.head
    heading_row, unit_row = _layout.find_headings(rows)
    first = (heading_row if unit_row is None else unit_row) + 1
    width = max(n + 1 for n, cell in enumerate(rows[heading_row]) if cell)
    check_shape(0, width)
    body = [row for row in rows[first:] if any(row)]
    if grid.delimiter and 2 * sum(any(row[width:]) for row in body) > len(body):
        problem = f"The rows have more cells than line {grid.ends[heading_row]} has headings"
        mend = "name every column; if commas mark both decimals and cells, save it with semicolons"
        raise InputError(error("ragged-rows", problem, mend=mend))

    def fitted(row: list[str]) -> list[str]:
        return [*row, *[""] * width][:width]

    headings = _layout.distinct(fitted(rows[heading_row]), fitted(rows[heading_row - 1] if heading_row else []))
    cells = [[_numbers.with_unit(cell) for cell in set(grid.written(first, place))] for place in range(width)]
    stated = fitted([] if unit_row is None else rows[unit_row])
    marks = [_numbers.marks_shown(number for number, _ in column) for column in cells]
    shown = set[str]().union(*marks)
    return Sheet(
        headings,
        [_unit_in(column) or unit for column, unit in zip(cells, stated, strict=True)],
        [fitted(row) for row in body],
        grid.ends[first - 1] + 1,
        grid.findings,
        shown.pop() if len(shown) == 1 else None,
        name,
        grid.size,
        " ".join(cell for row in rows[:heading_row] for cell in row if cell),
        grid,
        first,
        marks,
    )


def _unit_in(cells: list[tuple[str, str]]) -> str:
    """Return the unit that most of a column's numbers carry."""
    counts = Counter(unit for number, unit in cells if number)
    return max(sorted(counts), key=counts.__getitem__, default="")


def _as_floats(column: Any) -> Any:
    if isinstance(column, np.ndarray):
        return column
    return column.to_numpy(float, na_value=np.nan) if column.dtype.kind in "fiu" else column.to_numpy(object)


def _as_bytes(column: Any) -> Any:
    if column.dtype.kind == "S":
        if column.view(np.uint8).max(initial=0) < 128:
            return column
        column = pd.Series(np.strings.decode(column, "utf-8", "replace"), dtype=object)
    if column.dtype.kind == "M" and column.dt.tz is None:
        return np.where(column.isna(), b"", column.to_numpy().astype("M8[ms]").astype("S23"))
    cells = column.to_numpy(object, na_value="")
    if pd.api.types.infer_dtype(cells) != "string":
        codes, distinct = pd.factorize(cells)
        cells = np.array([*map(as_text, distinct), ""], object)[codes]
    try:
        packed = cells.astype(f"S{_LONGEST_TIME}")
    except UnicodeEncodeError:
        tidied = (re.sub(r"\s", " ", cell).replace("–", "-").encode()[:_LONGEST_TIME] for cell in cells)
        packed = np.array(list(tidied), dtype=f"S{_LONGEST_TIME}")
    return packed.astype(f"S{max(np.strings.str_len(packed).max(initial=0), 1)}")


def _as_codes(known: dict[str, int], column: Any) -> Any:
    """Number the labels of a column, and add the new ones to those `known`."""
    if column.dtype.kind == "S":
        codes, firsts = codes_of(column)
        distinct = [cell.decode(errors="replace") for cell in column[firsts]]
    else:
        codes, distinct = pd.factorize(column.to_numpy(object))
    return np.array([known.setdefault(name, len(known)) for name in (*map(as_text, distinct), "")], np.int32)[codes]
