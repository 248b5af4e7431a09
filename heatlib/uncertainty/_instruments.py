"""Instruments as their data sheets give them. Every error here is a limit, in SI or as a fraction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from heatlib._arrays import Values, floats, where
from heatlib._records import DIFFERENCE, convert_fields
from heatlib.rules import Rules

# A 4-20 mA output runs a little past its upper limit, as does a Δp recomputed from a rounded bore.
OVERRANGE = 1.001
USUAL_DRYNESS_LIMIT = 0.02


@dataclass(frozen=True)
class ErrorLimit:
    """±(absolute + relative × reading + reduced × span)."""

    absolute: float = 0.0
    relative: float = 0.0
    reduced: float = 0.0

    def __post_init__(self) -> None:
        convert_fields(self, absolute=DIFFERENCE, relative="", reduced="")

    def at(self, reading: Values, span: Values = 0.0) -> Values:
        reading, span = floats(reading), floats(span)
        return self.absolute + self.relative * np.abs(reading) + (self.reduced * span if np.any(self.reduced) else 0.0)


@dataclass(frozen=True)
class Link:
    """One transducer of a chain: its basic and additional errors, which add in quadrature.

    With `square_root`, its output is proportional to √Δp, and it and all later links state errors on that.
    """

    errors: tuple[ErrorLimit, ...]
    square_root: bool = False


@dataclass(frozen=True)
class Instrument:
    """A chain of transducers over a range.

    `zero` is the SI value at which it reads 0, such as 273.15 K or the atmosphere. The narrowest of `ranges`
    that holds the reading takes over from it. A value that is not measured but entered as a constant has no
    links, and lies `constant_within` so much of the truth. A `recorder` logs the signal for later sums, and
    `sampling` is the relative standard uncertainty that reading it at intervals gives them.
    """

    links: tuple[Link, ...] = ()
    lower: Values = -np.inf
    upper: Values = np.inf
    zero: float = 0.0
    ranges: tuple["Instrument", ...] = ()
    constant_within: Values = None
    recorder: Link | None = None
    sampling: float = 0.0

    def __post_init__(self) -> None:
        convert_fields(self, lower=None, upper=None, zero=None, constant_within=DIFFERENCE, sampling="")

    @property
    def recording(self) -> "Instrument":
        """The recorder alone, over the same ranges."""

        def alone(part: Instrument) -> Instrument:
            rooted = any(link.square_root for link in part.links)
            links = (Link(self.recorder.errors, rooted or self.recorder.square_root),) if self.recorder else ()
            return replace(part, links=links, ranges=tuple(map(alone, part.ranges)), constant_within=None)

        return alone(self)

    def limit(self, value: Values) -> Values:
        """Return the error limit of a reading, in the units of `value`.

        >>> gauge = Instrument((Link((ErrorLimit(reduced=0.005),)),), lower=0, upper=1.6e6)
        >>> gauge.limit(np.array([0.4e6, 1.2e6]))
        array([8000., 8000.])
        """
        return self._in_range(floats(value), None)

    def flow_limit(self, value: Values, share: Values) -> Values:
        """Return the relative error of a whole measuring complex, whose figures are stated on the flow.

        `value` picks the range; `share(upper)` gives the flow as a share of that at a range's upper limit.
        """
        return self._in_range(floats(value), share)

    def outside(self, value: Values) -> Values:
        """Return where no range holds the reading."""
        value = floats(value)
        return ~np.logical_or.reduce(np.broadcast_arrays(*(part._holds(value) for part in (self, *self.ranges))))

    def _holds(self, value: Values) -> Values:
        return np.logical_and(value >= self.lower, value - self.zero <= (self.upper - self.zero) * OVERRANGE)

    def _in_range(self, value: Values, share: Values) -> Values:
        if self.constant_within is not None:
            return self.constant_within + 0 * value
        limit = self._own_limit(value, share)
        for part in sorted(self.ranges, key=lambda part: -np.max(part.upper)):
            limit = where(value <= part.upper, part._own_limit(value, share), limit)
        return limit

    def _own_limit(self, value: Values, share: Values) -> Values:
        if share:
            errors = [error for link in self.links for error in link.errors]
            return np.sqrt(
                sum(np.square(e.at(1.0, 1 / share(self.upper) if np.any(e.reduced) else 0.0)) for e in errors)
            )
        reading, rooted, variance = value - self.zero, False, 0 * value
        span = self.upper - where(np.isfinite(self.lower), self.lower, self.zero)
        for link in self.links:
            rooted = rooted or link.square_root
            for error in link.errors:
                if rooted:  # Δp ∝ y², so an error of y counts twice, and y's span is √(Δp·span) in Δp
                    own = (
                        2 * error.at(reading, np.sqrt(np.abs(reading) * span) if np.any(error.reduced) else 0.0)
                        - error.absolute
                    )
                else:
                    own = error.at(reading, span)
                variance = variance + np.square(own)
        return np.sqrt(variance)


@dataclass(frozen=True)
class HeatMeter:
    """A complete heat meter: its class (see `limits.CLASSES`) with its ratings, or one `relative` limit."""

    accuracy_class: str | None = None
    rated_flow: float = np.nan
    least_difference: float = 3.0
    relative: float = 0.0

    def __post_init__(self) -> None:
        convert_fields(self, rated_flow="meter ** 3 / second", least_difference=DIFFERENCE, relative="")


@dataclass(frozen=True)
class PipeEquipment:
    """What measures one pipe. `instruments` is keyed by the model's variable: "dp", "pressure" and so on.

    A measuring `complex` stands for every instrument's and the computer's effect on the flow. The other
    figures are relative expanded uncertainties; `installation` is added to that of C, which
    `discharge_uncertainty` replaces for a calibrated device. The true dryness lies within `dryness_limit` of the
    given one; by default that is `USUAL_DRYNESS_LIMIT` for wet steam, and nothing for dry.
    """

    instruments: Mapping[str, Instrument]
    complex: Instrument | None = None
    gauge: bool = False
    bore_uncertainty: float = 0.0004
    pipe_bore_uncertainty: float = 0.002
    roughness_uncertainty: float | None = None
    discharge_uncertainty: float | None = None
    installation: Values = 0.0
    computer: float = 0.0
    dryness_limit: Values = None

    def __post_init__(self) -> None:
        of_parts = ("bore_uncertainty", "pipe_bore_uncertainty", "roughness_uncertainty", "discharge_uncertainty")
        convert_fields(self, **dict.fromkeys((*of_parts, "installation", "computer", "dryness_limit"), ""))


@dataclass(frozen=True)
class Equipment:
    """All that decides a station's uncertainty, besides its model.

    `distribution` says how to read an error limit: "normal" as 2 standard deviations, as Byts 2020 does, or
    "rectangular" as √3 of them. `pair` limits the difference of the matched sensors in each of `pairs`.
    `discharge_correlation` joins the C of devices of one type. `correlations` are further coefficients
    between named inputs.
    """

    pipes: Mapping[str, PipeEquipment]
    distribution: str = "normal"
    computer: float = 0.0
    clock: float = 0.0
    barometer: float = 0.0
    pair: ErrorLimit | None = None
    pairs: tuple[tuple[str, str], ...] = ()
    heat_meter: HeatMeter | None = None
    discharge_correlation: float = 0.0
    correlations: Sequence[tuple[str, str, float]] = field(default_factory=tuple)

    def __post_init__(self) -> None:
        convert_fields(self, computer="", clock="", barometer="pascal", discharge_correlation="")


def standard_range(value: Values, unit: float = 1.0, rules: Rules | None = None) -> Values:
    """Return the least standard upper limit that holds `value`; `unit` is the size of the scale's unit in SI.

    >>> float(standard_range(36e3))
    40000.0
    """
    series = np.sort(np.array((rules or Rules()).peek("standard-ranges"), dtype=float))
    limits = np.outer(10.0 ** np.arange(-3, 10), series).ravel().round(9) * floats(unit)
    return limits[np.minimum(np.searchsorted(limits, floats(value) / OVERRANGE), limits.size - 1)]
