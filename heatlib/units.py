"""Quantities as engineers type them, converted to and from SI.

>>> to_si("0,83 МПа"), to_si("5 barg"), to_si("1 Гкал")
(830000.0, 601325.0, 4186800000.0)
>>> round(float(from_si(403.15, "°C")), 9)
130.0
"""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, Literal, Self

from heatlib._arrays import Values
from heatlib._resources import DATA
from heatlib.findings import quoted

__all__ = [
    "KINDS",
    "STANDARD_ATMOSPHERE",
    "Quantity",
    "UnitError",
    "from_si",
    "parse",
    "percent",
    "to_si",
    "with_uncertainty",
]

STANDARD_ATMOSPHERE = 101325.0

# Each kind of quantity, with the units that dashboards offer and messages suggest.
KINDS: dict[str, tuple[str, ...]] = {
    "pressure": ("MPa", "kPa", "bar", "kgf/cm2", "psi", "MPag", "kPag", "barg", "kgf/cm2 g", "psig"),
    "pressure difference": ("kPa", "Pa", "MPa", "mbar", "bar", "kgf/m2", "kgf/cm2", "mmH2O", "psi"),
    "temperature": ("°C", "K", "°F"),
    "temperature difference": ("K", "°C", "°F"),
    "length": ("mm", "cm", "m", "inch"),
    "distance": ("m", "mm", "cm", "ft"),
    "mass flow": ("t/h", "kg/s", "kg/h"),
    "volume flow": ("m3/h", "l/s", "l/min", "l/h"),
    "time": ("year", "month", "day", "h", "s"),
    "power": ("MW", "kW", "Gcal/h", "GJ/h"),
    "energy": ("GJ", "Gcal", "MWh", "kWh"),
    "mass": ("t", "kg"),
    "volume": ("m3", "l"),
    "volume times temperature": ("m3*K",),
    "expansion coefficient": ("1/K", "ppm/K"),
    "percentage": ("%",),
}

Rounding = Literal["nearest", "up", "down"]
_NUMBER = re.compile(r"([-+]?(?:\d{1,3}(?:[ ']\d{3})+(?!\d)(?:[.,]\d*)?|[\d.,]*\d[.,]?)(?:[eE][-+]?\d+)?)\s*(.*)", re.S)
_GAUGE = r"g|gauge|ü|rel|изб|надл|надлишковий|избыточное|и"
_ABSOLUTE = r"a|abs|absolute|абс|а"
_PRESSURE_MARK = re.compile(rf"(.*?(?:pa|па|bar|бар|psi|2|at|ат|atm|атм))\s*\(?(?:({_GAUGE})|{_ABSOLUTE})\.?\)?")
# Case is ignored, so that "mpa" is a megapascal and "MM" a millimetre. But where the case as typed spells another unit
# (milli for mega, mega for milli, G for gallons), that unit is meant: it is read as such, or refused.
_MEGALITRE = re.compile(r"\b(?:M[Ll]|М[Лл])\b")
_OTHER_BY_ITS_CASE = re.compile(r"\b(?:mPa|mW|mJ|Mm(?![Hh ])|MM3|Mbar|Ms\b|мПа|мВт|мДж|Мм(?! )|ММ3|Мбар|G ?/)")
_POWER = re.compile(r"(?<=[mм])[23]\b")
_SPELLINGS = (
    (r"(?:mm|мм)\s*(?:h2o|ws|wc|вод\.?\s*ст\.?)", "mmwater"),
    (r"(?:m|м)\s*(?:h2o|ws|wc|вод\.?\s*ст\.?)", "mwater"),
    (r"in\s*(?:h2o|wc)", "inwater"),
    (r"mm\s*hg|мм\s*рт\.?\s*ст\.?", "mmhg"),
    (r"(?:°|deg\.?|град\.?)\s*[cс]\b|\b[oо][cс]\b", " degc"),
    (r"(?:°|deg\.?)\s*f\b", " degf"),
    (r"°\s*k\b", " k"),
    (r"куб\.?\s*м\b|\bм\.?\s*куб\.?", "m3"),
    (r"\b(?:us|u\.s\.) ?(?=gal|gpm)", ""),
    (r"\b(?:uk|imp)\.? ?gal\w*", "ukgal"),
    (r"\bcu\.? ?ft\b", "ft3"),
    (r"\s+per\s+", "/"),
    (r"%", "percent"),
    (r"\*\*|\^", ""),
)


class UnitError(ValueError):
    """A quantity that cannot be read. `mend` says what to write."""

    def __init__(self, code: str, problem: str, mend: str) -> None:
        super().__init__(f"{problem}: {mend}")
        self.code, self.problem, self.mend = code, problem, mend


@dataclass(frozen=True)
class Unit:
    """A unit as typed: SI = number × factor + offset."""

    text: str
    factor: float
    offset: float
    dimensions: Any
    gauge: bool = False
    absolute: bool = False

    def to_si(self, number: Values) -> Values:
        if not self.offset:
            return number * self.factor
        return (number if self.factor == 1 else number * self.factor) + self.offset

    def from_si(self, value: Values) -> Values:
        return (value - self.offset) / self.factor

    def spell(self, value: float, digits: int = 6, rounding: Rounding = "nearest") -> str:
        """Write an SI value in this unit."""
        return f"{significant(self.from_si(value), digits, rounding)} {self.text}"


class Quantity(float):
    """A value in SI that remembers the `text` and `unit` it was typed in."""

    text: str
    unit: Unit

    def __new__(cls, value: float, text: str, unit: Unit) -> Self:
        self = super().__new__(cls, value)
        self.text, self.unit = text, unit
        return self

    def __getnewargs__(self) -> tuple[Any, ...]:
        return float(self), self.text, self.unit


def parse(text: object, kind: str | None = None, atmosphere: float = STANDARD_ATMOSPHERE) -> Quantity:
    """Read a number and its unit, which must suit `kind` (a key of `KINDS`) if that is given.

    A gauge pressure is made absolute with `atmosphere` [Pa]. Raises `UnitError`.
    """
    example = KINDS[kind][0] if kind else "kPa"
    digits, unit_text = split(text)
    if not digits:
        raise UnitError("bad-value", f"{quoted(text)} is not a number with a unit", f"write it like “10 {example}”")
    number = read_number(digits)
    if not unit_text:
        raise UnitError("missing-unit", f"{quoted(text)} has no unit", f"add one, as in “{digits} {example}”")
    typed = unit(unit_text, kind, atmosphere)
    value = typed.to_si(number)
    if not (value == 0 or 1e-30 < abs(value) < 1e30):
        raise UnitError("bad-value", f"{quoted(text)} is beyond any real value", "check the exponent")
    return Quantity(value, str(text).strip(), typed)


def to_si(text: str, kind: str | None = None) -> float:
    """Return the SI value of a quantity such as "130 °C"."""
    return float(parse(text, kind))


def from_si(value: Values, unit_text: str) -> Values:
    """Return an SI value or array as a number of `unit_text`."""
    return unit(unit_text).from_si(value)


def split(text: object) -> tuple[str, str]:
    """Part a quantity into its number, which is empty if there is none, and its unit."""
    plain = " ".join(str(text)[:200].split()).replace("−", "-").replace("–", "-").replace("’", "'")
    match = _NUMBER.fullmatch(plain)
    return (match[1], match[2]) if match else ("", plain)


def read_number(digits: str) -> float:
    """Read a number with a decimal point or comma, refusing one that could mean two things."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise UnitError(
            "ambiguous-number",
            f"The comma in {digits} could mark decimals or thousands",
            f"write {digits.replace(',', '.')} or {digits.replace(',', '')}",
        )
    plain = re.sub("[ ']", "", digits)
    if grouped := re.fullmatch(r"[-+]?\d{1,3}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*|\1\d{3})", plain):
        plain = plain.replace(grouped[1], "")
    try:
        number = float(plain.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise UnitError("bad-value", f"{quoted(digits)} is not a number", "write it like 1234.5")
    return number


def unit(text: str, kind: str | None = None, atmosphere: float = STANDARD_ATMOSPHERE) -> Unit:
    """Look up a unit, which must suit `kind` if that is given. Raises `UnitError`."""
    choices = f"use {', '.join(KINDS[kind][:5])}" if kind else "check its spelling"
    found = _look_up(text)
    if found is None:
        raise UnitError("unknown-unit", f"The unit {quoted(text)} is not known", choices)
    if kind and not measures(found, kind):
        raise UnitError("wrong-unit", f"{quoted(text)} is not a unit of {kind}", choices)
    if kind == "time" and text.casefold() == "год":
        raise UnitError("wrong-unit", "“год” is an hour in Ukrainian and a year in Russian", "write h or year")
    if kind == "pressure difference" and (found.gauge or found.absolute):
        raise UnitError(
            "gauge-difference", f"A difference is neither gauge nor absolute, as {quoted(text)} says", choices
        )
    if kind == "temperature difference":
        return replace(found, offset=0.0)
    return replace(found, offset=atmosphere) if found.gauge else found


def measures(found: Unit, kind: str) -> bool:
    """Return whether a unit has the dimensions of `kind`."""
    return bool(found.dimensions == _dimensions_of(kind))


@cache
def _dimensions_of(kind: str) -> Any:
    return unit(KINDS[kind][0]).dimensions


def pretty(unit_text: str) -> str:
    """Write a unit with its powers raised, as in m³/h."""
    return _POWER.sub(lambda power: "²³"[int(power[0]) - 2], unit_text)


def significant(number: float, digits: int = 6, rounding: Rounding = "nearest") -> str:
    """Write a number to so many significant digits, with no exponent for everyday sizes."""
    if not math.isfinite(number) or not 1e-7 < abs(number) < 1e13:
        return f"{number + 0:.{digits}g}"
    exact = Decimal(f"{number:.12g}")
    mode = {"nearest": ROUND_HALF_EVEN, "up": ROUND_CEILING, "down": ROUND_FLOOR}[rounding]
    return f"{exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), mode).normalize():f}"


def with_uncertainty(value: float, expanded: float, unit_text: str) -> str:
    """Write an SI value with its uncertainty: that to two digits, and the value to the same place (GUM 7.2.6).

    >>> with_uncertainty(11414187, 123456, "MW")
    '11.41 ± 0.12 MW'
    """
    shown = unit(unit_text)
    value, expanded = shown.from_si(value), expanded / shown.factor
    if not (math.isfinite(value) and math.isfinite(expanded) and expanded > 0):
        return f"{significant(value)} {pretty(unit_text)}" if math.isfinite(value) else "no result"
    place = _second_digit(expanded)
    value, expanded = (round(number, place) + 0 for number in (value, expanded))
    return f"{value:.{max(place, 0)}f} ± {expanded:.{max(place, 0)}f} {pretty(unit_text)}"


def percent(fraction: float, digits: int = 2) -> str:
    """Write a fraction in %, keeping trailing zeros, as an uncertainty is reported.

    >>> percent(0.01), percent(0.00996), percent(0.012345, 3)
    ('1.0 %', '1.0 %', '1.23 %')
    """
    if not math.isfinite(fraction) or fraction == 0:
        return "0 %" if fraction == 0 else "not defined"
    place = digits - 1 - Decimal(f"{100 * fraction:.{digits - 1}e}").adjusted()
    return f"{round(100 * fraction, place):.{max(place, 0)}f} %"


def _second_digit(number: float) -> int:
    return 1 - Decimal(f"{number:.1e}").adjusted()


@cache
def _registry() -> tuple[Any, frozenset[str]]:
    import pint

    # Fractions keep every factor exact until the last step.
    registry: Any = pint.UnitRegistry(str(DATA / "units.txt"), non_int_type=Fraction)
    # Only these exact names count: pint itself would read "kgs" as a plural of kg.
    return registry, frozenset(registry)


@lru_cache(maxsize=1024)
def _look_up(text: str) -> Unit | None:
    if len(text) > 40:
        return None
    typed = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).replace("−", "-").strip()
    if _OTHER_BY_ITS_CASE.search(typed):
        return None
    folded = _MEGALITRE.sub("megalitre", typed).casefold()
    for pattern, spelling in _SPELLINGS:
        folded = re.sub(pattern, spelling, folded)
    marked = _PRESSURE_MARK.fullmatch(folded)
    above, *below = (marked[1] if marked else folded).split("/")
    parts = [
        (word, sign)
        for group, sign in ((above, 1), *((g, -1) for g in below))
        for word in re.split(r"[\s*·⋅×.()]+", group)
        if word not in ("", "1")
    ]
    registry, names = _registry()
    total, offset = registry.Quantity(Fraction(1)), 0.0
    for word, sign in parts:
        match = re.fullmatch(r"([^\W\d_]+)(-?[1-3])?", word)
        if not match or match[1] not in names:
            return None
        zero, one = (registry.Quantity(Fraction(number), match[1]).to_root_units() for number in (0, 1))
        total = total * (one - zero) ** (sign * int(match[2] or 1))
        offset = float(zero.magnitude) if len(parts) == 1 and sign == 1 and not match[2] else 0.0
    if not parts:
        return None
    gauge = bool(marked and marked[2])
    return Unit(text, float(total.magnitude), offset, total.dimensionality, gauge, bool(marked) and not gauge)
