"""The published fits, made again. Each function takes the choices that its source leaves open.

Coefficients come in the source's own variables and order.
"""

from functools import lru_cache

import numpy as np

from heatlib import water
from heatlib._arrays import Array, Values
from heatlib.fits import kappa, published, steam_boundary
from heatlib.ledger._printed import polynomials

# Byts 2020, tables 4.14-4.16: the losses Δω/Δp that head their columns. The β of each is read from figures 4.15-4.17.
_BETAS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75)
LOSS_POINTS = {
    "orifice-corner": (_BETAS, (0.98, 0.95, 0.9, 0.82, 0.72, 0.62, 0.52, 0.45)),
    "nozzle-isa1932": (_BETAS[1:], (0.92, 0.84, 0.725, 0.605, 0.485, 0.37, 0.3)),
    "nozzle-long-radius": (_BETAS[1:], (0.92, 0.84, 0.725, 0.605, 0.475, 0.35, 0.285)),
}
# The choices that give every printed digit of 3.80 and 3.81.
ENTHALPY_TEMPERATURES = np.arange(300.0, 581, 35)
ENTHALPY_PRESSURES = tuple(np.arange(1, 11) / 2)
# IF97 reduces the pressure of liquid water by this many MPa. 3.81 rounds its inverse to 0.06.
REDUCING_PRESSURE = 16.53
KGF_PER_CM2 = 98066.5


def loss_quadratic(device: str) -> Array:
    return np.polyfit(*LOSS_POINTS[device], 2)


def sensitivities(megapascals: Values, T: Values) -> tuple[Values, Values]:
    """ChT and Chp as the thesis has them: against T*/T, and by the equation for liquid even past boiling."""
    p, T = np.broadcast_arrays(1e6 * np.asarray(megapascals), T)
    state = water.State(p, T, "water", metastable=True)
    by_temperature, by_pressure = state.enthalpy_sensitivities
    return -by_temperature, by_pressure


def averaged_sensitivities(
    T: Array = ENTHALPY_TEMPERATURES, pressures: tuple[float, ...] = ENTHALPY_PRESSURES
) -> tuple[Array, Array]:
    """ChT and Chp/π at each temperature, averaged over the pressures [MPa]."""
    p = np.array(pressures)[:, None]
    by_temperature, by_pressure = sensitivities(p, T)
    return by_temperature.mean(0), (by_pressure * REDUCING_PRESSURE / p).mean(0)


def enthalpy_cubic(
    which: int,
    step: float = 35,
    hottest: float = 580,
    pressures: tuple[float, ...] = ENTHALPY_PRESSURES,
    decimals: int | None = 4,
) -> Array:
    """The cubic of 3.80 (`which` = 0) or of 3.81 (1)."""
    T = np.arange(300, hottest + 1e-6, step)
    means = averaged_sensitivities(T, pressures)[which]
    return np.polyfit(T / 100, means if decimals is None else means.round(decimals), 3)


@lru_cache(maxsize=256)
def isotherms(
    part: int, count: int = 11, points: int = 11, lowest: float = 0.0, top: float = 1.0
) -> tuple[Array, Array, Array]:
    """T [K], p [MPa] and the exact κ, a row an isotherm, from `lowest` [MPa] to the share `top` of the range's edge."""
    T = np.linspace(*published.KAPPA_RANGES[part].temperature, count)
    p = np.linspace(lowest, top * steam_boundary(T) / 1e6, points).T.clip(1e-6)  # IF97 has no state at zero pressure
    return T, p, kappa.METHODS["exact"].where_valid(1e6 * p, T[:, None])


def quadratics(p: Array, values: Array) -> Array:
    """a0, a1 and a2 of 3.63 on each isotherm, a row for each coefficient."""
    scale = p[:, -1:]
    powers = np.arange(2, -1, -1)
    fitted = np.linalg.pinv((p / scale)[..., None] ** powers) @ values[..., None]
    return np.asarray((fitted[..., 0] / scale**powers).T)


def kappa_polynomials(
    part: int,
    count: int = 11,
    points: int = 11,
    lowest: float = 0.0,
    top: float = 1.0,
    trimmed: tuple[int, int] = (0, 0),
    weight: int | None = 0,
    rounding: str = "",
) -> Array:
    """The polynomials a0, a1 and a2 of a range, end to end.

    `trimmed` isotherms are left out at the cold and the hot end. Each is weighted by its span of pressure to the
    power `weight`; None fits all the points at once. `rounding` is "decimals" or "digits", to four of them.
    """
    kept = slice(trimmed[0], count - trimmed[1])
    T, p, values = (array[kept] for array in isotherms(part, count, points, lowest, top))
    sizes = [len(polynomials()["kappa"][part][name]) for name in ("a0", "a1", "a2")]
    values = values.round(4) if rounding else values
    if weight is None:
        theta = np.broadcast_to(T[:, None] / 100, p.shape).ravel()
        matrix = np.hstack([np.vander(theta, size) * p.reshape(-1, 1) ** (2 - n) for n, size in enumerate(sizes)])
        scale = np.linalg.norm(matrix, axis=0)
        return np.asarray(np.linalg.lstsq(matrix / scale, values.ravel())[0] / scale)
    found = quadratics(p, values)
    if rounding:
        unit = 10.0 ** (np.floor(np.log10(np.abs(found) + (found == 0))) - 3) if rounding == "digits" else 1e-4
        found = np.round(found / unit) * unit
    weights = p[:, -1] ** weight
    return np.concatenate([np.polyfit(T / 100, a, size - 1, w=weights) for a, size in zip(found, sizes, strict=True)])


def paper_hyperbolas(celsius: tuple[int, int, int], with_lowest: bool = True) -> Array:
    """a, b and c for each power of P0 in the κ paper's equation, from three isotherms of its table."""
    p, T, values = kappa.table()
    rows = [np.isclose(T, t + 273.15) & (with_lowest | (p > KGF_PER_CM2)) for t in celsius]
    cubics = np.array([np.polyfit(p[row] / KGF_PER_CM2, values[row], 3)[::-1] for row in rows])
    T0, found = np.array(celsius) / 100, []
    for y in cubics.T:
        # y = c + 1/(a·T0 + b) is y·T0 = c·T0 + pole·y + rest, which is linear in its three unknowns.
        c, pole, rest = np.linalg.solve(np.column_stack([T0, y, np.ones(3)]), y * T0)
        a = 1 / (rest + c * pole)
        found += [a, -a * pole, c]
    return np.array(found)
