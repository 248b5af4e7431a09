"""A file's cells before anything is known of their meaning: delimited text, or the typed cells of other containers."""

import csv
import datetime
import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from heatlib import _text
from heatlib._tabular._plain import plain_columns
from heatlib.findings import Finding, InputError, assumption, error

ROW_LIMIT, COLUMN_LIMIT = 10_000_000, 1000
OVERFLOW = -1
_MOST_THREADS = 4
_HEAD_BYTES, _HEAD_ROWS, _BLOCK = 1 << 19, 400, 1 << 21
Progress = Callable[[float], object]


def too_large(problem: str, mend: str = "split it") -> InputError:
    return InputError(error("file-too-large", problem, mend=mend))


def unreadable(problem: str, mend: str) -> InputError:
    return InputError(error("unreadable-file", problem, mend=mend))


def check_shape(rows: int, columns: int = 0) -> None:
    if rows > ROW_LIMIT:
        raise too_large(f"The file has more than the limit of {ROW_LIMIT // 10**6} million rows")
    if columns > COLUMN_LIMIT:
        raise too_large(f"The file has more than the limit of {COLUMN_LIMIT} columns", "keep those that are needed")


class Delimited:
    """Text. `head` holds its first rows, and `ends` the line on which each ends."""

    def __init__(self, data: bytes) -> None:
        self._data, self._encoding = _with_plain_lines(data)
        self.size = len(data)
        if len(data) > ROW_LIMIT and _line_count(self._data, every=16) > ROW_LIMIT / 2:
            check_shape(_line_count(self._data))
        whole = len(self._data) <= _HEAD_BYTES
        self._lines = self._data[:_HEAD_BYTES].split(b"\n")[: None if whole else -1][:_HEAD_ROWS]
        text = [line.decode(self._encoding, "replace") + "\n" for line in self._lines]
        self.delimiter = _delimiter(text)
        self.head, self.ends = _rows(text, self.delimiter)
        # Where commas part the cells, a lone point is a decimal one.
        self.usual_mark = "." if self.delimiter == "," and not _quotes_commas(text) else None
        problem = f"The file is not Unicode, and was read as {self._encoding}"
        guessed = assumption("encoding-assumed", problem, mend="if its headings look wrong, save it as UTF-8")
        self.findings: tuple[Finding, ...] = (guessed,) if self._encoding.startswith("cp") else ()

    def written(self, first: int, place: int) -> Iterator[str]:
        """Yield the head's cells of a column that the file holds as text."""
        return (row[place] for row in self.head[first:] if place < len(row))

    def everything(self) -> tuple[list[list[Any]], list[int]]:
        return _rows(list(io.StringIO(self._data.decode(self._encoding, "replace"), newline="\n")), self.delimiter)

    def columns(
        self,
        first: int,
        width: int,
        numeric: Sequence[int],
        text: Sequence[int],
        mark: str | None,
        progress: Progress | None,
    ) -> Iterator[dict[int, Any]]:
        """Yield blocks of the rows from `first` on. A `numeric` column comes as floats if `mark` reads all of it."""
        # pandas cannot take one mark for both jobs, so such numbers are read as text.
        as_text = mark in (None, self.delimiter)
        kinds: dict[int, Any] = dict.fromkeys(numeric, object if as_text else None)
        # Bytes are read many times faster than strings. A column that outgrows its width is read again.
        longest = {place: max((len(cell.encode()) for cell in self.written(first, place)), default=0) for place in text}
        kinds |= {place: f"S{(size + 9) // 8 * 8}" if size < 100 else object for place, size in longest.items()}
        start = sum(len(line) + 1 for line in self._lines[: self.ends[first - 1]])

        def parsed(span: tuple[int, int]) -> dict[int, Any]:
            block = memoryview(self._data)[slice(*span)]
            odd = as_text or self.delimiter == " " or any(self._data.find(sign, *span) >= 0 for sign in (b'"', b"\0"))
            if not odd and (plain := plain_columns(block, self.delimiter, str(mark), width, numeric, text)):
                return {OVERFLOW: np.zeros(len(next(iter(plain.values()))), bool), **plain}
            while True:
                tried = kinds | {width: "S1"}
                columns = self._parse(block, width, tried, "." if as_text else str(mark))
                if not (full := [p for p in text if tried[p] is not object and _is_full(columns[p])]):
                    return {OVERFLOW: columns.pop(width) != b"", **columns}
                kinds.update(dict.fromkeys(full, object))

        spans = list(self._blocks(start))
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:  # both readers let go of the GIL
            for columns, (_, end) in zip(pool.map(parsed, spans), spans, strict=True):
                yield columns
                if progress:
                    progress(end / len(self._data))

    def _parse(self, block: memoryview, width: int, kinds: dict[int, Any], mark: str) -> dict[int, Any]:
        # One heading more than the file has catches the lines that run over.
        headings = self.delimiter.join(map(str, range(width + 1))).encode() + b"\n"
        try:
            frame = pd.read_csv(
                io.BytesIO(b"".join((headings, block))),
                sep=r"\s+" if self.delimiter == " " else self.delimiter,
                usecols=list(map(str, kinds)),
                dtype={str(place): kind for place, kind in kinds.items() if kind},
                decimal=mark,
                encoding=self._encoding,
                encoding_errors="replace",
                skip_blank_lines=False,
                skipinitialspace=True,
                index_col=False,
                low_memory=False,
            )
        except (pd.errors.ParserError, OverflowError) as fault:
            mend = "look for a quotation mark that is never closed"
            raise unreadable(f"The table breaks off: {fault}", mend) from None
        return {
            place: np.ascontiguousarray(frame[str(place)], kind) if isinstance(kind, str) else frame[str(place)]
            for place, kind in kinds.items()
        }

    def _blocks(self, start: int) -> Iterator[tuple[int, int]]:
        data = self._data
        size = _BLOCK * min(1 + len(data) // (20 * _BLOCK), 4)  # larger ones are quicker, while each core has many
        while start < len(data):
            end = data.find(b"\n", start + size) + 1 or len(data)
            quotes = data.count(b'"', start, end) if data.find(b'"', start, end) >= 0 else 0
            for _ in range(100):  # a quoted cell can hold line ends
                if quotes % 2 == 0 or end == len(data):
                    break
                further = data.find(b"\n", end) + 1 or len(data)
                quotes, end = quotes + data.count(b'"', end, further), further
            yield start, end
            start = end


class Typed:
    """Cells that are numbers, times or text: a `body`, under a row of `names` if it has one."""

    findings: tuple[Finding, ...] = ()
    delimiter, usual_mark = "", None

    def __init__(self, body: pd.DataFrame, names: Sequence[str] | None = None) -> None:
        check_shape(*body.shape)
        self.size = 8 * body.size
        self._body, self._above = body, [] if names is None else [list(names)]
        self._top = [*self._above, *body.head(_HEAD_ROWS).to_numpy(object).tolist()]
        self.head = [[as_text(cell) for cell in row] for row in self._top]
        self.ends = list(range(1, len(self.head) + 1))

    def written(self, first: int, place: int) -> Iterator[str]:
        return (row[place] for row in self._top[first:] if isinstance(row[place], str))

    def everything(self) -> tuple[list[list[Any]], list[int]]:
        def plain(cell: Any) -> Any:
            return cell if isinstance(cell, int | float) and cell == cell else as_text(cell)

        rows = [[plain(cell) for cell in row] for row in (*self._above, *self._body.to_numpy(object).tolist())]
        return rows, list(range(1, len(rows) + 1))

    def columns(
        self,
        first: int,
        width: int,
        numeric: Sequence[int],
        text: Sequence[int],
        mark: str | None,
        progress: Progress | None,
    ) -> Iterator[dict[int, Any]]:
        body = self._body.iloc[first - len(self._above) :]
        yield {OVERFLOW: np.zeros(len(body), bool), **{place: body.iloc[:, place] for place in (*numeric, *text)}}
        if progress:
            progress(1.0)


def _line_count(data: bytes, every: int = 1) -> int:
    """Count the lines, or estimate their number from one piece in `every`."""
    codes, size = np.frombuffer(data, np.uint8), _HEAD_BYTES // every
    return every * sum(int(np.count_nonzero(codes[at : at + size] == 10)) for at in range(0, len(data), _HEAD_BYTES))


def _is_full(cells: Any) -> bool:
    return bool(cells.view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any())


def codes_of(cells: Any) -> tuple[Any, Any]:
    """Number the distinct cells of an array of bytes, and return the first row of each."""
    letters = cells.view(np.uint8)
    if np.array_equal(letters[cells.itemsize :], letters[: -cells.itemsize]):
        return np.zeros(len(cells), np.intp), np.zeros(min(len(cells), 1), np.intp)
    words = cells.astype(f"S{-(-cells.itemsize // 8) * 8}", copy=False).view(np.uint64).reshape(len(cells), -1)
    starts = np.flatnonzero(np.append(True, np.logical_or.reduce([own[1:] != own[:-1] for own in words.T])))
    words = words[starts]  # rows mostly come in long runs of one label
    codes = pd.factorize(words[:, 0])[0]
    for column in words.T[1:]:
        if np.any(column != column[0]):
            own, distinct = pd.factorize(column)
            codes = pd.factorize(codes * len(distinct) + own)[0]
    firsts = starts[np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))]
    lengths = np.diff(starts, append=len(cells))
    if starts.size < 100:  # filling is many times quicker than repeating
        return np.concatenate([*map(np.full, lengths, codes)]), firsts
    return np.repeat(codes, lengths), firsts


def as_text(cell: Any) -> str:
    """Write a typed cell as a logger would."""
    if isinstance(cell, str):
        return " ".join(cell.split())
    if cell is None or cell is pd.NaT or cell is pd.NA or (isinstance(cell, float) and cell != cell):
        return ""
    if isinstance(cell, pd.Timestamp):
        return str(cell)
    if isinstance(cell, datetime.datetime):  # serial dates carry the noise of their fraction
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, datetime.timedelta):  # as 24:00 is stored
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _with_plain_lines(data: bytes) -> tuple[bytes, str]:
    """Return the file in an encoding whose line ends are single bytes."""
    encoding = _text.encoding_of(data)
    if encoding.startswith(("utf-16", "utf-32")):
        return _text.decode(data)[0].encode(), "utf-8"
    data = data.removeprefix(b"\xef\xbb\xbf").rstrip(b"\0\x1a")
    if b"\0" in data[:_HEAD_BYTES]:
        raise unreadable("The file is neither text nor a workbook", "export it as CSV or xlsx")
    if b"\r\r" in data[:_HEAD_BYTES] or b"\n" not in data[:_HEAD_BYTES]:
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data, encoding.removesuffix("-sig")


def _rows(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """Return the rows, and the line on which each ends."""
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    reader, rows, ends = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [], []
    try:
        for row in reader:
            rows.append([" ".join(cell.split()) for cell in row])
            ends.append(reader.line_num)
    except csv.Error as fault:
        raise unreadable(f"Line {reader.line_num} cannot be read: {fault}", "check that the file is a table") from None
    return rows, ends


def _delimiter(lines: list[str]) -> str:
    bare = [re.sub('"[^"]*"', "", line.strip(" \r\n")) for line in lines[-60:] if not line.startswith("#")]
    data = [line for line in bare if re.search(r"\d", line)] or [line for line in bare if line]

    def most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in data) > len(data)

    # Commas come late, because they may be decimal ones.
    spaced = most(r"^[-+.:\d/eET]+(,\d+)?( +[-+.:\d/eET]+(,\d+)?)+$") and not most(r"^[^ ,]+ [\d:]+:\d\d,")
    return next((mark for mark in "\t;|" if most(re.escape(mark))), " " if spaced else ",")


def _quotes_commas(lines: list[str]) -> bool:
    return any(re.search(r'"\s*[-+]?\d[\d.]*,\d{3}\s*"', line) for line in lines)
