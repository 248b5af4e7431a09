"""Numbers as loggers and spreadsheets write them. The decimal mark is decided from all the cells that are used."""

import contextlib
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from heatlib import units
from heatlib._arrays import Array
from heatlib.findings import InputError, error, quoted

NUMBER = re.compile(r"[-+−–]?(?=[.,]?\d)[\d.,\s'’]*(?:[eE][-+]?\d+)?")
MARKS = {"point": ".", "comma": ",", None: None}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DATE = re.compile(r"\d{1,4}\.\d\d?\.\d{2}(\d\d)?")
_REST_OF_A_TIME = re.compile(r"[-:]\d")
_NOISE = str.maketrans(dict.fromkeys(" \t\r\n\u00a0\u2009\u202f'’") | {"−": "-", "–": "-"})
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_LONGEST = 80


def with_unit(cell: str) -> tuple[str, str]:
    """Part a cell such as "3,4 m³/h" into its tidied number, which is empty if it has none, and its unit."""
    cell = cell.strip() if cell.isascii() else cell.strip().translate(_FULL_WIDTH)
    if not (match := NUMBER.match(cell)) or len(cell) > _LONGEST:
        return "", ""
    number, rest = match[0].translate(_NOISE), cell[match.end() :]
    return (number, rest) if not rest or (not _REST_OF_A_TIME.match(rest) and is_unit(rest)) else ("", "")


def is_unit(text: str) -> bool:
    try:
        return bool(units.unit(text))
    except units.UnitError:
        return False


def marks_shown(numbers: Iterable[str]) -> set[str]:
    """Return the decimal marks that these tidied numbers prove. 1.234 and 1,234 prove nothing."""
    marks = set()
    for number in numbers:
        last = max(number.rfind("."), number.rfind(","))
        if last >= 0 and not _GROUPED.fullmatch(number) and not _DATE.fullmatch(number):
            # A mark that comes twice parts thousands, so the other is the decimal one.
            mark = number[last]
            marks.add(mark if number.count(mark) == 1 else ".,"[mark == "."])
    return marks


class Written:
    """A column's cells. Those that a workbook or a DataFrame holds as numbers are no evidence about those in text."""

    def __init__(self, cells: Any, unit: str = "") -> None:
        self._codes, distinct = pd.factorize(np.asarray(cells, object))
        self._values, self._unit = np.full(len(distinct) + 1, np.nan), unit
        self._texts: dict[int, tuple[str, str]] = {}
        for at, cell in enumerate(distinct):
            if isinstance(cell, str):
                self._texts[at] = with_unit(cell)
            else:
                with contextlib.suppress(TypeError, ValueError, OverflowError):
                    self._values[at] = float(cell)
        self.marks = marks_shown(number for number, _ in self._texts.values())
        self.doubtful = next((number for number, _ in self._texts.values() if _GROUPED.fullmatch(number)), None)

    def numbers(self, mark: str) -> Array:
        """Return floats in the column's unit; what is no number is NaN."""
        for at, (number, unit) in self._texts.items():
            value = _read(number, next(iter(marks_shown([number])), mark) if len(self.marks) > 1 else mark)
            self._values[at] = value if unit in ("", self._unit) else _converted(value, unit, self._unit)
        return self._values[self._codes]


def decided(
    columns: Mapping[str, Written], given: str | None, shown: Iterable[str] = (), usual: str | None = None
) -> dict[str, Array]:
    """Read each column by the mark that it proves, or else the `given` one, or else the one that the others prove.

    `shown` are marks proved by used columns that are not among `columns`. `usual` serves where nothing is proved.
    """
    proved = set(shown).union(*(column.marks for column in columns.values()))
    common = next(iter(proved)) if len(proved) == 1 else None if proved else usual
    found = {}
    for heading, column in columns.items():
        mark = next(iter(column.marks)) if len(column.marks) == 1 else given or common
        if mark is None and column.doubtful:
            where = f" of the column {quoted(heading)}" if heading else ""
            problem = f"In {quoted(column.doubtful)}{where}, the mark could part decimals or thousands"
            mend = "say whether the decimal mark is a point or a comma"
            raise InputError(error("ambiguous-number", problem, "decimal", mend))
        found[heading] = column.numbers(mark or ".")
    return found


def as_numbers(cells: Sequence[Any], decimal: str | None = None) -> Array:
    """Read cells as floats, by one decimal mark; what is no bare number is NaN. Raises `InputError` if it is in doubt.

    >>> as_numbers(["1.234", "2,5", "", "n/a"])
    array([1234. ,    2.5,    nan,    nan])
    """
    return decided({"": Written(list(cells))}, MARKS[decimal])[""]


def _read(number: str, decimal: str) -> float:
    thousands = ".,"[decimal == "."]
    if thousands in number and not re.fullmatch(rf"[-+]?\d{{1,3}}(\{thousands}\d{{3}})+(\{decimal}\d*)?", number):
        return np.nan
    try:
        return float(number.replace(thousands, "").replace(",", "."))
    except ValueError:
        return np.nan


def _converted(value: float, unit: str, wanted: str) -> float:
    """Displays change the prefix with the size, as from 950 l/h to 1.2 m³/h."""
    if not is_unit(wanted) or units.unit(unit).dimensions != units.unit(wanted).dimensions:
        return np.nan
    return float(units.unit(wanted).from_si(units.unit(unit).to_si(value)))
