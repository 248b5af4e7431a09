"""Error limits that standards set: GOST R 8.728 at a probability of 0.95, EN 1434 and IEC 60751. As fractions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from heatlib import _records, water
from heatlib._arrays import Values, floats, where
from heatlib._display import Shown
from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.rules import Rules
from heatlib.tables import Table

__all__ = [
    "CLASSES",
    "SENSOR_CLASSES",
    "Line",
    "OpenSystem",
    "Part",
    "PermissibleErrors",
    "drawn_off_error",
    "permissible_errors",
    "three_flowmeters",
    "two_flowmeters",
]


class _Class(NamedTuple):
    title: str
    base: float
    by_load: float
    least_differences: tuple[float, ...]


class _Sensor(NamedTuple):
    absolute: float
    relative: float
    celsius: tuple[float, float]


# GOST R 8.728 prints one sum. It is EN 1434's three parts added up, without the cap on the flow sensor.
CLASSES = {
    "1": _Class("EN 1434 class 1", 0.01, 0.0001, (3, 5, 10)),
    "2": _Class("EN 1434 class 2", 0.02, 0.0002, (3, 5, 10)),
    "3": _Class("EN 1434 class 3", 0.03, 0.0005, (3, 5, 10)),
    "C": _Class("GOST class C", 0.01, 0.0001, (1, 2, 3)),
    "B": _Class("GOST class B", 0.02, 0.0002, (2, 3, 5)),
    "A": _Class("GOST class A", 0.03, 0.0005, (3, 5, 10)),
}
# IEC 60751: ±(absolute + relative·|t|) °C, over the range of a wire-wound sensor.
SENSOR_CLASSES = {
    "AA": _Sensor(0.10, 0.0017, (-50, 250)),
    "A": _Sensor(0.15, 0.002, (-100, 450)),
    "B": _Sensor(0.30, 0.005, (-196, 600)),
    "C": _Sensor(0.60, 0.01, (-196, 600)),
}
# GOST R 8.728 sums error limits in quadrature, and widens the sum by this for a probability of 0.95.
_WIDENING = 1.1


class PermissibleErrors(NamedTuple):
    """The maximum permissible errors of a heat meter's three parts."""

    flow_sensor: Values
    sensor_pair: Values
    calculator: Values

    @property
    def total(self) -> Values:
        """That of the complete meter: their plain sum."""
        return self.flow_sensor + self.sensor_pair + self.calculator


def permissible_errors(
    accuracy_class: str, load: Values, difference: Values, least_difference: float = 3.0, rules: Rules | None = None
) -> PermissibleErrors:
    """Return the limits of a class at a temperature `difference` [K]; NaN where that or `load` is not positive.

    `load` is the volume flow over qp (EN 1434) or over Gmax (GOST R 8.728, table 1).

    >>> round(100 * float(permissible_errors("C", 10 / 72, 30).total), 2)
    2.47
    """
    if accuracy_class not in CLASSES:
        raise InputError(
            error(
                "unknown-choice", f"{quoted(accuracy_class)} is not a class", mend=suggestion(accuracy_class, CLASSES)
            )
        )
    grade, least_difference = CLASSES[accuracy_class], float(_records.difference(least_difference))
    if not any(np.isclose(least_difference, rated) for rated in grade.least_differences):
        raise InputError(
            error(
                "unrated-difference",
                f"{grade.title} is not rated for a least temperature difference of {least_difference:g} K",
                "instruments.heat_meter.least_difference",
                "give {:g}, {:g} or {:g} K".format(*grade.least_differences),
                fix={"instruments.heat_meter.least_difference": "3 K"},
            )
        )
    load, difference = (where(v > 0, v, np.nan) for v in (floats(load, ""), _records.difference(difference)))
    of_flow, ratio = grade.base + grade.by_load / load, least_difference / difference
    if accuracy_class.isdigit():
        rules = rules or Rules()
        cap = rules.peek("class-1-cap") / 100 if accuracy_class == "1" else 0.05
        if accuracy_class == "1" and np.any(of_flow > cap):
            rules.note("class-1-cap")
        of_flow = np.minimum(of_flow, cap)
    return PermissibleErrors(of_flow, (0.5 + 3 * ratio) / 100, (0.5 + ratio) / 100)


@dataclass(frozen=True)
class Line:
    """A water pipe of GOST R 8.728, in SI, with its error limits: δG and δp relative, Δt in K.

    The defaults are the instruments of its annex Б, whose Δt is 0.15 + 0.001·t.
    """

    volume_flow: Values
    pressure: Values
    temperature: Values
    flow_error: Values = 0.01
    pressure_error: Values = 0.01
    temperature_error: Values | None = None

    def __post_init__(self) -> None:
        _records.convert_fields(self, volume_flow="meter ** 3 / second", pressure="pascal", temperature="kelvin")
        _records.convert_fields(self, flow_error="", pressure_error="", temperature_error=_records.DIFFERENCE)

    @property
    def state(self) -> water.State:
        try:
            return water.properties(self.pressure, self.temperature, "water")
        except ValueError as fault:
            raise InputError(error("wrong-phase", str(fault), mend="GOST R 8.728 is for liquid water")) from None

    @property
    def mass_flow(self) -> Values:
        return self.volume_flow * self.state.density

    @property
    def density_error(self) -> Values:
        """δρ, by (16)."""
        state = self.state
        return self._joined(state.density_by_temperature, state.density_by_pressure) / state.density

    @property
    def enthalpy_error(self) -> Values:
        """δh, by (17)."""
        state = self.state
        return self._joined(state.enthalpy_by_temperature, state.enthalpy_by_pressure) / state.enthalpy

    @property
    def mass_error(self) -> Values:
        """δm, by (15)."""
        return _WIDENING * np.hypot(self.density_error, self.flow_error)

    def _joined(self, by_temperature: Values, by_pressure: Values) -> Values:
        usual = 0.15 + 0.001 * np.abs(self.temperature - water.ZERO_CELSIUS)
        of_temperature = usual if self.temperature_error is None else self.temperature_error
        return np.hypot(by_temperature * of_temperature, by_pressure * self.pressure_error * self.pressure)


class Part(NamedTuple):
    """A heat flow [W] and its error limit."""

    heat_flow: Values
    error: Values


@dataclass(frozen=True)
class OpenSystem(Shown):
    """An open system as three heat meters: Q = Q1 + (Q3 or Q2) − Qc."""

    closed: Part
    drawn_off: Part
    cold: Part

    @property
    def heat_flow(self) -> Values:
        return self.closed.heat_flow + self.drawn_off.heat_flow - self.cold.heat_flow

    @property
    def error(self) -> Values:
        """δQ, by A.7 and A.15."""
        squares = sum(np.square(part.heat_flow * part.error) for part in (self.closed, self.drawn_off, self.cold))
        return _WIDENING * np.sqrt(squares) / np.abs(self.heat_flow)

    def _headline(self) -> str:
        return _records.points_headline(self.error, "error limit of the heat", "%")

    def _summary(self) -> Table:
        parts = {"Closed circuit": self.closed, "Drawn-off water": self.drawn_off, "Cold water": self.cold}
        figures = [
            _records.Figure(key, f"{title}: {key}", unit, value)
            for title, part in (parts | {"Whole system": Part(self.heat_flow, self.error)}).items()
            for key, unit, value in (("heat flow", "kW", part.heat_flow), ("error limit", "%", part.error))
        ]
        return _records.figure_table(figures)


def three_flowmeters(supply: Line, back: Line, hot_water: Line, cold: Line, meter_error: Values) -> OpenSystem:
    """Return the limits where the hot water has a meter of its own. `meter_error` is the class limit δQ1."""
    drawn = np.sqrt(hot_water.density_error**2 + hot_water.flow_error**2 + back.enthalpy_error**2)
    drawn_off = Part(hot_water.mass_flow * back.state.enthalpy, drawn)
    return OpenSystem(_closed(supply, back, meter_error), drawn_off, _cold(cold, cold.volume_flow, cold.flow_error))


def two_flowmeters(supply: Line, back: Line, cold: Line, meter_error: Values) -> OpenSystem:
    """Return the limits where the draw-off is the difference of two flows, and stands for the cold water's too.

    This follows annex A: (18) and (19) of the main text are misprinted.
    """
    drawn = np.hypot(drawn_off_error(supply, back, by="mass") / _WIDENING, back.enthalpy_error)
    drawn_off = Part((supply.mass_flow - back.mass_flow) * back.state.enthalpy, drawn)
    cold_part = _cold(cold, supply.volume_flow - back.volume_flow, _of_volume_difference(supply, back))
    return OpenSystem(_closed(supply, back, meter_error), drawn_off, cold_part)


def drawn_off_error(supply: Line, back: Line, by: str = "volume", density_error: Values = 0.0) -> Values:
    """Return δm3 of a mass drawn off between two meters, by "volume" (24, with δρ3) or by "mass" (A.21).

    To the letter, A.21 widens by 1.1 two limits that A.19 has widened already. That is "mass-literal";
    "mass" widens once, as every other sum of the standard does.
    """
    if by == "volume":
        return _WIDENING * np.hypot(floats(density_error, ""), _of_volume_difference(supply, back))
    if by not in ("mass", "mass-literal"):
        raise ValueError(f"by must be volume, mass or mass-literal, not {quoted(by)}")
    absolute = np.hypot(supply.mass_flow * supply.mass_error, back.mass_flow * back.mass_error)
    return (_WIDENING if by == "mass-literal" else 1) * absolute / _off_zero(supply.mass_flow - back.mass_flow)


def _closed(supply: Line, back: Line, meter_error: Values) -> Part:
    return Part(supply.mass_flow * (supply.state.enthalpy - back.state.enthalpy), floats(meter_error, ""))


def _cold(cold: Line, volume_flow: Values, flow_error: Values) -> Part:
    limit = np.sqrt(cold.density_error**2 + flow_error**2 + cold.enthalpy_error**2)
    return Part(volume_flow * cold.state.density * cold.state.enthalpy, limit)


def _of_volume_difference(supply: Line, back: Line) -> Values:
    absolute = np.hypot(supply.volume_flow * supply.flow_error, back.volume_flow * back.flow_error)
    return absolute / _off_zero(supply.volume_flow - back.volume_flow)


def _off_zero(difference: Values) -> Values:
    return where(difference == 0, np.nan, np.abs(difference))
