"""Where a fit holds, how that range is gridded, and how it is scaled for the polynomial."""

from dataclasses import dataclass

import numpy as np

from heatlib import measures, water
from heatlib._arrays import Array, Values, floats, where
from heatlib.findings import InputError, error

# IF97's region 2 ends at saturation, then at the boundary of region 3, then at 100 MPa.
SATURATION_TO, BOUNDARY_TO, STEAM_TO = 623.15, 863.15, 1073.15
# Lets a point on the edge of a range count as inside it, whatever its rounding.
SLACK = 1e-9


def steam_boundary(T: Values) -> Values:
    """Return the highest pressure [Pa] of IF97's region 2 at `T` [K]."""
    T = floats(T, "K")
    dense = np.minimum(water.region_2_3_pressure(np.minimum(T, BOUNDARY_TO + 1)), 100e6)
    return where(T <= SATURATION_TO, water.saturation_pressure(T), dense)


@dataclass(frozen=True)
class StateRange:
    """States of "water" or "steam" between two temperatures [K] and two pressures [Pa], cut off at saturation."""

    phase: str
    temperature: tuple[float, float]
    pressure: tuple[float, float] = (0.0, 100e6)

    def __post_init__(self) -> None:
        for name, unit in (("temperature", "K"), ("pressure", "Pa")):
            object.__setattr__(self, name, tuple(floats(getattr(self, name), unit).tolist()))
        (cold, hot), (low, high) = self.temperature, self.pressure
        coldest, hottest = (273.15, STEAM_TO) if self.phase == "steam" else (278.15, SATURATION_TO)
        if self.phase not in ("water", "steam"):
            raise _refusal(f"The phase {self.phase} is not known", "use water or steam")
        if not (cold < hot and 0 <= low < high):
            raise _refusal("The range is empty", "give each lower end below its upper end")
        if cold < coldest - SLACK or hot > hottest + SLACK or high > 100e6:
            span = f"{coldest - 273.15:g} to {hottest - 273.15:g} °C and up to 100 MPa"
            raise _refusal(f"Fits for {self.phase} cover {span}", "narrow the range")
        if self.phase == "steam" and low >= (edge := steam_boundary(cold)):
            raise _refusal(
                f"At {cold - 273.15:g} °C there is no superheated steam above {edge / 1e6:.4g} MPa",
                "raise the lowest temperature, or lower the lowest pressure",
            )
        if self.phase == "water" and high <= (edge := water.saturation_pressure(hot)):
            raise _refusal(
                f"At {hot - 273.15:g} °C water boils below {edge / 1e6:.4g} MPa",
                "lower the highest temperature, or raise the highest pressure",
            )

    def __str__(self) -> str:
        (cold, hot), (low, high) = self.temperature, self.pressure
        return f"{self.phase}, T = {cold:g} to {hot:g} K, p = {low / 1e6:g} to {high / 1e6:g} MPa"

    @property
    def in_words(self) -> str:
        """The range as a sentence gives it."""
        ends = (("temperature", self.temperature), ("pressure", self.pressure))
        spans = (f"{measures.value(low, kind):.6g} to {measures.amount(high, kind)}" for kind, (low, high) in ends)
        return f"{self.phase} at {' and '.join(spans)}"

    @property
    def follows_boundary(self) -> bool:
        """Whether the boundary of steam cuts the range, so that p is best measured against it."""
        return self.phase == "steam" and bool(steam_boundary(self.temperature[0]) < self.pressure[1])

    def pressures_at(self, T: Values) -> tuple[Values, Values]:
        """Return the lowest and the highest pressure of the range at `T`."""
        (low, high), T = self.pressure, floats(T, "K")
        if self.phase == "steam":
            return low, np.minimum(high, steam_boundary(T))
        return np.maximum(low, water.saturation_pressure(T)), high

    def contains(self, p: Values, T: Values) -> Values:
        """Return where (p, T) lies in the range."""
        p, T = floats(p, "Pa"), floats(T, "K")
        (low, high), (cold, hot) = self.pressures_at(T), self.temperature
        return (cold - SLACK <= T) & (hot + SLACK >= T) & (p > 0) & (p >= low * (1 - SLACK)) & (p <= high * (1 + SLACK))

    def grid(self, along: Array, across: Array) -> tuple[Array, ...]:
        """Return p and T at these shares of the way up the temperatures and up each isotherm."""
        T = np.interp(along, (0, 1), self.temperature)[:, None]
        low, high = self.pressures_at(T)
        p = np.maximum(low + (high - low) * across, 1.0)  # IF97 has no state at zero pressure
        return p, np.broadcast_to(T, p.shape)

    def scaled(self, point: tuple[Values, ...], by_boundary: bool) -> tuple[Values, Values]:
        p, T = point
        return _centred(T, self.temperature), p / (steam_boundary(T) if by_boundary else self.pressure[1])


@dataclass(frozen=True)
class BetaRange:
    """Diameter ratios from `least` to `greatest`."""

    least: float
    greatest: float
    follows_boundary = False

    def __post_init__(self) -> None:
        for name in ("least", "greatest"):
            object.__setattr__(self, name, float(floats(getattr(self, name), "")))
        if not 0 < self.least < self.greatest < 1:
            raise _refusal("The range of β is empty or impossible", "give two rising values between 0 and 1")

    def __str__(self) -> str:
        return f"beta = {self.least:g} to {self.greatest:g}"

    @property
    def in_words(self) -> str:
        """The range as a sentence gives it."""
        return f"β from {self.least:g} to {self.greatest:g}"

    def contains(self, beta: Values) -> Values:
        """Return where β lies in the range."""
        beta = floats(beta, "")
        return (beta >= self.least - SLACK) & (beta <= self.greatest + SLACK)

    def grid(self, along: Array, across: Array) -> tuple[Array, ...]:
        """Return β at these shares of the way up the range."""
        return (np.interp(along, (0, 1), (self.least, self.greatest))[:, None],)

    def scaled(self, point: tuple[Values, ...], by_boundary: bool) -> tuple[Values, Values]:
        return point[0], np.ones_like(point[0])


def _centred(value: Values, span: tuple[float, float]) -> Values:
    return (value - (span[0] + span[1]) / 2) / ((span[1] - span[0]) / 2)


def _refusal(problem: str, mend: str) -> InputError:
    return InputError(error("fit-range", problem, mend=mend))
