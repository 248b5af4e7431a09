"""A state of water or steam, whose properties are computed when first asked for."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from heatlib._arrays import Array, Values, chunked, floats
from heatlib.water import _gibbs
from heatlib.water._boundaries import (
    CRITICAL_TEMPERATURE,
    Phase,
    region_of,
    saturation_pressure,
    saturation_temperature,
)
from heatlib.water._series import BLOCK, Series

_VISCOSITY = Series("viscosity")


class State:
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
        self._metastable = metastable
        if self.phase is Phase.SATURATED_STEAM:
            if pressure is not None and temperature is None:
                temperature = saturation_temperature(pressure)
            elif temperature is not None and pressure is None:
                pressure = saturation_pressure(temperature)
            else:
                raise ValueError("saturated steam takes a pressure or a temperature: exactly one of the two")
        if pressure is None or temperature is None:
            raise ValueError("water and superheated steam need both a pressure and a temperature")
        self.pressure: Values = _kept(floats(pressure))
        self.temperature: Values = _kept(floats(temperature))

    @cached_property
    def region(self) -> Values:
        """The IF97 region (1, 2, 3 or 5), or 0 for an invalid point."""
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

    @property
    def heat_capacity(self) -> Values:
        """cp [J/(kg·K)]."""
        return self._second_order[0]

    @cached_property
    def viscosity(self) -> Values:
        """μ [Pa·s] by IAPWS 2008 in its industrial form, without the critical enhancement."""
        return chunked(_viscosity, self.density, self.temperature, size=BLOCK)[0]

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

    @cached_property
    def _first_order(self) -> tuple[Values, ...]:
        return self._by_region(_gibbs.density_and_enthalpy, slice(0, 2))

    @cached_property
    def _second_order(self) -> tuple[Values, ...]:
        return self._by_region(_gibbs.responses, slice(2, 5))

    def _by_region(self, from_gibbs: Callable[..., Sequence[Array]], rows: slice) -> tuple[Values, ...]:
        def in_region(region: int, p: Array, T: Array) -> Sequence[Array] | Array:
            if region == 3:
                return _near_critical(p, T, self.phase is Phase.SATURATED_STEAM)[rows]
            return from_gibbs(region, p, T)

        def evaluate(p: Values, T: Values) -> list[Array]:
            shape = np.broadcast_shapes(p.shape, T.shape)
            p, T = (np.broadcast_to(values, shape).ravel() for values in (p, T))
            if shared := self._shared_region(p, T):
                return [row.reshape(shape) for row in in_region(shared, p, T)]
            regions = region_of(p, T, self.phase, self._metastable)
            results = np.full((rows.stop - rows.start, p.size), np.nan)
            for region in (1, 2, 3, 5):
                if (inside := np.flatnonzero(regions == region)).size:
                    for result, row in zip(results, in_region(region, p[inside], T[inside]), strict=True):
                        result[inside] = row
            return [row.reshape(shape) for row in results]

        return chunked(evaluate, self.pressure, self.temperature, size=BLOCK)

    def _shared_region(self, p: Array, T: Array) -> int:
        """Return the region of all these points, if two corners of their bounding box prove it; else 0."""
        if not p.size:
            return 0
        # Every boundary's pressure rises with temperature, so these corners are the extreme ones;
        # saturated steam lies along the other diagonal.
        ends = [T.min(), T.max()] if self.phase is Phase.SATURATED_STEAM else [T.max(), T.min()]
        first, second = region_of(np.array([p.min(), p.max()]), np.array(ends), self.phase, metastable=False)
        return int(first) if first == second and first in (1, 2) else 0


def _kept(values: Values) -> Values:
    # Properties are computed later, and the caller may reuse its array meanwhile.
    return values.copy() if values.size <= 500_000 else values


def _near_critical(p: Array, T: Array, saturated: bool) -> Array:
    """Return ρ, h, cp, expansion and compressibility in region 3, point by point from iapws."""
    from iapws import IAPWS97  # slow to import, and rarely needed

    def at(p: float, T: float) -> tuple[float, ...]:
        state = IAPWS97(P=p / 1e6, x=1) if saturated else IAPWS97(P=p / 1e6, T=T)
        return state.rho, state.h * 1e3, state.cp * 1e3, state.alfav, state.xkappa / 1e6

    # A sensitivity study repeats each state many times.
    distinct, position = np.unique(np.stack([p, T], axis=1), axis=0, return_inverse=True)
    return np.array([at(*pair) for pair in distinct.tolist()])[position.ravel()].T


def _viscosity(density: Values, T: Values) -> tuple[Values]:
    """IAPWS 2008, equations 10 to 12."""
    delta, theta = np.broadcast_arrays(density / 322, np.where(T > 0, T, np.nan) / CRITICAL_TEMPERATURE)
    inverse = 1 / theta
    dilute = 100 * np.sqrt(theta) / (1.67752 + inverse * (2.20462 + inverse * (0.6366564 - 0.241605 * inverse)))
    (series,) = _VISCOSITY(np.ravel(inverse - 1), np.ravel(delta - 1), ((0, 0),))
    return (1e-6 * dilute * np.exp(delta * series.reshape(delta.shape)),)
