"""The range of flows that a station is to meter, and whether its meters hold their requirements over it."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from heatlib import energy, units
from heatlib._arrays import Array
from heatlib._display import Findings, Shown
from heatlib.design._range import FlowRange, edge_flows, flow_range, held_down_to
from heatlib.design._remarks import high_loss
from heatlib.findings import Finding, InputError, assumption, error
from heatlib.rules import Rules
from heatlib.station._duty_schema import FlowsSection
from heatlib.station._equipment import equipment_of
from heatlib.station._schema import Station
from heatlib.tables import Table
from heatlib.uncertainty import Equipment, model_of
from heatlib.units import Quantity

# What a design writes where the file describes no Δp transmitter.
STAND_IN = {"name": "Default figure: replace it from the data sheet", "reduced": "0.25 %"}
_CIRCUITS = ("supply", "return"), ("hot-water", "circulation")


class Span(NamedTuple):
    """A pipe's `largest` mass flow [kg/s], and the share of it that is the least. `stated` is whether the file says."""

    largest: float
    least_load: float
    stated: bool
    unit: str

    @property
    def least(self) -> float:
        return self.largest * self.least_load


def main_pipes(roles: Mapping[str, str | None]) -> list[str]:
    """Return the pipes whose flow [duty] gives: the first outward one, and its return if the two are a lone pair."""
    for circuit in _CIRCUITS:
        out, back = ([name for name, role in roles.items() if role == wanted] for wanted in circuit)
        if out:
            return out + back if len(out) == len(back) == 1 else out[:1]
    return list(roles)[:1]


def span_of(station: Station, system: energy.System, name: str, present: float, *, designing: bool = False) -> Span:
    """Return a pipe's range: its own table's, else the station's, else from its `present` flow down to 30 % of it.

    The station's flows are those of its main pipes, and of any pipe that a meter is being designed for.
    """
    own, shared = station.pipes[name].duty, station.duty
    main = main_pipes({other: pipe.role for other, pipe in system.pipes.items()})
    alike = (system.pipes[name].phase == "water") == (system.pipes[main[0]].phase == "water")
    by_volume = shared.max_flow is not None and units.measures(shared.max_flow.unit, "volume flow")
    applies = designing or (name in main and (alike or not by_volume))

    def mass(flow: Quantity, pipe: str = name) -> float:
        if not units.measures(flow.unit, "volume flow"):
            return float(flow)
        alone = energy.System({pipe: system.pipes[pipe]}, ())
        return flow * float(energy.evaluate(alone, extrapolate=True).pipes[pipe].density)

    typed = own.max_flow or (shared.max_flow if applies else None)
    largest = mass(typed) if typed else present
    least_load, table = float(own.least_load if own.has_least else shared.least_load), "duty"
    if own.min_flow and largest > 0:
        least_load, table = mass(own.min_flow) / largest, f"pipes.{name}.duty"
    elif shared.min_flow and not own.has_least:
        if shared.max_flow:
            lead = name if applies and not own.max_flow else main[0]
            least_load = mass(shared.min_flow, lead) / mass(shared.max_flow, lead)
        elif applies and largest > 0:
            least_load = mass(shared.min_flow) / largest
    if least_load > 1 + 1e-9:
        problem = f"The least flow is above the largest: it is {units.significant(least_load, 3)} times as much"
        raise InputError(error("impossible-value", problem, f"{table}.min_flow", "check both flows and their units"))
    unit = typed.unit.text if typed and units.measures(typed.unit, "mass flow") else "t/h"
    return Span(largest, min(least_load, 1.0), _states(own) or _states(shared), unit)


def _states(flows: FlowsSection) -> bool:
    return flows.max_flow is not None or flows.has_least


def _checks_pipe(station: Station, name: str) -> bool:
    pipe = station.pipes[name]
    if pipe.instruments.required_uncertainty is None:
        return pipe.duty.has_least or station.duty.has_least
    return _states(pipe.duty) or _states(station.duty)


class Ranges(Shown):
    """How far down a calculated station's meters measure, and whether they hold what the file requires of them."""

    def __init__(self, station: Station, system: energy.System, additions: Mapping[str, float], rules: Rules) -> None:
        self._station, self._system, self._rules = station, system, rules.unrecorded()
        result = energy.evaluate(system, past_limits=True)
        self._present = {name: float(p.mass_flow) for name, p in result.pipes.items() if p.mass_flow is not None}
        self._spans: dict[str, Span] = {}
        self._faults: list[Finding] = []
        for name, flow in self._present.items():
            try:
                span = span_of(station, system, name, flow)
            except InputError as refusal:
                self._faults += refusal.findings
            else:
                self._spans |= {name: span} if span.largest > 0 and math.isfinite(flow) else {}
        # Default instruments are ranged for the largest flows.
        above = {name: span.largest for name, span in self._spans.items() if span.largest > self._present[name]}
        self._equipment: Equipment = equipment_of(station, system.with_flows(above), additions, self._rules)
        self._known: dict[str, FlowRange] = {}

    @property
    def pipes(self) -> dict[str, FlowRange]:
        """The range of each pipe that has a flow, unless a complete heat meter stands for its instruments."""
        return {} if self._equipment.heat_meter else {name: self._of_pipe(name) for name in self._spans}

    @cached_property
    def findings(self) -> Findings:
        """What each pipe's flow, and the heat flow, break over the range that the file states."""
        found = Findings(self._faults)
        for name, span in self._spans.items():
            if _checks_pipe(self._station, name) and not self._equipment.heat_meter:
                mend = "add a transmitter of a narrower range, design the meter anew, or narrow the range"
                found += self._of_pipe(name).findings(span.unit, mend)
        required = self._station.instruments.required_uncertainty
        main = main_pipes({name: pipe.role for name, pipe in self._system.pipes.items()})
        lead = next((name for name in main if name in self._spans and self._present[name] > 0), None)
        if required is not None and lead and _states(self._station.duty) and len(self._spans) == len(self._present):
            found += self._of_heat(lead, required)
        return found

    def table(self) -> Table:
        """Return a row for each pipe's meter."""
        rows = []
        for name, span in self.pipes.items():
            basis = f"{100 * span.allowed:g} %, {'as nothing is' if span.required is None else 'as'} required"
            least = span.least_measurable if span.is_bounded else "no limit found"
            rows.append([name, span.largest, span.least, span.least and span.worst, least, basis])
        flows = [(f"{label} flow", "mass flow") for label in ("Largest", "Least", "Least measurable")]
        columns: list[Any] = ["Pipe", *flows[:2], ("Worst uncertainty", "percentage"), flows[2], "Measurable within"]
        kept = [n for n in range(len(columns)) if any(row[n] is not None for row in rows)]
        return Table([columns[n] for n in kept], [[row[n] for n in kept] for row in rows], "Range of the meters", 4)

    def _headline(self) -> str:
        return "; ".join(span._headline() for span in self.pipes.values()) or "no meter to range"

    def _summary(self) -> Table:
        return self.table()

    def _of_pipe(self, name: str) -> FlowRange:
        if name not in self._known:
            span, required = self._spans[name], self._station.pipes[name].instruments.required_uncertainty
            ends = span.largest, span.least if span.stated else None
            self._known[name] = flow_range(self._system, name, self._equipment, self._rules, *ends, required)
        return self._known[name]

    def _of_heat(self, lead: str, required: Quantity) -> Iterator[Finding]:
        span = self._spans[lead]
        full = {name: flow * span.largest / self._present[lead] for name, flow in self._present.items()}
        loads = self._loads(full, span.least_load)
        system = self._system.with_flows({name: flow * loads for name, flow in full.items()})
        model = model_of(system, self._equipment, self._rules, check=False)
        uncertainty = np.where(model.result.outside_limits, np.nan, model.budget().relative)
        if (uncertainty <= required).all():
            return
        held, worst = held_down_to(loads, uncertainty, required), float(uncertainty.max())
        least, largest = (units.unit(span.unit).spell(flow, 4) for flow in (span.least, span.largest))
        state = f"reaches {units.percent(worst, 3)}" if math.isfinite(worst) else "is not defined everywhere"
        reach = "does not hold even at the largest flow"
        if math.isfinite(held):
            reach = f"holds down to {units.unit(span.unit).spell(held * span.largest, 3, 'up')}"
        yield error(
            "range-not-met",
            f"The uncertainty of the heat flow {state} from {largest} down to {least}. The required {required.text} "
            f"{reach}",
            "instruments.required_uncertainty",
            "require a smaller uncertainty of each flow and design the meters anew, or narrow the range",
            value=worst,
            limit=float(required),
        )

    def _loads(self, full: Mapping[str, float], least: float) -> Array:
        """Falling shares of the `full` flows, with those at which some transmitter hands over to the next."""
        edges = [
            edge_flows(self._system, name, self._equipment)[0] / flow
            for name, flow in full.items()
            if flow > 0 and not self._equipment.heat_meter
        ]
        loads: Array = np.concatenate([np.geomspace(1, least, 40), *edges])
        return np.sort(loads[(loads >= least * (1 - 1e-12)) & (loads <= 1)])[::-1]


def sizing_findings(station: Station, result: energy.Result) -> Iterator[Finding]:
    """Remark on each meter that loses over a tenth of its line pressure, or keeps a design's stand-in figure."""
    for name, pipe in station.pipes.items():
        main = pipe.instruments.dp
        if pipe.meter and main and {"name": main.name, "reduced": main.reduced and main.reduced.text} == STAND_IN:
            problem = f"In {name}, the Δp transmitter is taken to err by at most {STAND_IN['reduced']} of its span"
            mend, effect = "give your own figure from its data sheet", "It sets the least measurable flow."
            yield assumption("default-instruments", problem, f"pipes.{name}.instruments.dp", mend, effect=effect)
        if pipe.meter and (metered := result.pipes[name].flow):
            loss, pressure = float(metered.pressure_loss), float(metered.fluid.pressure)
            yield from high_loss(name, loss, pressure, pipe.meter.dp.unit.text)
