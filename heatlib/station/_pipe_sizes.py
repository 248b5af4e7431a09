"""Nominal pipe sizes. A nominal size is a name: its pipes differ by millimetres inside, and the flow with them."""

import re
from collections.abc import Mapping
from typing import Any

from heatlib import units
from heatlib._resources import read_table
from heatlib.findings import quoted
from heatlib.station._fields import Measured, refuse
from heatlib.units import Quantity

_NUMBER = r"(\d{1,4}(?:[.,]\d{1,2})?)"
_NOMINAL = re.compile(rf"(dn|du|dy|ду|nb|nps)[ =.-]*{_NUMBER}(?![\d/]).*|{_NUMBER} ?(?:mm|мм)? ?(dn|nb|nps)")
_OUTSIDE_BY_WALL = re.compile(rf"[ø⌀]? ?{_NUMBER} ?[x×х*] ?{_NUMBER} ?(?:mm|мм)?")


def usual_bores(text: object) -> dict[str, str] | None:
    """Return the usual inside diameters of a nominal size, each with its pipe; None if `text` is no such size.

    >>> usual_bores("DN150")["159.3 mm"]
    '168.3 × 4.5, EN 10220'
    """
    plain = str(text)[:60].strip().casefold()
    if pipe := _OUTSIDE_BY_WALL.fullmatch(plain):
        outside, wall = (float(number.replace(",", ".")) for number in pipe.groups())
        return {_inside(outside, wall): f"{outside:g} × {wall:g}"} if outside > 2 * wall else {}
    if not (named := _NOMINAL.fullmatch(plain)):
        return None
    column, size = "nps" if "nps" in (named[1], named[4]) else "dn", float((named[2] or named[3]).replace(",", "."))
    return {
        _inside(float(row["outside"]), float(row["wall"])): f"{row['outside']} × {row['wall']}, {row['series']}"
        for row in read_table("pipe_sizes.csv")
        if float(row[column]) == size
    }


def _inside(outside: float, wall: float) -> str:
    return f"{units.significant(outside - 2 * wall)} mm"


class PipeBore(Measured):
    """The inside diameter of a pipe. A nominal size is answered with the usual ones."""

    def read(self, value: Any, context: Mapping[str, Any]) -> Quantity:
        usual = usual_bores(value)
        if usual is None:
            return super().read(value, context)
        offers = "; ".join(f"{bore} ({pipe})" for bore, pipe in usual.items())
        mend = "what is the inside diameter? Give the measured one" + f", or until then a usual one: {offers}" * bool(
            usual
        )
        fix = {"": next(iter(usual))} if len(usual) == 1 else None
        raise refuse("nominal-size", f"{quoted(value)} names a pipe, and is not its inside diameter", mend, fix=fix)
