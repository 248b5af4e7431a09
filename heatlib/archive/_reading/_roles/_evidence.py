"""What a meter's values say about its columns."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from heatlib import units, water
from heatlib._arrays import Array, Values
from heatlib.archive._reading import _faults, _registers
from heatlib.archive._reading._roles._columns import Column
from heatlib.archive._reading._roles._units import column_unit, kind_of
from heatlib.archive._reading._shared import once_for_the_same

_MOST_ROWS, _PARTS = 20_000, 12
_HEAT_CAPACITY = 4185.0


class Agreement(NamedTuple):
    """The `ratio` of two totals, and how far the ratio of a part of the period typically strays from it."""

    ratio: float
    spread: float

    def within(self, share: float) -> bool:
        return abs(self.ratio - 1) <= share and self.spread <= max(share, 0.03)

    def beyond(self, factor: float) -> bool:
        return self.ratio > factor or self.ratio < 1 / factor


class Evidence:
    """Columns as written, in order of `time`, judged on at most `_MOST_ROWS` rows.

    A temperature with no unit is weighed as `usual_degrees`.
    """

    def __init__(self, time: Array, written: Mapping[str, Array], atmosphere: float, usual_degrees: str) -> None:
        self.written, self._time, self._atmosphere, self._degrees = written, time, atmosphere, usual_degrees
        self._rows, self._durations, self._weights = _judged(time)
        self._every: Values = slice(None) if self._rows.size == time.size else self._rows
        self._running: Values = slice(None)
        self._known: dict[Any, Any] = {}

    def unit(self, column: Column) -> units.Unit | None:
        if kind := kind_of(column.unit, column.quantity):
            return column_unit(column.unit, kind, self._atmosphere)
        return column_unit(self._degrees, "temperature") if column.quantity == "temperature" else None

    def faults(self, column: Column) -> Values:
        """Return the marks of `_faults` for a column."""
        key = "faults", column.heading, column.quantity, column.unit
        if key not in self._known:
            self._known[key] = _faults.faults_in(self.written[column.heading], column.quantity, self.unit(column))
        return self._known[key]

    def clean(self, column: Column) -> Array:
        """Return a column as written, with NaN for its faults."""
        values, faults = self.written[column.heading], self.faults(column)
        return np.where(faults, np.nan, values) if np.count_nonzero(faults) else values

    def step(self, column: Column) -> float:
        """Return the usual time between a column's readings."""
        key = "step", column.heading
        if key not in self._known:
            values = self.written[column.heading]
            self._known[key] = _first_step(
                self._time if np.isfinite(values[:2000]).all() else self._time[np.isfinite(values)]
            )
        return float(self._known[key])

    def behaviour(self, column: Column, terse: bool = False) -> str:
        """Return `_registers.behaviour` of a column."""
        key = "behaviour", column.heading, terse
        if key not in self._known:
            self._known[key] = _registers.behaviour(self.clean(column), self.step(column), terse)
        return str(self._known[key])

    def is_empty(self, heading: str) -> bool:
        values = self.written[heading]
        return not (math.isfinite(values[0]) or np.isfinite(values).any())

    def is_dead(self, column: Column) -> bool:
        """Return whether a flow never flows, or a register never moves."""
        key = "dead", column.heading, column.quantity, column.unit
        if key not in self._known:
            self._known[key] = not (self.rate(column) > 0).any()
        return bool(self._known[key])

    def is_flat(self, column: Column) -> bool:
        """Return whether a column keeps to one value, or in a long log to a few, as a setpoint does."""
        key = "flat", column.heading, column.quantity, column.unit
        if key not in self._known:
            values = _finite(self._held(column))
            levels = np.sort(values[:: 1 + values.size // 500])
            self._known[key] = np.count_nonzero(levels[1:] != levels[:-1]) <= min(values.size // 12, 2)
        return bool(self._known[key])

    def are_twins(self, one: Column, other: Column) -> bool:
        return bool(np.allclose(self._held(one), self._held(other), rtol=0, atol=0.06, equal_nan=True))

    def follow(self, flow: Column) -> None:
        """From now on, take levels only while this flow runs. Pipes at rest cool down."""
        rate = self.rate(flow)
        rate = rate if np.isfinite(rate).all() else np.nan_to_num(rate)
        count = np.count_nonzero(running := rate > 0.2 * rate.sum() / max(rate.size, 1))
        self._running = slice(count or None) if count in (0, rate.size) else np.flatnonzero(running)
        self._known = {key: value for key, value in self._known.items() if key[0] != "level"}

    def level(self, column: Column) -> float:
        """Return a column's median in SI, but a temperature's in °C; NaN if it has no values."""
        key = "level", column.heading, column.quantity, column.unit
        if key not in self._known:
            values = _finite(self._held(column)[self._running])
            median = _median(values[:: 1 + values.size // 1500], np.nan)
            self._known[key] = median - water.ZERO_CELSIUS * (column.quantity == "temperature")
        return float(self._known[key])

    def rate(self, column: Column, celsius: float = 60.0) -> Array:
        """Return the mass flow of water [kg/s], or the heat flow [W], that a column gives between the judged rows."""
        key = "rate", column.heading, column.quantity, column.unit
        if key not in self._known:
            values, counts = self._held(column), column.quantity in _registers.REGISTERS
            if counts and (column.basis == "given" or self.behaviour(column) != "amounts"):
                rate = _registers.steps_of(_registers.without_dropouts(values), self._durations) / self._durations
            else:
                rate = values[1:] / self.step(column) if counts or "amount" in column.quantity else values[:-1]
            self._known[key] = rate
        by_volume = str(kind_of(column.unit, column.quantity)).startswith("volume")
        density = _density(round(celsius) if math.isfinite(celsius) else 60)
        return np.asarray(self._known[key] * density if by_volume else self._known[key])

    def heat(self, flow: Column, supply: Column, back: Column) -> Array:
        """Return roughly the heat flow [W] that these columns would give."""
        difference = (self._held(supply) - self._held(back))[:-1]
        return self.rate(flow, self.level(supply)) * _HEAT_CAPACITY * difference

    def total(self, rate: Array) -> float:
        total = float(rate @ self._weights)
        return total if math.isfinite(total) else float(np.nansum(rate * self._weights))

    def agreement(self, ours: Array, theirs: Array) -> Agreement:
        """Compare two rates over the time in which both are known."""
        known = np.isfinite(ours) & np.isfinite(theirs)
        parts = np.linspace(0, np.count_nonzero(known), _PARTS, endpoint=False).astype(int)
        if not known.any():
            return Agreement(np.nan, np.nan)
        one, other = (
            np.abs(np.add.reduceat((rate * self._weights)[known], np.unique(parts))) for rate in (ours, theirs)
        )
        if not other.any():
            return Agreement(np.nan, np.nan)
        ratio = float(one.sum() / other.sum())
        return Agreement(ratio, float(np.abs(one - ratio * other).sum() / max(one.sum(), 1e-30)))

    def _held(self, column: Column) -> Array:
        """Return the latest reading at each judged row, in SI."""
        key = "held", column.heading, column.quantity, column.unit
        if key not in self._known:
            values = self.clean(column)
            if (finite := np.isfinite(values)).all():
                held = values[self._every]
            else:
                at = np.flatnonzero(finite)
                held = np.r_[np.nan, values[at]][np.searchsorted(at, self._rows, "right")]
            unit = self.unit(column)
            self._known[key] = unit.to_si(held) if unit else held
        return np.asarray(self._known[key])


@once_for_the_same
def _judged(time: Array) -> tuple[Values, Array, Array]:
    """Return the rows to judge, the time between them, and its weight in a total, in which a long hole has little."""
    rows = np.flatnonzero(np.append(time[1:] > time[:-1], True))
    if rows.size > _MOST_ROWS:  # drawn at random, since every nth row could always fall at night
        rows = rows[np.unique(np.random.default_rng(0).integers(rows.size, size=_MOST_ROWS))]
    durations = np.diff(time[rows])
    return rows, durations, np.minimum(durations, max(20 * _median(durations[:2000], 0.0), 3600))


@once_for_the_same
def _first_step(time: Array) -> float:
    steps = np.diff(time[:2000])
    return _median(steps[steps > 0], 1.0)


def _finite(values: Array) -> Array:
    finite = np.isfinite(values)
    return values if finite.all() else values[finite]


def _median(values: Array, if_none: float) -> float:
    """On so few values a sort is several times quicker than `np.median`, and a city's meters ask thousands of times."""
    ordered = np.sort(values)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2 if values.size else if_none


@lru_cache(maxsize=256)
def _density(celsius: int) -> float:
    return float(water.properties(1.6e6, water.ZERO_CELSIUS + min(max(celsius, 1), 195)).density)
