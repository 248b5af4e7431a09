"""Equation (9) of the κ paper, in the form that we infer from its coefficients, with its poles."""

from typing import NamedTuple

import numpy as np

from heatlib._arrays import Values, floats, where
from heatlib._resources import read_toml
from heatlib.fits import _kappa_table
from heatlib.fits._kappa_table import KGF_PER_CM2, SEAM
from heatlib.fits._ranges import StateRange

# [range, power of P0, (a, b, c)]
COEFFICIENTS = np.array([part["terms"] for part in read_toml("fits/published.toml")["kappa_paper"]], dtype=float)
_CLAIMED = StateRange("steam", (273.15, 923.15), (0.0, 10e6))
# Four times the error that the paper claims. Away from the poles the equation and a smooth fit differ by up to 0.17 %.
SPOILED_BEYOND = 0.002


class Pole(NamedTuple):
    """Where a denominator of the equation is zero: the temperature [K], and the power of pressure in that term.

    `inside` is whether that temperature is in the range of its own coefficients.
    """

    temperature: float
    power: int
    inside: bool


def paper_poles() -> tuple[Pole, ...]:
    """Return the poles that spoil the κ paper's equation, coldest first. All come from its coefficients up to 350 °C.

    >>> [round(pole.temperature - 273.15, 1) for pole in paper_poles()]
    [190.8, 198.3, 362.8]
    """
    zeros = (float(273.15 - 100 * b / a) for a, b, _ in COEFFICIENTS[0])
    return tuple(sorted(Pole(T, power, T <= SEAM) for power, T in enumerate(zeros) if power))


def paper_equation(p: Values, T: Values) -> Values:
    """Return κ = Σ [1/(aᵢ·T0 + bᵢ) + cᵢ]·P0ⁱ, poles and all, for study. NaN outside the range that the paper claims.

    To meter with it use `METHODS["paper"]`, which refuses the states that a pole spoils.

    >>> round(float(paper_equation(980665, 190.8 + 273.15)), 2)
    2.54
    """
    p, T = floats(p, "Pa"), floats(T, "K")
    T0, P0 = (T - 273.15) / 100, p / KGF_PER_CM2
    with np.errstate(all="ignore"):
        cold, hot = (sum((1 / (a * T0 + b) + c) * P0**i for i, (a, b, c) in enumerate(part)) for part in COEFFICIENTS)
        return where(_CLAIMED.contains(p, T), where(T <= SEAM, cold, hot), np.nan)


def paper_spoiled(p: Values, T: Values) -> Values:
    """Return where a pole pulls the equation more than 0.2 % from a smooth surface through the paper's own table."""
    p, T = floats(p, "Pa"), floats(T, "K")
    with np.errstate(all="ignore"):
        near = np.abs(paper_equation(p, T) / _kappa_table.smooth(p, T) - 1) <= SPOILED_BEYOND
        return _CLAIMED.contains(p, T) & ~near


def guarded(p: Values, T: Values) -> Values:
    return where(paper_spoiled(p, T), np.nan, paper_equation(p, T))


def why_spoiled(p: float, T: float) -> str:
    if not paper_spoiled(p, T):
        return ""
    pole = min(paper_poles(), key=lambda pole: abs(pole.temperature - T))
    return (
        f"its pole at {pole.temperature - 273.15:.1f} °C makes it {paper_equation(p, T):.5g}, "
        f"where its own table calls for {_kappa_table.smooth(p, T):.4f}"
    )
