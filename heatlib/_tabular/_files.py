"""What a table can arrive in: text, a workbook, a compressed file, Parquet, JSON, HTML or a DataFrame."""

import bz2
import gzip
import io
import json
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from heatlib import _text
from heatlib._tabular import _workbooks
from heatlib._tabular._grids import Delimited, Typed, check_shape, too_large, unreadable

Grid = Delimited | Typed
SIZE_LIMIT = 800_000_000
# JSON and HTML become many times their size in memory.
_MARKUP_LIMIT, _MEMBER_LIMIT = 200_000_000, 2000
_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ\0": lzma.open}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, UnicodeDecodeError)
_NO_TABLES = re.compile(r"(^|/)(__MACOSX/|\.|readme|licen[cs]e)|/$|\.(md|pdf|png|jpe?g|docx?|toml|ya?ml|ini)$", re.I)


def grids(source: Any, sheet: str | None, limit: int) -> list[tuple[str, Grid]]:
    """Return the name and the cells of each table in a path, bytes, an open file or a DataFrame."""
    if isinstance(source, pd.DataFrame):
        return [("", _of_frame(source))]
    name = ""
    if isinstance(source, str | os.PathLike):
        name, source = Path(source).name, _text.read_bytes(source, limit)
    elif hasattr(source, "read"):
        source = source.read(limit + 1)
        source = source.encode() if isinstance(source, str) else source
    if not isinstance(source, bytes | bytearray | memoryview):
        raise TypeError(f"a table comes as a path, bytes or a DataFrame, not as {type(source).__name__}")
    _text.check_size(len(source), limit)
    try:
        members = list(_unpacked(name, bytes(source), limit))
    except (*_DAMAGE, ValueError) as fault:
        if hasattr(fault, "findings"):
            raise
        raise unreadable(f"The packed file is damaged or locked: {fault}", "unpack it, or export it again") from None
    if not members:
        raise unreadable("The zip file holds no table", "check that it is the right file")
    return [(name, _grid(data, sheet, limit)) for name, data in members]


def _unpacked(name: str, data: bytes, limit: int) -> Iterator[tuple[str, bytes]]:
    past = too_large(f"Unpacked, the file is larger than the limit of {limit / 1e6:g} MB")
    if opener := next((opener for mark, opener in _STREAMS.items() if data.startswith(mark)), None):
        with opener(io.BytesIO(data)) as stream:
            data = stream.read(limit + 1)
        if len(data) > limit:
            raise past
    if not data.startswith(b"PK\x03\x04") or _workbooks.is_workbook(data):
        yield name, data
        return
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        members = [member for member in packed.infolist() if not _NO_TABLES.search(member.filename)]
        if sum(member.file_size for member in members) > limit:
            raise past
        if len(members) > _MEMBER_LIMIT:
            raise too_large(f"The zip file holds more than the limit of {_MEMBER_LIMIT} files")
        for member in sorted(members, key=lambda member: member.filename):
            with packed.open(member) as stream:
                yield member.filename, stream.read(member.file_size)


def _grid(data: bytes, sheet: str | None, limit: int) -> Grid:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Typed(pd.DataFrame(_workbooks.rows_of(data, sheet), dtype=object))
    if data.startswith(b"PAR1"):
        return _of_parquet(data, limit)
    start = data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if re.match(rb"<(!doctype|\?xml|!--|html|head|body|meta|style|div|table|workbook)\b", start, re.I):
        return _of_markup(data)
    return _of_json(data) if re.match(rb'(\[\s*)?\{\s*"', start) else Delimited(data)


def _of_frame(frame: pd.DataFrame) -> Typed:
    """An index of times, or one with a name, becomes a column."""
    if frame.index.dtype.kind in "Mm" or isinstance(frame.index, pd.PeriodIndex) or any(frame.index.names):
        names = [name or "time" for name in frame.index.names]
        frame = frame.rename_axis(names).reset_index(allow_duplicates=True)
    return Typed(frame, [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns])


def _of_parquet(data: bytes, limit: int) -> Typed:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        shape = file.metadata
        check_shape(shape.num_rows, shape.num_columns)
        unpacked = sum(shape.row_group(n).total_byte_size for n in range(shape.num_row_groups))
        if max(unpacked, 8 * shape.num_rows * shape.num_columns) > limit:
            raise too_large(f"Unpacked, the file is larger than the limit of {limit / 1e6:g} MB")
        return _of_frame(file.read().to_pandas(use_threads=False))
    except (pyarrow.ArrowException, OSError, KeyError, json.JSONDecodeError, UnicodeDecodeError) as fault:
        raise unreadable(f"The Parquet file is damaged: {fault}", "export it again") from None


def _of_json(data: bytes) -> Typed:
    """Read an object a line, a list of objects, or an object that holds such a list or a list for each column."""
    _text.check_size(len(data), _MARKUP_LIMIT)
    text = _text.decode(data)[0]
    try:
        records = _parsed(text)
        if records is None:
            # A logger that is still writing leaves its last line unfinished, which counts as an empty row.
            records = [_parsed(line) or {} for line in text.split("\n") if line.strip()]
        if isinstance(records, dict):
            lists = {key: value for key, value in records.items() if isinstance(value, list) and value}
            records = next((rows for rows in lists.values() if isinstance(rows[0], dict)), None) or [
                dict(zip(lists, row, strict=False)) for row in zip(*lists.values(), strict=False)
            ]
        rows = [dict(_flat(record)) for record in records if isinstance(record, dict)]
    except RecursionError:
        rows = []
    if not any(rows):
        raise unreadable("The file begins like JSON, but holds no records", "give one object for each row")
    check_shape(len(rows), len(names := {key: None for row in rows for key in row}))
    _workbooks.check_cells(len(rows) * len(names))
    return _of_frame(pd.DataFrame(rows))


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, parse_int=lambda digits: int(digits) if len(digits) < 20 else float(digits))
    except ValueError:
        return None


def _flat(record: dict[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and {"value", "unit"} <= value.keys():
            yield f"{above}{key} [{value['unit']}]", None if isinstance(value["value"], dict | list) else value["value"]
        elif isinstance(value, dict):
            yield from _flat(value, f"{above}{key} ")
        elif not isinstance(value, list):
            yield above + key, value


def _of_markup(data: bytes) -> Typed:
    """Read the longest table of a web page, or of Excel's XML of 2003. Programs save both as .xls."""
    from lxml import etree

    _text.check_size(len(data), _MARKUP_LIMIT)
    page = etree.HTML(_text.decode(data)[0].encode(), etree.HTMLParser(encoding="utf-8", no_network=True))
    tables: dict[Any, list[Any]] = {}
    for row in () if page is None else page.iter("tr", "row"):
        tables.setdefault(next(row.iterancestors("table"), None), []).append(row)
    if not tables:
        raise unreadable("The file is a web page or XML with no table in it", "export it as CSV or xlsx")
    rows: list[list[Any]] = []
    below: dict[int, int] = {}  # the row down to which a merged cell reaches, by column
    for row in max(tables.values(), key=len):
        cells: list[Any] = []
        for cell in row.iterchildren("td", "th", "cell"):
            cells += [None] * (_count(cell.get("ss:index")) - 1 - len(cells))
            while below.get(len(cells), 0) > len(rows):
                cells.append(rows[-1][len(cells)])
            text = " ".join(cell.itertext())
            below[len(cells)] = len(rows) + _count(cell.get("rowspan"))
            cells.append(_native(text) if len(cell) and cell[0].get("ss:type") == "Number" else text)
            cells += [None] * (_count(cell.get("colspan")) - 1)
            check_shape(len(rows), len(cells))
        while below.get(len(cells), 0) > len(rows):
            cells.append(rows[-1][len(cells)])
        rows.append(cells)
        _workbooks.check_cells(len(rows) * len(below))
    return Typed(pd.DataFrame(rows, dtype=object))


def _count(attribute: str | None) -> int:
    return int(attribute) if attribute and re.fullmatch("[0-9]{1,4}", attribute) else 1


def _native(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
