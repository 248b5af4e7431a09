"""The table of a station file that says what a meter is to be designed for."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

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


Flow = Annotated[Quantity, _Flow("mass flow")]


class FlowsSection(Section):
    """[pipes.NAME.duty]: the range of a pipe whose flows are not those of the station's [duty]."""

    max_flow: Flow | None = key("Largest flow", None)
    min_flow: Flow | None = key("Least flow", None)
    least_load: Load = key("Least flow, as a share", "30 %")

    @property
    def has_least(self) -> bool:
        """Whether the file gives the bottom of the range."""
        return self.min_flow is not None or not self.defaulted("least_load")

    @model_validator(mode="after")
    def _one_range(self) -> Self:
        least, largest = self.min_flow, self.max_flow
        comparable = least and largest and least.unit.dimensions == largest.unit.dimensions
        share = least / largest if least and largest and comparable else None
        if least and largest and share and share > 1 + 1e-9:
            problem = f"The least flow, {least.text}, is above the largest, {largest.text}"
            raise refuse("impossible-value", problem, "check both flows and their units", "min_flow")
        if least and not self.defaulted("least_load") and not math.isclose(share or 0, self.least_load):
            problem = f"The least flow is given both as {least.text} and as {self.least_load.text} of the largest"
            raise refuse("conflicting-keys", problem, "keep one", "least_load", fix={"least_load": None})
        return self


class DutySection(FlowsSection):
    """[duty]. Prices are in any one currency."""

    max_loss: Dp | None = key("Allowed pressure loss", None)
    dp: Dp | None = key("Δp at the largest flow", None)
    objective: Annotated[str, Choice(OBJECTIVES)] = key("Optimise the uncertainty of", "flow")
    load: Load = key("Load to optimise at", "100 %")
    profile: list[LoadSection] = key("Load profile", [], max_length=50)
    heat_price: float = key("Price of heat, per GJ", 20, ge=0, le=1e9, strict=True)
    electricity_price: float = key("Price of electricity, per kWh", 0.15, ge=0, le=1e9, strict=True)
    pump_efficiency: Load = key("Pump efficiency", "70 %")
