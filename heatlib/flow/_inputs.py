"""What the flow equation is given: a meter, and the fluid in it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from heatlib import water
from heatlib._arrays import Values, floats
from heatlib._records import convert_fields
from heatlib.devices import Device
from heatlib.materials import Material
from heatlib.wet_steam import Moisture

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

    def __post_init__(self) -> None:
        convert_fields(self, bore="meter", pipe_bore="meter", roughness="meter", edge_radius="meter")

    def working_bores(self, T: Values) -> tuple[Values, Values]:
        """Return d and D [m] at `T` [K]."""
        T = floats(T, "kelvin")
        return self.bore * self.material.growth(T), self.pipe_bore * self.pipe_material.growth(T)


@dataclass(frozen=True)
class Fluid:
    """What the flow equation needs of a state, in SI. A liquid has no `isentropic_exponent`.

    For wet steam the properties are the vapour's, and `moisture` is the water that it carries. Where the
    temperature was read behind the device, `upstream` gives the fluid at the upstream tap for a pressure loss.
    """

    pressure: Values
    temperature: Values
    density: Values
    viscosity: Values
    isentropic_exponent: Values | None = None
    moisture: Moisture | None = None
    upstream: Callable[[Values], "Fluid"] | None = field(default=None, repr=False)
    state: water.State | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        convert_fields(
            self,
            pressure="pascal",
            temperature="kelvin",
            density="kilogram / meter ** 3",
            viscosity="pascal * second",
            isentropic_exponent="",
        )

    @property
    def dryness(self) -> Values:
        """The share of the mass flow that these properties belong to: all of it, unless the steam is wet."""
        return self.moisture.dryness if self.moisture else 1.0

    @classmethod
    def of(cls, state: water.State) -> "Fluid":
        """Take the properties of a state. Without a declared phase, its points must share one."""
        if state.phase is None and np.any(wet := state.dryness > 0):
            if np.any(~wet & (state.region > 0)):
                raise ValueError("the states mix wet steam with another phase: meter them apart")
            vapour = water.State(state.pressure, phase=water.Phase.SATURATED_STEAM)
            properties = vapour.density, vapour.viscosity, vapour.isentropic_exponent
            moisture = Moisture.of(state.pressure, state.dryness)
            return cls(state.pressure, state.temperature, *properties, moisture, state=state)
        if state.phase is None:
            liquid = (state.temperature < water.CRITICAL_TEMPERATURE) & (state.density > 322)
            if np.any(liquid) and np.any(~liquid & np.isfinite(state.density)):
                raise ValueError("the states mix water and steam: declare the phase")
        else:
            liquid = state.phase is water.Phase.WATER
        kappa = None if np.any(liquid) else state.isentropic_exponent
        return cls(state.pressure, state.temperature, state.density, state.viscosity, kappa, state=state)
