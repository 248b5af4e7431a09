"""Spreadsheets: xlsx, xlsb, xls and ods."""

import io
import re
import zipfile
import zlib
from typing import Any

from heatlib._tabular._grids import too_large, unreadable
from heatlib.findings import InputError, error, quoted, suggestion

_UNPACKED_LIMIT, _CELL_LIMIT = 1_000_000_000, 30_000_000


def is_workbook(data: bytes) -> bool:
    """Tell a workbook from another zip file. A damaged one is told by the names in its first and last bytes."""
    ends = data[:4096] + data[-65536:]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as packed:
            return any(name.startswith("xl/") or name == "content.xml" for name in packed.namelist())
    except zipfile.BadZipFile:
        return bool(re.search(rb"xl/|docProps/|\[Content_Types]|opendocument", ends))


def rows_of(data: bytes, sheet: str | None) -> list[list[Any]]:
    """Return the cells of the named sheet, or of the only one with data."""
    from python_calamine import CalamineWorkbook

    try:
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            problem = f"The workbook has no sheet {quoted(sheet)}"
            raise InputError(error("unknown-choice", problem, "sheet", suggestion(sheet, book.sheet_names)))
        tables = {name: book.get_sheet_by_name(name) for name in ([sheet] if sheet else book.sheet_names)}
        for least in (2, 1, 0, -1):
            if filled := {name: table for name, table in tables.items() if min(table.height, table.width) > least}:
                break
        if len(filled) > 1 and least >= 0:
            raise SeveralSheets(list(filled))
        table = next(iter(filled.values()))
        check_cells((table.end[0] + 1) * (table.end[1] + 1) if table.end else 0)
        return list(table.to_python(skip_empty_area=False))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as fault:  # damage surfaces from zip, zlib, XML or a panic of the reader, which is no Exception
        cause = "its compressed data are damaged" if isinstance(fault, zlib.error) else str(fault) or "it is empty"
        raise unreadable(f"The file is not a workbook that can be read: {cause}", "save it as xlsx or CSV") from None


class SeveralSheets(InputError):
    """The question of which of the sheets `names` to read."""

    def __init__(self, names: list[str]) -> None:
        mend = f"name one of: {', '.join(names)}"
        super().__init__(error("which-sheet", "The workbook has several sheets of data", "sheet", mend))
        self.names = names


def check_cells(count: int) -> None:
    if count > _CELL_LIMIT:
        problem = f"The table is past the limit of {_CELL_LIMIT // 10**6} million cells"
        raise too_large(problem, "delete stray cells far from the data, or save it as CSV")


def _check_size(data: bytes) -> None:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        if sum(part.file_size for part in packed.infolist()) > _UNPACKED_LIMIT:
            raise too_large(
                f"The workbook is past the limit of {_UNPACKED_LIMIT // 10**6} MB unpacked", "save it as CSV"
            )
        for name in packed.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with packed.open(name) as part:
                    corner = re.search(rb'dimension ref="(?:\w+:)?([A-Z]+)(\d+)"', part.read(4096))
                if corner:
                    width = sum((letter - 64) * 26**place for place, letter in enumerate(corner[1][::-1]))
                    check_cells(width * int(corner[2]))
