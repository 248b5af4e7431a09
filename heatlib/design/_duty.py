"""What a meter is to be designed for."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from heatlib import devices, energy, flow, installation, measures
from heatlib._arrays import Array, Values
from heatlib._display import Shown
from heatlib._records import convert_fields
from heatlib.findings import Finding, has_error
from heatlib.rules import Rules
from heatlib.tables import Table
from heatlib.uncertainty import Equipment

# A design keeps this far inside every limit, so that writing it down cannot carry it over one.
MARGIN = 1e-6
# Assumptions that matter only to the whole station's energy.
_OF_ENERGY = ("default-profile", "like-devices-favoured", "meter-to-come")


class Load(NamedTuple):
    """So many seconds of a year at a `share` of the largest flow, at the station's temperatures or these [K]."""

    share: float
    time: float
    supply_temperature: float | None = None
    return_temperature: float | None = None


class Prices(NamedTuple):
    """Prices of one joule, in any one currency, and the efficiency of the pump."""

    heat: float
    electricity: float
    pump_efficiency: float


@dataclass(frozen=True)
class Duty(Shown):
    """The meter in `pipe` of `system` must pass `max_flow` [kg/s] and meter down to `least_load` of it.

    The `objective` is the uncertainty of "flow" at `load`, or of "energy" over `profile`. `other_flows` are
    the other pipes' mass flows at full duty. `dp_scale` is the size in Pa of the unit in which standard Δp
    ranges are round. With a `dp` [Pa] the meter is sized for it, not optimised. `station.duty` builds a duty
    from a station file, and lists its `assumptions`. `required` is the relative expanded uncertainty that the flow
    must keep over the whole range, and `flow_unit` the unit in which messages give flows. `table` is where the
    station file keeps the flows, for the fixes of findings.
    """

    system: energy.System
    pipe: str
    equipment: Equipment
    max_flow: float
    profile: tuple[Load, ...]
    prices: Prices
    other_flows: Mapping[str, float]
    least_load: float = 0.3
    max_loss: float = np.inf
    objective: str = "flow"
    load: float = 1.0
    run: installation.Run | None = None
    standard: str = "iso-5167"
    dp_scale: float = 1.0
    rules: Rules = field(default_factory=Rules)
    dp: float | None = None
    assumptions: tuple[Finding, ...] = ()
    required: float | None = None
    flow_unit: str = "t/h"
    table: str = "duty"

    def __post_init__(self) -> None:
        convert_fields(self, max_flow="kg/s", least_load="", max_loss="Pa", load="", dp="Pa", required="")

    @property
    def min_flow(self) -> float:
        """The least flow to be metered [kg/s]."""
        return self.max_flow * self.least_load

    @property
    def alone(self) -> energy.System:
        """The designed pipe without the rest of the station."""
        return energy.System({self.pipe: self.system.pipes[self.pipe]}, ())

    @property
    def meter(self) -> flow.Meter:
        meter = self.system.pipes[self.pipe].meter
        assert meter
        return meter

    @property
    def dp_unit(self) -> str:
        """The unit in which Δp ranges are round."""
        return "kPa" if self.dp_scale == 1 else "kgf/m2"

    @cached_property
    def fluid(self) -> flow.Fluid:
        return self.system.pipes[self.pipe].fluid()

    def findings(self) -> list[Finding]:
        """Return the defaults and the unverified rules that the work done so far rests on."""
        relevant = (f for f in self.assumptions if f.code not in _OF_ENERGY or self.objective == "energy")
        return [*relevant, *self.rules.findings()]

    def _headline(self) -> str:
        least, largest = (measures.amount(q, "mass flow", 4) for q in (self.min_flow, self.max_flow))
        return f"{self.meter.device.name} in {self.pipe}, {least} to {largest}"

    def _summary(self) -> Table:
        rows: list[list[Any]] = [
            ["Device", self.meter.device.title],
            ["Pipe bore D at 20 °C", measures.amount(self.meter.pipe_bore, "length")],
            ["Largest flow", measures.amount(self.max_flow, "mass flow")],
            ["Least flow", measures.amount(self.min_flow, "mass flow")],
            ["Required uncertainty", self.required and f"{100 * self.required:g} %"],
            ["Allowed loss", np.isfinite(self.max_loss) and measures.amount(self.max_loss, "pressure difference")],
            ["Given Δp", self.dp and measures.amount(self.dp, "pressure difference")],
            ["Least uncertainty of", self.dp is None and self.objective],
        ]
        return Table([f"Duty of {self.pipe}", ""], [row for row in rows if row[1]])

    def with_device(self, name: str) -> "Duty":
        """Return the same duty for another key of `devices.TITLES`."""
        meter = replace(self.meter, device=devices.get(name, self.standard, self.rules))
        return replace(self, system=self.system.with_values({f"{self.pipe}.meter": meter}))

    def bore_at(self, beta: Values) -> Values:
        """Return the bore at 20 °C that gives a working `beta`."""
        bore, pipe_bore = replace(self.meter, bore=1.0).working_bores(self.fluid.temperature)
        return beta * pipe_bore / bore

    def layout_at(self, beta: float) -> installation.Layout | None:
        """Return the meter run at `beta`, if the duty has one."""
        if self.run is None:
            return None
        return installation.lay_out(self.run, self.meter.device, beta, self.meter.pipe_bore, self.rules)

    def run_addition(self, beta: Array) -> Values:
        """Return what the run adds to the uncertainty of C; infinite where it is outside the standard."""
        if self.run is None:
            return np.zeros_like(beta)
        device = self.meter.device.name, self.standard
        starts, additions = _run_steps(self.run, device, self.meter.pipe_bore, json.dumps(self.rules.overrides))
        return np.maximum(*(additions[np.searchsorted(starts, beta + side * MARGIN, "right")] for side in (-1, 1)))


@lru_cache(maxsize=64)
def _run_steps(run: installation.Run, device: tuple[str, str], pipe_bore: float, overrides: str) -> tuple[Array, Array]:
    """The addition is a step function of β. Finding its few steps once spares an audit for every β."""
    rules = Rules(json.loads(overrides))
    part = devices.get(*device, rules)

    @cache
    def addition(beta: float) -> float:
        layout = installation.lay_out(run, part, beta, pipe_bore, rules)
        return np.inf if has_error(layout.findings) else layout.addition

    # Every node of the tables is among these, and between nodes the requirements run one way.
    nodes = sorted({*(np.arange(2, 18) / 20).tolist(), 0.67})
    starts, additions = [], [addition(nodes[0])]
    for low, end in pairwise(nodes):
        while additions[-1] != addition(end):
            high = end
            while high - low > MARGIN / 2:
                middle = (low + high) / 2
                low, high = (middle, high) if addition(middle) == additions[-1] else (low, middle)
            starts.append(low := high)
            additions.append(addition(high))
    return np.array(starts), np.array(additions)
