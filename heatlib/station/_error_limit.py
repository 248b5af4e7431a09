"""A water station's error limit of the heat, δQ, by GOST R 8.728."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import units
from heatlib._display import Shown
from heatlib.findings import finite_or_none
from heatlib.rules import Rules
from heatlib.schemes import Term
from heatlib.station._equipment import OPEN_SCHEMES
from heatlib.station._schema import Station
from heatlib.tables import Table
from heatlib.uncertainty import Equipment, Model, limits

_BY_INSTRUMENTS = "its instruments"


@dataclass(frozen=True)
class HeatErrorLimit(Shown):
    """δQ at a probability of 0.95, as a fraction, by the standard's `equation`.

    `parts` are the heat meters of which the standard makes up the system: each has a title, a heat flow [W] with
    its own error limit, and what that limit comes from.
    """

    relative: float
    equation: str
    parts: tuple[tuple[str, limits.Part, str], ...]

    def to_json(self) -> dict[str, Any]:
        """Return the limit's equation and parts as plain data."""
        parts = [
            {
                "title": title,
                "heat_flow": float(part.heat_flow),
                "error_limit": finite_or_none(part.error),
                "basis": basis,
            }
            for title, part, basis in self.parts
        ]
        return {"equation": self.equation, "parts": parts}

    def _headline(self) -> str:
        return f"δQ = ±{units.percent(self.relative)} by GOST R 8.728, {self.equation}"

    def _summary(self) -> Table:
        rows = [
            [title, float(part.heat_flow), units.percent(part.error, 3), basis] for title, part, basis in self.parts
        ]
        rows.append(["Whole system, δQ", "", units.percent(self.relative, 3), f"GOST R 8.728, {self.equation}"])
        return Table(
            ["Part of the heat", ("Heat flow", "small power"), "Error limit (P = 0.95)", "From"], rows, digits=5
        )


def error_limit(station: Station, model: Model, equipment: Equipment, rules: Rules) -> HeatErrorLimit | None:
    """Return δQ, or None where the standard gives none: for steam, for other schemes, or with no class to go by."""
    system, result = model.system, model.result
    in_scheme = dict.fromkeys(name for term in system.terms for name in term[1:])
    named = {system.pipes[name].role: name for name in in_scheme}
    if len(named) < len(in_scheme) or any(system.pipes[name].phase != "water" for name in in_scheme):
        return None
    if equipment.heat_meter:
        if not equipment.heat_meter.accuracy_class:
            return None
        whole, basis = _closed_limit(station, model, system.terms[0].flow, named, rules)
        return HeatErrorLimit(whole, "table 1", (("Closed circuit", limits.Part(result.heat_flow, whole), basis),))
    if station.scheme == "single-pipe":
        pipe = _carried(*[_line(model, equipment, named["supply"])] * 2)
        return HeatErrorLimit(float(pipe.error), "(13)", (("Single pipe", pipe, _BY_INSTRUMENTS),))
    if station.scheme not in OPEN_SCHEMES:
        return None
    lines = {role: _line(model, equipment, name) for role, name in named.items()}
    supply, back, cold = lines["supply"], lines["return"], lines["cold-water"]
    carrier = "return" if station.scheme == "draw-off-return" else "supply"
    of_closed, basis = _closed_limit(station, model, named[carrier], named, rules)
    if "hot-water" in lines:
        difference, hot = supply.state.enthalpy - back.state.enthalpy, lines["hot-water"]
        closed = limits.Part(lines[carrier].mass_flow * difference, of_closed)
        parts = limits.OpenSystem(closed, _carried(hot, supply if carrier == "return" else back), _carried(cold, cold))
    else:
        # Equal flows draw nothing off, yet their difference has an error; a hair's breadth keeps it defined.
        back = replace(back, volume_flow=back.volume_flow * (1 - 1e-12))
        parts = limits.two_flowmeters(supply, back, cold, of_closed)
        parts = replace(parts, cold=_carried(cold, cold)) if station.scheme == "open-cold-metered" else parts
    titled = (
        ("Closed circuit", parts.closed, basis),
        ("Drawn-off water", parts.drawn_off, _BY_INSTRUMENTS),
        ("Cold water, subtracted", parts.cold, _BY_INSTRUMENTS),
    )
    return HeatErrorLimit(float(parts.error), "(9)" if "hot-water" in lines else "(A.15)", titled)


def _closed_limit(
    station: Station, model: Model, carrier: str, named: dict[str, str], rules: Rules
) -> tuple[float, str]:
    """Return δQ1 and its basis: the heat meter's class or, failing that, the same instruments' own budget."""
    meter, pipes = station.instruments.heat_meter, model.result.pipes
    if meter and meter.accuracy_class and meter.rated_flow:
        load = pipes[carrier].mass_flow / pipes[carrier].density / meter.rated_flow
        difference = abs(pipes[named["supply"]].state.temperature - pipes[named["return"]].state.temperature)
        allowed = limits.permissible_errors(meter.accuracy_class, load, difference, meter.least_difference, rules)
        return float(allowed.total), limits.CLASSES[meter.accuracy_class].title
    terms = Term(1, carrier, named["supply"]), Term(-1, carrier, named["return"])
    heat_flow = sum(sign * pipes[carrier].mass_flow * pipes[source].enthalpy for sign, _, source in terms)
    closed = replace(
        model, system=replace(model.system, terms=terms), result=replace(model.result, heat_flow=heat_flow)
    )
    return float(closed.budget().relative), f"{_BY_INSTRUMENTS}, as no class is given"


def _carried(line: limits.Line, source: limits.Line) -> limits.Part:
    """Return the heat that one line's flow carries at the enthalpy of `source`, with its limit by (13)."""
    error = math.hypot(line.density_error, line.flow_error, source.enthalpy_error)
    return limits.Part(line.mass_flow * source.state.enthalpy, error)


def _line(model: Model, equipment: Equipment, name: str) -> limits.Line:
    pipe, present, own = model.system.pipes[name], model.result.pipes[name], equipment.pipes[name].instruments

    def limit(reading: str) -> Any:
        value, instrument = getattr(pipe, reading), own[reading]
        return math.hypot(instrument.limit(value), instrument.recording.limit(value), 2 * instrument.sampling * value)

    volume_flow = 0.0 if present.mass_flow is None else present.mass_flow / present.density
    line = limits.Line(
        volume_flow, pipe.pressure, pipe.temperature, 0.0, limit("pressure") / pipe.pressure, limit("temperature")
    )
    if not volume_flow:
        return line
    if "volume_flow" in own:
        return replace(line, flow_error=limit("volume_flow") / pipe.volume_flow)
    # The standard knows only volume meters, to whose δG it adds δρ. Any other meter's figure holds that already.
    of_mass = model.budget(f"{name}.mass_flow").relative
    return replace(line, flow_error=np.sqrt(max(of_mass**2 - line.density_error**2, 0)))
