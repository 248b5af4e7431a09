"""A state of water or steam, whose properties are computed when first asked for."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heatlib._arrays import Array, Values, chunked, floats, index_of
from heatlib._display import MOST_ROWS, Pictured
from heatlib.charts import Chart
from heatlib.tables import Table
from heatlib.water._boundaries import (
    CRITICAL_TEMPERATURE,
    LOWEST_TEMPERATURE,
    REGION_3_FROM,
    Phase,
    phase_change_at,
    region_of,
    saturation_pressure,
    saturation_temperature,
)
from heatlib.water._isobars import looked_up
from heatlib.water._regions import ENTROPY, FIRST_ORDER, SECOND_ORDER, Group, by_region
from heatlib.water._series import BLOCK, Series

_FEW_POINTS, _MOST_KEPT = 512, 256
_recent: dict[Hashable, tuple[Values, ...]] = {}
_VISCOSITY = Series("viscosity")
# Each property's label, and its unit with that unit's size and zero in SI.
_SHOWN = {
    "pressure": ("Pressure p", "MPa", 1e6, 0),
    "temperature": ("Temperature t", "°C", 1, 273.15),
    "dryness": ("Dryness x", "", 1, 0),
    "density": ("Density ρ", "kg/m³", 1, 0),
    "enthalpy": ("Enthalpy h", "kJ/kg", 1e3, 0),
    "entropy": ("Entropy s", "kJ/(kg·K)", 1e3, 0),
    "heat_capacity": ("Heat capacity cp", "kJ/(kg·K)", 1e3, 0),
    "speed_of_sound": ("Speed of sound w", "m/s", 1, 0),
    "isentropic_exponent": ("Isentropic exponent κ", "", 1, 0),
    "viscosity": ("Viscosity μ", "µPa·s", 1e-6, 0),
}


class State(Pictured):
    """Water or steam at `pressure` [Pa] and `temperature` [K], which broadcast together.

    Every property is NaN where the state lies outside IF97 or contradicts the declared `phase`;
    `invalid_count` counts those points. Saturated steam is dry, and takes one of the two arguments.
    `metastable` lets the declared phase's equation run a little past saturation, as a derivative or a
    Monte Carlo draw needs. Arrays of over 500 000 points are not copied: leave them unchanged.
    """

    def __init__(
        self,
        pressure: ArrayLike | None = None,
        temperature: ArrayLike | None = None,
        phase: str | None = None,
        *,
        metastable: bool = False,
    ) -> None:
        self.phase = None if phase is None else Phase(phase)
        self._metastable, self._index = metastable, index_of(pressure, temperature)
        if self.phase is Phase.SATURATED_STEAM:
            if pressure is not None and temperature is None:
                temperature = saturation_temperature(pressure)
            elif temperature is not None and pressure is None:
                pressure = saturation_pressure(temperature)
            else:
                raise ValueError("saturated steam takes a pressure or a temperature: exactly one of the two")
        if pressure is None or temperature is None:
            raise ValueError("water and superheated steam need both a pressure and a temperature")
        self.pressure: Values = _kept(floats(pressure, "pascal"))
        self.temperature: Values = _kept(floats(temperature, "kelvin"))

    @cached_property
    def region(self) -> Values:
        """The IF97 region (1, 2, 3 or 5; 4 is wet steam), or 0 for an invalid point."""
        (region,) = chunked(
            lambda p, T: (region_of(p, T, self.phase, self._metastable),), self.pressure, self.temperature
        )
        return region

    @property
    def invalid_count(self) -> int:
        """How many points have no properties."""
        return int(np.count_nonzero(self.region == 0))

    @property
    def density(self) -> Values:
        """ρ [kg/m³]."""
        return self._first_order[0]

    @property
    def enthalpy(self) -> Values:
        """h [J/kg], counted from the internal energy of the liquid at the triple point."""
        return self._first_order[1]

    @cached_property
    def entropy(self) -> Values:
        """s [J/(kg·K)], counted from the liquid at the triple point."""
        return self._evaluated(ENTROPY)[0]

    @property
    def specific_volume(self) -> Values:
        """v = 1/ρ [m³/kg]."""
        return 1 / self.density

    @property
    def internal_energy(self) -> Values:
        """u = h − p·v [J/kg]."""
        return self.enthalpy - self.pressure / self.density

    @property
    def dryness(self) -> Values:
        """x, the vapour's share of the mass, on and under the saturation line; NaN elsewhere. [-]"""
        return np.where((self.region > 0) & (self.phase is Phase.SATURATED_STEAM), 1.0, np.nan)[()]

    @property
    def speed_of_sound(self) -> Values:
        """w [m/s]."""
        return np.sqrt(self.isentropic_exponent * self.pressure / self.density)

    @property
    def heat_capacity(self) -> Values:
        """cp [J/(kg·K)]."""
        return self._second_order[0]

    @cached_property
    def viscosity(self) -> Values:
        """μ [Pa·s] by IAPWS 2008 in its industrial form, without the critical enhancement."""
        return _kept_if_few(_viscosity, _viscosity, self.density, self.temperature)[0]

    @cached_property
    def isentropic_exponent(self) -> Values:
        """κ = w²·ρ/p, which is not cp/cv. [-]"""
        cp, expansion, compressibility = self._second_order
        isentropic = compressibility - self.temperature * expansion**2 / (self.density * cp)
        return 1 / (self.pressure * isentropic)

    @property
    def density_by_temperature(self) -> Values:
        """∂ρ/∂T at constant p [kg/(m³·K)]."""
        return -self.density * self._second_order[1]

    @property
    def density_by_pressure(self) -> Values:
        """∂ρ/∂p at constant T [kg/(m³·Pa)]."""
        return self.density * self._second_order[2]

    @property
    def enthalpy_by_temperature(self) -> Values:
        """∂h/∂T at constant p, which is cp [J/(kg·K)]."""
        return self.heat_capacity

    @property
    def enthalpy_by_pressure(self) -> Values:
        """∂h/∂p at constant T [J/(kg·Pa)]."""
        return (1 - self.temperature * self._second_order[1]) / self.density

    @property
    def enthalpy_sensitivities(self) -> tuple[Values, Values]:
        """ChT = (∂h/∂T)·T/h and Chp = (∂h/∂p)·p/h: the change of h in % for 1 % of T [K] or of p."""
        return (
            self.enthalpy_by_temperature * self.temperature / self.enthalpy,
            self.enthalpy_by_pressure * self.pressure / self.enthalpy,
        )

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each point and the index of any Series passed in."""
        import pandas

        columns = {name: np.broadcast_to(getattr(self, name), np.shape(self.region)).ravel() for name in _SHOWN}
        aligned = self._index is not None and np.shape(self.region) == self._index.shape
        return pandas.DataFrame(columns, index=self._index if aligned else None)

    def chart(self) -> Chart:
        """Return the T-s chart with these points and the saturation line."""
        chart = Chart("The state on the T-s chart", "Entropy s, kJ/(kg·K)", "Temperature t, °C")
        T = CRITICAL_TEMPERATURE - (CRITICAL_TEMPERATURE - 273.16) * np.linspace(1, 0.01, 60) ** 2
        p = saturation_pressure(T)
        sides = [by_region(ENTROPY, p, T, np.where(T > REGION_3_FROM, 3, side), side == 1)[0] for side in (1, 2)]
        chart.line(np.r_[sides[0], sides[1][::-1]] / 1e3, np.r_[T, T[::-1]] - 273.15, "saturation", colour="ink")
        s, T = (values.ravel() for values in np.broadcast_arrays(self.entropy, self.temperature))
        every = slice(None, None, 1 + s.size // 5000)
        return chart.points(s[every] / 1e3, T[every] - 273.15, "state")

    def _headline(self) -> str:
        if np.ndim(self.region):
            return f"{self.region.size} points" + (f", {self.invalid_count} invalid" if self.invalid_count else "")
        return (
            f"{self.pressure / 1e6:.6g} MPa, {self.temperature - 273.15:.6g} °C, "
            f"ρ = {self.density:.6g} kg/m³, h = {self.enthalpy / 1e3:.6g} kJ/kg"
        )

    def _summary(self) -> Table:
        shape = np.shape(self.region)
        shown = [
            (label, unit, (np.broadcast_to(getattr(self, name), shape).flat[:MOST_ROWS] - zero) / scale)
            for name, (label, unit, scale, zero) in _SHOWN.items()
            if name != "dryness" or np.isfinite(self.dryness).any()
        ]
        if not shape:
            return Table(["Property", "Value", "Unit"], [[label, float(v[0]), unit] for label, unit, v in shown])
        headings = [", ".join(filter(None, [label.split()[-1], unit])) for label, unit, _ in shown]
        rows = np.transpose([values for *_, values in shown]).tolist()
        title = self._headline() + (f"; the first {MOST_ROWS}" if self.region.size > MOST_ROWS else "")
        if self._index is None or self._index.shape != shape:
            return Table(headings, rows, title)
        labelled = [[str(label), *row] for label, row in zip(self._index, rows, strict=False)]
        return Table([str(self._index.name or ""), *headings], labelled, title)

    @cached_property
    def _first_order(self) -> tuple[Values, ...]:
        return self._evaluated(FIRST_ORDER)

    @cached_property
    def _second_order(self) -> tuple[Values, ...]:
        return self._evaluated(SECOND_ORDER)

    def _evaluated(self, group: Group) -> tuple[Values, ...]:
        def evaluate(p: Values, T: Values) -> list[Array]:
            shape = np.broadcast_shapes(p.shape, T.shape) if p.ndim else T.shape
            T = (T if T.shape == shape else np.broadcast_to(T, shape)).ravel()
            p = p.ravel() if p.size == 1 and T.size else np.broadcast_to(p, shape).ravel()
            if shared := self._shared_region(p, T):
                known = looked_up(p, T) if shared == 1 and group is FIRST_ORDER else None
                return [row.reshape(shape) for row in known or group.from_gibbs(shared, p, T)]
            p = np.broadcast_to(p, T.shape)
            liquid = (phase_change_at(p) > T) & (self.phase is not Phase.SATURATED_STEAM)
            rows = by_region(group, p, T, region_of(p, T, self.phase, self._metastable), liquid)
            return [row.reshape(shape) for row in rows]

        return _kept_if_few((group.from_gibbs, self.phase, self._metastable), evaluate, self.pressure, self.temperature)

    def _shared_region(self, p: Array, T: Array) -> int:
        """Return the region of all these points, if two corners of their bounding box prove it; else 0."""
        if not p.size:
            return 0
        (p_low, p_high), (T_low, T_high) = (
            (float(own.min()), float(own.max())) if own.size > 1 else (float(own[0]),) * 2 for own in (p, T)
        )
        if (
            self.phase in (None, Phase.WATER)
            and p_high < 16e6
            and LOWEST_TEMPERATURE <= T_low <= T_high < _below_boiling(p_low)
        ):
            return 1
        # Every boundary's pressure rises with temperature, so these corners are the extreme ones;
        # saturated steam lies along the other diagonal.
        ends = [T_low, T_high] if self.phase is Phase.SATURATED_STEAM else [T_high, T_low]
        first, second = region_of(np.array([p_low, p_high]), np.array(ends), self.phase, metastable=False)
        return int(first) if first == second and first in (1, 2) else 0


@lru_cache(maxsize=64)
def _below_boiling(p: float) -> float:
    """Heating water is mostly asked for at a few pressures, again and again."""
    return float(phase_change_at(p)) - 1


def _kept_if_few(what: Hashable, function: Callable[..., Sequence[Values]], *inputs: Values) -> tuple[Values, ...]:
    """A station's few states are asked for again and again, and NumPy's cost per call is then most of the time."""
    if any(values.size > _FEW_POINTS for values in inputs) or np.broadcast(*inputs).size > _FEW_POINTS:
        return chunked(function, *inputs, size=BLOCK)
    key = what, *((values.shape, values.tobytes()) for values in inputs)
    if (found := _recent.get(key)) is None:
        if len(_recent) >= _MOST_KEPT:
            _recent.clear()
        found = _recent[key] = chunked(function, *inputs)
    return tuple(values.copy() if values.ndim else values for values in found)


def _kept(values: Values) -> Values:
    # Properties are computed later, and the caller may reuse its array meanwhile.
    return values.copy() if values.size <= 500_000 else values


def _viscosity(density: Values, T: Values) -> tuple[Values]:
    """IAPWS 2008, equations 10 to 12."""
    delta, theta = np.broadcast_arrays(density / 322, np.where(T > 0, T, np.nan) / CRITICAL_TEMPERATURE)
    inverse = 1 / theta
    dilute = 100 * np.sqrt(theta) / (1.67752 + inverse * (2.20462 + inverse * (0.6366564 - 0.241605 * inverse)))
    (series,) = _VISCOSITY(np.ravel(inverse - 1), np.ravel(delta - 1), ((0, 0),))
    return (1e-6 * dilute * np.exp(delta * series.reshape(delta.shape)),)
