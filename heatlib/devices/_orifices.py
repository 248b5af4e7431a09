"""Orifice plates: ISO 5167-2 and GOST 8.586.2."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from heatlib._arrays import Values, floats, where
from heatlib.devices import _roughness
from heatlib.devices._record import Curve, Device, plate_loss_ratio
from heatlib.rules import Rules

_INCH = 0.0254
SHARP_EDGE = 0.0004  # the greatest radius of a sharp edge, over the bore
_WEAR_TIME = 3 * 365.25 * 86400


def orifices(gost: bool, rules: Rules) -> Iterator[Device]:
    allowance = 1 if gost else rules.peek("orifice-roughness-limit")
    for name, title, spacing, reynolds_range in (
        ("orifice-corner", "Orifice, corner taps", lambda D: (0.0, 0.0), _reynolds_range),
        ("orifice-flange", "Orifice, flange taps", lambda D: (_INCH / D, _INCH / D), _flange_reynolds_range),
        ("orifice-d-d2", "Orifice, D and D/2 taps", lambda D: (1.0, 0.47), _reynolds_range),
    ):
        yield Device(
            name=name,
            title=title,
            family="orifice",
            source="GOST 8.586.2" if gost else "ISO 5167-2",
            discharge=partial(_reader_harris_gallagher, spacing),
            expansibility=_expansibility,
            loss_ratio=plate_loss_ratio,
            pipe_bore_range=(0.05, 1.0),
            least_bore=0.0125,
            beta_range=(0.1, 0.75),
            reynolds_range=reynolds_range,
            discharge_uncertainty=_discharge_uncertainty,
            expansibility_uncertainty=lambda beta, dp_ratio, kappa: 0.035 * dp_ratio / kappa,
            roughness_limit=lambda beta, reynolds: allowance * _roughness.orifice_upper_limit(beta, reynolds),
            roughness_factor=_roughness.orifice_factor if gost else None,
            has_edge_factor=gost,
        )


def older_orifice() -> Device:
    """Return a corner-tap orifice by the Stolz C and linear ε that the κ paper meters steam with.

    It is for comparison only: it has no roughness or edge factor, and borrows today's limits of use.
    """

    def stolz(beta: Values, D: Values) -> Curve:
        return lambda Re: 0.5959 + 0.0312 * beta**2.1 - 0.184 * beta**8 + 0.0029 * beta**2.5 * (1e6 / Re) ** 0.75

    return replace(
        next(orifices(False, Rules())),
        name="orifice-older",
        title="Orifice, older equations",
        source="the κ paper, (4) and (5)",
        discharge=stolz,
        expansibility=lambda beta, dp_ratio, kappa: 1 - (0.41 + 0.35 * beta**4) * dp_ratio / kappa,
    )


def edge_factor(radius: Values, bore: Values) -> Values:
    """Return Kp of GOST 8.586.2 for an inlet edge of `radius` on a working `bore`, both in m."""
    ratio = floats(radius, "meter") / floats(bore, "meter")
    return where(ratio <= SHARP_EDGE, 1.0, 0.9826 + (ratio + 0.0007773) ** 0.6)


def worn_edge_radius(initial: Values, limit: Values, time: Values, *, mean: bool) -> Values:
    """Return the edge radius [m] after `time` [s] in service, or its `mean` over that time.

    The edge wears from `initial` towards `limit` with a time constant of three years (GOST 8.586.2).
    """
    initial, limit = floats(initial, "meter"), floats(limit, "meter")
    age = np.maximum(floats(time, "second") / _WEAR_TIME, 1e-300)
    remaining = -np.expm1(-age) / age if mean else np.exp(-age)
    return limit - (limit - initial) * remaining


def _reader_harris_gallagher(spacing: Callable[[Values], tuple[Values, Values]], beta: Values, D: Values) -> Curve:
    upstream, downstream = spacing(D)
    # Every power of β is a whole power of β^0.1, and multiplying is far quicker than raising.
    beta_01, beta_2 = beta**0.1, beta * beta
    beta_03, beta_4 = beta_01 * beta_01 * beta_01, beta_2 * beta_2
    beta_07 = beta / beta_03
    beta_35, a_at_million = beta_4 * beta_01 / (beta_03 * beta_03), (19000 / 1e6) ** 0.8 * beta_07 * beta_01
    m = 2 * downstream / (1 - beta) if np.any(downstream) else 0.0
    upstream_tap = (0.043 + 0.080 * np.exp(-10 * upstream) - 0.123 * np.exp(-7 * upstream)) * beta_4 / (1 - beta_4)
    downstream_tap = -0.031 * (m - 0.8 * m**1.1) * beta * beta_03
    at_infinity = 0.5961 + 0.0261 * beta_2 - 0.216 * beta_4 * beta_4 + downstream_tap + 0.011 * _small_pipe(beta, D)

    def at(reynolds: Values) -> Values:
        # (10⁶/Re) to the powers 0.1, 0.3 and 0.7, from one call of the slow power function.
        r1 = (1e6 / reynolds) ** 0.1
        r3 = r1 * r1 * r1
        r7 = r3 * r3 * r1
        a = a_at_million * r7 * r1
        return (
            at_infinity + 0.000521 * beta_07 * r7 + (0.0188 + 0.0063 * a) * beta_35 * r3 + upstream_tap * (1 - 0.11 * a)
        )

    return at


def _small_pipe(beta: Values, D: Values) -> Values:
    return (0.75 - beta) * np.maximum(2.8 - D / _INCH, 0)


def _expansibility(beta: Values, dp_ratio: Values, kappa: Values) -> Values:
    beta_4 = np.square(beta * beta)
    return 1 - (0.351 + 0.256 * beta_4 + 0.93 * beta_4**2) * (1 - (1 - dp_ratio) ** (1 / kappa))


def _reynolds_range(beta: Values, D: Values) -> tuple[Values, Values]:
    return where(beta <= 0.56, 5000.0, 16000 * beta**2), math.inf


def _flange_reynolds_range(beta: Values, D: Values) -> tuple[Values, Values]:
    return np.maximum(5000.0, 170e3 * beta**2 * D), math.inf


def _discharge_uncertainty(beta: Values, D: Values, reynolds: Values) -> Values:
    percent = where(beta < 0.2, 0.7 - beta, where(beta <= 0.6, 0.5, 1.667 * beta - 0.5))
    return (percent + 0.9 * _small_pipe(beta, D) + 0.5 * ((beta > 0.5) & (reynolds < 1e4))) / 100
