"""Where a table's headings and units stand, under whatever titles and notes lie above them."""

import re
from collections import Counter
from itertools import pairwise

from heatlib._tabular._numbers import is_unit, with_unit
from heatlib.findings import InputError, error

_TIME = re.compile(
    r"['\s]*(?:[a-z]{3,9},? )?"
    r"(?:\d{1,4}[-./]\d\d?[-./]\d|\d\d?:\d\d|\d{4}-\d\d$|\d{8}[t_ -]\d|\d\d? ?[-–] ?\d\d?$"
    r"|\d\d?[-. ]+[a-z]{3,9}[-., ]+\d\d|[a-z]{3,9}[. ]+\d\d?,? +\d{4})",
    re.I,
)


def is_value(cell: str) -> bool:
    """Return whether a cell is a number, with or without a unit, or begins like a time."""
    return bool(with_unit(cell)[0] or (len(cell) < 60 and _TIME.match(cell)))


def find_headings(rows: list[list[str]]) -> tuple[int, int | None]:
    """Return the row of headings and the row of units, if there is one."""
    values = [{n for n, cell in enumerate(row) if cell and is_value(cell)} for row in rows[:120]]
    words = [
        {n for n, cell in enumerate(row) if re.search(r"[^\W\d_]|%", cell)} - places
        for row, places in zip(rows, values, strict=False)
    ]
    shapes = Counter(frozenset(places) for places in values if len(places) > 1)
    if not shapes:
        return _above_text(words, values), None
    # Series that are logged apart fill other columns in each row, so every common shape counts.
    common = [shape for shape, count in shapes.items() if 4 * count >= max(shapes.values()) and count > 1]
    common = common or [shapes.most_common(1)[0][0]]
    columns = frozenset().union(*common)
    first = next(n for n, places in enumerate(values) if places in common)
    above = [n for n in range(first) if 2 * len(words[n] & columns) >= len(columns) and len(values[n]) < 2]
    # A row that has a time or a number in a column of the data is data, with its readings missing.
    above = [n for n in above if not values[n] & columns] or above
    if not above:
        mend = "add one that names each column and its unit"
        raise InputError(error("no-headings", "The file has no row of headings above its data", mend=mend))
    last = above[-1]
    for heading, below in (*list(pairwise(above))[:-3:-1], (last, last + 1)):
        if below < first and _are_units([rows[below][n] for n in words[below] & columns]):
            return heading, below
    return last, None


def _above_text(words: list[set[int]], values: list[set[int]]) -> int:
    """A table with one column of numbers, or none, is headed by its first full row."""
    filled = [len(own | places) for own, places in zip(words, values, strict=True)]
    first = filled.index(max(filled)) if filled else 0
    if not any(filled[first + 1 :]) or not words[first]:
        mend = "give a table with a row of headings, and commas, semicolons or tabs between its cells"
        raise InputError(error("no-data", "No rows of numbers were found in the file", mend=mend))
    return first


def _are_units(cells: list[str]) -> bool:
    bare = [re.sub(r"^(?:[x×] ?)?(?:10+|0[.,]0*1) ?", "", cell.strip("[]() ")) for cell in cells]
    known = list(filter(is_unit, bare))
    # Headings such as t, G and M1 also spell units. A real row of units has a longer one.
    symbols = all(re.fullmatch(r"[^\W\d]\d?", cell) and not re.fullmatch("[mм]3|[CС]", cell) for cell in known)
    return 2 * len(known) >= len(cells) > 0 and not symbols


def distinct(headings: list[str], above: list[str]) -> list[str]:
    """Name every column, and no two alike."""
    named = list(filter(None, headings))
    if len(set(named)) < len(named) and sum(map(bool, above)) > 1:
        # Repeated headings stand under merged cells, such as Supply and Return.
        group, own, headings = "", headings, []
        for upper, heading in zip(above, own, strict=True):
            group = upper or group
            headings.append(heading if group == heading else f"{group} {heading}".strip())
    seen: Counter[str] = Counter()
    named = []
    for position, heading in enumerate(headings, 1):
        seen[heading] += 1
        again = f" #{'I' * seen[heading]}" if seen[heading] > 1 else ""
        named.append(heading + again if heading else f"column {position}")
    return named
