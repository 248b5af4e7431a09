"""The roughness correction Ksh of GOST 8.586, and the roughness that needs none."""

import math
from functools import lru_cache

import numpy as np

from heatlib._arrays import Values, where
from heatlib.devices._record import Curve
from heatlib.rules import Rules

_BAND_EDGES = np.array([1e4, 1e5, 3e6])
# For each band of Re: A0, A1 and A2 as polynomials in lg Re, lowest power first.
_BANDS = np.array(
    [
        [[0.718866, 0, 0, 0], [-3.887, 0, 0, 0], [0.364, 0, 0, 0]],
        [[8.87, -3.7114, 0.41841, 0], [6.7307, -5.5844, 0.732485, 0], [-10.244, 5.7094, -0.76477, 0]],
        [
            [27.23, -11.458, 1.6117, -0.07567],
            [-25.928, 12.426, -2.09397, 0.106143],
            [1.7622, -3.8765, 1.05567, -0.076764],
        ],
        [
            [16.5416, -6.60709, 0.88147, -0.039226],
            [322.594, -132.2, 17.795, -0.799765],
            [-92.029, 37.935, -5.1885, 0.23583],
        ],
    ]
).transpose(1, 2, 0)


def orifice_upper_limit(beta: Values, reynolds: Values) -> Values:
    """Return Ra_max/D. The standard rounds it to two digits, which makes Ksh stepped in β and Re."""
    lg = np.log10(_between(reynolds, 1, 1e8))
    band: Values = sum(np.int8(reynolds > edge) for edge in _BAND_EDGES)
    if band.ndim and band.size and band.min() == band.max():
        band = band.max()
    a0, a1, a2 = (b0 + lg * (b1 + lg * (b2 + lg * b3)) for b0, b1, b2, b3 in _BANDS[:, :, band])
    limit = _between(a0 * where(band == 0, beta, np.minimum(beta, 0.65)) ** a1 + a2, 0.1, 15)
    scale = where(limit < 1, 100.0, where(limit < 10, 10.0, 1.0))
    return np.rint(limit * scale) / scale * 1e-4


def _between(values: Values, least: Values, greatest: Values) -> Values:
    """`np.clip`, which on a few points takes several times as long, inside the flow equation's loop."""
    return np.minimum(np.maximum(values, least), greatest)


def _orifice_lower_limit(beta: Values, reynolds: Values) -> Values:
    if not np.any(reynolds >= 3e6):
        return 0.0
    lg = np.log10(np.clip(reynolds, 1, 1e8))
    limit = where(
        beta < 0.65,
        7.1592 - 12.387 * beta - (2.0118 - 3.469 * beta) * lg + (0.1382 - 0.23762 * beta) * lg**2,
        -0.892353 + 0.24308 * lg - 0.0162562 * lg**2,
    )
    return where(reynolds < 3e6, 0.0, np.round(np.maximum(limit, 0), 3) * 1e-4)


def friction_factor(relative_roughness: Values, reynolds: Values) -> Values:
    """Return λ for Rsh/D by the explicit form of Colebrook's equation in GOST 8.586.1."""
    k_d, k_r = 0.26954 * relative_roughness, 5.035 / reynolds
    inner = np.log10(k_d - k_r * np.log10(k_d + 3.3333 * k_r))
    return 1 / np.square(1.74 - 2 * np.log10(2 * relative_roughness - 37.36 * inner / reynolds))


@lru_cache(maxsize=1024)
def _least_limit(beta_steps: int, reynolds_steps: int) -> float:
    """Return an Rsh/D that is smooth up to a β in steps of 0.005 and a lg Re in steps of 0.05.

    The limit falls as β rises, and as Re does within a band. The margin covers its rounding.
    """
    top = min(10 ** (reynolds_steps / 20), 3e6)
    reynolds = np.minimum(np.r_[_BAND_EDGES[:2], _BAND_EDGES[:2] + 1, top], top)
    return float(0.9 * np.pi * orifice_upper_limit(max(beta_steps, 1) / 200, reynolds).min())


def orifice_factor(beta: Values, D: Values, roughness: Values) -> Curve:
    relative, slope = roughness / D, 5.22 * beta * beta * beta * np.sqrt(beta)
    widest, roughest = (np.maximum.reduce(values, None, initial=0.0) for values in (beta, relative))

    def surely_smooth(reynolds: Values) -> bool:
        if not ((top := np.maximum.reduce(reynolds, None, initial=1.0)) < 3e6 and widest < 1):
            return False
        return bool(roughest <= _least_limit(math.ceil(200 * widest), math.ceil(20 * math.log10(top))))

    def at(reynolds: Values) -> Values:
        if surely_smooth(reynolds):
            return 1.0
        # Ra = Rsh/π.
        allowed = _between(
            relative, np.pi * _orifice_lower_limit(beta, reynolds), np.pi * orifice_upper_limit(beta, reynolds)
        )
        if np.all(allowed == relative):
            return 1.0
        return 1 + slope * (friction_factor(relative, reynolds) - friction_factor(allowed, reynolds))

    return at


def nozzle_upper_limit(rules: Rules, beta: Values, reynolds: Values) -> Values:
    table = rules.peek("nozzle-roughness-limit")
    return np.interp(beta, table["beta"], table["limit"]) * 1e-4


def nozzle_factor(rules: Rules, beta: Values, D: Values, roughness: Values) -> Curve:
    rule = rules.peek("nozzle-roughness-factor")
    limit = np.pi * nozzle_upper_limit(rules, beta, None)
    excess = rule["slope"] * np.log10(1e4 * np.maximum(roughness / D, limit)) - rule["offset"]
    full = where(roughness / D > limit, beta**4 * excess, 0.0)
    return lambda reynolds: 1 + full * (1 - np.minimum(np.log10(reynolds) - 6, 0) ** 2 / 4)
