"""IF97 region 3, around the critical point, from its Helmholtz function φ(δ, τ)."""

import numpy as np

from heatlib._arrays import Array, Values
from heatlib.water._boundaries import CRITICAL_TEMPERATURE
from heatlib.water._gibbs import GAS_CONSTANT
from heatlib.water._roots import rising_root
from heatlib.water._series import Series

_CRITICAL_DENSITY = 322.0
_OF_LOG_DELTA = 1.0658070028513  # table 30, n1
_SERIES = Series("region3")
# Just outside the region's own 113 to 763 kg/m³, and still where its pressure rises with density.
_THINNEST, _DENSEST = 100 / _CRITICAL_DENSITY, 770 / _CRITICAL_DENSITY


def properties(p: Array, T: Array, liquid: Values) -> Array:
    """Return ρ, h, s, cp, the cubic expansion coefficient and the isothermal compressibility."""
    tau = CRITICAL_TEMPERATURE / T
    delta = _reduced_density(p, T, liquid)
    f, f_d, f_t, f_dd, f_tt, f_dt = _SERIES(delta, tau, ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1)))
    f, f_d, f_dd = f + _OF_LOG_DELTA * np.log(delta), f_d + _OF_LOG_DELTA, f_dd - _OF_LOG_DELTA
    density, stiffness, warming = delta * _CRITICAL_DENSITY, 2 * f_d + f_dd, f_d - f_dt
    return np.array(
        [
            density,
            GAS_CONSTANT * T * (f_t + f_d),
            GAS_CONSTANT * (f_t - f),
            GAS_CONSTANT * (warming**2 / stiffness - f_tt),
            warming / (T * stiffness),
            1 / (density * GAS_CONSTANT * T * stiffness),
        ]
    )


def _reduced_density(p: Array, T: Array, liquid: Values) -> Array:
    # Along an isotherm p/(ρc·R·T) = δ²·∂φ/∂δ is a polynomial in δ.
    rows = _SERIES.in_powers_of_x(CRITICAL_TEMPERATURE / T)
    rows *= np.arange(len(rows))[:, None]
    rows[0] = _OF_LOG_DELTA
    wanted = p / (_CRITICAL_DENSITY * GAS_CONSTANT * T)
    below = T < CRITICAL_TEMPERATURE
    dense, thin = below & liquid, below & ~np.asarray(liquid)

    def excess(delta: Array, at: Values) -> tuple[Array, Array]:
        value, slope = np.zeros((2, delta.size))
        for row in rows[::-1, at]:
            value, slope = value * delta + row, slope * delta + value
        value, slope = value * delta - wanted[at], slope * delta + value
        # Below the critical temperature an isotherm loops. Its falling part lies past either phase's root.
        looped = (slope <= 0) & below[at]
        return np.where(looped, np.where(dense[at], -1, 1), value), np.where(looped, np.nan, slope)

    low, high = np.where(dense, 1.0, _THINNEST), np.where(thin, 1.0, _DENSEST)
    return rising_root(excess, low, high, np.where(dense, high, np.where(thin, low, 1.3)))
