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
from heatlib.water._tables import state_from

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


def properties(
    p: ArrayLike | None = None,
    T: ArrayLike | None = None,
    phase: str | None = None,
    *,
    h: ArrayLike | None = None,
    s: ArrayLike | None = None,
    dryness: ArrayLike | None = None,
) -> State:
    """Return the state of water or steam from `p` and one of `T`, `h`, `s` and `dryness`, or from `T` and `dryness`.

    Parameters
    ----------
    p, T : array_like
        Absolute pressure [Pa] and temperature [K]. Saturated steam takes only one of them.
    phase : {"water", "steam", "saturated-steam"}, optional
        What the state must be. Without it, the phase follows from `p` and `T`.
    h, s : array_like
        Enthalpy [J/kg] and entropy [J/(kg·K)]. The state may turn out wet.
    dryness : array_like
        The vapour's share of the mass: 0 for boiling water, 1 for dry saturated steam. [-]

    Raises
    ------
    ValueError
        If a single state lies outside IF97, is on the saturation line with no `dryness`, or contradicts
        `phase`. In arrays such points are NaN,
        and `State.invalid_count` counts them.

    Examples
    --------
    >>> state = properties(0.83062e6, 403.15)
    >>> print(f"{state.density:.3f} kg/m³, {state.enthalpy / 1e3:.3f} kJ/kg")
    935.123 kg/m³, 546.767 kJ/kg
    >>> expanded = properties(0.1e6, s=properties(1e6, 523.15).entropy)
    >>> print(f"{expanded.dryness:.3f}")
    0.929
    """
    if not (h is None and s is None and dryness is None):
        return state_from(p, T, phase, h, s, dryness)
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
    saturation = f"at {p:g} Pa the saturation temperature is {boiling:.3f} K"
    if abs(T - boiling) < SATURATION_MARGIN:
        return f"T = {T:g} K is on the saturation line: {saturation}. Give the pressure and the dryness instead"
    return f"T = {T:g} K is not {state.phase}: {saturation}"
