"""Findings about the state of the water or steam in a pipe."""

from collections.abc import Iterator

import numpy as np

from heatlib import water
from heatlib.findings import Finding, error, remark
from heatlib.station._schema import PipeSection
from heatlib.units import Quantity
from heatlib.water import _boundaries

_IF97 = "IAPWS-IF97"
# How closely a temperature given beside the pressure of saturated steam must agree with it, in K.
_SATURATED_AGREEMENT = 0.5


def state_findings(path: str, pipe: PipeSection, atmosphere: float) -> Iterator[Finding]:
    """Check the pipe at `path` against the range of IF97 and its declared phase."""
    p, T = pipe.pressure, pipe.temperature
    if pipe.fluid == "saturated-steam":
        yield from _saturated(path, p, T)
    elif p is not None and T is not None:
        outside = [
            *_outside(
                f"{path}.temperature",
                T,
                _boundaries.LOWEST_TEMPERATURE,
                _boundaries.HIGHEST_TEMPERATURE,
                "the property equations",
            ),
            *_outside(f"{path}.pressure", p, 0, _boundaries.highest_pressure(T), "the property equations"),
        ]
        yield from outside or _phase(path, pipe.fluid, p, T, atmosphere)


def _outside(field: str, value: Quantity, least: float, greatest: float, what: str) -> Iterator[Finding]:
    if not least <= value <= greatest:
        low, high = value.unit.spell(least, rounding="up"), value.unit.spell(greatest, rounding="down")
        yield error(
            "state-out-of-range",
            f"{value.text} is outside the range of {what}",
            field,
            f"check the unit; the range is {low} to {high}",
            value=value,
            limit=least if value < least else greatest,
            source=_IF97,
            fix={field: low if value < least else high},
        )


def _saturated(path: str, p: Quantity | None, T: Quantity | None) -> Iterator[Finding]:
    field = f"{path}.temperature"
    if p is None and T is not None:
        yield from _outside(field, T, 273.16, water.CRITICAL_TEMPERATURE - 0.01, "saturated steam")
    elif p is not None:
        yield from _outside(f"{path}.pressure", p, 611.657, water.CRITICAL_PRESSURE - 1000, "saturated steam")
        if T is not None and np.isfinite(boiling := water.saturation_temperature(p)):
            agree = abs(T - boiling) <= _SATURATED_AGREEMENT
            yield (remark if agree else error)(
                "saturated-twice",
                f"Saturated steam at {p.text} has {T.unit.spell(boiling)}, and {T.text} is given as well",
                field,
                "the pressure is used; remove the temperature"
                if agree
                else "give only one of the two, or declare the fluid as steam",
                value=T,
                limit=boiling,
                fix={field: None},
            )


def _phase(path: str, fluid: str, p: Quantity, T: Quantity, atmosphere: float) -> Iterator[Finding]:
    if not water.State(p, T, fluid).invalid_count:
        return
    field, boiling = f"{path}.temperature", float(_boundaries.phase_change_at(p))
    is_water = fluid == "water"
    safe = T.unit.spell(boiling + (-0.1 if is_water else 0.1), 5, "down" if is_water else "up")
    move = f"{'lower' if is_water else 'raise'} the temperature to {safe}"
    line = (
        f"at {p.text} the {'saturation' if p <= water.CRITICAL_PRESSURE else 'critical'} temperature is "
        f"{T.unit.spell(boiling)}"
    )
    if abs(T - boiling) < _boundaries.SATURATION_MARGIN:
        code, problem = (
            "on-saturation",
            f"{T.text} lies on the saturation line, where p and t do not fix the phase: {line}",
        )
        mend = f"declare saturated-steam, or {move}"
    else:
        code, problem = (
            "wrong-phase",
            f"{T.text} is too {'hot for water' if is_water else 'cold for superheated steam'}: {line}",
        )
        mend = f"{move}, or declare the fluid as {'steam' if is_water else 'water or saturated-steam'}"
    if (
        not p.unit.absolute
        and not water.State(p - atmosphere if p.unit.gauge else p + atmosphere, T, fluid).invalid_count
    ):
        mend += (
            "; if the pressure is absolute, drop its gauge mark"
            if p.unit.gauge
            else f"; if the pressure is gauge, write “{p.text} g”"
        )
    yield error(code, problem, field, mend, value=T, limit=boiling, source=_IF97, fix={field: safe})
