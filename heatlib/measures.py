"""The units in which results are shown: metric, GOST or US. Inside a dashboard they are those of its switch.

>>> amount(4186800000 / 3600, "power")
'1.163 MW'
>>> with using("gost"):
...     amount(4186800000 / 3600, "power")
'1 Gcal/h'

A `Chart` axis or a `Table` heading given as (label, kind) takes numbers in SI and follows the same choice.
"""

import contextlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heatlib import units
from heatlib.findings import InputError, error, quoted, suggestion

__all__ = ["KINDS", "SYSTEMS", "amount", "uncertain", "unit", "using", "value"]

SYSTEMS = {"metric": "Metric", "gost": "GOST", "us": "US"}
# Each kind's unit in each system, in the order of SYSTEMS.
KINDS: dict[str, tuple[str, str, str]] = {
    "pressure": ("MPa", "kgf/cm2", "psi"),
    "pressure difference": ("kPa", "kgf/m2", "inH2O"),
    "temperature": ("°C", "°C", "°F"),
    "temperature difference": ("K", "°C", "°F"),
    "length": ("mm", "mm", "inch"),
    "distance": ("m", "m", "ft"),
    "mass flow": ("t/h", "t/h", "klb/h"),
    "volume flow": ("m3/h", "m3/h", "gpm"),
    "power": ("MW", "Gcal/h", "MMBtu/h"),
    "small power": ("kW", "Mcal/h", "kBtu/h"),
    "energy": ("GJ", "Gcal", "MMBtu"),
    "mass": ("t", "t", "klb"),
    "volume": ("m3", "m3", "gal"),
    "density": ("kg/m3", "kg/m3", "lb/ft3"),
    "enthalpy": ("kJ/kg", "kcal/kg", "Btu/lb"),
    "entropy": ("kJ/(kg·K)", "kcal/(kg·K)", "Btu/(lb·°F)"),
    "viscosity": ("µPa·s", "µPa·s", "cP"),
    "speed": ("m/s", "m/s", "ft/s"),
}

Label = str | tuple[str, str]


@dataclass(frozen=True)
class Choice:
    """A system, the kinds that depart from it, and the kinds that have been asked for so far."""

    system: str = "metric"
    exceptions: Mapping[str, str] = field(default_factory=dict)
    asked: list[str] = field(default_factory=list, compare=False)


_chosen: ContextVar[Choice | None] = ContextVar("units", default=None)


@contextlib.contextmanager
def using(system: str, exceptions: Mapping[str, str] | None = None) -> Iterator[Choice]:
    """Show results in `system` within a `with` block. `exceptions` gives single kinds a unit of their own."""
    if system.casefold() not in SYSTEMS:
        problem = f"{quoted(system)} is not a system of units"
        raise InputError(error("unknown-choice", problem, mend=suggestion(system, SYSTEMS)))
    choice = Choice(system.casefold(), dict(exceptions or {}))
    token = _chosen.set(choice)
    try:
        yield choice
    finally:
        _chosen.reset(token)


def offered(kind: str) -> list[str]:
    """Return the units that a user may choose for `kind`, the metric one first."""
    if kind not in KINDS and kind not in units.KINDS:
        raise KeyError(f"{kind!r} is not a kind of quantity: {suggestion(kind, {*KINDS, *units.KINDS})}")
    return list(dict.fromkeys([*KINDS.get(kind, ()), *units.KINDS.get(kind, ())]))


def spelling(kind: str) -> str:
    """Return the unit in force for `kind` as a file would spell it, as in m3/h."""
    choice, metric = _chosen.get() or Choice(), offered(kind)[0]
    choice.asked.append(kind)
    return choice.exceptions.get(kind) or (KINDS[kind][list(SYSTEMS).index(choice.system)] if kind in KINDS else metric)


def converter(kind: str, text: str | None = None) -> units.Unit:
    """Return the unit in force for `kind`, or the one that `text` names."""
    return units.unit(text or spelling(kind), kind if kind in units.KINDS else None)


def unit(kind: str) -> str:
    """Return the unit in force for `kind`, as it is printed."""
    return printed(spelling(kind))


def printed(text: str) -> str:
    return units.pretty(text).replace("ft3", "ft³").replace("H2O", "H₂O")


def value(si: Any, kind: str) -> Any:
    """Return an SI value or array as a number of the unit in force."""
    return converter(kind).from_si(np.asarray(si, float)[()])


def amount(si: float, kind: str, digits: int = 6) -> str:
    """Write an SI value with the unit in force."""
    name = unit(kind)
    return f"{units.significant(value(si, kind), digits)} {name}" if si == si else "no result"


def uncertain(si: float, expanded: float, kind: str) -> str:
    """Write an SI value with its expanded uncertainty, in the unit in force."""
    shown = converter(kind)
    # A difference in °C or °F has no offset, though the unit's bare name does.
    return printed(units.with_uncertainty(si + units.unit(shown.text).offset - shown.offset, expanded, shown.text))


@dataclass(frozen=True)
class Scale:
    """An axis or a column: its full heading, and the unit to which its numbers are converted, if any."""

    text: str
    unit: units.Unit | None = None

    def shown(self, si: Any) -> Any:
        return self.unit.from_si(np.asarray(si, float)) if self.unit else si

    def shown_difference(self, si: Any) -> Any:
        return np.asarray(si, float) / self.unit.factor if self.unit else si

    def given(self, shown: Any) -> Any:
        return self.unit.to_si(shown) if self.unit else shown


def scale(label: Label) -> Scale:
    if not isinstance(label, tuple):
        return Scale(label)
    text, kind = label
    return Scale(f"{text}, {unit(kind)}", converter(kind))
