"""A study as a workbook, and as a notebook that runs it again."""

import io
import json
import math
import os
import pprint
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from heatlib import __version__, _text
from heatlib._display import Findings, Pictured
from heatlib.findings import InputError, error
from heatlib.station import StationFile
from heatlib.tables import Table, printable

FORMATS = (".xlsx", ".csv", ".ipynb")


class Call(NamedTuple):
    """A function of `heatlib.study`, with the station and the other arguments that it was given."""

    function: str
    file: StationFile
    arguments: Mapping[str, Any]


class Kept(Pictured):
    """The outcome of a study. A subclass gives `_call`, `findings` and `tables`."""

    _call: Call
    findings: Findings

    def tables(self) -> dict[str, Table]:
        """Return the study's tables, with units in their headings, by their short names."""
        raise NotImplementedError

    def _summary(self) -> Table:
        return next(iter(self.tables().values()))

    def to_xlsx(self) -> bytes:
        """Return a workbook with the tables, the findings and the station file."""
        notes = [[found.severity, found.message, found.effect] for found in self.findings]
        lines = [[line] for line in self._call.file.text.splitlines()]
        return _workbook(
            self.tables()
            | {"Findings": Table(["Severity", "Finding", "Effect"], notes)}
            | {"Station": Table([f"The station file, computed by heatlib {__version__}"], lines)}
        )

    def to_notebook(self) -> str:
        """Return a notebook that holds the station and runs the study again."""
        function, file, arguments = self._call
        given = "".join(f"    {name}={_literal(value, 5 + len(name))},\n" for name, value in arguments.items())
        cells = [
            ("markdown", f"# A what-if study\n\nMade with heatlib {__version__}. Change a value, and run it again."),
            ("code", f"from heatlib import station, study\n\nfile = {_literal(file, 0)}"),
            ("code", f"answer = study.{function}(\n    file,\n{given})\nanswer.figure()"),
            ("code", "table = answer.to_frame()  # in SI units\ntable"),
        ]
        empty: dict[str, Any] = {"code": {"outputs": [], "execution_count": None}, "markdown": {}}
        notebook = {
            "cells": [
                {"cell_type": kind, "id": f"cell-{n}", "metadata": {}, "source": source.splitlines(True), **empty[kind]}
                for n, (kind, source) in enumerate(cells)
            ],
            "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}},
            "nbformat": 4,
            "nbformat_minor": 5,
        }
        return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study as .xlsx, as .ipynb, or its first table as .csv."""
        makers = self.to_xlsx, lambda: next(iter(self.tables().values())).to_csv(), lambda: self.to_notebook().encode()
        _text.write_bytes(path, makers[FORMATS.index(format_of(path))]())


def format_of(path: str | os.PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower()) not in FORMATS:
        mend = f"end the name with {', '.join(FORMATS[:-1])} or {FORMATS[-1]}"
        raise InputError(error("unwritable-file", f"A study cannot be saved as {Path(path).name}", mend=mend))
    return suffix


class _Source(str):
    """Python source, which `pprint` writes as it stands."""

    def __repr__(self) -> str:
        return str(self)


def _literal(value: Any, indent: int) -> str:
    if isinstance(value, StationFile):
        escaped = "".join(
            c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in value.text.replace("\\", "\\\\")
        )
        return "station.loads('''\\\n" + escaped.replace("'''", r"\'\'\'").rstrip("\n") + "\n''')"
    return pprint.pformat(_plain(value), width=110 - indent, compact=True, sort_dicts=False).replace(
        "\n", "\n" + " " * indent
    )


def _plain(value: Any) -> Any:
    if isinstance(value, StationFile):
        return _Source(f"station.loads({value.text!r})")
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else _Source(f"float('{value}')")
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(entry) for entry in value]
    value = value.item() if isinstance(value, np.generic) else value
    return value if value is None or isinstance(value, int) else str(value)


def _workbook(tables: Mapping[str, Table]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)

    def cell(sheet: Any, value: Any, heading: bool = False) -> Any:
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        made = WriteOnlyCell(sheet, printable(value)[:32000])
        made.data_type = "s"  # never a formula
        if heading:
            made.font, made.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
        return made

    for name, table in tables.items():
        sheet, frame = book.create_sheet(name), table.to_frame()
        sheet.freeze_panes = "A2"
        rows = frame.astype(object).to_numpy().tolist()
        for n in range(frame.shape[1]):
            longest = max((len(row[n]) for row in rows[:2000] if isinstance(row[n], str)), default=0)
            sheet.column_dimensions[get_column_letter(n + 1)].width = min(max(longest + 2, 16), 90)
        sheet.append([cell(sheet, str(heading), heading=True) for heading in frame.columns])
        for row in rows:
            sheet.append([cell(sheet, value) for value in row])
    book.save(data := io.BytesIO())
    return data.getvalue()
