"""The flow equation at a set of points, and its solution for the Reynolds number."""

from collections.abc import Callable
from functools import partial

import numpy as np

from heatlib._arrays import Values, floats, where
from heatlib.devices import edge_factor
from heatlib.flow._inputs import Fluid, Meter
from heatlib.flow._limits import limits_of
from heatlib.wet_steam import Correction

# The standard stops at 10⁻⁵; going further keeps numerical derivatives clean.
_TOLERANCE = 1e-11


class Equation:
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
        least = meter.device.reynolds_range(beta, self.pipe_bore)[0]
        self._floor = least if meter.device.is_calibrated else np.maximum(least / 4, 1000)
        self._wet = fluid.moisture and Correction(fluid.moisture, meter.device, beta, self.pipe_bore, fluid.density)

    def factors(self, reynolds: Values) -> tuple[Values, Values]:
        """Return C/Φ and Ksh."""
        held = np.maximum(reynolds, self._floor)
        discharge = self._discharge(held)
        if self._wet:
            discharge = self._wet.discharge(reynolds / self.reynolds_per_flow, discharge) / self.over_reading(reynolds)
        return discharge, self._roughness(held)

    def over_reading(self, reynolds: Values) -> Values:
        return self._wet.over_reading(reynolds / self.reynolds_per_flow) if self._wet else 1.0

    def approximate_loss(self, dp: Values) -> Values:
        """Return the permanent loss after one pass on Re. It depends so little on Re that this holds to 10⁻⁴."""
        ideal = self.area * self.expansibility(dp) * np.sqrt(2 * dp * self._fluid.density) * self.reynolds_per_flow
        reynolds = ideal * np.multiply(*self.factors(floats(1e6)))
        discharge, roughness = self.factors(reynolds)
        coefficient = discharge * self.over_reading(reynolds)
        return dp * self._device.loss_for(
            self.beta, self.pipe_bore, reynolds, coefficient, roughness * self.edge_factor
        )

    def expansibility(self, dp: Values) -> Values:
        if self._fluid.isentropic_exponent is None:
            return 1.0
        return self._device.expansibility(self.beta, dp / self._fluid.pressure, self._fluid.isentropic_exponent)


def solve(
    meter: Meter, fluid: Fluid, extrapolate: bool, dp: Values, correction: Values, held: Values = None
) -> tuple[Values, ...]:
    equation = Equation(meter, fluid)
    expansibility = equation.expansibility(dp)
    ideal = equation.area * correction * expansibility * np.sqrt(2 * dp * fluid.density) * equation.reynolds_per_flow
    if held is None:
        reynolds, factors, at_step = _settle(equation.factors, ideal)
    else:
        factors, at_step = equation.factors(held), False
        reynolds = ideal * factors[0] * factors[1]
    outside: Values = False
    for limit in limits_of(meter, fluid, dp, equation.beta, equation.pipe_bore, reynolds):
        outside = outside | limit.broken
    mass_flow = reynolds / (equation.reynolds_per_flow * fluid.dryness)
    if not extrapolate:
        mass_flow = where(outside, np.nan, mass_flow)
    over_reading = equation.over_reading(reynolds if held is None else held)
    terms = factors[0] * over_reading, factors[1], equation.edge_factor, expansibility
    return mass_flow, reynolds, equation.beta, *terms, at_step, outside, over_reading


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
