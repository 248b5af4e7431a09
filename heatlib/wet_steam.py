"""Wet steam in a differential-pressure device, on scalars or arrays.

The water that steam carries raises Δp, so a meter that takes the steam as dry shows Φ times the flow of vapour:
Φ = √(1 + K·X + X²), with K = (ρl/ρg)ⁿ + (ρg/ρl)ⁿ. The models differ in n.

>>> wet = Moisture.of(1e6, dryness=0.95)
>>> round(float(over_reading(wet.lockhart_martinelli(5.145), 5.145 / wet.liquid_density)), 4)
1.0078
"""

from dataclasses import dataclass

import numpy as np

from heatlib import water
from heatlib._arrays import Values, floats, where
from heatlib._records import convert_fields
from heatlib.devices import Device
from heatlib.findings import quoted, suggestion

__all__ = ["MODELS", "Correction", "Moisture", "over_reading"]

MODELS = {"chisholm": "Chisholm", "homogeneous": "Homogeneous mixture", "iso-11583": "ISO/TR 11583"}
# Past this X the flow is no longer a gas that carries a little liquid.
GREATEST_LIQUID_LOAD = 0.3
_EXPONENTS = {"chisholm": 0.25, "homogeneous": 0.5}
_DENSITY, _ENTHALPY = "kilogram / meter ** 3", "joule / kilogram"


@dataclass(frozen=True)
class Moisture:
    """The water in saturated steam, in SI. `dryness` is the vapour's share of the mass.

    `model` is a key of `MODELS`. `liquid_factor` is H of ISO/TR 11583, which is 0.79 for water in steam.
    """

    dryness: Values
    liquid_density: Values
    liquid_enthalpy: Values = np.nan
    model: str = "chisholm"
    liquid_factor: float = 0.79
    gravity: float = 9.80665

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise ValueError(f"{quoted(self.model)} is not a model of wet steam; {suggestion(self.model, MODELS)}")
        convert_fields(self, dryness="", liquid_density=_DENSITY, liquid_enthalpy=_ENTHALPY)

    @classmethod
    def of(cls, pressure: Values, dryness: Values, model: str = "chisholm") -> "Moisture":
        """Return the moisture of saturated steam at `pressure` [Pa]."""
        pressure = floats(pressure, "pascal")
        boiling = water.properties(np.atleast_1d(pressure), dryness=0.0)  # as an array, so that a bad point is NaN
        density, enthalpy = (values.reshape(pressure.shape)[()] for values in (boiling.density, boiling.enthalpy))
        return cls(dryness, density, enthalpy, model)

    def lockhart_martinelli(self, vapour_density: Values) -> Values:
        """Return the liquid load X = (1 − x)/x·√(ρg/ρl)."""
        ratio = floats(vapour_density, _DENSITY) / self.liquid_density
        return (1 / floats(self.dryness) - 1) * np.sqrt(ratio)

    def density(self, vapour_density: Values) -> Values:
        """Return the density of the mixture [kg/m³]."""
        vapour = floats(vapour_density, _DENSITY)
        return vapour / (self.dryness + (1 - self.dryness) * vapour / self.liquid_density)

    def enthalpy(self, vapour_enthalpy: Values) -> Values:
        """Return the enthalpy of the mixture [J/kg]."""
        vapour = floats(vapour_enthalpy, _ENTHALPY)
        return vapour - (1 - self.dryness) * (vapour - self.liquid_enthalpy)


def over_reading(liquid_load: Values, density_ratio: Values, exponent: Values = _EXPONENTS["chisholm"]) -> Values:
    """Return Φ for the Lockhart-Martinelli X, ρg/ρl and a model's n."""
    load, power = floats(liquid_load, ""), floats(density_ratio, "") ** floats(exponent, "")
    return np.sqrt(1 + (power + 1 / power) * load + load * load)


class Correction:
    """What `moisture` does to one device, against the mass flow of vapour [kg/s]. `pipe_bore` is the working one."""

    def __init__(
        self, moisture: Moisture, device: Device, beta: Values, pipe_bore: Values, vapour_density: Values
    ) -> None:
        self._reported = moisture.model == "iso-11583"
        if self._reported and not self.covers(device):
            raise ValueError("ISO/TR 11583 covers orifices and Venturi tubes, and no nozzle")
        self._moisture, self._is_tube = moisture, device.family == "venturi"
        self._beta, self._pipe_bore = floats(beta, ""), floats(pipe_bore, "meter")
        self._density = floats(vapour_density, _DENSITY)
        self._ratio = self._density / moisture.liquid_density
        self.liquid_load = moisture.lockhart_martinelli(self._density)

    @staticmethod
    def covers(device: Device) -> bool:
        """Return whether ISO/TR 11583 has equations for a device."""
        return device.family != "nozzle"

    def froude(self, vapour_flow: Values) -> Values:
        """Return the densimetric Froude number of the vapour."""
        speed = floats(vapour_flow, "kilogram / second") / (np.pi / 4 * np.square(self._pipe_bore) * self._density)
        return speed * np.sqrt(self._ratio / (1 - self._ratio) / (self._moisture.gravity * self._pipe_bore))

    def over_reading(self, vapour_flow: Values) -> Values:
        """Return Φ."""
        return over_reading(self.liquid_load, self._ratio, self._exponent(vapour_flow))

    def discharge(self, vapour_flow: Values, dry: Values) -> Values:
        """Return C. Only for a Venturi tube by ISO/TR 11583 does it differ from the `dry` one."""
        if not (self._reported and self._is_tube):
            return dry
        wetted = np.sqrt(np.clip(self.liquid_load / 0.016, 0, 1))
        wet = 1 - 0.0463 * np.exp(-0.05 * self.froude(vapour_flow) / self._beta**2.5) * wetted
        return where(self.liquid_load == 0, dry, wet)

    def limits(self, vapour_flow: Values) -> dict[str, tuple[Values, float, float]]:
        """Return each limit of the model by name: the value, its least and its greatest."""
        if not self._reported:
            return {}
        froude, tube = self.froude(vapour_flow), self._is_tube
        return {
            "wet-density-ratio": (self._ratio, 0.02 if tube else 0.014, np.inf),
            "wet-liquid-load": (self.liquid_load, -np.inf, GREATEST_LIQUID_LOAD),
            "wet-beta": (self._beta, 0.4, 0.75) if tube else (self._beta, 0.24, 0.73),
            "wet-froude": (froude / self._beta**2.5, 3, np.inf) if tube else (froude, 0.2, np.inf),
        }

    def _exponent(self, vapour_flow: Values) -> Values:
        if not self._reported:
            return _EXPONENTS[self._moisture.model]
        froude = self.froude(vapour_flow)
        if self._is_tube:
            fading = 0.578 * np.exp(-0.8 * froude / self._moisture.liquid_factor)
            return np.maximum(0.583 - fading, 0.392) - 0.18 * np.square(self._beta)
        return where(froude <= 1.5, 0.214, np.square(np.sqrt(0.5) - 0.3 / np.sqrt(np.maximum(froude, 1.5))))
