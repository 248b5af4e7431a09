"""A file with one value a row, seen as a column for each series. Every row keeps its place, and fills one column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from heatlib._arrays import Values
from heatlib._tabular import NUMBER, Progress, Sheet
from heatlib._tabular._grids import check_shape, too_large
from heatlib._tabular._numbers import MARKS, Written, decided, is_unit, with_unit
from heatlib.archive._reading._roles._headings import meaning
from heatlib.archive._reading._roles._words import is_heading_of, plain, tags_of
from heatlib.archive._reading._rows import _times
from heatlib.findings import InputError, error, quoted

_CELL_LIMIT = 100_000_000
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.")
_TELLING = {"temperature", "pressure", "flow", "volume", "energy", "power", "supply", "return", "inlet", "outlet"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Long(Sheet):
    """`series` are the last of the headings; `meters` are the columns under which a series comes more than once."""

    series: list[str]
    meters: list[str]
    _base: Sheet
    _value: str
    _codes: Values
    _samples: dict[str, list[str]]

    def sample(self, heading: str) -> list[str]:
        return self._samples[heading] if heading in self._samples else self._base.sample(heading)

    def place(self, row: int) -> str:
        return self._base.place(row)

    def marks_shown(self, headings: Sequence[str]) -> set[str]:
        return self._base.marks_shown([self._value])

    def read(
        self,
        numeric: Sequence[str],
        text: Sequence[str],
        decimal: str | None = None,
        progress: Progress | None = None,
        labels: Sequence[str] = (),
    ) -> dict[str, Any]:
        """A series that reports something other than a number, such as "unavailable", has infinity there."""
        if series := [heading for heading in (*text, *labels) if heading in self._samples]:
            problem = f"{quoted(series[0])} is a series of readings, which cannot hold the time or name the meter"
            raise InputError(error("unknown-column", problem, "columns", "name one of the file's own columns"))
        wanted = [heading for heading in numeric if heading in self._samples]
        if len(wanted) * len(self._codes) > _CELL_LIMIT:
            raise too_large(f"The file has too many rows for its {len(wanted)} series", "export only the meter's own")
        others = [heading for heading in numeric if heading not in wanted]
        if any(self.units[-len(self.series) :]):  # each cell has its own unit
            found = self._base.read(others, text, decimal, progress, [*labels, self._value])
            cells, own = np.asarray(found.pop(self._value)), {h: self._codes == self.series.index(h) for h in wanted}
            written = {h: Written(np.where(own[h], cells, ""), self.units[self.headings.index(h)]) for h in wanted}
            numbers = decided(written, MARKS[decimal], self.marks_shown(wanted))
            return found | {h: np.where(own[h], np.nan_to_num(numbers[h], nan=np.inf), np.nan) for h in wanted}
        found = self._base.read([self._value, *others], text, decimal, progress, labels)
        values = np.nan_to_num(found.pop(self._value), nan=np.inf)
        return found | {h: np.where(self._codes == self.series.index(h), values, np.nan) for h in wanted}


def widened(sheet: Sheet) -> Sheet:
    """Return the sheet with a column for each series if it holds one value a row, and otherwise as it is."""
    numeric = [heading for heading in sheet.headings if any(with_unit(cell)[0] for cell in sheet.sample(heading)[:50])]
    readings = [
        h for h in numeric if (said := meaning(h, sheet.units[sheet.headings.index(h)])).named and said.quantity
    ]
    times = [column.heading for column in _times.find(sheet, {})[0]]
    rest = [heading for heading in sheet.headings if heading not in times]
    words = [h for h in rest if sheet.sample(h) and h not in numeric and not _times.is_dated(sheet, h)]
    loose = [heading for heading in numeric if heading in rest and not is_heading_of("meter", heading)]
    value = next((heading for heading in rest if is_heading_of("value", heading)), loose[0] if len(loose) == 1 else "")
    if not value or len(readings) > 1 or not set(words) - {value}:
        return sheet
    stored = [heading for heading in rest if is_heading_of("stored", heading)]
    named = [heading for heading in rest if is_heading_of("meter", heading)]
    words = [heading for heading in words if heading != value][:12]
    labels = sheet.read((), (), labels=list(dict.fromkeys([*words, *stored, *named, value])))
    cells = labels.pop(value)
    unit = next((h for h in words if is_heading_of("unit", h) or _all(labels[h], is_unit)), None)
    naming = [h for h in words if h != unit and _names_series(h, labels[h])]
    if not naming and not unit:
        return sheet

    def name_of(row: int) -> str:
        name = " ".join(str(labels[heading][row]) for heading in naming if labels[heading][row] != heading)
        numbers = [f"{h} {labels[h][row]}" for h in stored if labels[h][row] not in ("", "0")]
        name = f"{name}, historic: {', '.join(numbers)}" if numbers else name
        return (f"{name} [{own}]" if unit and (own := labels[unit][row]) else name).strip() or "unnamed"

    groups, firsts = _groups([labels[heading].codes for heading in (*naming, *stored, *([unit] if unit else ()))])
    check_shape(0, len(firsts))
    spellings: dict[str, str] = {}
    spelled = [spellings.setdefault(plain(name), name) for name in map(name_of, firsts)]
    codes, series = pd.factorize(np.array(spelled, object))
    codes = codes[groups]
    is_number = np.array([bool(with_unit(cell)[0]) and not _DOTTED_DATE.match(cell) for cell in cells.categories])
    numbered = np.bincount(codes, is_number[cells.codes]) > 0
    codes, series = np.where(numbered, np.cumsum(numbered) - 1, -1)[codes], series[numbered]
    if not numbered.any():
        return sheet
    others = dict.fromkeys(heading for heading in (*named, *words) if heading not in (*naming, unit))
    meters = [h for h in others if h in named or _repeats_series(codes, labels[h].codes)]
    kept = [heading for heading in sheet.headings if heading in (*times, *meters)]
    names = [f"{name} (series)" if name in sheet.headings else name for name in series]
    order = np.argsort(codes, kind="stable")
    starts = np.searchsorted(codes[order], np.arange(len(names) + 1))
    samples = {
        name: [cell for cell in cells[order[start:end][:50]] if cell]
        for name, start, end in zip(names, starts, starts[1:], strict=False)
    }
    # The preview sets the series side by side, which their rows in the file are not.
    columns = [*(sheet.sample(heading) for heading in kept), *samples.values()]
    if kept and np.all(codes[:2] != codes[1:3]):
        columns[: len(kept)] = [column[:: len(names)] for column in columns[: len(kept)]]
    preview = [[column[n] if n < len(column) else "" for column in columns] for n in range(max(map(len, columns)))]
    units = [sheet.units[sheet.headings.index(heading)] for heading in kept]
    units += [next((unit for cell in own if (unit := with_unit(cell)[1])), "") for own in samples.values()]
    whole = (preview[:50], sheet.first_line, sheet.findings, sheet.decimal_mark, sheet.name, sheet.size)
    return Long(
        [*kept, *names],
        units,
        *whole,
        series=names,
        meters=meters,
        _base=sheet,
        _value=value,
        _codes=codes,
        _samples=samples,
    )


def _all(column: pd.Categorical, test: Any) -> bool:
    names = [name for name in column.categories if name]
    return len(names) > 1 and all(map(test, names[:100]))


def _names_series(heading: str, column: pd.Categorical) -> bool:
    """A column names the series if it varies, and its heading or its cells say so."""
    names = [name for name in column.categories[:200] if name and name != heading and not NUMBER.fullmatch(name)]
    telling = any(tags_of(name) & (_TELLING | {"foreign"}) for name in names)
    return len(names) > 1 and (telling or is_heading_of("series", heading)) and "foreign" not in tags_of(heading)


def _groups(columns: list[Values]) -> tuple[Values, Values]:
    """Number the distinct rows of these codes, and return the first row of each."""
    groups = np.zeros(len(columns[0]), np.int64)
    for codes in columns:
        groups = pd.factorize(groups * (int(codes.max()) + 1) + codes)[0]
    return groups, np.unique(groups, return_index=True)[1]


def _repeats_series(series: Values, labels: Values) -> bool:
    """Return whether several labels each hold much of one series, as the sites of a tag do."""
    counts = pd.DataFrame({"series": series, "label": labels}).value_counts()
    large = counts[(counts > 1) & (counts >= 0.5 * counts.groupby(level="series").transform("max"))]
    return bool(large.groupby(level="series").size().max() > 1) if len(large) else False
