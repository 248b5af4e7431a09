"""Numbers as loggers and spreadsheets write them."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from heatlib._arrays import Array
from heatlib.findings import InputError, error, quoted

NUMBER = re.compile(r"[-+−–]?(?=[.,]?\d)[\d.,\s'’]*(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(r"\d{1,4}\.\d\d?\.\d{2}(\d\d)?")


def tidied(cell: str) -> str:
    return re.sub(r"[\s'’]", "", cell).replace("−", "-").replace("–", "-")


def marks_shown(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that these cells prove. 1.234 and 1,234 prove nothing."""
    marks = set()
    for cell in cells:
        if not NUMBER.fullmatch(cell := tidied(cell)) or _GROUPED.fullmatch(cell) or _DATE.fullmatch(cell):
            continue
        if found := re.findall("[.,]", cell):
            # A mark that comes twice parts thousands, so the other is the decimal one.
            marks.add(found[-1] if found.count(found[-1]) == 1 else ".,"[found[-1] == "."])
    return marks


def numbers(column: Any, heading: str, mark: str | None) -> Array:
    """Read a column that pandas could not; what is no number becomes NaN. `mark` is the file's, if it has shown one."""
    codes, distinct = pd.factorize(column)
    cells = [tidied(str(cell)) for cell in distinct]
    own = marks_shown(cells)
    if len(own) == 1:
        mark = own.pop()
    elif (own or mark is None) and (doubtful := next(filter(_GROUPED.fullmatch, cells), None)):
        raise ambiguous_mark(doubtful, heading)

    def read(cell: str) -> float:
        if not NUMBER.fullmatch(cell):
            return np.nan
        decimal = next(iter(marks_shown([cell])), ".") if own else mark or "."
        thousands = ".,"[decimal == "."]
        if thousands in cell and not re.fullmatch(rf"[-+]?\d{{1,3}}(\{thousands}\d{{3}})+(\{decimal}\d*)?", cell):
            return np.nan
        try:
            return float(cell.replace(thousands, "").replace(",", "."))
        except ValueError:
            return np.nan

    return np.array([*map(read, cells), np.nan])[codes]


def doubtful_cell(cells: Iterable[str]) -> str | None:
    return next((cell for cell in cells if _GROUPED.fullmatch(tidied(cell))), None)


def ambiguous_mark(cell: str, heading: str) -> InputError:
    problem = f"In {quoted(cell)} of the column {quoted(heading)}, the mark could part decimals or thousands"
    return InputError(
        error("ambiguous-number", problem, "decimal", "say whether the decimal mark is a point or a comma")
    )
