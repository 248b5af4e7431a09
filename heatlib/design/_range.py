"""How far down a meter holds its uncertainty. A design and a station's calculation both check their range here."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heatlib import energy, flow, measures, units
from heatlib._arrays import Array, Values, floats
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.findings import Finding, error, remark
from heatlib.rules import Rules
from heatlib.tables import Table
from heatlib.uncertainty import Equipment, model_of

# With no requirement, a flow counts as measured within this. EN 1434 allows no flow sensor a larger error.
USUAL_REQUIREMENT = 0.05
_HAIR = 1e-7


@dataclass(frozen=True)
class FlowRange(Pictured):
    """A meter's relative expanded `uncertainty` at falling mass `flows` [kg/s], the first being its largest.

    The uncertainty is NaN outside a limit of use or the instrument's range, and `obstacle` names the first such
    cause. `least` is the flow down to which the meter must hold what is `required`; either may be None.
    """

    pipe: str
    flows: Array
    uncertainty: Array
    least: float | None = None
    required: float | None = None
    obstacle: str = ""

    @property
    def largest(self) -> float:
        """The largest flow [kg/s]."""
        return float(self.flows[0])

    @property
    def allowed(self) -> float:
        """The required uncertainty, or 5 % where none is given."""
        return USUAL_REQUIREMENT if self.required is None else self.required

    @cached_property
    def least_measurable(self) -> float:
        """The flow [kg/s] down to which every flow is within `allowed`; NaN if not even the largest is."""
        return held_down_to(self.flows, self.uncertainty, self.allowed)

    @property
    def is_bounded(self) -> bool:
        """Whether the meter fails anywhere among `flows`. One whose error is a share of its reading never does."""
        return bool(self.least_measurable != self.flows[-1])

    @property
    def worst(self) -> float:
        """The greatest uncertainty from the largest flow to the `least`; NaN if some flow has none."""
        return float(np.max(self._within))

    @property
    def at_least_flow(self) -> float:
        """The uncertainty at the `least` flow."""
        return float(self._within[-1])

    @property
    def met(self) -> bool:
        """Whether the whole range is within `allowed`."""
        return bool(self.worst <= self.allowed)

    @property
    def _within(self) -> Array:
        return self.uncertainty[self.flows >= (self.least or self.largest) * (1 - 1e-12)]

    def reach(self, unit: str | None = None) -> str:
        """Say how far down the meter holds, with the flow in `unit`."""
        if np.isnan(self.least_measurable):
            return "not even at the largest flow"
        beyond = " or less" * (not self.is_bounded)
        share = units.significant(100 * self.least_measurable / self.largest, 3, "up")
        lowest = units.pretty(units.unit(unit or measures.spelling("mass flow")).spell(self.least_measurable, 3, "up"))
        return f"down to {lowest}{beyond} ({share} % of the largest flow)"

    def findings(self, unit: str, mend: str) -> Iterator[Finding]:
        """Yield an error if a requirement is broken, or a warning if, with none, part of the range is not measured."""
        if self.met:
            return
        shown, allowed = units.unit(unit), f"{100 * self.allowed:g} %"
        span = f"from {shown.spell(self.largest, 4)} down to {shown.spell(self.least or self.largest, 4)}"
        if np.isnan(self.worst):
            problem = f"The meter in {self.pipe} does not cover its range, {span}: {self.obstacle}"
        else:
            problem = f"The uncertainty of the flow in {self.pipe} reaches {units.percent(self.worst, 3)} {span}"
        holds = (
            "does not hold even at the largest flow" if np.isnan(self.least_measurable) else f"holds {self.reach(unit)}"
        )
        problem += f". {'An uncertainty of' if self.required is None else 'The required'} {allowed} {holds}"
        path = f"pipes.{self.pipe}.instruments.required_uncertainty"
        found = remark if self.required is None else error
        yield found("range-not-met", problem, path, mend, value=self.worst, limit=self.allowed)

    def _headline(self) -> str:
        return f"{self.pipe} holds {100 * self.allowed:g} % {self.reach()}"

    def _summary(self) -> Table:
        rows = [["Largest flow", measures.amount(self.largest, "mass flow", 4), units.percent(self.uncertainty[0], 3)]]
        if self.least:
            rows += [["Least flow", measures.amount(self.least, "mass flow", 4), units.percent(self.at_least_flow, 3)]]
        rows += [["Least measurable flow", self.reach(), f"{100 * self.allowed:g} %"]]
        return Table(["", "Flow", "Expanded uncertainty"], rows, f"Range of {self.pipe}")

    def to_frame(self) -> Values:
        """Return a pandas DataFrame of `mass_flow` [kg/s] and `uncertainty`."""
        return Table(["mass_flow", "uncertainty"], list(zip(self.flows, self.uncertainty, strict=True))).to_frame()

    def chart(self) -> Chart:
        """Return the uncertainty against the flow, with the requirement."""
        lowest = np.nanmin([self.least_measurable, self.least or np.nan, self.largest / 3])
        chart = Chart(
            f"Uncertainty of the flow in {self.pipe}",
            ("Mass flow", "mass flow"),
            ("Expanded uncertainty", "percentage"),
            caption="The meter serves where its curve is under the line.",
            log_x=True,
            x_range=(lowest / 3, self.largest),
            y_range=(0, 3 * self.allowed),
        )
        chart.line(self.flows, self.uncertainty).rule(y=self.allowed, label=f"{100 * self.allowed:g} %")
        return chart.rule(x=self.least, label="least flow") if self.least else chart


def flow_range(
    system: energy.System,
    pipe: str,
    equipment: Equipment,
    rules: Rules,
    largest: float,
    least: float | None = None,
    required: float | None = None,
) -> FlowRange:
    """Return the range of the one meter in `pipe`, from `largest` [kg/s] to well below `least`."""
    flows = np.r_[np.geomspace(largest, min(largest / 200, (least or largest) / 2), 120), least or largest]
    found = scan(system, pipe, equipment, rules, flows)
    order = np.argsort(-found.flows[0], kind="stable")
    obstacle = next((title for n in order for title, where in found.obstacles.items() if where[0, n]), "")
    return FlowRange(pipe, found.flows[0, order], found.uncertainty[0, order], least, required, obstacle)


@dataclass(frozen=True)
class Scan:
    """A row for each meter. The columns are the flows asked for, and then those at which something changes."""

    flows: Array
    uncertainty: Array
    obstacles: dict[str, Values]

    def held_down_to(self, required: float) -> Array:
        """Return each meter's least flow within `required`."""
        order = np.argsort(-self.flows, kind="stable")
        rows = zip(*(np.take_along_axis(part, order, 1) for part in (self.flows, self.uncertainty)), strict=True)
        return np.array([held_down_to(flows, uncertainty, required) for flows, uncertainty in rows])


def scan(system: energy.System, pipe: str, equipment: Equipment, rules: Rules, flows: Array) -> Scan:
    """Return the uncertainty of the flow in `pipe` at `flows`. Its geometry and ranges may be columns of meters."""
    alone, own = energy.System({pipe: system.pipes[pipe]}, ()), equipment.pipes[pipe]
    variable = str(system.pipes[pipe].flow_variable)
    instrument = own.complex or own.instruments[variable]
    edges = np.clip(np.nan_to_num(edge_flows(alone, pipe, equipment), nan=0.0), flows.min(), flows.max())
    flows = np.c_[np.broadcast_to(flows, (len(edges), flows.size)), edges]
    with np.errstate(divide="ignore", invalid="ignore"):
        model = model_of(at_flows(alone, pipe, flows), equipment, rules.unrecorded(), check=False)
        uncertainty = model.budget(f"{pipe}.mass_flow").relative
    metered, reading = model.result.pipes[pipe].flow, model.system[f"{pipe}.{variable}"]
    obstacles = {limit.title: limit.broken for limit in (metered.limits if metered else ())}
    obstacles["the device cannot pass so much"] = np.isnan(reading)
    obstacles["the reading leaves the instrument's range"] = instrument.outside(reading)
    obstacles = {title: np.broadcast_to(where, flows.shape) for title, where in obstacles.items()}
    return Scan(flows, np.where(np.logical_or.reduce(list(obstacles.values())), np.nan, uncertainty), obstacles)


def at_flows(system: energy.System, name: str, flows: Values, dp: Values = None) -> energy.System:
    """Return `system` with these mass flows in a pipe. Its Re is known then, which spares the model its iteration."""
    pipe = system.pipes[name]
    if pipe.meter is None:
        return system.with_flows({name: flows})
    fluid = pipe.fluid()
    dp = flow.dp_for(pipe.meter, fluid, flows) if dp is None else dp
    reynolds = flow.reynolds_for(pipe.meter, fluid, flows, dp)
    return system.with_values({f"{name}.dp": dp, f"{name}.held_reynolds": reynolds})


def edge_flows(system: energy.System, pipe: str, equipment: Equipment) -> Array:
    """Return the flows a hair to each side of every change of range, and of the least Re: no grid would hit them."""
    own, variable = equipment.pipes[pipe], str(system.pipes[pipe].flow_variable)
    instrument = own.complex or own.instruments[variable]
    # The first reading is any at all, and serves to turn Re into a flow.
    readings = [1e3, instrument.lower, *(end for part in instrument.ranges for end in (part.lower, part.upper))]
    ends = np.hstack(np.broadcast_arrays(*(np.atleast_2d(floats(end)) for end in readings)))
    alone = energy.System({pipe: system.pipes[pipe]}, ())
    values = {f"{pipe}.{variable}": np.where(np.isfinite(ends) & (ends > 0), ends, np.nan)}
    result = energy.evaluate(alone.with_values(values), extrapolate=True).pipes[pipe]
    flows = np.array(result.mass_flow)
    limit = next((limit for limit in (result.flow.limits if result.flow else ()) if limit.name == "reynolds"), None)
    flows[:, :1] *= (limit.least / limit.value)[:, :1] if limit else np.nan
    flows = flows[:, np.isfinite(flows).any(0)]
    return np.c_[flows * (1 + _HAIR), flows * (1 - _HAIR)]


def held_down_to(flows: Array, uncertainty: Array, required: float) -> float:
    """Return where falling `flows` first leave the `required` uncertainty; NaN if the first is outside it."""
    failing = np.flatnonzero(~(uncertainty <= required))
    if not failing.size:
        return float(flows[-1])
    if (n := failing[0]) == 0:
        return np.nan
    if np.isnan(uncertainty[n]):
        return float(flows[n - 1])
    return float(np.exp(np.interp(required, uncertainty[n - 1 : n + 1], np.log(flows[n - 1 : n + 1]))))
