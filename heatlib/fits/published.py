"""The polynomials of Byts 2020, as printed. p is in Pa and T in K; outside a polynomial's range it is NaN."""

import numpy as np

from heatlib._arrays import Values, floats, where
from heatlib._resources import read_toml
from heatlib.findings import InputError, error
from heatlib.fits._polynomial import Errors
from heatlib.fits._ranges import StateRange
from heatlib.fits._targets import steam

__all__ = [
    "KAPPA_RANGES",
    "allowed_beta",
    "enthalpy_sensitivities",
    "kappa",
    "kappa_coefficients",
    "kappa_errors",
    "loss_coefficients",
    "loss_ratio",
]

_PRINTED = read_toml("fits/published.toml")
KAPPA_RANGES = tuple(
    StateRange("steam", (e["celsius"][0] + 273.15, e["celsius"][1] + 273.15)) for e in _PRINTED["kappa"]
)


def kappa_coefficients(part: int, T: Values) -> tuple[Values, ...]:
    """Return a0, a1 and a2 of 3.63 for range `part` (0, 1 or 2)."""
    return tuple(np.polyval(_PRINTED["kappa"][part][name], floats(T, "K") / 100) for name in ("a0", "a1", "a2"))


def kappa(part: int, p: Values, T: Values) -> Values:
    """Return κ = a0·p² + a1·p + a2 (3.63) by the polynomials of range `part`.

    >>> round(float(kappa(0, 1e6, 523.15)), 4)
    1.3004
    """
    p, T = floats(p, "Pa"), floats(T, "K")
    (a0, a1, a2), mpa = kappa_coefficients(part, T), p / 1e6
    return where(KAPPA_RANGES[part].contains(p, T), (a0 * mpa + a1) * mpa + a2, np.nan)


def kappa_errors(part: int, grid: tuple[int, int] = (11, 21), *, with_edge: bool = True) -> Errors:
    """Return the deviations of range `part` from IF97, by default on the thesis's eleven isotherms.

    Its printed δM come from a `grid` of 11 × 11, and for the first range without the points on its edge, saturation.
    """
    across = np.linspace(0, 1, grid[1])
    points = KAPPA_RANGES[part].grid(np.linspace(0, 1, grid[0]), across if with_edge else across[:-1])
    return Errors(points, kappa(part, *points) / steam(*points).isentropic_exponent - 1, 0.005)


def enthalpy_sensitivities(p: Values, T: Values, *, mended: bool = True) -> tuple[Values, Values]:
    """Return ChT (3.80) and Chp (3.81) of liquid water, for 300 to 550 K and up to 5 MPa.

    As printed, 3.80 has the opposite sign, being taken against T*/T, and the last term of 3.81 has a
    misprinted one. `mended` turns both.
    """
    p, T = floats(p, "Pa"), floats(T, "K")
    *leading, last = _PRINTED["enthalpy"]["by_pressure"]
    sign = -1 if mended else 1
    by_temperature = sign * np.polyval(_PRINTED["enthalpy"]["by_temperature"], T / 100)
    by_pressure = 0.06 * p / 1e6 * np.polyval([*leading, sign * last], T / 100)
    inside = (T >= 300) & (T <= 550) & (p > 0) & (p <= 5e6)
    return where(inside, by_temperature, np.nan), where(inside, by_pressure, np.nan)


def loss_coefficients(device: str) -> tuple[float, ...] | None:
    """Return a2, a1 and a0 of a device's quadratic for Δω/Δp, or None where the thesis has none."""
    printed = _PRINTED["loss"].get("orifice" if device.startswith("orifice") else device)
    return tuple(printed) if printed else None


def loss_ratio(device: str, beta: Values) -> Values:
    """Return Δω/Δp by the printed quadratic."""
    return np.polyval(_quadratic(device), floats(beta, ""))


def allowed_beta(device: str, ratio: Values) -> Values:
    """Return the β at which the printed quadratic gives Δω/Δp = `ratio`; 0 if every β loses less.

    >>> round(float(allowed_beta("orifice-corner", 0.72)), 4)
    0.5113
    """
    a2, a1, a0 = _quadratic(device)
    return (-a1 - np.sqrt(a1**2 - 4 * a2 * np.maximum(a0 - floats(ratio, ""), 0))) / (2 * a2)


def _quadratic(device: str) -> tuple[float, ...]:
    if coefficients := loss_coefficients(device):
        return coefficients
    raise InputError(
        error("no-published-fit", f"The thesis has no loss quadratic for {device}", mend="use the exact loss")
    )
