"""What can be fitted: the exact function, and a factor that takes out its known shape."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heatlib import devices, water
from heatlib._arrays import Values
from heatlib.findings import quoted, suggestion
from heatlib.fits._ranges import BetaRange, StateRange, steam_boundary

TARGETS = {
    "kappa": "κ of steam",
    "cht-water": "ChT of water",
    "chp-water": "Chp of water",
    "cht-steam": "ChT of steam",
    "chp-steam": "Chp of steam",
    "loss-ratio": "Loss ratio Δω/Δp",
}


@dataclass(frozen=True)
class Target:
    """A function of (p, T) or of β, with the range that it is usually fitted over.

    A fit is `factor` × polynomial; `factor_source` is that factor as C and Python write it. For a function
    that passes through zero, deviations are taken against at least `floor` times its greatest size.
    `reference_error` is how far the exact function is itself in doubt, as a fraction.
    """

    name: str
    title: str
    exact: Callable[..., Values]
    usual_range: StateRange | BetaRange
    factor: Callable[..., Values] = lambda *point: 1.0
    factor_source: str = ""
    floor: float = 0.0
    reference_error: float = 0.0


def target(name: str, device: str = "orifice-corner") -> Target:
    """Return a key of `TARGETS`. The loss ratio is that of `device` in a 200 mm pipe at Re = 10⁶."""
    if name not in TARGETS:
        raise ValueError(f"{quoted(name)} is not known; {suggestion(name, TARGETS)}")
    title = TARGETS[name]
    if name == "loss-ratio":
        part = devices.get(device)
        return Target(name, title, lambda beta: loss_ratio(part, beta), BetaRange(*part.beta_range))
    if name == "kappa":
        usual = StateRange("steam", (370.15, 623.15))
        return Target(name, title, lambda p, T: steam(p, T).isentropic_exponent, usual, reference_error=0.005)
    by_pressure = name.startswith("chp")
    if name.endswith("steam"):
        return Target(
            name,
            title,
            lambda p, T: steam(p, T).enthalpy_sensitivities[by_pressure],
            StateRange("steam", (373.15, 823.15), (0.0, 5e6)),
            *((lambda p, T: p / 1e6, "p / 1e6") if by_pressure else ()),
        )

    def exact(p: Values, T: Values) -> Values:
        return water.State(p, T, "water", metastable=True).enthalpy_sensitivities[by_pressure]

    # Both divide by h, which is counted from 0 °C. No polynomial follows that pole, so the factor does.
    usual = StateRange("water", (300.0, 535.0), (0.0, 5e6))
    if by_pressure:
        return Target(name, title, exact, usual, lambda p, T: p / 1e6 / (T - 273.15), "p / 1e6 / (T - 273.15)", 0.1)
    return Target(name, title, exact, usual, lambda p, T: T / (T - 273.15), "T / (T - 273.15)")


def steam(p: Values, T: Values) -> water.State:
    """Return superheated steam, up to and including the edge of region 2."""
    return water.State(np.minimum(p, steam_boundary(T) * (1 - 1e-12)), T, "steam", metastable=True)


def loss_ratio(device: devices.Device, beta: Values, pipe_bore: float = 0.2, reynolds: float = 1e6) -> Values:
    return device.loss_ratio(beta, pipe_bore, reynolds, device.discharge(beta, pipe_bore)(reynolds))
