"""The station file's tables and keys, format 1. Validated values are in SI."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, StrictInt, field_validator, model_validator

from heatlib import devices, fits, materials, schemes, units, wet_steam
from heatlib.station._archive_schema import ArchiveSection
from heatlib.station._duty_schema import DutySection, FlowsSection
from heatlib.station._fields import (
    Choice,
    Duration,
    Expansion,
    Length,
    LengthOrZero,
    Measured,
    Percentage,
    Pressure,
    Section,
    Share,
    Steel,
    Temperature,
    key,
    refuse,
    validated,
)
from heatlib.station._instrument_schema import PipeInstruments, StationInstruments
from heatlib.station._pipe_sizes import PipeBore
from heatlib.station._run_schema import RunSection
from heatlib.units import Quantity

FORMAT = 1
PIPE_LIMIT = 50
FLUIDS = {"water": "Water", "steam": "Superheated steam", "saturated-steam": "Saturated steam"}
_KAPPA_METHODS = {name: method.title for name, method in fits.kappa.METHODS.items()}
_SURFACES = {name: surface.title for name, surface in materials.surfaces().items()}
_SIDES = {"upstream": "Upstream of the device", "downstream": "Downstream of the device"}
_Reynolds = Annotated[float, Field(gt=0, le=1e10, strict=True)]


class _Metal(Section):
    """A part that grows with temperature."""

    material: Steel
    expansion_coefficient: Expansion | None = key("Own expansion coefficient", None)

    @field_validator("expansion_coefficient")
    @classmethod
    def _plausible(cls, value: Quantity | None) -> Quantity | None:
        if value is not None and value > 3e-4:
            raise refuse(
                "impossible-value",
                f"{value.text} is more than any pipe material has",
                "steels have about 12e-6 1/K",
                value=float(value),
                limit=3e-4,
            )
        return value

    @property
    def metal(self) -> materials.Material:
        """The material, or the user's own coefficient where that is given."""
        own = self.expansion_coefficient
        return self.material if own is None else materials.Material.with_coefficient(own)


class CalibrationPoint(Section):
    """[[pipes.NAME.meter.calibration]]"""

    reynolds: _Reynolds = key("Reynolds number")
    discharge_coefficient: float = key("Measured C", gt=0.1, le=1.2, strict=True)


class MeterSection(_Metal):
    """[pipes.NAME.meter]: a differential-pressure device and its reading."""

    device: Annotated[str, Choice(devices.TITLES)] = key("Device")
    dp: Annotated[Quantity, Measured("pressure difference", "any")] = key("Δp")
    bore: Length = key("Bore d at 20 °C")
    material: Steel = key("Device steel", "12Х18Н10Т")
    edge_radius: LengthOrZero = key("Edge radius when new", "0.04 mm")
    inspection_interval: Duration = key("Inspection interval", "1 year")
    service_time: Duration | None = key("Time in service", None)
    discharge_coefficient: float | None = key("Calibrated C", None, gt=0.1, le=1.2, strict=True)
    discharge_uncertainty: Percentage | None = key("Own uncertainty of C", None)
    thickness: Length | None = key("Plate thickness", None)
    kappa_method: Annotated[str, Choice(_KAPPA_METHODS)] = key("Method for κ", "exact")
    wet_steam_model: Annotated[str, Choice(wet_steam.MODELS)] = key("Model of wet steam", "chisholm")
    calibrated_reynolds: list[_Reynolds] | None = key("Calibrated range of Re", None, min_length=2, max_length=2)
    calibration: list[CalibrationPoint] = key("Calibration, C against Re", [], max_length=200)

    @property
    def is_calibrated(self) -> bool:
        """Whether C is the meter's own, and not the standard's."""
        return bool(self.calibration) or self.discharge_coefficient is not None

    @model_validator(mode="after")
    def _one_calibration(self) -> Self:
        for other in ("discharge_coefficient", "calibrated_reynolds"):
            if self.calibration and getattr(self, other) is not None:
                problem = "The calibration table gives both C and its range, and one of them is given again"
                raise refuse("conflicting-keys", problem, "keep the table alone", other, fix={other: None})
        if self.calibrated_reynolds and self.discharge_coefficient is None:
            problem = "A calibrated range needs the C that was measured over it"
            raise refuse("missing-key", problem, "give it like 0.6052", "discharge_coefficient")
        if (self.calibration or self.calibrated_reynolds) and self.discharge_uncertainty is None:
            problem = "The standard's uncertainty of C does not hold over a calibrated range"
            mend = "give the calibration's own expanded uncertainty, like “0.3 %”"
            raise refuse("missing-key", problem, mend, "discharge_uncertainty")
        return self


class PipeSection(_Metal):
    """[pipes.NAME]: a pipe, the state in it, and how its flow is known."""

    fluid: Annotated[str, Choice(FLUIDS)] = key("Fluid")
    role: Annotated[str, Choice({role: role for role in schemes.ROLES.values()})] | None = key("Role", None)
    circuit: str | None = key("Circuit", None, coerce_numbers_to_str=True)
    pressure: Pressure | None = key("Pressure", None)
    temperature: Temperature | None = key("Temperature", None)
    dryness: Annotated[float, Share("dryness", 0.95)] | None = key("Dryness", None)
    temperature_side: Annotated[str, Choice(_SIDES)] | None = key("Temperature is measured", None)
    mass_flow: Annotated[Quantity, Measured("mass flow", "not negative")] | None = key("Mass flow", None)
    volume_flow: Annotated[Quantity, Measured("volume flow", "not negative")] | None = key("Volume flow", None)
    bore: Annotated[Quantity, PipeBore("length")] | None = key("Pipe bore D at 20 °C", None)
    material: Steel = key("Pipe steel", "20")
    roughness: LengthOrZero = key("Equivalent roughness", "0.15 mm")
    surface: Annotated[str, Choice(_SURFACES)] | None = key("Pipe surface", None)
    meter: MeterSection | None = key("Meter", None)
    instruments: PipeInstruments = key("Instruments", {})
    run: RunSection | None = key("Meter run", None)
    duty: FlowsSection = key("This pipe's range", {})

    @property
    def temperature_matters(self) -> bool:
        """Whether the state follows from a temperature that falls across the device."""
        return self.fluid == "steam" or (self.fluid == "saturated-steam" and self.pressure is None)

    @property
    def is_read_downstream(self) -> bool:
        """Whether the temperature is that behind the device: as the file says, or else where its thermowell is."""
        well = self.run.thermowell if self.run else None
        return (self.temperature_side or (well and well.side)) == "downstream"

    @model_validator(mode="after")
    def _wet_only_if_saturated(self) -> Self:
        if self.dryness == 0:
            mend = "declare the fluid as water; the dryness is the vapour's share of the mass, and 1 for dry steam"
            raise refuse("impossible-value", "Steam with a dryness of 0 is all water", mend, "dryness")
        if self.dryness is not None and self.fluid != "saturated-steam" and (self.fluid, self.dryness) != ("steam", 1):
            problem = f"Only saturated steam has a dryness, and this pipe holds {FLUIDS[self.fluid].lower()}"
            mend = "declare the fluid as saturated-steam, or remove the dryness"
            raise refuse("conflicting-keys", problem, mend, "dryness", fix={"dryness": None})
        return self

    @model_validator(mode="after")
    def _complete(self) -> Self:
        missing = [name for name in ("pressure", "temperature") if getattr(self, name) is None]
        if len(missing) > (self.fluid == "saturated-steam"):
            example = {"pressure": "“0.6 MPa” or “5 barg”", "temperature": "“70 °C”"}[missing[0]]
            raise refuse("missing-key", f"The {missing[0]} is missing", f"give it like {example}", missing[0])
        flows = [name for name in ("meter", "mass_flow", "volume_flow") if getattr(self, name) is not None]
        if len(flows) > 1:
            raise refuse(
                "conflicting-keys",
                f"The flow is given both by {flows[0]} and by {flows[1]}",
                "keep one",
                flows[1],
                fix=dict.fromkeys(flows[1:]),
            )
        if self.meter and self.bore is None:
            raise refuse("missing-key", "A Δp meter needs the bore of its pipe", "give it like “206.9 mm”", "bore")
        return self


class Station(Section):
    """A validated station file."""

    format: StrictInt = key("File format")
    name: str = key("Name", "Metering station", max_length=200, coerce_numbers_to_str=True)
    notes: str | None = key("Notes", None, max_length=5000)
    standard: Annotated[str, Choice(devices.STANDARDS)] = key("Standard", "gost-8.586")
    scheme: Annotated[str, Choice({s.name: s.title for s in schemes.catalogue().values()})] = key("Scheme")
    atmospheric_pressure: Pressure = key("Atmospheric pressure", "101.325 kPa")
    pipes: dict[str, PipeSection] = key("Pipes")
    instruments: StationInstruments = key("Instruments", {})
    duty: DutySection = key("Design duty", {})
    rules: dict[str, Any] = key("Overridden rules", {})
    archive: ArchiveSection = key("Answers for archives", {})

    @model_validator(mode="before")
    @classmethod
    def _readable(cls, data: Mapping[str, Any]) -> Mapping[str, Any]:
        # Checked first: a later format's keys would otherwise bury this message.
        version = data.get("format")
        if version is None:
            raise refuse(
                "missing-key",
                "The file does not say its format",
                f"begin it with format = {FORMAT}",
                "format",
                fix={"format": FORMAT},
            )
        if isinstance(version, int) and version != FORMAT:
            raise refuse(
                "unknown-format",
                f"Format {version} is not known; this heatlib reads format {FORMAT}",
                "upgrade heatlib",
                "format",
                value=version,
                limit=FORMAT,
            )
        pipes = data.get("pipes")
        if isinstance(pipes, dict) and not 0 < len(pipes) <= PIPE_LIMIT:
            raise refuse(
                "pipe-count",
                f"The station has {len(pipes)} pipes",
                f"give it 1 to {PIPE_LIMIT}",
                "pipes",
                value=len(pipes),
                limit=PIPE_LIMIT,
            )
        if isinstance(pipes, dict) and not all(name.strip() and len(name) <= 60 for name in pipes):
            raise refuse("bad-value", "A pipe's name is empty or too long", "use 1 to 60 characters", "pipes")
        return data

    @field_validator("atmospheric_pressure")
    @classmethod
    def _earthly(cls, value: Quantity) -> Quantity:
        if value.unit.gauge or not 50e3 <= value <= 120e3:
            raise refuse(
                "impossible-value",
                f"{value.text} is not an atmospheric pressure",
                "give an absolute one of 50 to 120 kPa",
                value=float(value),
            )
        return value


def validate(data: Mapping[str, Any]) -> Station:
    """Return the station that a file's data describe, or raise `InputError` with every fault."""
    try:
        atmosphere = units.to_si(data["atmospheric_pressure"], "pressure")
    except (KeyError, units.UnitError):  # a bad one is reported with the other faults
        atmosphere = units.STANDARD_ATMOSPHERE
    return validated(Station, data, {"atmosphere": atmosphere})
