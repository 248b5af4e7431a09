"""One pipe's inputs, and the fluid that they describe."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from heatlib import flow, water
from heatlib._arrays import Values, where
from heatlib._records import convert_fields
from heatlib.energy._throttling import upstream_state
from heatlib.wet_steam import Moisture

_FACTORS = ("flow_factor", "density_factor", "enthalpy_factor", "viscosity_factor", "kappa_factor")
_PIPE_UNITS = dict.fromkeys((*_FACTORS, "held_reynolds", "dryness"), "") | {
    "pressure": "pascal",
    "temperature": "kelvin",
    "dp": "pascal",
    "mass_flow": "kilogram / second",
    "volume_flow": "meter ** 3 / second",
}


@dataclass(frozen=True)
class Pipe:
    """One pipe's inputs, in SI. Its flow comes from `meter` and `dp`, `mass_flow` or `volume_flow`, if at all.

    Each `…_factor` is 1 unless an error of that equation is being studied. `kappa_method` replaces the
    exact isentropic exponent, as a flow computer would. Saturated steam with a `dryness` is wet, and its Δp
    is corrected by `wet_model`. With `downstream_temperature` steam's temperature was read behind the meter.
    """

    role: str
    phase: str
    pressure: Values = None
    temperature: Values = None
    meter: flow.Meter | None = None
    dp: Values = None
    mass_flow: Values = None
    volume_flow: Values = None
    kappa_method: Callable[[water.State], Values] | None = None
    flow_factor: Values = 1.0
    density_factor: Values = 1.0
    enthalpy_factor: Values = 1.0
    viscosity_factor: Values = 1.0
    kappa_factor: Values = 1.0
    held_reynolds: Values = None
    dryness: Values = None
    wet_model: str = "chisholm"
    downstream_temperature: bool = False
    _index: Any = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        if (index := convert_fields(self, **_PIPE_UNITS)) is not None:
            object.__setattr__(self, "_index", index)
        if self.dryness is not None and self.phase != water.Phase.SATURATED_STEAM:
            raise ValueError(f"only saturated steam has a dryness, and this pipe holds {self.phase}")

    @property
    def flow_variable(self) -> str | None:
        """Which reading gives the flow: "dp", "mass_flow", "volume_flow" or None."""
        return next((name for name in ("dp", "mass_flow", "volume_flow") if getattr(self, name) is not None), None)

    @property
    def carries_temperature(self) -> bool:
        """Whether the temperature must be carried back to the upstream tap. Water's changes too little."""
        steam = self.phase != water.Phase.WATER
        return bool(self.downstream_temperature and steam and self.meter and self.temperature is not None)

    def state(self, *, metastable: bool = False) -> water.State:
        """Return the state of the pipe's water or steam, as it was read. Of wet steam it is the vapour's."""
        return water.State(self.pressure, self.temperature, self.phase, metastable=metastable)

    def fluid(self, state: water.State | None = None, *, metastable: bool = False) -> flow.Fluid:
        """Return the properties as the flow equation takes them: at `state`, or else as they were read."""
        if state is None and self.carries_temperature:
            # Behind the device steam may well be colder than it could be before it.
            as_read = self.fluid(self.state(metastable=True), metastable=metastable)
            return replace(as_read, upstream=partial(self._upstream, as_read, metastable))
        state = state or self.state(metastable=metastable)
        kappa = None
        if state.phase is not water.Phase.WATER:
            exponent = self.kappa_method(state) if self.kappa_method else state.isentropic_exponent
            kappa = exponent * self.kappa_factor
        density, viscosity = state.density * self.density_factor, state.viscosity * self.viscosity_factor
        moisture = self._moisture(state, metastable)
        return flow.Fluid(state.pressure, state.temperature, density, viscosity, kappa, moisture, state=state)

    def mixture(self, state: water.State, *, metastable: bool = False) -> tuple[Values, Values]:
        """Return the density [kg/m³] and the enthalpy [J/kg] at `state`, with any water that the steam carries."""
        if wet := self._moisture(state, metastable):
            return wet.density(state.density), wet.enthalpy(state.enthalpy)
        return state.density, state.enthalpy

    def _moisture(self, state: water.State, metastable: bool) -> Moisture | None:
        if self.dryness is None:
            return None
        possible = (self.dryness > 0) & ((self.dryness <= 1) | metastable)
        return Moisture.of(state.pressure, where(possible, self.dryness, np.nan), self.wet_model)

    def _upstream(self, as_read: flow.Fluid, metastable: bool, loss: Values) -> flow.Fluid:
        assert as_read.state
        state = upstream_state(as_read.state, loss, self.dryness, metastable=metastable)
        return self.fluid(state, metastable=metastable)
