"""The table of a station file that says what a meter is to be designed for."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator

from heatlib.findings import InputError
from heatlib.station._fields import Choice, Duration, Measured, Section, Temperature, key, refuse
from heatlib.units import Quantity

OBJECTIVES = {"flow": "Flow, at one load", "energy": "Energy, over the load profile"}


class _Flow(Measured):
    """A mass flow, or a volume flow at the pipe's state."""

    def read(self, value: Any, context: Mapping[str, Any]) -> Quantity:
        try:
            return Measured("volume flow").read(value, context)
        except InputError:
            return super().read(value, context)


def _at_most_whole(share: Quantity) -> Quantity:
    if share > 1 + 1e-12:
        raise refuse(
            "impossible-value", f"{share.text} is more than the whole", "give at most 100 %", value=share, limit=1
        )
    return share


Load = Annotated[Quantity, Measured("percentage"), AfterValidator(_at_most_whole)]
Dp = Annotated[Quantity, Measured("pressure difference")]


class LoadSection(Section):
    """[[duty.profile]]: the time spent at a share of the largest flow."""

    load: Load = key("Load")
    time: Duration = key("Time")
    supply_temperature: Temperature | None = key("Supply temperature", None)
    return_temperature: Temperature | None = key("Return temperature", None)


class DutySection(Section):
    """[duty]. Prices are in any one currency."""

    max_flow: Annotated[Quantity, _Flow("mass flow")] | None = key("Largest flow", None)
    least_load: Load = key("Least load", "30 %")
    max_loss: Dp | None = key("Allowed pressure loss", None)
    dp: Dp | None = key("Given upper Δp", None)
    objective: Annotated[str, Choice(OBJECTIVES)] = key("Least uncertainty of", "flow")
    load: Load = key("Load to optimise at", "100 %")
    profile: list[LoadSection] = key("Load profile", [], max_length=50)
    heat_price: float = key("Price of heat, per GJ", 20, ge=0, le=1e9, strict=True)
    electricity_price: float = key("Price of electricity, per kWh", 0.15, ge=0, le=1e9, strict=True)
    pump_efficiency: Load = key("Pump efficiency", "70 %")
