"""Several meters in one file, whether or not a heading says which column tells them apart."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from heatlib._arrays import Array, Values
from heatlib.archive._options import Answer, ask, choices
from heatlib.archive._reading._rows._sources import FILE
from heatlib.findings import Finding, InputError, error, quoted

ALL = "all"
_JUDGED_ROWS = 50_000


def part(
    labels: Mapping[str, pd.Categorical], named: list[str], wall: Array, timed: Values, wanted: str | None
) -> tuple[str, dict[str, Values], list[Finding]]:
    """Return the column that tells the meters apart, the `timed` rows of each meter to read, and any question.

    `named` columns say that they name a meter. Any other must show it by the times of its rows.
    """
    present = {h: [str(n) for n in own.categories[_occurring(own.codes[timed])] if n] for h, own in labels.items()}
    fitting = [heading for heading in named if len(present[heading]) <= timed.size / 2]  # more would be row numbers
    several = [heading for heading in fitting if len(present[heading]) > 1]
    several = several or [
        heading
        for heading, own in labels.items()
        if 1 < len(present[heading]) <= timed.size / 2 and _take_turns(own.codes[timed], wall[timed], heading == FILE)
    ]
    if wanted is not None and (heading := next((h for h in (*several, *fitting, *labels) if wanted in present[h]), "")):
        return heading, {wanted: timed[np.asarray(labels[heading] == wanted)[timed]]}, []
    if wanted not in (None, ALL):
        known = ", ".join(name for heading in (several or fitting) for name in present[heading][:10])
        mend = f"use one of: {known}" if known else "name the column that tells meters apart, as in meter=HEADER"
        raise InputError(error("unknown-choice", f"The file has no meter {quoted(wanted)}", "meter", mend))
    if not several:
        heading = next((heading for heading in fitting if present[heading]), "")
        return heading, {present[heading][0] if heading else "": timed}, []
    heading = max(several, key=lambda heading: len(present[heading]))
    codes, names = labels[heading].codes[timed], labels[heading].categories
    if np.any(codes[1:] < codes[:-1]):
        order = np.argsort(codes, kind="stable")
        codes, timed = codes[order], timed[order]
    firsts = _firsts(codes)
    rows = {str(name): own for name, own in zip(names[codes[firsts]], np.split(timed, firsts[1:]), strict=True) if name}
    if wanted == ALL:
        return heading, rows, []
    problem = (
        f"The file holds {len(rows)} meters, told apart by the column {quoted(heading)}: {', '.join(list(rows)[:12])}"
    )
    answers = choices("meter", {ALL: "each one, and their total"} | {n: f"the meter {n} alone" for n in list(rows)[:8]})
    answers += [Answer("one meter after all", {"columns": {"meter": ""}})] * (
        not _overlap(rows, wall) or heading not in named
    )
    first = max(rows, key=lambda name: rows[name].size)
    return heading, {first: rows[first]}, [ask("which-meter", problem + ", …" * (len(rows) > 12), "meter", answers)]


def _firsts(codes: Values) -> Values:
    """Return where each run of one code begins."""
    return np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]][: codes.size])


def _occurring(codes: Values) -> Values:
    return np.flatnonzero(np.bincount(codes[_firsts(codes)]))


def _take_turns(codes: Values, wall: Array, of_files: bool) -> bool:
    """Return whether the labels' rows share their times or alternate, as a mode or a status does not."""
    order = np.argsort(wall, kind="stable")[:_JUDGED_ROWS]
    codes, wall = codes[order], wall[order]
    changes, shared = np.diff(codes) != 0, np.diff(wall) == 0
    if of_files and shared.any():  # an overlap, which is judged by its values
        return False
    if np.mean(changes & shared) > 0.2 or np.mean(changes) > 0.8:
        return True
    steps = [np.diff(wall[codes == code]) for code in np.unique(codes)[:20]]
    regular = all(own.size and np.mean(np.abs(own - np.median(own)) <= 0.25 * np.median(own)) > 0.9 for own in steps)
    return bool(regular and np.mean(changes) > 0.15 and np.count_nonzero(changes) > 2 * len(steps))


def _overlap(rows: Mapping[str, Values], wall: Array) -> bool:
    """A meter that replaced another has no time in common with it."""
    spans = np.array(sorted((wall[own].min(), wall[own].max()) for own in rows.values()))
    return bool(np.any(spans[1:, 0] < spans[:-1, 1]))
