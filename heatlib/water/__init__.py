"""Water and steam by IAPWS-IF97, with viscosity by IAPWS 2008, on scalars or arrays."""

import numpy as np
from numpy.typing import ArrayLike

from heatlib.water._boundaries import (
    CRITICAL_PRESSURE,
    CRITICAL_TEMPERATURE,
    SATURATION_MARGIN,
    Phase,
    in_range,
    phase_change_at,
    region_2_3_pressure,
    saturation_pressure,
    saturation_temperature,
)
from heatlib.water._state import State

__all__ = [
    "CRITICAL_PRESSURE",
    "CRITICAL_TEMPERATURE",
    "ZERO_CELSIUS",
    "Phase",
    "State",
    "properties",
    "region_2_3_pressure",
    "saturation_pressure",
    "saturation_temperature",
]

ZERO_CELSIUS = 273.15


def properties(p: ArrayLike | None = None, T: ArrayLike | None = None, phase: str | None = None) -> State:
    """Return the state of water or steam at `p` and `T`.

    Parameters
    ----------
    p, T : array_like
        Absolute pressure [Pa] and temperature [K]. Saturated steam takes only one of them.
    phase : {"water", "steam", "saturated-steam"}, optional
        What the state must be. Without it, the phase follows from `p` and `T`.

    Raises
    ------
    ValueError
        If a single state lies outside IF97 or contradicts `phase`. In arrays such points are NaN,
        and `State.invalid_count` counts them.

    Examples
    --------
    >>> state = properties(0.83062e6, 403.15)
    >>> print(f"{state.density:.3f} kg/m³, {state.enthalpy / 1e3:.3f} kJ/kg")
    935.123 kg/m³, 546.767 kJ/kg
    """
    state = State(p, T, phase)
    if np.ndim(state.pressure) == np.ndim(state.temperature) == 0 and state.invalid_count:
        raise ValueError(_why_invalid(state))
    return state


def _why_invalid(state: State) -> str:
    p, T = state.pressure, state.temperature
    if state.phase is Phase.SATURATED_STEAM:
        return "saturated steam exists only from 611.2 Pa and 273.15 K to 22.064 MPa and 647.096 K"
    if not in_range(p, T):
        return (
            f"p = {p:g} Pa, T = {T:g} K lies outside IF97: 273.15-1073.15 K up to 100 MPa, "
            "and to 2273.15 K up to 50 MPa"
        )
    boiling = phase_change_at(p)
    verdict = "on the saturation line" if abs(T - boiling) < SATURATION_MARGIN else f"not {state.phase}"
    return f"T = {T:g} K is {verdict}: at {p:g} Pa the saturation temperature is {boiling:.3f} K"
