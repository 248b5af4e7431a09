"""Spreadsheets and data frames, written out as the delimited text that the one reader takes."""

import csv
import datetime
import io
import re
import zipfile
from typing import Any

from heatlib.findings import InputError, error, quoted, suggestion

_UNPACKED_LIMIT, _CELL_LIMIT = 1_000_000_000, 30_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def from_workbook(data: bytes, sheet: str | None) -> bytes:
    """Return one sheet as tab-separated UTF-8."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(
                error(
                    "unknown-choice",
                    f"The workbook has no sheet {quoted(sheet)}",
                    "sheet",
                    suggestion(sheet, book.sheet_names),
                )
            )
        tables = {name: book.get_sheet_by_name(name) for name in ([sheet] if sheet else book.sheet_names)}
        filled = {name: table for name, table in tables.items() if table.height > 2 and table.width > 2} or tables
        if len(filled) > 1:
            raise InputError(
                error(
                    "which-sheet",
                    "The workbook has several sheets of data",
                    "sheet",
                    f"name one of: {', '.join(filled)}",
                )
            )
        rows = next(iter(filled.values())).to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, StopIteration) as fault:
        raise InputError(
            error(
                "unreadable-file",
                f"The file is not a workbook that can be read: {fault}",
                mend="save it as xlsx or CSV",
            )
        ) from None
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_plain, row) for row in rows)
    return text.getvalue().encode()


def from_frame(frame: Any) -> bytes:
    """Return a pandas DataFrame as tab-separated UTF-8. An index of times becomes a column."""
    if frame.index.dtype.kind == "M" or frame.index.name:
        frame = frame.rename_axis(frame.index.name or "time").reset_index(allow_duplicates=True)
    return bytes(frame.to_csv(sep="\t", index=False, lineterminator="\n").encode())


def _plain(cell: Any) -> Any:
    if isinstance(cell, datetime.datetime):  # serial dates carry the noise of their fraction
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, datetime.timedelta):  # as 24:00 is stored
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return cell.replace("\n", " ") if isinstance(cell, str) else cell


def _check_size(data: bytes) -> None:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        unpacked, cells = sum(part.file_size for part in packed.infolist()), 0
        for name in packed.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with packed.open(name) as part:
                    corner = re.search(rb'dimension ref="(?:\w+:)?([A-Z]+)(\d+)"', part.read(4096))
                if corner:
                    width = sum((letter - 64) * 26**place for place, letter in enumerate(corner[1][::-1]))
                    cells = max(cells, width * int(corner[2]))
    if unpacked > _UNPACKED_LIMIT or cells > _CELL_LIMIT:
        problem = (
            f"The workbook is past the limit of {_CELL_LIMIT // 10**6} million cells or {_UNPACKED_LIMIT // 10**6} "
            "MB unpacked"
        )
        raise InputError(
            error("file-too-large", problem, mend="delete stray cells far from the data, or save it as CSV")
        )
