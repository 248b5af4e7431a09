"""From a steam temperature read behind a device to the state before it: h(p, T1) = h(p − Δω, T3). ISO 5167-1."""

import numpy as np

from heatlib import water
from heatlib._arrays import Values, where
from heatlib.wet_steam import Moisture


def upstream_state(as_read: water.State, loss: Values, dryness: Values, *, metastable: bool) -> water.State:
    """Return the state at the upstream tap, where `as_read` has the temperature behind a permanent `loss` [Pa]."""
    if as_read.phase is water.Phase.SATURATED_STEAM:
        return _saturated(as_read.temperature, loss, 1.0 if dryness is None else dryness)
    p, state = as_read.pressure, as_read
    enthalpy = water.State(p - loss, as_read.temperature, water.Phase.STEAM, metastable=metastable).enthalpy
    for last in (False, True):  # Newton's steps: of 2 K, the first leaves 0.01 K and the second 10⁻⁶
        T = state.temperature + (enthalpy - state.enthalpy) / state.heat_capacity
        # A reading that is no steam is kept, for the finding to name it.
        state = water.State(
            p, where(np.isnan(T), as_read.temperature, T), water.Phase.STEAM, metastable=metastable or not last
        )
    return state


def _saturated(reading: Values, loss: Values, dryness: Values) -> water.State:
    """Throttled, steam stays on the saturation line at the lower pressure, unless it dries and is superheated."""
    superheat: Values = 0.0
    for _ in range(4):
        behind = water.State(temperature=reading - superheat, phase=water.Phase.SATURATED_STEAM)
        before = water.State(behind.pressure + loss, phase=water.Phase.SATURATED_STEAM)
        enthalpy = Moisture.of(before.pressure, dryness).enthalpy(before.enthalpy)
        superheat = np.maximum(enthalpy - behind.enthalpy, 0) / behind.heat_capacity
        if not np.any(superheat > 0):
            break
    return before
