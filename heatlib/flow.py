"""Mass flow through a differential-pressure meter, on scalars or arrays.

qm = (π/4)·d²·C·E·Ksh·Kp·ε·√(2·Δp·ρ), with E = 1/√(1 − β⁴) and Re = 4·qm/(π·D·μ).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from heatlib import water
from heatlib._arrays import Values, chunked, floats, where
from heatlib.devices import Device, edge_factor
from heatlib.materials import Material

__all__ = ["GREATEST_DP_RATIO", "Flow", "Fluid", "Limit", "Meter", "dp_for", "through"]

GREATEST_DP_RATIO = 0.25
# The standard stops at 10⁻⁵; going further keeps numerical derivatives clean.
_TOLERANCE = 1e-11
_LIMIT_TITLES = {
    "dp": "Δp negative",
    "pipe-bore": "D outside its limits",
    "bore": "d too small",
    "beta": "β outside its limits",
    "reynolds": "Re outside its limits",
    "dp-ratio": "Δp/p above 0.25",
    "flashing": "water boils in the device",
}
_RIGID = Material.with_coefficient(0)


@dataclass(frozen=True)
class Meter:
    """A device in its pipe. Lengths are in m, at 20 °C; `edge_radius` is the worn one."""

    device: Device
    bore: Values
    pipe_bore: Values
    material: Material = _RIGID
    pipe_material: Material = _RIGID
    roughness: Values = 0.0
    edge_radius: Values = 0.0

    def working_bores(self, T: Values) -> tuple[Values, Values]:
        """Return d and D [m] at `T` [K]."""
        return self.bore * self.material.growth(T), self.pipe_bore * self.pipe_material.growth(T)


@dataclass(frozen=True)
class Fluid:
    """What the flow equation needs of a state, in SI. A liquid has no `isentropic_exponent`."""

    pressure: Values
    temperature: Values
    density: Values
    viscosity: Values
    isentropic_exponent: Values | None = None

    @classmethod
    def of(cls, state: water.State) -> "Fluid":
        """Take the properties of a state. Without a declared phase, its points must share one."""
        if state.phase is None:
            liquid = (state.temperature < water.CRITICAL_TEMPERATURE) & (state.density > 322)
            if np.any(liquid) and np.any(~liquid & np.isfinite(state.density)):
                raise ValueError("the states mix water and steam: declare the phase")
        else:
            liquid = state.phase is water.Phase.WATER
        kappa = None if np.any(liquid) else state.isentropic_exponent
        return cls(state.pressure, state.temperature, state.density, state.viscosity, kappa)


@dataclass(frozen=True)
class Limit:
    """A limit of use: `value` must lie between `least` and `greatest` wherever the limit `applies`."""

    name: str
    value: Values
    least: Values
    greatest: Values
    applies: Values = True

    @property
    def title(self) -> str:
        """What breaking the limit means, in a few words."""
        return _LIMIT_TITLES[self.name]

    @property
    def broken(self) -> Values:
        """Where the limit is broken. Rounding noise on the limit itself does not count."""
        outside = (self.value < self.least * (1 - 1e-12)) | (self.value > self.greatest * (1 + 1e-12))
        return np.logical_and(outside, self.applies)


@dataclass(frozen=True)
class Flow:
    """A flow [kg/s] with every factor of its equation. `at_step` marks flows held at a step in C or Ksh."""

    meter: Meter
    fluid: Fluid
    dp: Values
    mass_flow: Values
    reynolds: Values
    beta: Values
    discharge_coefficient: Values
    roughness_factor: Values
    edge_factor: Values
    expansibility: Values
    at_step: Values
    outside_limits: Values

    @property
    def bore(self) -> Values:
        """d at the working temperature [m]."""
        return self.meter.working_bores(self.fluid.temperature)[0]

    @property
    def pipe_bore(self) -> Values:
        """D at the working temperature [m]."""
        return self.meter.working_bores(self.fluid.temperature)[1]

    @property
    def approach_factor(self) -> Values:
        """The velocity-of-approach factor E."""
        return 1 / np.sqrt(1 - where(np.abs(self.beta) < 1, self.beta, np.nan) ** 4)

    @cached_property
    def pressure_loss(self) -> Values:
        """The permanent loss Δω [Pa]."""
        device, coefficient = self.meter.device, self.discharge_coefficient
        if device.family == "orifice":
            coefficient = coefficient * self.roughness_factor * self.edge_factor
        with np.errstate(invalid="ignore"):
            ratio = device.loss_ratio(self.beta, self.pipe_bore, self.reynolds, coefficient)
        return where(np.isnan(self.mass_flow), np.nan, self.dp * ratio)

    @cached_property
    def limits(self) -> list[Limit]:
        """Every limit of use, with the value that it bounds."""
        return _limits(self.meter, self.fluid, self.dp, self.beta, self.pipe_bore, self.reynolds)

    @property
    def invalid_count(self) -> int:
        """How many points have no flow."""
        return int(np.count_nonzero(np.isnan(self.mass_flow)))


def through(
    meter: Meter,
    fluid: Fluid | water.State,
    dp: Values,
    *,
    extrapolate: bool = False,
    correction: Values = 1.0,
    held_reynolds: Values = None,
) -> Flow:
    """Return the flow that a differential pressure `dp` [Pa] drives through `meter`.

    Parameters
    ----------
    extrapolate : bool
        Outside the limits of use the mass flow is NaN, and `Flow.limits` says why, unless this is true.
    correction : array_like
        A further factor on the equation, such as an error of C.
    held_reynolds : array_like, optional
        If it is given, C and Ksh are taken at this Reynolds number and not iterated.

    Examples
    --------
    >>> from heatlib import devices
    >>> plate = Meter(devices.get("orifice-corner"), bore=0.05, pipe_bore=0.1)
    >>> through(plate, water.properties(1e6, 350), [0, 10e3, 40e3]).mass_flow.round(3)
    array([ 0.   ,  5.421, 10.825])
    """
    fluid = Fluid.of(fluid) if isinstance(fluid, water.State) else fluid
    liquid = fluid.isentropic_exponent is None
    dp = floats(dp)

    def solve(*points: Values) -> tuple[Values, ...]:
        bore, pipe_bore, roughness, edge_radius, p, T, density, viscosity, kappa, *rest = points
        piece = replace(meter, bore=bore, pipe_bore=pipe_bore, roughness=roughness, edge_radius=edge_radius)
        return _solve(piece, Fluid(p, T, density, viscosity, None if liquid else kappa), extrapolate, *rest)

    geometry = meter.bore, meter.pipe_bore, meter.roughness, meter.edge_radius
    state = fluid.pressure, fluid.temperature, fluid.density, fluid.viscosity
    kappa = np.nan if liquid else fluid.isentropic_exponent
    held = () if held_reynolds is None else (held_reynolds,)
    with np.errstate(all="ignore"):  # bad points become NaN, and are counted
        return Flow(meter, fluid, dp, *chunked(solve, *geometry, *state, kappa, dp, correction, *held))


def dp_for(meter: Meter, fluid: Fluid | water.State, mass_flow: Values) -> Values:
    """Return the Δp [Pa] at which `meter` passes `mass_flow` [kg/s]; NaN if steam cannot reach that flow."""
    fluid = Fluid.of(fluid) if isinstance(fluid, water.State) else fluid
    with np.errstate(all="ignore"):
        equation = _Equation(meter, fluid)
        mass_flow = floats(mass_flow)
        coefficient = equation.coefficient(mass_flow * equation.reynolds_per_flow)
        incompressible = np.square(mass_flow / (coefficient * equation.area)) / (2 * fluid.density)
        dp = incompressible = where(mass_flow >= 0, incompressible, np.nan)
        for _ in range(200):
            previous, dp = dp, incompressible / np.square(equation.expansibility(dp))
            dp = where(dp <= fluid.pressure / 2, dp, np.nan) if fluid.isentropic_exponent is not None else dp
            if not np.any(np.abs(dp - previous) > 1e-14 * dp):
                break
    return dp


class _Equation:
    """The parts of the flow equation, with all that depends on geometry alone worked out once."""

    def __init__(self, meter: Meter, fluid: Fluid) -> None:
        self._device, self._fluid = meter.device, fluid
        bore, self.pipe_bore = meter.working_bores(fluid.temperature)
        self.beta = floats(bore / self.pipe_bore)
        beta = where((self.beta > 0) & (self.beta < 1), self.beta, np.nan)
        self.edge_factor = edge_factor(meter.edge_radius, bore) if meter.device.has_edge_factor else 1.0
        self.area = np.pi / 4 * np.square(bore) * self.edge_factor / np.sqrt(1 - np.square(beta * beta))
        self.reynolds_per_flow = 4 / (np.pi * self.pipe_bore * fluid.viscosity)
        self._discharge = meter.device.discharge(beta, self.pipe_bore)
        factor = meter.device.roughness_factor
        self._roughness = factor(beta, self.pipe_bore, meter.roughness) if factor else lambda reynolds: 1.0
        # Far below their limits the correlations blow up or turn negative, so they are held there.
        self._floor = np.maximum(meter.device.reynolds_range(beta, self.pipe_bore)[0] / 4, 1000)

    def factors(self, reynolds: Values) -> tuple[Values, Values]:
        reynolds = np.maximum(reynolds, self._floor)
        return self._discharge(reynolds), self._roughness(reynolds)

    def coefficient(self, reynolds: Values) -> Values:
        return np.multiply(*self.factors(reynolds))

    def expansibility(self, dp: Values) -> Values:
        if self._fluid.isentropic_exponent is None:
            return 1.0
        return self._device.expansibility(self.beta, dp / self._fluid.pressure, self._fluid.isentropic_exponent)


def _solve(
    meter: Meter, fluid: Fluid, extrapolate: bool, dp: Values, correction: Values, held: Values = None
) -> tuple[Values, ...]:
    equation = _Equation(meter, fluid)
    expansibility = equation.expansibility(dp)
    ideal = equation.area * correction * expansibility * np.sqrt(2 * dp * fluid.density) * equation.reynolds_per_flow
    if held is None:
        reynolds, factors, at_step = _settle(equation.factors, ideal)
    else:
        factors, at_step = equation.factors(held), False
        reynolds = ideal * factors[0] * factors[1]
    outside: Values = False
    for limit in _limits(meter, fluid, dp, equation.beta, equation.pipe_bore, reynolds):
        outside = outside | limit.broken
    mass_flow = reynolds / equation.reynolds_per_flow
    if not extrapolate:
        mass_flow = where(outside, np.nan, mass_flow)
    return mass_flow, reynolds, equation.beta, *factors, equation.edge_factor, expansibility, at_step, outside


def _settle(
    factors_at: Callable[[Values], tuple[Values, Values]], ideal: Values
) -> tuple[Values, tuple[Values, Values], Values]:
    """Solve Re = ideal·C(Re)·Ksh(Re) by substitution from Re = 10⁶, as the standard does.

    Where C·Ksh steps down as Re rises, a narrow span of Δp has no solution and the passes cycle.
    The flow there is held at the step, so that it never falls as Δp rises.
    """
    close = partial(_close, tolerance=_TOLERANCE)
    reynolds = previous = floats(1e6)
    for _ in range(60):
        factors = factors_at(reynolds)
        earlier, previous, reynolds = previous, reynolds, ideal * factors[0] * factors[1]
        settled = close(reynolds, previous)
        if np.all(settled):
            return reynolds, factors, False
        # Passes that close in from both sides also come back near their last value, but only nearly.
        cycling = np.abs(reynolds - earlier) <= 1e-6 * np.abs(reynolds - previous)
        if np.all(settled | cycling):
            break
    # A cycle can take more than two passes, so its last two need not lie on both sides of the step.
    low, high = (where(settled, reynolds, reynolds * margin) for margin in (0.95, 1.05))
    while not np.all(close(low, high)):
        middle = (low + high) / 2
        rising = ideal * np.multiply(*factors_at(middle)) > middle
        low, high = where(rising, middle, low), where(rising, high, middle)
    discharge, roughness = factors_at(low)
    # Passes can also cycle across a step that has a solution just beside it.
    at_step = ~settled & ~_close(low, ideal * discharge * roughness, 100 * _TOLERANCE)
    between = where(at_step, low / (ideal * roughness), discharge)
    return where(settled, reynolds, low), (between, roughness), at_step


def _close(first: Values, second: Values, tolerance: float) -> Values:
    """NaN counts as close, so that a bad point never keeps a loop going."""
    return ~(np.abs(first - second) > tolerance * np.abs(first))


def _limits(meter: Meter, fluid: Fluid, dp: Values, beta: Values, pipe_bore: Values, reynolds: Values) -> list[Limit]:
    device = meter.device
    limits = [
        Limit("dp", dp, 0.0, np.inf),
        Limit("pipe-bore", meter.pipe_bore, *device.pipe_bore_range),
        Limit("bore", meter.bore, device.least_bore, np.inf),
        Limit("beta", beta, *device.beta_range),
        Limit("reynolds", reynolds, *device.reynolds_range(beta, pipe_bore), applies=dp > 0),
        Limit("dp-ratio", dp / fluid.pressure, -np.inf, GREATEST_DP_RATIO),
    ]
    if fluid.isentropic_exponent is None:
        limits.append(Limit("flashing", fluid.pressure - dp, water.saturation_pressure(fluid.temperature), np.inf))
    return limits
