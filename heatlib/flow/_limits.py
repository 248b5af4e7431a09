"""The limits of use of a device, and of a model of wet steam."""

from dataclasses import dataclass

import numpy as np

from heatlib import water
from heatlib._arrays import Values
from heatlib.flow._inputs import Fluid, Meter
from heatlib.wet_steam import Correction

GREATEST_DP_RATIO = 0.25
_TITLES = {
    "dp": "Δp negative",
    "pipe-bore": "D outside its limits",
    "bore": "d too small",
    "beta": "β outside its limits",
    "reynolds": "Re outside its limits",
    "dp-ratio": "Δp/p above 0.25",
    "flashing": "water boils in the device",
    "wet-density-ratio": "pressure too low for ISO/TR 11583",
    "wet-liquid-load": "steam too wet for ISO/TR 11583",
    "wet-beta": "β outside ISO/TR 11583",
    "wet-froude": "flow too slow for ISO/TR 11583",
}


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
        return _TITLES[self.name]

    @property
    def broken(self) -> Values:
        """Where the limit is broken. Rounding noise on the limit itself does not count."""
        outside = (self.value < self.least * (1 - 1e-12)) | (self.value > self.greatest * (1 + 1e-12))
        return np.logical_and(outside, self.applies)


def limits_of(meter: Meter, fluid: Fluid, dp: Values, beta: Values, pipe_bore: Values, reynolds: Values) -> list[Limit]:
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
    if fluid.moisture:
        with np.errstate(all="ignore"):
            correction = Correction(fluid.moisture, device, beta, pipe_bore, fluid.density)
            spans = correction.limits(reynolds * np.pi * pipe_bore * fluid.viscosity / 4)
        limits += [Limit(name, *span, applies=(dp > 0) & (fluid.dryness < 1)) for name, span in spans.items()]
    return limits
