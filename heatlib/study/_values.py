"""The values that an input is to take: a list, a range, or a column of a table of cases."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import units
from heatlib.findings import InputError, error, quoted
from heatlib.station import StationFile
from heatlib.study._keys import Input, Setting, input_at, inputs_of, pipes_of

CASE_LIMIT = 250_000
FILE_LIMIT = 20_000_000
_LABELS = ("case", "name", "scenario")
_COMMENTS = ("note", "notes", "remark", "remarks", "comment", "comments")
_HEADING = re.compile(r"(.+?)\s*(?:,\s*(.+)|\[(.+)\]|\((.+)\))")


@dataclass(frozen=True)
class Axis:
    """An input, its distinct settings, and which of them each step takes."""

    input: Input
    settings: Sequence[Setting]
    steps: np.ndarray


def check_count(count: int, limit: int = CASE_LIMIT, what: str = "cases") -> None:
    if count > limit:
        problem = f"The study has {count} {what}, and the limit is {limit}"
        mend = "take fewer values, or split the study"
        raise InputError(error("too-many-cases", problem, mend=mend, value=count, limit=limit))


def count_of(values: Any, points: int) -> int:
    """How many values there are, without making them."""
    if isinstance(values, str):
        return sum(points if _is_range(part) else 1 for part in _parts(values))
    return len(values) if _is_list(values) else 1


def axis_of(varied: Input, values: Any, points: int) -> Axis:
    """Read a list of values, or text like "60 °C..80 °C" or "A;B;C". A value that cannot be read is refused."""
    if isinstance(values, str):
        values = [v for part in _parts(values) for v in (_spaced(varied, part, points) if _is_range(part) else [part])]
        values = _with_last_unit(varied, values)
    settings = [varied.setting(value) for value in (values if _is_list(values) else [values])]
    if not settings:
        raise InputError(error("bad-value", "No values are given", varied.path, "give FROM..TO, or A;B;C"))
    for setting in settings:
        if setting.fault and setting.unreadable:
            raise setting.fault
    return Axis(varied, settings, np.arange(len(settings)))


def ends_of(varied: Input, ends: str | Sequence[Any]) -> tuple[float, float, units.Unit | None]:
    """Return the two ends of a range in SI, and the unit of the last."""
    given = (
        _with_last_unit(varied, [end.strip() for end in re.split(r"\.{2,}|…", ends)]) if isinstance(ends, str) else ends
    )
    if not varied.is_number:
        raise InputError(error("bad-value", "A choice has no range", varied.path, "list its names, as in A;B;C"))
    if len(given) != 2 or any(end is None or (isinstance(end, str) and not end) for end in given):
        mend = "give two ends, as in 60 °C..80 °C"
        raise InputError(error("bad-value", f"{quoted(ends)} is not a range", varied.path, mend))
    low, high = (setting.value for setting in axis_of(varied, list(given), 1).settings)
    return float(low), float(high), getattr(high, "unit", None)


def _is_list(values: Any) -> bool:
    if hasattr(values, "magnitude"):
        return bool(np.ndim(values.magnitude))
    return isinstance(values, Iterable) and not isinstance(values, str | Mapping) and getattr(values, "ndim", 1) > 0


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def _is_range(text: str) -> bool:
    return (".." in text or "…" in text) and not text.startswith("{")


def _with_last_unit(varied: Input, values: list[Any]) -> list[Any]:
    """Read "60;70;80 °C" as people mean it."""
    if not (varied.is_number and values):
        return values
    unit = units.split(values[-1])[1] if units.split(values[-1])[0] else ""
    parted = [units.split(value) for value in values]
    return [
        f"{number} {unit}" if unit and number and not own else v
        for v, (number, own) in zip(values, parted, strict=True)
    ]


def _spaced(varied: Input, text: str, points: int) -> list[Any]:
    low, high, unit = ends_of(varied, text)
    if not unit:
        return [varied.spelled(value, 12) for value in np.linspace(low, high, points)]
    # Spaced in the typed unit, so that round ends give round steps, and zero is zero.
    ends = (round(unit.from_si(end) + 1e-300, 9) if unit.offset else unit.from_si(end) for end in (low, high))
    return [f"{number + 0:.12g} {unit.text}" for number in np.linspace(*ends, points)]  # type: ignore[call-overload]


def table_of(file: StationFile, cases: Any) -> tuple[list[Axis], Any]:
    """Read a table whose headings are paths. Return its columns, and the cases' own names if they have any.

    A heading may carry the column's unit, as in "pipes.return.temperature, °C". A blank cell keeps the station's value.
    """
    import pandas

    from_file = isinstance(cases, str | os.PathLike | bytes)
    frame = read_cases(cases) if from_file else pandas.DataFrame(cases)
    check_count(len(frame))
    axes, names = [], None if isinstance(frame.index, pandas.RangeIndex) else frame.index
    for heading, cells in frame.items():
        if str(heading).strip().casefold() in _LABELS:
            names = pandas.Index(cells.fillna("").astype(str), name="case")
        elif str(heading).strip().casefold() not in _COMMENTS:
            axes.append(_column(file, str(heading).strip(), cells.tolist(), bare_is_si=not from_file))
    if not (axes and len(frame)):
        mend = "head each column with a key such as pipes.return.temperature, and give a row for each case"
        raise InputError(error("no-cases", "The table holds no cases", mend=mend))
    return axes, names


def read_cases(source: str | os.PathLike[str] | bytes) -> Any:
    """Read a spreadsheet or a text table into a DataFrame of text, with the units of its columns in their headings."""
    import pandas

    from heatlib import _tabular

    sheet = _tabular.open_table(source, limit=FILE_LIMIT)
    texts = {heading: sheet.texts(heading) for heading in sheet.headings}
    bare = [
        heading
        for heading, cells in texts.items()
        if heading.casefold() not in _LABELS and any(cells) and all(_tabular.NUMBER.fullmatch(c) for c in cells if c)
    ]
    # Whether a comma marks decimals is decided from all the numbers together.
    for heading, numbers in (sheet.numbers(bare) if bare else {}).items():
        texts[heading] = [f"{number:.15g}" if math.isfinite(number) else "" for number in numbers]
    frame = pandas.DataFrame(texts, dtype=object)
    frame.columns = [
        f"{heading}, {unit}" if unit and heading in bare else heading
        for heading, unit in zip(sheet.headings, sheet.units, strict=True)
    ]
    return frame.loc[(frame != "").any(axis=1), (frame != "").any(axis=0)].reset_index(drop=True)


def _column(file: StationFile, heading: str, cells: list[Any], *, bare_is_si: bool) -> Axis:
    import pandas

    titled = (
        [own for own in inputs_of(file) if heading.casefold().startswith(own.title.casefold())]
        if ":" in heading
        else []
    )
    if titled:  # a heading of the study's own tables
        known = max(titled, key=lambda own: len(own.title))
        heading = known.path + heading[len(known.title) :]
    # A pipe's name may itself hold a comma or a bracket.
    lead = max((own for name in pipes_of(file) if heading.startswith(own := f"pipes.{name}.")), key=len, default="")
    parted = _HEADING.fullmatch(heading[len(lead) : 400])
    varied = input_at(file, _as_path(file, lead + parted[1] if parted else heading))
    unit = parted and (parted[2] or parted[3] or parted[4])
    positions: dict[Any, int] = {}
    settings: list[Setting] = []
    steps = []
    for cell in cells:
        blank = (isinstance(cell, str) and not cell.strip()) or (pandas.api.types.is_scalar(cell) and pandas.isna(cell))
        if (key := None if blank else repr(cell)) not in positions:
            positions[key] = len(settings)
            settings.append(varied.present if blank else _cell(varied, cell, unit, bare_is_si))
        steps.append(positions[key])
    given = [setting for setting in settings if not setting.kept]
    if given and all(setting.unreadable for setting in given):
        first = given[0].fault.findings[0]  # type: ignore[union-attr]
        mend = f"add one to each cell, or to the heading, as in “{varied.path}, {varied.unit and varied.unit.text}”"
        raise InputError(replace(first, mend=mend) if first.code == "missing-unit" else first)
    return Axis(varied, settings, np.array(steps, int))


def _as_path(file: StationFile, heading: str) -> str:
    """Undo a spreadsheet's capitals and blanks. A pipe's name keeps its own."""
    if not any(heading.startswith(f"pipes.{name}.") for name in pipes_of(file)):
        heading = heading.casefold()
    for name in sorted(pipes_of(file), key=len, reverse=True):
        for lead in (f"pipes.{name}.", f"pipes.{name}.".casefold()):
            if heading.startswith(lead):
                return f"pipes.{name}." + heading.removeprefix(lead).casefold().replace(" ", "_")
    return heading.replace(" ", "_")


def _cell(varied: Input, cell: Any, unit: str | None, bare_is_si: bool) -> Setting:
    if isinstance(cell, float) and not varied.is_number and math.isfinite(cell) and cell.is_integer():
        cell = int(cell)  # a spreadsheet's 20.0 is the steel 20
    if not (varied.kind or unit == "%") or hasattr(cell, "magnitude") or (bare_is_si and not unit):
        return varied.setting(cell)
    number, own = units.split(cell)
    return varied.setting(f"{number} {unit}" if unit and number and not own else str(cell))
