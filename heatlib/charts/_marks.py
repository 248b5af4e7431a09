"""What a chart holds, in the units shown. Both plotly and matplotlib draw from this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from heatlib._palette import BLUE, VERMILION
from heatlib.measures import Scale
from heatlib.units import significant

MAPS = ("heatmap", "contour", "region")
DIVERGING = (BLUE, "#f7f7f7", VERMILION)
# Light throughout, so that dark lines and labels can be read on every level.
CONTOURS = ("#fffbd6", "#c7e9b4", "#7fcdbb", "#56a8d6")
GRID, NO_VALUE = "#e9edf0", "#dfe3e8"


@dataclass
class Axis:
    """The x axis, or the y axis of a panel with that panel's `height`. `span` is in the caller's units."""

    scale: Scale
    log: bool
    span: tuple[Any, Any] | None
    visible: bool
    height: int = 0
    equal: bool = False

    def limits(self, maps: list[np.ndarray]) -> list[Any] | None:
        """The ends of the axis: those given, or else those of a contour map, which would otherwise get a margin."""
        if self.span is not None:
            return listed(np.asarray(self.scale.shown(self.span)))
        return [float(maps[0].min()), float(maps[0].max())] if maps and maps[0].dtype.kind in "fiu" else None


@dataclass
class Mark:
    """One thing drawn. `kind` is mostly the name of the method of `Chart` that added it."""

    kind: str
    panel: int
    x: np.ndarray
    y: np.ndarray
    name: str
    colour: str
    labelled: bool
    style: dict[str, Any]

    def series(self) -> Iterator[tuple[str, Any, Any, Any]]:
        """Its numbers, as a name, x, y and z."""
        if self.kind in MAPS:
            x, y = np.meshgrid(self.x, self.y)
            kept = np.isfinite(self.style["z"]) if self.kind == "region" else slice(None)
            yield self.name, x[kept], y[kept], None if self.kind == "region" else self.style["z"]
        elif self.kind == "band":
            yield f"{self.name}, lower", self.x, self.style["low"], None
            yield f"{self.name}, upper", self.x, self.y, None
        elif self.kind in ("line", "points", "bars", "polygon", "arrow"):
            if "error_x" in self.style:
                yield (
                    f"{self.name} ±{'' if self.kind == 'bars' else ' in x'}".strip(),
                    self.style["error_x"],
                    self.y,
                    None,
                )
            if "error_y" in self.style:
                yield f"{self.name} ±".strip(), self.x, self.style["error_y"], None
            yield self.name, self.x, self.y, None


def listed(values: np.ndarray) -> list[Any]:
    return list(np.datetime_as_string(values, "s").tolist() if values.dtype.kind == "M" else values.tolist())


def contour_levels(z: np.ndarray, count: int) -> np.ndarray:
    """About `count` round, evenly spaced levels that enclose `z`."""
    finite = z[np.isfinite(z)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
    rough = max((high - low) / count, 1e-9 * abs(high)) or 1.0
    decade = 10 ** np.floor(np.log10(rough))
    step = decade * next(factor for factor in (1, 2, 2.5, 5, 10) if factor * decade >= rough * (1 - 1e-9))
    first = np.floor(low / step)
    return step * np.arange(first, max(np.ceil(high / step), first + 1) + 1)


def log_ticks(low: float, high: float) -> tuple[list[float], list[str]]:
    """Plain numbers where they are short, and powers of ten where they are not."""
    decades = np.log10(high / low)
    plain = low >= 1e-4 and high < 1e6
    steps = (1,) if decades > (3.5 if plain else 1.9) else (1, 2, 5) if decades > 1 else (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
    powers = np.arange(np.floor(np.log10(low)) - 1, np.log10(high) + 1, max(1, decades // 8))
    ticks = np.outer(10.0**powers, steps).ravel().tolist()
    return ticks, [significant(tick, 2) if plain else _power_of_ten(tick) for tick in ticks]


def _power_of_ten(number: float) -> str:
    digits, exponent = f"{number:.1e}".split("e")
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return ("" if digits == "1.0" else f"{float(digits):g}×") + f"10{raised}"
