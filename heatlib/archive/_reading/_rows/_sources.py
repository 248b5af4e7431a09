"""An archive's file, or several, as one sheet."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from heatlib import _tabular
from heatlib._resources import DATA
from heatlib._tabular import SIZE_LIMIT, Progress, Sheet
from heatlib._tabular._grids import check_shape
from heatlib._tabular._workbooks import SeveralSheets
from heatlib.archive._options import ask, choices
from heatlib.archive._reading._roles._headings import meaning
from heatlib.archive._reading._roles._units import column_unit, kind_of
from heatlib.archive._reading._roles._words import is_heading_of
from heatlib.archive._reading._rows import _times
from heatlib.archive._reading._rows._long import widened
from heatlib.findings import InputError, error, quoted

UPLOAD_LIMIT = 100_000_000
# Each synthetic example, and the example station that it belongs to.
EXAMPLES = {
    "district-week": "thesis",
    "two-pipe-week": "thesis",
    "steam-log": "steam-line",
    "flats-month": "small-closed",
}
FILE = "file"


def open_sheet(source: Any, sheet: str | None = None) -> Sheet:
    """Open a path, a key of `EXAMPLES`, a file's bytes, a pandas DataFrame, or a list of them. Raises `InputError`.

    A file with one value a row is given a column for each of its series.
    """
    several, sheets, left = isinstance(source, list | tuple), [], SIZE_LIMIT
    for one in source if several else [source]:
        if isinstance(one, str) and one in EXAMPLES and not Path(one).is_file():
            one = DATA / "archives" / f"{one}.csv"
        is_path = isinstance(one, str | os.PathLike)
        try:
            sheets += _tabular.open_tables(one, sheet, left)
        except SeveralSheets as doubt:
            answers = choices("sheet", {name: f"the sheet {quoted(name)}" for name in doubt.names})
            problem = f"The workbook has several sheets of data: {', '.join(doubt.names)}"
            raise InputError(ask("which-sheet", problem, "sheet", answers)) from None
        except InputError as refusal:
            if not (several and is_path):
                raise
            found = refusal.findings[0]
            raise InputError(error(found.code, f"{Path(one).name}: {found.problem}", found.field, found.mend)) from None
        left -= sum(own.size for own in sheets) - (SIZE_LIMIT - left)
    if not sheets:
        raise InputError(error("no-data", "No file was given"))
    return widened(sheets[0] if len(sheets) == 1 else _stacked(sheets))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stack(Sheet):
    """Files one under another. Each of `parts` has its own heading for some of ours; `FILE` names the file of a row."""

    parts: tuple[tuple[Sheet, dict[str, str]], ...]
    _counts: list[int]

    @property
    def is_uniform(self) -> bool:
        """Whether every file has the same columns."""
        return len({frozenset(own) for _, own in self.parts}) == 1

    def place(self, row: int) -> str:
        at = int(np.searchsorted(np.cumsum(self._counts), row, "right"))
        return f"{self.parts[at][0].place(row - sum(self._counts[:at]))} of {self._names()[at]}"

    def marks_shown(self, headings: Sequence[str]) -> set[str]:
        return {mark for part, own in self.parts for mark in part.marks_shown([own[h] for h in headings if h in own])}

    def check_alike(self, needed: set[str]) -> None:
        """Each file must hold all the readings of its period, or whole series of its own."""
        held = [frozenset(needed & own.keys()) for _, own in self.parts]
        for name, own in zip(self._names(), held, strict=True):
            if not own or any(own < other or (own & other and own - other and other - own) for other in held):
                problem = f"{name} has no column like {quoted(min(needed - own))}, which another file has"
                raise InputError(
                    error("files-differ", problem, mend="give the files alike headings, or run each alone")
                )

    def read(
        self,
        numeric: Sequence[str],
        text: Sequence[str],
        decimal: str | None = None,
        progress: Progress | None = None,
        labels: Sequence[str] = (),
    ) -> dict[str, Any]:
        pieces: dict[str, list[Any]] = {heading: [] for heading in ("", *numeric, *text, *labels)}
        counts = []
        for done, ((part, own), name) in enumerate(zip(self.parts, self._names(), strict=True), 1):
            wanted = [[own[h] for h in group if h in own] for group in (numeric, text, labels)]
            found = part.read(wanted[0], wanted[1], decimal, None, wanted[2])
            counts.append(count := len(found[""]))
            check_shape(sum(counts))
            for heading, column in pieces.items():
                if heading in numeric and heading in own:
                    column.append(_converted(found[own[heading]], _unit(part, own[heading]), _unit(self, heading)))
                elif heading in own or not heading:
                    column.append(found[own.get(heading, "")])
                elif heading in labels:
                    names = pd.Index([name if heading == FILE else ""], dtype=object)
                    column.append(pd.Categorical.from_codes(np.zeros(count, int), names))
                else:
                    column.append(np.full(count, np.nan if heading in numeric else b""))
            if progress:
                progress(done / len(self.parts))
        self._counts[:] = counts
        join = pd.api.types.union_categoricals
        return {heading: (join if heading in labels else np.concatenate)(own) for heading, own in pieces.items()}

    def _names(self) -> list[str]:
        names = [part.name for part, _ in self.parts]
        return [name if name and names.count(name) == 1 else f"file {n}" for n, name in enumerate(names, 1)]


def _stacked(sheets: list[Sheet]) -> Stack:
    """Columns of two files are one if their headings mean the same, in whatever order, language or unit."""
    known: dict[Any, str] = {}
    units: dict[str, str] = {}
    parts: list[tuple[Sheet, dict[str, str]]] = []
    for sheet in sheets:
        own: dict[str, str] = {}
        times = {column.heading: column.quantity for column in _times.find(sheet, {})[0]}
        for heading, unit in zip(sheet.headings, sheet.units, strict=True):
            name = heading
            if len(sheet.headings) == len(times) + 1 and is_heading_of("value", heading):
                name = Path(sheet.name).stem or heading  # a file for each series
            key = times.get(heading) or _likeness(name, unit)
            ours = known.get(key, name)
            if ours in own or (key not in known and ours in units):
                ours = name if name not in units or key in known else f"{name} ({sheet.name or len(parts) + 1})"
            known.setdefault(key, ours)
            units.setdefault(ours, unit)
            own[ours] = heading
        check_shape(0, len(units))
        parts.append((sheet, own))
    units.setdefault(FILE, "")
    preview = [
        [row[sheet.headings.index(own[heading])] if heading in own else "" for heading in units]
        for sheet, own in parts
        for row in sheet.preview[: max(400 // len(parts), 2)]
    ]
    findings = tuple(dict.fromkeys(finding for sheet in sheets for finding in sheet.findings))
    size, first = sum(sheet.size for sheet in sheets), sheets[0]
    whole = (list(units), list(units.values()), preview, first.first_line, findings, None, "", size)
    return Stack(*whole, parts=tuple(parts), _counts=[])


def _likeness(heading: str, unit: str) -> Any:
    said = meaning(heading, unit)
    if not (said.quantity and said.has_unit):
        return heading.casefold(), unit
    tags = said.tags - {"neutral", "temperature", "flow", "heat"}
    return said.quantity, kind_of(said.unit, said.quantity), tags, said.extras, said.digit


def _unit(sheet: Sheet, heading: str) -> Any:
    said = meaning(heading, sheet.units[sheet.headings.index(heading)])
    return column_unit(said.unit, kind_of(said.unit, str(said.quantity))) if said.has_unit else None


def _converted(values: Any, unit: Any, wanted: Any) -> Any:
    return values if unit is None or wanted is None or unit == wanted else wanted.from_si(unit.to_si(values))
