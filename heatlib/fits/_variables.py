"""An input or the value of a formula: its symbol, its name and its unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from heatlib import units
from heatlib._arrays import Values, floats, index_of
from heatlib.findings import InputError, error, quoted, suggestion
from heatlib.fits._terms import Line

_SI = {"temperature": "K", "pressure": "Pa"}


@dataclass(frozen=True)
class Variable:
    """`symbol` is an identifier, `unit` is as typed, and `kind` is "temperature", "pressure", "difference" or ""."""

    symbol: str
    unit: str = ""
    name: str = ""
    kind: str = ""

    @property
    def label(self) -> str:
        """The name and the unit, for an axis or a column."""
        return ", ".join(filter(None, (self.name or self.symbol, units.pretty(self.unit))))

    @property
    def in_words(self) -> str:
        return f"{self.symbol} in {units.pretty(self.unit)}" if self.unit else self.symbol

    def spell(self, value: float, digits: int = 6) -> str:
        return f"{units.significant(value, digits)} {units.pretty(self.unit)}".strip()

    def line_to(self, unit: str) -> Line:
        """Return the slope and the intercept that turn its numbers into numbers of `unit`."""
        if unit == self.unit:
            return 1.0, 0.0
        try:
            own, new = units.unit(self.unit or "m/m"), units.unit(unit or "m/m")
        except units.UnitError as fault:
            raise InputError(error(fault.code, fault.problem, mend=fault.mend)) from None
        if own.dimensions != new.dimensions:
            has = f"is in {self.unit}" if self.unit else "has no unit"
            problem = f"{self.name or self.symbol} {has}, and cannot be given in {quoted(unit)}"
            raise InputError(error("wrong-unit", problem, mend="give a unit of the same quantity"))
        return own.factor / new.factor, 0.0 if self.kind == "difference" else (own.offset - new.offset) / new.factor

    def numbers_in(self, unit: str, values: Values) -> Values:
        slope, intercept = self.line_to(unit)
        return slope * values + intercept

    def measured_in(self, unit: str) -> Self:
        """Return the variable in another unit. By custom a temperature is T in kelvins, and t otherwise."""
        if self.kind == "temperature" and self.symbol in ("t", "T") and unit != self.unit:
            return replace(self, unit=unit, symbol="t" if TEMPERATURE.line_to(unit)[1] else "T")
        return replace(self, unit=unit)

    def numbers(self, given: Values) -> Values:
        """Return plain numbers as they are, and a pint quantity as numbers of this variable's unit."""
        if not _has_units(given):
            return floats(given)
        if self.kind in _SI and self.unit:
            return Variable(self.symbol, _SI[self.kind]).numbers_in(self.unit, floats(given, _SI[self.kind]))
        raise ValueError(f"give {self.in_words} as plain numbers, not as a quantity")


PRESSURE = Variable("p", "Pa", "Pressure", "pressure")
TEMPERATURE = Variable("T", "K", "Temperature", "temperature")
BETA = Variable("beta", "", "Diameter ratio β")


def chosen_units(variables: Sequence[Variable], chosen: Mapping[str, str] | None) -> list[str]:
    """Return the unit of each variable, the last being the value. `chosen` names them by symbol, name or kind."""
    result = [variable.unit for variable in variables]
    for key, unit in (chosen or {}).items():
        place = position_of(key, variables)
        result[place] = str(unit).strip() or result[place]
    return result


def position_of(key: str, variables: Sequence[Variable]) -> int:
    symbols = [variable.symbol for variable in variables]
    if key in symbols:
        return symbols.index(key)
    for place, variable in enumerate(variables):
        names = [
            variable.symbol,
            variable.name,
            variable.kind,
            variable.kind[:1],
            "value" * (variable is variables[-1]),
        ]
        if key and key.casefold() in map(str.casefold, names):
            return place
    raise InputError(error("unknown-choice", f"There is no variable {quoted(key)}", mend=suggestion(key, symbols)))


def indexed(values: Values, *given: Values) -> Values:
    """Return `values` as a Series, if they were computed from one."""
    if (index := index_of(*given)) is None or values.shape != (len(index),):
        return values
    import pandas

    return pandas.Series(values, index)


def _has_units(given: Values) -> bool:
    if isinstance(given, list | tuple):
        return any(map(_has_units, given))
    return hasattr(type(given), "m_as") or hasattr(getattr(given, "array", None), "quantity")
