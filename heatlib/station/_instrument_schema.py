"""The tables of a station file that describe instruments."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import StrictBool, ValidationInfo, field_validator, model_validator

from heatlib.station._fields import Choice, Measured, Percentage, Reader, Section, Share, key, read_quantity, refuse
from heatlib.uncertainty import limits
from heatlib.units import Quantity

DISTRIBUTIONS = {"normal": "95 % limits of a normal distribution", "rectangular": "Ends of a rectangular distribution"}
# For each instrument, the kind of quantity that it reads, and the kind that its absolute error is.
_KINDS = {
    "dp": ("pressure difference", "pressure difference"),
    "complex": ("pressure difference", "pressure difference"),
    "pressure": ("pressure", "pressure difference"),
    "temperature": ("temperature", "temperature difference"),
    "mass_flow": ("mass flow", "mass flow"),
    "volume_flow": ("volume flow", "volume flow"),
}


@dataclass(frozen=True)
class ByInstrument(Reader):
    """A limit or an absolute error, whose kind is that of the instrument that it stands under."""

    is_error: bool

    def under(self, instrument: str) -> Measured:
        kind = _KINDS[instrument][self.is_error]
        return _error_of(kind) if self.is_error else Measured(kind, "not negative")

    def read(self, value: Any, context: Mapping[str, Any]) -> Quantity:
        return self.under(context["instrument"]).read(value, context)


@dataclass(frozen=True)
class _Influence(Reader):
    """A change of any quantity, so that "10 °C" is ten kelvins."""

    def read(self, value: Any, context: Mapping[str, Any]) -> Quantity:
        typed = read_quantity(value, None, context)
        size = abs(typed - typed.unit.offset)
        if not size:
            raise refuse("impossible-value", f"{typed.text} is no change", "give a size above zero")
        return Quantity(size, typed.text, typed.unit)


def _error_of(kind: str) -> Measured:
    return Measured(kind, "not negative", "negative-error")


Reading = Annotated[Quantity, ByInstrument(is_error=False)]
Error = Annotated[Quantity, ByInstrument(is_error=True)]


class Errors(Section):
    """An error limit, ±(absolute + relative × reading + reduced × span)."""

    name: str | None = key("Name", None, max_length=200, coerce_numbers_to_str=True)
    absolute: Error | None = key("Absolute error", None)
    relative: Percentage | None = key("Error, of the reading", None)
    reduced: Percentage | None = key("Error, of the span", None)

    @property
    def has_figure(self) -> bool:
        return any(
            getattr(self, name, None) is not None
            for name in ("absolute", "relative", "reduced", "tolerance_class", "constant_within")
        )


class Additional(Errors):
    """An error that an influence adds: so much `per` step of it, over its greatest `deviation`."""

    per: Annotated[Quantity, _Influence()] | None = key("Stated per", None)
    deviation: Annotated[Quantity, _Influence()] | None = key("Greatest deviation", None)

    @model_validator(mode="after")
    def _scalable(self) -> Self:
        if (self.per is None) != (self.deviation is None):
            missing = "per" if self.per is None else "deviation"
            raise refuse("missing-figure", "per and deviation go together", f"give {missing}, like “10 K”", missing)
        if self.per and self.deviation and self.per.unit.dimensions != self.deviation.unit.dimensions:
            raise refuse(
                "wrong-unit",
                f"{self.deviation.text} and {self.per.text} are not the same kind of quantity",
                "use one kind",
                "deviation",
            )
        return self


class Transducer(Errors):
    """A link of a measuring chain."""

    additional: list[Additional] = key("Additional errors", [], max_length=20)
    square_root: StrictBool = key("Square-root output", False)


class Range(Transducer):
    """A transmitter or an accuracy range, with the links that follow it."""

    lower: Reading | None = key("Lower limit", None)
    upper: Reading | None = key("Upper limit", None)
    chain: list[Transducer] = key("Further links", [], max_length=20)


class Channel(Range):
    """[pipes.NAME.instruments.READING]. Narrower `ranges` take over at lower readings."""

    ranges: list[Range] = key("Narrower ranges", [], max_length=20)
    constant_within: Error | None = key("Not measured: a constant, true within", None)
    recorder: Transducer | None = key("Recorder", None)
    sampling: Percentage | None = key("Standard uncertainty of sampling in time", None)


_DpError = Annotated[Quantity, _error_of("pressure difference")]
_Kelvins = Annotated[Quantity, _error_of("temperature difference")]


class TemperatureChannel(Channel):
    """A thermometer. Its `relative` error is of the reading in °C, as data sheets give it."""

    tolerance_class: (
        Annotated[str, Choice({name: f"IEC 60751 class {name}" for name in limits.SENSOR_CLASSES})] | None
    ) = key("Sensor class", None)


class PressureChannel(Channel):
    """A pressure transmitter. It is a gauge one, read with the barometer, if its upper limit is marked so."""

    gauge: StrictBool = key("Gauge transmitter", False)

    @property
    def is_gauge(self) -> bool:
        return self.gauge or (self.upper is not None and self.upper.unit.gauge)


class PipeInstruments(Section):
    """[pipes.NAME.instruments]"""

    dp: Channel | None = key("Δp transmitter", None)
    mass_flow: Channel | None = key("Mass flow meter", None)
    volume_flow: Channel | None = key("Volume flow meter", None)
    pressure: PressureChannel | None = key("Pressure transmitter", None)
    temperature: TemperatureChannel | None = key("Thermometer", None)
    complex: Channel | None = key("Measuring complex", None)
    computer: Percentage = key("Flow computer's error", "0.02 %")
    bore_uncertainty: Percentage = key("Uncertainty of d", "0.04 %")
    pipe_bore_uncertainty: Percentage = key("Uncertainty of D", "0.2 %")
    dryness_uncertainty: Annotated[float, Share("limit of the dryness", 0.02)] | None = key(
        "Dryness is true within", None
    )
    required_uncertainty: Percentage | None = key("Required uncertainty of flow", None)

    @field_validator(*_KINDS, mode="before")
    @classmethod
    def _enter(cls, value: Any, info: ValidationInfo) -> Any:
        if info.context is not None:
            info.context["instrument"] = info.field_name  # for `ByInstrument` to find
        return value


class PairSection(Section):
    """[instruments.temperature_pair]: the error limit of the difference of matched sensors."""

    absolute: _Kelvins | None = key("Pair's absolute error", None)
    relative: Percentage | None = key("Pair's error, of the difference", None)


class HeatMeterSection(Section):
    """[instruments.heat_meter]: one figure or class for the whole station."""

    accuracy_class: Annotated[str, Choice({name: grade.title for name, grade in limits.CLASSES.items()})] | None = key(
        "Heat meter's class", None
    )
    rated_flow: Annotated[Quantity, Measured("volume flow")] | None = key("Rated flow, qp or Gmax", None)
    least_difference: Annotated[Quantity, Measured("temperature difference")] = key("Least rated difference", "3 K")
    relative: Percentage | None = key("Heat meter's error", None)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.accuracy_class and self.relative is not None:
            raise refuse(
                "conflicting-keys",
                "The heat meter has both a class and an error",
                "keep one",
                "relative",
                fix={"relative": None},
            )
        if not (self.accuracy_class or self.relative):
            raise refuse(
                "missing-figure",
                "The heat meter has no class and no error",
                "give accuracy_class or relative",
                "accuracy_class",
            )
        if self.accuracy_class and self.rated_flow is None:
            raise refuse(
                "missing-figure", "A class needs the meter's rated flow", "give it like “10 m3/h”", "rated_flow"
            )
        return self


class CorrelationSection(Section):
    """[[instruments.correlations]]"""

    inputs: list[str] = key("Inputs", min_length=2, max_length=2)
    coefficient: float = key("Coefficient", strict=True)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not -1 <= self.coefficient <= 1:
            raise refuse(
                "impossible-correlation",
                f"{self.coefficient:g} is not a correlation coefficient",
                "give −1 to 1",
                "coefficient",
            )
        return self


class StationInstruments(Section):
    """[instruments]"""

    error_limits: Annotated[str, Choice(DISTRIBUTIONS)] = key("Read error limits as", "normal")
    computer: Percentage = key("Heat computer's error", "0.02 %")
    clock: Percentage = key("Clock's error", "0.01 %")
    barometer: _DpError = key("Barometer's error", "0.3 kPa")
    discharge_correlation: float = key("Correlation of C between like devices", 0, ge=0, le=1, strict=True)
    temperature_pair: PairSection | None = key("Matched sensor pair", None)
    heat_meter: HeatMeterSection | None = key("Complete heat meter", None)
    correlations: list[CorrelationSection] = key("Correlations", [], max_length=200)
    required_uncertainty: Percentage | None = key("Required uncertainty of heat", None)
