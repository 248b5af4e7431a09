"""The other ways into the steam tables: by dryness, by enthalpy and by entropy."""

from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from heatlib._arrays import Array, Values, chunked, floats, index_of, where
from heatlib.water import _boundaries as edge
from heatlib.water._regions import ENTROPY, FIRST_ORDER, SECOND_ORDER, Group, by_region
from heatlib.water._roots import rising_root
from heatlib.water._series import BLOCK
from heatlib.water._state import State

_WET = 4
# IF97's equations disagree at their common borders, by less than this in K. A state in such a gap is found
# by running one of them on.
_OVERLAP = 0.2


class _Located(State):
    """A state whose region is known, where p and T alone may not fix it."""

    def __init__(self, p: Values, T: Values, region: Values, liquid: Values, dryness: Values) -> None:
        super().__init__(p, where(region > 0, T, np.nan))
        self.region = np.asarray(region, dtype=np.int8)[()]
        self._liquid, self._dryness = liquid, where(region == _WET, dryness, np.nan)

    @property
    def dryness(self) -> Values:
        return self._dryness

    @cached_property
    def viscosity(self) -> Values:
        return where((self._dryness > 0) & (self._dryness < 1), np.nan, super().viscosity)

    def _evaluated(self, group: Group) -> tuple[Values, ...]:
        def evaluate(*inputs: Values) -> list[Array]:
            shape = np.broadcast_shapes(*(values.shape for values in inputs))
            p, T, region, liquid, x = (np.broadcast_to(values, shape).ravel() for values in inputs)
            rows = by_region(group, p, T, region, liquid > 0)
            if (wet := region == _WET).any():
                rows[:, wet] = _mixed(group, p[wet], T[wet], x[wet])
            return [row.reshape(shape) for row in rows]

        inputs = self.pressure, self.temperature, self.region, self._liquid, self._dryness
        return chunked(evaluate, *inputs, size=BLOCK)


_Located.__name__ = State.__name__


def state_from(
    p: ArrayLike | None,
    T: ArrayLike | None,
    phase: str | None,
    h: ArrayLike | None,
    s: ArrayLike | None,
    dryness: ArrayLike | None,
) -> State:
    given = [name for name, value in dict(p=p, T=T, h=h, s=s, dryness=dryness).items() if value is not None]  # noqa: C408
    if given not in (["p", "h"], ["p", "s"], ["p", "dryness"], ["T", "dryness"]):
        raise ValueError(f"give p with one of T, h, s and dryness, or T with dryness; not {' with '.join(given)}")
    if phase is not None and (dryness is None or edge.Phase(phase) is not edge.Phase.SATURATED_STEAM):
        raise ValueError(f"the phase follows from {' and '.join(given)}: leave it out")
    if dryness is not None:
        line, x = State(p, T, edge.Phase.SATURATED_STEAM), floats(dryness, "")
        region = _WET * ((line.region > 0) & (x >= 0) & (x <= 1))
        state = _Located(line.pressure, line.temperature, region, False, x)
        why = "wet steam has a dryness from 0 to 1, and exists from 611.2 Pa and 273.15 K to 22.064 MPa and 647.096 K"
    else:
        assert p is not None
        pressure = floats(p, "pascal")
        wanted = floats(h, "joule / kilogram") if h is not None else floats(s, "joule / kilogram / kelvin")  # type: ignore[arg-type]
        state = _Located(pressure, *chunked(partial(_locate, by_entropy=h is None), pressure, wanted, size=BLOCK))
        why = f"no state of IF97 has p = {pressure} Pa and {given[1]} = {wanted} J/{'(kg·K)' if h is None else 'kg'}"
    if np.ndim(state.region) == 0 and state.invalid_count:
        raise ValueError(why)
    state._index = index_of(p, T, h, s, dryness)
    return state


def _mixed(group: Group, p: Array, T: Array, x: Array) -> Array:
    water, steam = (by_region(group, p, T, np.where(T > edge.REGION_3_FROM, 3, side), side == 1) for side in (1, 2))
    if group is SECOND_ORDER:  # a mixture has no cp, and no one speed of sound
        return np.where(x == 0, water, np.where(x == 1, steam, np.nan))
    mixture = water + x * (steam - water)
    if group is FIRST_ORDER:  # volumes add, not densities
        mixture[0] = 1 / ((1 - x) / water[0] + x / steam[0])
    return mixture


def _locate(pressure: Values, value: Values, by_entropy: bool) -> list[Values]:
    """Return T, the region, whether the state is liquid, and the dryness."""
    shape = np.broadcast_shapes(pressure.shape, value.shape)
    p, wanted = (np.broadcast_to(values, shape).ravel() for values in (pressure, value))
    p = np.where(edge.in_range(p, edge.LOWEST_TEMPERATURE), p, np.nan)
    group, row = (ENTROPY, 0) if by_entropy else (FIRST_ORDER, 1)

    def value_at(T: Values, region: Values, liquid: bool = False) -> Array:
        return by_region(group, p, np.broadcast_to(T, p.shape), region * np.isfinite(p), liquid)[row]

    # An isobar, from cold to hot: water, region 3, boiling, region 3 again, steam, region 5. Some may be missing.
    boiling, coldest = edge.phase_change_at(p), edge.LOWEST_TEMPERATURE
    boils = (p >= edge.LOWEST_SATURATION_PRESSURE) & (p < edge.CRITICAL_PRESSURE)
    dense = boiling > edge.REGION_3_FROM
    water_to = np.minimum(boiling, edge.REGION_3_FROM)
    steam_from = where(dense, edge.region_2_3_temperature(p), np.maximum(boiling, coldest))
    water, steam = (value_at(boiling, boils * np.where(dense, 3, side), side == 1) for side in (1, 2))
    slack = 1e-9 if by_entropy else 1e-6  # rounding must not push a state off the end of its range
    has_water = p >= edge.LOWEST_SATURATION_PRESSURE
    in_region = {
        0: ~(wanted >= value_at(coldest, np.where(has_water, 1, 2)) - slack),
        _WET: (wanted >= water - slack) & (wanted <= steam + slack),
        1: has_water & (wanted <= value_at(water_to, 1) + slack),
        3: dense & (wanted < value_at(steam_from, 2) - slack),
        2: wanted <= value_at(edge.REGION_5_FROM, 2) + slack,
        5: (p <= edge.highest_pressure(np.inf)) & (wanted <= value_at(edge.HIGHEST_TEMPERATURE, 5) + slack),
    }
    region = np.select(list(in_region.values()), list(in_region), 0)
    liquid = ~(wanted > steam)
    hottest_liquid, coldest_vapour = np.where(boils & liquid, boiling, np.inf), np.where(liquid, 0, boiling)
    spans: dict[int, tuple[Values, Values]] = {
        1: (coldest, water_to),
        2: (steam_from, edge.REGION_5_FROM),
        3: (np.maximum(water_to - _OVERLAP, coldest_vapour), np.minimum(steam_from + _OVERLAP, hottest_liquid)),
        5: (edge.REGION_5_FROM - _OVERLAP, edge.HIGHEST_TEMPERATURE),
    }
    single = np.flatnonzero(np.isin(region, list(spans)))
    cases = [region == number for number in spans]
    low, high = (np.select(cases, [span[end] for span in spans.values()])[single] for end in (0, 1))

    def excess(T: Array, at: Values) -> tuple[Array, Array]:
        here = single[at]
        point = p[here], T, region[here], liquid[here]
        return by_region(group, *point)[row] - wanted[here], by_region(SECOND_ORDER, *point)[0] / T**by_entropy

    T = np.array(boiling)
    T[single] = rising_root(excess, low, high, (low + high) / 2)
    with np.errstate(invalid="ignore", divide="ignore"):
        dryness = np.clip((wanted - water) / (steam - water), 0, 1)
    return [values.reshape(shape) for values in (T, region, liquid, dryness)]
