"""What can be fitted: the exact function, and a factor that takes out its known shape."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import devices, water
from heatlib._arrays import Values, floats
from heatlib.findings import quoted, suggestion
from heatlib.fits._ranges import BetaRange, StateRange, steam_boundary
from heatlib.fits._variables import BETA, PRESSURE, TEMPERATURE, Variable

TARGETS = {
    "kappa": "κ of steam",
    "density-water": "Density of water",
    "density-steam": "Density of steam",
    "enthalpy-water": "Enthalpy of water",
    "enthalpy-steam": "Enthalpy of steam",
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
    `reference_error` is how far the exact function is itself in doubt, as a fraction. `unit` is the value's, in SI,
    and `device` names the one whose loss it is.
    """

    name: str
    title: str
    exact: Callable[..., Values]
    usual_range: StateRange | BetaRange
    factor: Callable[..., Values] = lambda *point: 1.0
    factor_source: str = ""
    floor: float = 0.0
    reference_error: float = 0.0
    unit: str = ""
    device: str = ""

    def __repr__(self) -> str:
        return f"<Target: {self.title or self.name}, usually for {self.usual_range.in_words}>"

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The inputs, in the order of a call, and then the value."""
        inputs = (BETA,) if isinstance(self.usual_range, BetaRange) else (PRESSURE, TEMPERATURE)
        return *inputs, Variable(self.name.replace("-", "_"), self.unit, self.title or self.name)


def target(name: str, device: str = "orifice-corner") -> Target:
    """Return a key of `TARGETS`. The loss ratio is that of `device` in a 200 mm pipe at Re = 10⁶."""
    if name not in TARGETS:
        raise ValueError(f"{quoted(name)} is not known; {suggestion(name, TARGETS)}")
    title = TARGETS[name]
    if name == "loss-ratio":
        part = devices.get(device)
        return Target(name, title, lambda beta: loss_ratio(part, beta), BetaRange(*part.beta_range), device=device)
    if name == "kappa":
        usual = StateRange("steam", (370.15, 623.15))
        return Target(name, title, lambda p, T: steam(p, T).isentropic_exponent, usual, reference_error=0.005)
    if name.startswith(("density", "enthalpy")):
        return _property(name)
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
        return _liquid(p, T).enthalpy_sensitivities[by_pressure]

    # Both divide by h, which is counted from 0 °C. No polynomial follows that pole, so the factor does.
    usual = StateRange("water", (300.0, 535.0), (0.0, 5e6))
    if by_pressure:
        return Target(name, title, exact, usual, lambda p, T: p / 1e6 / (T - 273.15), "p / 1e6 / (T - 273.15)", 0.1)
    return Target(name, title, exact, usual, lambda p, T: T / (T - 273.15), "T / (T - 273.15)")


def _property(name: str) -> Target:
    quantity, phase = name.split("-")
    state, unit = steam if phase == "steam" else _liquid, "kg/m3" if quantity == "density" else "J/kg"
    usual = StateRange(phase, (373.15, 823.15) if phase == "steam" else (278.15, 473.15), (0.0, 5e6))
    # The ideal gas carries the shape of steam's density, and leaves 1/Z to the polynomial.
    ideal_gas: Any = (lambda p, T: p / (461.526 * T), "p / (461.526 * T)") if name == "density-steam" else ()
    return replace(
        Target(name, TARGETS[name], lambda p, T: getattr(state(p, T), quantity), usual, *ideal_gas), unit=unit
    )


def _liquid(p: Values, T: Values) -> water.State:
    return water.State(p, T, "water", metastable=True)


def steam(p: Values, T: Values) -> water.State:
    """Return superheated steam, up to and including the edge of region 2."""
    return water.State(np.minimum(floats(p, "Pa"), steam_boundary(T) * (1 - 1e-12)), T, "steam", metastable=True)


def loss_ratio(device: devices.Device, beta: Values, pipe_bore: float = 0.2, reynolds: float = 1e6) -> Values:
    beta = floats(beta, "")
    return device.loss_ratio(beta, pipe_bore, reynolds, device.discharge(beta, pipe_bore)(reynolds))
