"""The saturation line, and which IF97 region a state lies in."""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from heatlib._arrays import Values, floats, where

CRITICAL_PRESSURE = 22.064e6
CRITICAL_TEMPERATURE = 647.096
LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE = 273.15, 2273.15
LOWEST_SATURATION_PRESSURE = 611.212677
REGION_3_FROM, REGION_5_FROM = 623.15, 1073.15
# A state closer than this to saturation, in K, counts as on the line, where p and T do not fix the phase.
SATURATION_MARGIN = 0.001

# IF97 table 1, n1 to n3, and table 34, n1 to n10.
REGION_2_3_COEFFICIENTS = 0.34805185628969e3, -0.11671859879975e1, 0.10192970039326e-2
SATURATION_COEFFICIENTS = _N = (
    np.nan,
    0.11670521452767e4,
    -0.72421316703206e6,
    -0.17073846940092e2,
    0.12020824702470e5,
    -0.32325550322333e7,
    0.14915108613530e2,
    -0.48232657361591e4,
    0.40511340542057e6,
    -0.23855557567849,
    0.65017534844798e3,
)


class Phase(StrEnum):
    """What the user declares a pipe to carry."""

    WATER = "water"
    STEAM = "steam"
    SATURATED_STEAM = "saturated-steam"


def saturation_pressure(T: ArrayLike) -> Values:
    """Return the saturation pressure [Pa] at `T` [K]; NaN outside 273.15-647.096 K. IF97 equation 30.

    >>> round(float(saturation_pressure(500)))
    2638898
    """
    T = floats(T, "kelvin")
    T = where((T >= LOWEST_TEMPERATURE) & (T <= CRITICAL_TEMPERATURE), T, np.nan)
    theta = T + _N[9] / (T - _N[10])
    a = (theta + _N[1]) * theta + _N[2]
    b = (_N[3] * theta + _N[4]) * theta + _N[5]
    c = (_N[6] * theta + _N[7]) * theta + _N[8]
    return np.minimum(1e6 * np.square(np.square(2 * c / (np.sqrt(b * b - 4 * a * c) - b))), CRITICAL_PRESSURE)


def saturation_temperature(p: ArrayLike) -> Values:
    """Return the saturation temperature [K] at `p` [Pa]; NaN outside 611.2 Pa-22.064 MPa. IF97 equation 31.

    >>> round(float(saturation_temperature(1e6)), 4)
    453.0356
    """
    p = floats(p, "pascal")
    return where((p >= LOWEST_SATURATION_PRESSURE) & (p <= CRITICAL_PRESSURE), phase_change_at(p), np.nan)


def phase_change_at(p: Values) -> Values:
    """Return the temperature that parts water from steam: the critical one above the critical pressure."""
    # Below 611 Pa the line runs on under 0 °C, so every state of IF97 there is steam.
    beta = np.sqrt(np.sqrt(np.clip(p, 600, CRITICAL_PRESSURE) / 1e6))
    e = (beta + _N[3]) * beta + _N[6]
    f = (_N[1] * beta + _N[4]) * beta + _N[7]
    g = (_N[2] * beta + _N[5]) * beta + _N[8]
    d = -2 * g / (f + np.sqrt(f * f - 4 * e * g))
    return (_N[10] + d - np.sqrt(np.square(_N[10] + d) - 4 * (_N[9] + _N[10] * d))) / 2


def region_2_3_pressure(T: ArrayLike) -> Values:
    """Return the pressure [Pa] of the boundary between regions 2 and 3, for 623.15-863.15 K. Equation 5."""
    T = floats(T, "kelvin")
    n1, n2, n3 = REGION_2_3_COEFFICIENTS
    return 1e6 * (n1 + (n3 * T + n2) * T)


def region_2_3_temperature(p: Values) -> Values:
    """Return the temperature at which region 2 begins: the inverse of equation 5, and 623.15 K below its range."""
    n1, n2, n3 = REGION_2_3_COEFFICIENTS
    lowest = region_2_3_pressure(REGION_3_FROM)
    return (np.sqrt(n2 * n2 - 4 * n3 * (n1 - np.maximum(p, lowest) / 1e6)) - n2) / (2 * n3)


def highest_pressure(T: Values) -> Values:
    return where(T > REGION_5_FROM, 50e6, 100e6)


def in_range(p: Values, T: Values) -> Values:
    return (T >= LOWEST_TEMPERATURE) & (T <= HIGHEST_TEMPERATURE) & (p > 0) & (p <= highest_pressure(T))


def region_of(p: Values, T: Values, phase: Phase | None, metastable: bool) -> Values:
    """Return the region whose equation serves each state, or 0 where none does."""
    superheat = T - phase_change_at(p)
    valid = in_range(p, T)
    liquid = superheat <= 0 if phase is None else np.bool_(phase is Phase.WATER)
    if phase in (Phase.WATER, Phase.STEAM):
        beyond = superheat if phase is Phase.STEAM else -superheat
        valid = valid & ((beyond >= SATURATION_MARGIN) | (metastable & (T <= REGION_3_FROM)))
    elif phase is None and not metastable:
        valid = valid & ((np.abs(superheat) >= SATURATION_MARGIN) | (p > CRITICAL_PRESSURE))
    region = np.where(liquid, np.int8(1), np.int8(2))
    if np.any(hot := T > REGION_3_FROM):
        dense = np.where(p > region_2_3_pressure(T), np.int8(3), np.int8(2))
        region = np.where(hot, np.where(T > REGION_5_FROM, np.int8(5), dense), region)
    return region * valid
