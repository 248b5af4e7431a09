"""Printed numbers, kept as text so that their last digit is known."""

import tomllib
from decimal import Decimal
from functools import cache
from typing import Any

from heatlib._resources import DATA


@cache
def polynomials() -> dict[str, Any]:
    """The published coefficients, as they are printed."""
    return tomllib.loads((DATA / "fits/published.toml").read_text(encoding="utf-8"), parse_float=str)


def last_place(printed: str) -> float:
    """One unit of the last printed digit."""
    return float(10.0 ** int(Decimal(printed).as_tuple().exponent))


def printed_digits(printed: str) -> int:
    return len(Decimal(printed).as_tuple().digits)


def agreeing_digits(printed: str, computed: float) -> int:
    """Return how many significant digits of `printed` hold: the most at which `computed` is within half a unit.

    >>> agreeing_digits("1.0140", 1.01396), agreeing_digits("1.9127", 1.9169), agreeing_digits("7.725", 210.2)
    (5, 3, 0)
    """
    gap, digits = abs(computed - float(printed)), printed_digits(printed)
    return sum(bool(gap <= 0.5 * last_place(printed) * 10**dropped) for dropped in range(digits))
