"""IF97 regions 1, 2 and 5, from their Gibbs functions γ(π, τ)."""

from collections.abc import Callable

import numpy as np

from heatlib._arrays import Array
from heatlib.water._series import Series

GAS_CONSTANT = 461.526  # J/(kg·K)

Orders = tuple[tuple[int, int], ...]
_FIRST: Orders = ((1, 0), (0, 1))
_ALL: Orders = (*_FIRST, (2, 0), (0, 2), (1, 1))
_LIQUID = Series("region1")


def _liquid(p: Array, T: Array, orders: Orders) -> list[Array]:
    pi, tau = p / 16.53e6, 1386 / T
    x, y = 7.1 - pi, tau - 1.222
    return _rescaled(_LIQUID(x, y, orders), orders, -pi / x, tau / y)


def _gas(region: int, reducing_temperature: float, shift: float) -> Callable[..., list[Array]]:
    ideal, residual = Series(f"region{region}_ideal"), Series(f"region{region}_residual")
    of_log_pi = {(1, 0): 1.0, (2, 0): -1.0}

    def derivatives(p: Array, T: Array, orders: Orders) -> list[Array]:
        pi, tau = p / 1e6, reducing_temperature / T
        y = tau - shift
        parts = _rescaled(residual(pi, y, orders), orders, 1.0, tau / y)
        return [
            part + ideal_part + (np.log(pi) if order == (0, 0) else of_log_pi.get(order, 0))
            for part, ideal_part, order in zip(parts, ideal(pi, tau, orders), orders, strict=True)
        ]

    return derivatives


def _rescaled(rows: Array, orders: Orders, by_pi: Array | float, by_tau: Array) -> list[Array]:
    """Turn a series' derivatives by its shifted variables into π^a·τ^b·∂^(a+b)γ/∂π^a∂τ^b."""
    for row, (a, b) in zip(rows, orders, strict=True):
        for factor in (by_pi,) * a + (by_tau,) * b:
            row *= factor
    return list(rows)


_REGIONS = {1: _liquid, 2: _gas(2, 540, 0.5), 5: _gas(5, 1000, 0)}


def scaled_derivatives(region: int, p: Array, T: Array) -> list[Array]:
    """Return π·γπ, τ·γτ, π²·γππ, τ²·γττ and π·τ·γπτ."""
    return _REGIONS[region](p, T, _ALL)


def density_and_enthalpy(region: int, p: Array, T: Array) -> tuple[Array, ...]:
    g_p, g_t = _REGIONS[region](p, T, _FIRST)
    return p / (GAS_CONSTANT * T * g_p), GAS_CONSTANT * T * g_t


def entropy(region: int, p: Array, T: Array) -> tuple[Array, ...]:
    g, g_t = _REGIONS[region](p, T, ((0, 0), (0, 1)))
    return (GAS_CONSTANT * (g_t - g),)


def responses(region: int, p: Array, T: Array) -> tuple[Array, ...]:
    """Return cp, the cubic expansion coefficient and the isothermal compressibility."""
    g_p, _, g_pp, g_tt, g_pt = scaled_derivatives(region, p, T)
    return -GAS_CONSTANT * g_tt, (1 - g_pt / g_p) / T, np.negative(g_pp) / (g_p * p)
