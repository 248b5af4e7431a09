"""A logger's file as a table: its encoding, its delimiter, its headings, and its columns on demand."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from heatlib import _text, units
from heatlib._resources import DATA
from heatlib.archive import _numbers, _workbooks
from heatlib.archive._stamps import looks_like_time
from heatlib.findings import Finding, InputError, error, remark

SIZE_LIMIT, UPLOAD_LIMIT, ROW_LIMIT, COLUMN_LIMIT = 800_000_000, 100_000_000, 10_000_000, 1000
# Each synthetic example, and the example station that it belongs to.
EXAMPLES = {"two-pipe-week": "thesis", "steam-log": "steam-line", "flats-month": "small-closed"}
_PREVIEW_BYTES, _PREVIEW_ROWS, _BLOCK = 1 << 19, 400, 1 << 23
Progress = Callable[[float], object]


@dataclass(frozen=True, eq=False)
class Sheet:
    """An opened file. `headings` and `units` (from a row of units, or empty) name its columns.

    `preview` holds its first rows of data as text, and `first_line` is the line on which they begin.
    """

    headings: list[str]
    units: list[str]
    preview: list[list[str]]
    first_line: int
    findings: tuple[Finding, ...]
    _data: bytes
    _encoding: str
    _delimiter: str
    _start: int
    decimal_mark: str | None

    def sample(self, heading: str) -> list[str]:
        """Return the cells of a column that the preview holds, but for empty ones."""
        index = self.headings.index(heading)
        return [row[index] for row in self.preview if row[index]]

    def read(
        self, numeric: Sequence[str], text: Sequence[str], decimal: str | None = None, progress: Progress | None = None
    ) -> dict[str, Any]:
        """Return whole columns by heading, a row for each line: floats, or bytes for those read as `text`.

        The key "" marks lines with more cells than there are headings, none of which can be trusted.
        """
        mark = {"point": ".", "comma": ",", None: self.decimal_mark}[decimal]
        if mark is None and self._delimiter != ",":
            for heading in numeric:
                if cell := _numbers.doubtful_cell(self.sample(heading)):
                    raise _numbers.ambiguous_mark(cell, heading)
        width = len(self.headings)
        places = {heading: str(self.headings.index(heading)) for heading in (*numeric, *text)} | {"": str(width)}
        pieces: dict[str, list[Any]] = {heading: [] for heading in places}
        for block, share in self._blocks():
            frame = self._parse(block, list(places.values()), [places[heading] for heading in (*text, "")], mark)
            for heading, place in places.items():
                column = frame[place]
                if not heading:
                    pieces[heading].append(column.notna().to_numpy())
                elif heading in text:
                    pieces[heading].append(_as_bytes(column))
                else:
                    pieces[heading].append(
                        column.to_numpy(float)
                        if column.dtype.kind in "fiu"
                        else _numbers.numbers(column, heading, mark)
                    )
            if progress:
                progress(share)
        return {heading: np.concatenate(pieces.pop(heading)) for heading in places}

    def _parse(self, block: bytes, places: list[str], as_text: list[str], mark: str | None) -> Any:
        # One heading more than the file has catches the lines that run over.
        headings = self._delimiter.join(map(str, range(len(self.headings) + 1))).encode() + b"\n"
        try:
            return pd.read_csv(
                io.BytesIO(headings + block),
                sep=self._delimiter,
                usecols=places,
                # pandas cannot take one mark for both jobs, so such numbers are read as text.
                dtype=object if mark == self._delimiter else dict.fromkeys(as_text, object),
                decimal=mark if mark and mark != self._delimiter else ".",
                encoding=self._encoding,
                encoding_errors="replace",
                skip_blank_lines=False,
                skipinitialspace=True,
                index_col=False,
                low_memory=False,
            )
        except pd.errors.ParserError as fault:
            raise InputError(
                error(
                    "unreadable-file",
                    f"The table breaks off: {fault}",
                    mend="look for a quotation mark that is never closed",
                )
            ) from None

    def _blocks(self) -> Iterator[tuple[bytes, float]]:
        data, start = self._data, self._start
        while start < len(data):
            end = data.find(b"\n", start + _BLOCK) + 1 or len(data)
            quotes = data.count(b'"', start, end)
            for _ in range(100):  # a quoted cell can hold line ends
                if quotes % 2 == 0 or end == len(data):
                    break
                further = data.find(b"\n", end) + 1 or len(data)
                quotes, end = quotes + data.count(b'"', end, further), further
            yield data[start:end], end / len(data)
            start = end


def open_sheet(source: Any, sheet: str | None = None) -> Sheet:
    """Open a path, a key of `EXAMPLES`, a file's bytes or a pandas DataFrame. Raises `InputError`."""
    if isinstance(source, str | os.PathLike):
        shipped = source in EXAMPLES and not Path(source).is_file()
        source = _text.read_bytes(DATA / "archives" / f"{source}.csv" if shipped else source, SIZE_LIMIT)
    if isinstance(source, pd.DataFrame):
        return _sheet(_workbooks.from_frame(source), "\t", ".")
    _text.check_size(len(source), SIZE_LIMIT)
    return (
        _sheet(_workbooks.from_workbook(source, sheet), "\t", ".") if _workbooks.is_workbook(source) else _sheet(source)
    )


def _sheet(data: bytes, delimiter: str | None = None, mark: str | None = None) -> Sheet:
    data, encoding = _with_plain_lines(data)
    if data.count(b"\n") > ROW_LIMIT:
        raise InputError(
            error(
                "file-too-large",
                f"The file has more than the limit of {ROW_LIMIT // 10**6} million rows",
                mend="split it",
            )
        )
    lines = data[:_PREVIEW_BYTES].split(b"\n")[: _PREVIEW_ROWS if len(data) <= _PREVIEW_BYTES else -1][:_PREVIEW_ROWS]
    text = [line.decode(encoding, "replace") + "\n" for line in lines]
    delimiter = delimiter or _delimiter(text)
    rows, ends = _rows(text, delimiter)
    heading_row, unit_row = _find_headings(rows)
    last = heading_row if unit_row is None else unit_row
    width = max(n + 1 for n, cell in enumerate(rows[heading_row]) if cell)
    if width > COLUMN_LIMIT:
        raise InputError(
            error(
                "file-too-large",
                f"The file has more than the limit of {COLUMN_LIMIT} columns",
                mend="keep the meter's own",
            )
        )
    body = [row for row in rows[last + 1 :] if any(row)]
    if 2 * sum(any(row[width:]) for row in body) > len(body):
        problem = f"The rows have more cells than line {ends[heading_row]} has headings"
        raise InputError(
            error(
                "ragged-rows",
                problem,
                mend="name every column; if commas mark both decimals and cells, save it with semicolons",
            )
        )

    def fitted(row: list[str]) -> list[str]:
        return [*row, *[""] * width][:width]

    headings = _distinct(fitted(rows[heading_row]), fitted(rows[heading_row - 1]) if heading_row else [""] * width)
    shown = _numbers.marks_shown({cell for row in body for cell in row})
    guessed = remark(
        "encoding-assumed",
        f"The file is not Unicode, and was read as {encoding}",
        mend="if its headings look wrong, save it as UTF-8",
    )
    return Sheet(
        headings,
        fitted([] if unit_row is None else rows[unit_row]),
        [fitted(row) for row in body],
        ends[last] + 1,
        (guessed,) if encoding.startswith("cp") else (),
        data,
        encoding,
        delimiter,
        sum(len(line) + 1 for line in lines[: ends[last]]),
        mark or (shown.pop() if len(shown) == 1 else None),
    )


def _with_plain_lines(data: bytes) -> tuple[bytes, str]:
    """Return the file in an encoding whose line ends are single bytes."""
    encoding = _text.encoding_of(data)
    if encoding.startswith(("utf-16", "utf-32")):
        return _text.decode(data)[0].encode(), "utf-8"
    data = data.removeprefix(b"\xef\xbb\xbf").rstrip(b"\0\x1a")
    if b"\0" in data[:_PREVIEW_BYTES]:
        raise InputError(
            error("unreadable-file", "The file is neither text nor a workbook", mend="export it as CSV or xlsx")
        )
    if b"\r\r" in data[:_PREVIEW_BYTES] or b"\n" not in data[:_PREVIEW_BYTES]:
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data, encoding.removesuffix("-sig")


def _rows(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """Return the rows, and the line on which each ends."""
    reader, rows, ends = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [], []
    try:
        for row in reader:
            rows.append([" ".join(cell.split()) for cell in row])
            ends.append(reader.line_num)
    except csv.Error as fault:
        raise InputError(
            error(
                "unreadable-file",
                f"Line {reader.line_num} cannot be read: {fault}",
                mend="check that the file is a table",
            )
        ) from None
    return rows, ends


def _delimiter(lines: list[str]) -> str:
    # Commas come last, because they may be decimal ones.
    with_data = [re.sub('"[^"]*"', "", line) for line in lines[-60:] if re.search(r"\d", line)]
    return next((mark for mark in "\t;|" if 2 * sum(mark in line for line in with_data) > len(with_data)), ",")


def _is_value(cell: str) -> bool:
    return bool(_numbers.NUMBER.fullmatch(cell)) or looks_like_time(cell)


def _find_headings(rows: list[list[str]]) -> tuple[int, int | None]:
    """Return the row of headings and the row of units, if there is one. Titles and notes lie above them."""
    values = [{n for n, cell in enumerate(row) if cell and _is_value(cell)} for row in rows[:120]]
    words = [{n for n, cell in enumerate(row) if cell} - places for row, places in zip(rows, values, strict=False)]
    usual = Counter(frozenset(places) for places in values if len(places) > 1).most_common(1)
    if not usual:
        raise InputError(
            error(
                "no-data",
                "No rows of numbers were found in the file",
                mend="give a table with a row of headings, and commas, semicolons or tabs between its cells",
            )
        )
    columns = usual[0][0]
    first = next(n for n, places in enumerate(values) if places == columns)
    above = [n for n in range(first) if 2 * len(words[n] & columns) > len(columns) and len(values[n]) < 2]
    if not above:
        raise InputError(
            error(
                "no-headings",
                "The file has no row of headings above its data",
                mend="add one that names each column and its unit",
            )
        )
    last = above[-1]
    for heading, below in ((above[-2] if len(above) > 1 else None, last), (last, last + 1)):
        cells = (
            [rows[below][n].strip("[]() ") for n in words[below] & columns]
            if heading is not None and below < first
            else []
        )
        if (
            heading is not None
            and not values[below]
            and 2 * sum(map(_is_unit, cells)) >= len(cells) > 0
            and not _are_symbols(cells)
        ):
            return heading, below
    return last, None


def _is_unit(cell: str) -> bool:
    try:
        return bool(units.unit(cell))
    except units.UnitError:
        return False


def _are_symbols(cells: list[str]) -> bool:
    """Headings such as t, G and M1 also spell units. A real row of units has a longer one."""
    return all(
        re.fullmatch(r"[^\W\d]\d?", cell) and not re.fullmatch("[mм]3|[CС]", cell) for cell in cells if _is_unit(cell)
    )


def _distinct(headings: list[str], above: list[str]) -> list[str]:
    if len(set(filter(None, headings))) < len(list(filter(None, headings))) and sum(map(bool, above)) > 1:
        # Repeated headings stand under merged cells, such as Supply and Return.
        groups = pd.Series(above).replace("", None).ffill().fillna("")
        headings = [f"{group} {heading}".strip() for group, heading in zip(groups, headings, strict=True)]
    seen: Counter[str] = Counter()
    named = []
    for position, heading in enumerate(headings, 1):
        seen[heading] += 1
        named.append(
            f"column {position}"
            if not heading
            else heading
            if seen[heading] == 1
            else f"{heading} #{'I' * seen[heading]}"
        )
    return named


def _as_bytes(column: Any) -> Any:
    cells = column.fillna("").to_numpy()
    try:
        packed = cells.astype("S48")
    except UnicodeEncodeError:
        packed = np.array([re.sub(r"\s", " ", cell).encode()[:48] for cell in cells], dtype="S48")
    return packed.astype(f"S{max(np.strings.str_len(packed).max(initial=0), 1)}")
