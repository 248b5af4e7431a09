"""The tables of a station file that describe a meter run."""

from typing import Annotated

from pydantic import StrictBool

from heatlib import installation
from heatlib.station._fields import Choice, Measured, Section, key
from heatlib.units import Quantity

Distance = Annotated[Quantity, Measured("distance", "not negative", "impossible-geometry")]
Size = Annotated[Quantity, Measured("length", "positive", "impossible-geometry")]
Offset = Annotated[Quantity, Measured("length", "not negative", "impossible-geometry")]
_PLANES = {"perpendicular": "Perpendicular", "same": "The same"}


class DownstreamSection(Section):
    """[pipes.NAME.run.downstream]"""

    fitting: Annotated[str, Choice(installation.FITTINGS)] = key("Fitting", "bend")
    distance: Distance | None = key("Straight length", None)
    column_a: float | None = key("Own required length (column A), in D", None, ge=0, le=1000, strict=True)
    column_b: float | None = key("Own least length (column B), in D", None, ge=0, le=1000, strict=True)

    def part(self) -> installation.Fitting:
        return installation.Fitting(self.fitting, **{name: value for name, value in self if name != "fitting"})


class FittingSection(DownstreamSection):
    """[[pipes.NAME.run.upstream]], nearest first."""

    fitting: Annotated[str, Choice(installation.FITTINGS)] = key("Fitting")
    length: Distance | None = key("Its own length", None)
    bore: Size | None = key("Bore upstream of it", None)
    spacer: Distance | None = key("Spacer between its bends", None)
    plane: Annotated[str, Choice(_PLANES)] = key("Its plane, against the previous bend's", "perpendicular")


class ConditionerSection(Section):
    """[pipes.NAME.run.conditioner]"""

    kind: Annotated[str, Choice(installation.CONDITIONERS)] = key("Conditioner")
    distance: Distance | None = key("Distance from the plate", None)
    length: Distance | None = key("Its own length", None)


class ThermowellSection(Section):
    """[pipes.NAME.run.thermowell]"""

    diameter: Size = key("Thermowell diameter")
    side: Annotated[str, Choice({"downstream": "Downstream", "upstream": "Upstream"})] = key("Side", "downstream")
    distance: Distance | None = key("Distance from the device", None)


class StepSection(Section):
    """[[pipes.NAME.run.steps]]"""

    distance: Distance = key("Distance from the device")
    height: Offset = key("Step height")
    wider_upstream: StrictBool = key("Upstream section is wider", False)


class RunSection(Section):
    """[pipes.NAME.run]"""

    upstream: list[FittingSection] = key("Upstream fittings", [], max_length=3)
    downstream: DownstreamSection = key("Downstream fitting", {})
    conditioner: ConditionerSection | None = key("Flow conditioner", None)
    thermowell: ThermowellSection | None = key("Thermowell", None)
    steps: list[StepSection] = key("Steps", [], max_length=20)
    eccentricity: Offset = key("Eccentricity along the taps", "0 mm")
    eccentricity_across: Offset = key("Eccentricity across the taps", "0 mm")
    available_length: Distance | None = key("Straight pipe available", None)
    shorten: StrictBool = key("Allow one shorter length, which adds 0.5 %", False)

    def described(self) -> installation.Run:
        return installation.Run(
            tuple(fitting.part() for fitting in self.upstream),
            self.downstream.part(),
            installation.Conditioner(**dict(self.conditioner)) if self.conditioner else None,
            installation.Thermowell(**dict(self.thermowell)) if self.thermowell else None,
            tuple(installation.Step(**dict(step)) for step in self.steps),
            self.eccentricity,
            self.eccentricity_across,
            self.available_length,
            self.shorten,
        )
