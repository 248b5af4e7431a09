"""Thermal expansion of pipes and devices, and the roughness of pipe walls."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from heatlib._arrays import Values, floats
from heatlib._resources import read_table
from heatlib.findings import quoted, suggestion

__all__ = ["Material", "Surface", "steel", "steels", "surfaces"]

_CYRILLIC = "АБВГДКЛМНСТФХ"
# Three transliterations that differ in Х, and the Latin letters that merely look like the Cyrillic ones.
_SPELLINGS: list[Mapping[int, str | int]] = [
    *(str.maketrans(dict(zip(_CYRILLIC, [*"ABVGDKLMNSTF", kha], strict=True))) for kha in ("KH", "H", "X", "CH")),
    str.maketrans(_CYRILLIC, "ABBGDKLMHCTFX"),
]


@dataclass(frozen=True)
class Material:
    """A material whose mean expansion coefficient is a0 + a1·(t/1000) + a2·(t/1000)², in 10⁻⁶/K."""

    name: str
    coefficients: tuple[float, float, float]
    temperature_range: tuple[float, float] = (0.0, math.inf)

    @classmethod
    def with_coefficient(cls, per_kelvin: float) -> "Material":
        """Return a material with the user's own constant coefficient [1/K]."""
        per_kelvin = float(floats(per_kelvin, "1 / kelvin"))
        return cls(f"α = {per_kelvin:g} 1/K", (per_kelvin * 1e6, 0.0, 0.0))

    def growth(self, T: Values) -> Values:
        """Return a length at `T` [K] over the same length at 20 °C. GOST 8.586.1, annex Г.

        >>> round(206.9 * float(steel("20").growth(403.15)), 3)
        207.174
        """
        t = floats(T, "kelvin") - 273.15
        a0, a1, a2 = self.coefficients
        return 1 + 1e-6 * (a0 + (a1 + a2 * t / 1000) * t / 1000) * (t - 20)

    @property
    def is_stainless(self) -> bool:
        """Whether the grade's name shows 12 % of chromium or more."""
        return bool(re.search(r"Х(1[2-9]|2\d|Н2\d)", self.name))


@dataclass(frozen=True)
class Surface:
    """A pipe wall's equivalent roughness [m] and its relative expanded uncertainty."""

    name: str
    title: str
    wall: str
    roughness: float
    uncertainty: float

    def suits(self, material: Material) -> bool:
        """Return whether a pipe of `material` can have this surface."""
        if material.name not in steels():
            return True
        return self.wall in ("steel", "stainless" if material.is_stainless else "carbon")


@cache
def steels() -> dict[str, Material]:
    """Return the steels of GOST 8.586.1 by their Cyrillic names."""
    return {
        row["name"]: Material(
            row["name"],
            (float(row["a0"]), float(row["a1"]), float(row["a2"])),
            (float(row["t_min"]) + 273.15, float(row["t_max"]) + 273.15),
        )
        for row in read_table("steels.csv")
    }


def steel(name: str) -> Material:
    """Look up a steel by its name in Cyrillic or Latin letters; raise ValueError for an unknown one.

    >>> steel("12Kh18N10T").name, steel("12X18H10T").name, steel("сталь 20").name
    ('12Х18Н10Т', '12Х18Н10Т', '20')
    """
    plain = re.sub(r"^(STEEL|СТАЛЬ)|[\s-]", "", name.strip().upper())
    for spelling, table in zip(_SPELLINGS, _spelled_steels(), strict=True):
        if found := table.get(plain.translate(spelling)):
            return found
    names = steels() if re.search("[А-Я]", plain) else _spelled_steels()[0]
    raise ValueError(f"The steel {quoted(name)} is not in the table; {suggestion(plain, names)}")


@cache
def surfaces() -> dict[str, Surface]:
    """Return the named pipe surfaces. They are those of GOST 8.586.1, table Д.1."""
    return {
        row["name"]: Surface(
            row["name"],
            row["title"],
            row["wall"],
            float(row["roughness_mm"]) / 1e3,
            float(row["uncertainty_percent"]) / 100,
        )
        for row in read_table("surfaces.csv")
    }


@cache
def _spelled_steels() -> list[dict[str, Material]]:
    return [{name.translate(spelling): material for name, material in steels().items()} for spelling in _SPELLINGS]
