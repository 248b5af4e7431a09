"""Mass flow through a differential-pressure meter, on scalars or arrays.

qm = (π/4)·d²·C·E·Ksh·Kp·ε·√(2·Δp·ρ), with E = 1/√(1 − β⁴) and Re = 4·qm/(π·D·μ). For wet steam this is Φ times
the flow of vapour: see `heatlib.wet_steam`.
"""

from dataclasses import replace

import numpy as np

from heatlib import water
from heatlib._arrays import Values, chunked, floats, index_of, where
from heatlib.flow._equation import Equation, solve
from heatlib.flow._inputs import Fluid, Meter
from heatlib.flow._limits import GREATEST_DP_RATIO, Limit
from heatlib.flow._result import Flow

__all__ = ["GREATEST_DP_RATIO", "Flow", "Fluid", "Limit", "Meter", "dp_for", "reynolds_for", "through"]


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
    index, dp = index_of(dp), floats(dp, "pascal")
    given = _at_upstream_tap(meter, _fluid(fluid), dp)
    liquid, wet = given.isentropic_exponent is None, given.moisture

    def solve_piece(*points: Values) -> tuple[Values, ...]:
        bore, pipe_bore, roughness, edge_radius, p, T, density, viscosity, kappa, x, liquid_density, *rest = points
        piece = replace(meter, bore=bore, pipe_bore=pipe_bore, roughness=roughness, edge_radius=edge_radius)
        moisture = wet and replace(wet, dryness=x, liquid_density=liquid_density)
        return solve(piece, Fluid(p, T, density, viscosity, None if liquid else kappa, moisture), extrapolate, *rest)

    geometry = meter.bore, meter.pipe_bore, meter.roughness, meter.edge_radius
    state = given.pressure, given.temperature, given.density, given.viscosity
    vapour = np.nan if liquid else given.isentropic_exponent, given.dryness, wet.liquid_density if wet else np.nan
    rest = floats(correction, ""), *(() if held_reynolds is None else (floats(held_reynolds, ""),))
    with np.errstate(all="ignore"):  # bad points become NaN, and are counted
        solved = chunked(solve_piece, *geometry, *state, *vapour, dp, *rest)
    index = getattr(given.state, "_index", None) if index is None else index
    return replace(Flow(meter, given, dp, *solved), _index=index)


def dp_for(meter: Meter, fluid: Fluid | water.State, mass_flow: Values) -> Values:
    """Return the Δp [Pa] at which `meter` passes `mass_flow` [kg/s]; NaN if steam cannot reach that flow."""
    fluid, mass_flow = _fluid(fluid), floats(mass_flow, "kilogram / second")
    with np.errstate(all="ignore"):
        dp = _dp_for(meter, fluid, mass_flow)
        # The state upstream depends a little on the loss, and so on Δp itself.
        for _ in range(30 if fluid.upstream else 0):
            previous, dp = dp, _dp_for(meter, _at_upstream_tap(meter, fluid, dp), mass_flow)
            if not np.any(np.abs(dp - previous) > 1e-12 * dp):
                break
    return dp


def reynolds_for(meter: Meter, fluid: Fluid | water.State, mass_flow: Values, dp: Values = 0.0) -> Values:
    """Return the Reynolds number of `mass_flow` [kg/s]. `dp` [Pa] matters only for a thermometer downstream."""
    fluid = _at_upstream_tap(meter, _fluid(fluid), floats(dp, "pascal"))
    vapour_flow = floats(mass_flow, "kilogram / second") * fluid.dryness
    return 4 * vapour_flow / (np.pi * meter.working_bores(fluid.temperature)[1] * fluid.viscosity)


def _fluid(given: Fluid | water.State) -> Fluid:
    return Fluid.of(given) if isinstance(given, water.State) else given


def _at_upstream_tap(meter: Meter, fluid: Fluid, dp: Values) -> Fluid:
    if fluid.upstream is None:
        return fluid
    with np.errstate(all="ignore"):
        loss = Equation(meter, fluid).approximate_loss(dp)
    return fluid.upstream(where(loss < fluid.pressure, loss, 0.0))


def _dp_for(meter: Meter, fluid: Fluid, mass_flow: Values) -> Values:
    equation, vapour_flow = Equation(meter, fluid), mass_flow * fluid.dryness
    coefficient = np.multiply(*equation.factors(vapour_flow * equation.reynolds_per_flow))
    incompressible = np.square(vapour_flow / (coefficient * equation.area)) / (2 * fluid.density)
    dp = incompressible = where(mass_flow >= 0, incompressible, np.nan)
    for _ in range(200):
        previous, dp = dp, incompressible / np.square(equation.expansibility(dp))
        dp = where(dp <= fluid.pressure / 2, dp, np.nan) if fluid.isentropic_exponent is not None else dp
        if not np.any(np.abs(dp - previous) > 1e-14 * dp):
            break
    return dp
