"""Everything about a duty's meter, against β."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from heatlib import energy, flow
from heatlib._arrays import Array, Values, floats
from heatlib._display import Pictured
from heatlib._records import Figure, figure_frame, figure_table
from heatlib.charts import Chart
from heatlib.design._duty import MARGIN, Duty
from heatlib.design._range import at_flows
from heatlib.findings import InputError, error
from heatlib.tables import Table
from heatlib.uncertainty import Budget, Equipment, Instrument, Model, model_of, standard_range
from heatlib.uncertainty._sources import model_like

REASONS = {
    "beta": "β outside the device's limits",
    "pipe-bore": "D outside the device's limits",
    "bore": "d too small",
    "reynolds": "Re outside its limits",
    "dp-ratio": "Δp/p above 0.25",
    "flashing": "water boils in the device",
    "loss": "loss above the allowed",
    "run": "too little straight pipe",
    "step": "two flows share this Δp",
    "wet": "outside the wet-steam model",
}


@dataclass(frozen=True)
class Curve(Pictured):
    """Meters of each working `beta` that pass the duty's largest flow. Every result is an array like `beta`.

    Each has a Δp transmitter ranged to its own Δp, unless `upper` gives standard ranges [Pa]. `second` gives
    each one more transmitter of the same kind and of that range, or none where it is 0.
    """

    duty: Duty
    beta: Array
    upper: Array | None = None
    second: Array | None = None

    def picked(self, indices: Values) -> "Curve":
        """Return some of these meters."""
        upper, second = (None if part is None else part[indices] for part in (self.upper, self.second))
        return Curve(self.duty, self.beta[indices], upper, second)

    def ranged(self, upper: Array) -> "Curve":
        """Return the same meters with transmitters of these ranges."""
        meters = replace(self, upper=upper)
        vars(meters)["_ends"] = self._ends  # no flow depends on the transmitter
        return meters

    def _after(self, other: "Curve") -> "Curve":
        """Return these meters, with the other pipes as a curve of the same duty for another device has found them."""
        duty, model = self.duty, other._profile_model
        own = replace(model.system.pipes[duty.pipe], meter=duty.meter)
        system, equipment = self.equipped(replace(model.system, pipes={**model.system.pipes, duty.pipe: own}))
        system = system.with_flows({duty.pipe: duty.max_flow * np.array([load.share for load in duty.profile])})
        vars(self)["_profile_model"] = model_like(model, duty.pipe, system, equipment, duty.rules)
        return self

    @property
    def bore(self) -> Array:
        """d at 20 °C [m]."""
        return floats(self.duty.bore_at(self.beta))

    @property
    def dp(self) -> Array:
        """Δp at the largest flow [Pa]."""
        return floats(self._ends.dp[:, 0])

    @property
    def pressure_loss(self) -> Array:
        """The permanent loss at the largest flow [Pa]."""
        return floats(self._ends.pressure_loss[:, 0])

    @cached_property
    def forbidden(self) -> dict[str, Values]:
        """For each key of `REASONS`, where it rules a meter out at any flow of the duty."""
        duty, ends = self.duty, self._ends
        flows = [ends]
        if duty.objective == "energy" and (over_profile := self._profile_model.result.pipes[duty.pipe].flow):
            flows.append(over_profile)
        found = {reason: np.zeros(self.beta.shape, bool) for reason in REASONS}
        for metered in flows:
            for limit in metered.limits:
                margin = 0 if limit.name in ("pipe-bore", "dp") else MARGIN
                tight = replace(limit, least=limit.least * (1 + margin), greatest=limit.greatest * (1 - margin))
                reason = limit.name if limit.name in found else "dp-ratio" if limit.name == "dp" else "wet"
                found[reason] |= broken.any(-1) if (broken := tight.broken).ndim else broken
        found["dp-ratio"] |= np.isnan(self.dp) & (self.beta < 1)  # steam cannot pass so small a bore at all
        found["loss"] = self.pressure_loss > duty.max_loss * (1 - MARGIN)
        found["run"] = np.isinf(duty.run_addition(self.beta))
        found["step"] = (
            np.abs(ends.mass_flow[:, [0, 2, 3]] / duty.max_flow - 1) > np.array([0.01, 1.01, 1.01]) * MARGIN
        ).any(1)
        return found

    @cached_property
    def allowed(self) -> Values:
        """Where no reason rules a meter out."""
        return ~np.logical_or.reduce(list(self.forbidden.values())) & np.isfinite(self.pressure_loss)

    @cached_property
    def score(self) -> Array:
        """The objective's uncertainty where a meter is allowed, and infinity elsewhere."""
        if not self.allowed.any():
            return np.full(self.beta.shape, np.inf)
        return np.where(self.allowed & np.isfinite(self.uncertainty), self.uncertainty, np.inf)

    @cached_property
    def flow_budget(self) -> Budget:
        """The budget of the mass flow at the duty's load."""
        duty, ends = self.duty, self._ends
        system, equipment = self.equipped(duty.alone)
        system = at_flows(system, duty.pipe, duty.max_flow * duty.load, ends.dp[:, :1] if duty.load == 1 else None)
        return _squeezed(model_of(system, equipment, duty.rules, check=False).budget(f"{duty.pipe}.mass_flow"))

    @cached_property
    def energy_budget(self) -> Budget:
        """The budget of the whole station's energy [J] over the load profile."""
        duty = self.duty
        if all(term.flow != duty.pipe for term in duty.system.terms):
            problem = f"The meter in {duty.pipe} is not in the heat flow, so it cannot change the energy's uncertainty"
            mend = "design it for the uncertainty of its own flow, or choose a scheme that uses this flow"
            fix = {"duty.objective": "flow"} if duty.objective == "energy" else None
            raise InputError(error("not-in-heat-flow", problem, "duty.objective", mend, fix=fix))
        budget = self._profile_model.total(self._times)
        if np.all(budget.value == 0):
            problem, mend = (
                "The station delivers no heat over its year",
                "check its temperatures, or design for the flow",
            )
            raise InputError(error("no-heat-flow", problem, "duty.objective", mend))
        return budget

    @property
    def uncertainty(self) -> Array:
        """The relative expanded uncertainty that the duty's objective names."""
        return floats((self.flow_budget if self.duty.objective == "flow" else self.energy_budget).relative)

    @property
    def pumping_cost(self) -> Array:
        """The price of making good the loss over the load profile: Σ time·Δω·volume flow / efficiency."""
        pipe, prices = self._profile_model.result.pipes[self.duty.pipe], self.duty.prices
        assert pipe.flow
        work = (pipe.flow.pressure_loss * pipe.mass_flow / pipe.density * self._times).sum(-1)
        return floats(work / prices.pump_efficiency * prices.electricity)

    @property
    def value_in_doubt(self) -> Array:
        """The price of the expanded uncertainty of the energy."""
        return floats(self.energy_budget.expanded * self.duty.prices.heat)

    def flow_model(self, loads: Values = None, transmitter: Instrument | None = None) -> Model:
        """Return the model of the designed pipe alone, with a row for each β and a column for each load."""
        duty = self.duty
        flows = {duty.pipe: duty.max_flow * floats(duty.load if loads is None else loads, "")}
        return self._model(duty.alone, flows, transmitter)

    def equipped(self, system: energy.System, transmitter: Instrument | None = None) -> tuple[energy.System, Equipment]:
        """Return `system` with these bores in the designed pipe, and the equipment that goes with them."""
        duty, transmitter = self.duty, transmitter or self.transmitter
        own, addition = duty.equipment.pipes[duty.pipe], duty.run_addition(self.beta)[:, None]
        own = (
            replace(own, complex=transmitter)
            if own.complex
            else replace(own, instruments={**own.instruments, "dp": transmitter})
        )
        own = replace(own, installation=np.where(np.isinf(addition), 0, addition))
        equipment = replace(duty.equipment, pipes={**duty.equipment.pipes, duty.pipe: own})
        return system.with_values({f"{duty.pipe}.bore": self.bore[:, None]}), equipment

    @cached_property
    def transmitter(self) -> Instrument:
        """The pipe's Δp transmitter or measuring complex, with all its ranges scaled to suit each meter."""
        own = self.duty.equipment.pipes[self.duty.pipe]
        model = own.complex or own.instruments["dp"]
        upper = (self.dp if self.upper is None else self.upper)[:, None]
        scale = upper / (
            model.upper if np.isfinite(model.upper) else self.duty.system.pipes[self.duty.pipe].dp or upper
        )

        def narrower(part: Instrument) -> Instrument:
            top = part.upper * scale
            if self.upper is not None:
                top = np.minimum(standard_range(top, self.duty.dp_scale, self.duty.rules), upper * 0.63)
            return replace(part, lower=part.lower * scale, upper=top)

        ranges = list(map(narrower, model.ranges))
        if self.second is not None:
            ranges.append(replace(model, lower=-np.inf, upper=self.second[:, None], ranges=()))
        return replace(model, lower=model.lower * scale, upper=upper, ranges=tuple(ranges))

    def chart(self) -> Chart:
        """Return the objective's uncertainty and its largest parts against β, with what is ruled out shaded."""
        duty = self.duty
        budget = self.flow_budget if duty.objective == "flow" else self.energy_budget
        least = self.score.min() if self.allowed.any() else np.nanmin(np.r_[self.uncertainty, 0.05])
        chart = Chart(
            f"Uncertainty of {duty.objective} against β",
            "Diameter ratio β",
            ("Expanded uncertainty", "percentage"),
            caption="The parts add in quadrature to the total. No meter may be built in a shaded span.",
            height=400,
            x_range=(self.beta.min(), self.beta.max()),
            y_range=(0, 1.7 * least),
        )
        chart.line(self.beta, budget.relative, "total", colour="ink", width=3)
        variances: dict[str, Values] = {}
        for row in budget.rows:
            if row.input:
                name = row.input.label.removeprefix(f"{duty.pipe}: " * (duty.objective == "flow"))
                variances[name] = variances.get(name, 0) + row.variance
        parts = {name: 2 * np.sqrt(variance) / np.abs(budget.value) for name, variance in variances.items()}
        chart.parts(self.beta, parts, most=4)
        for reason, where in self.forbidden.items():
            chart.shade(self.beta, where, REASONS[reason])
        return chart

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each β."""
        return figure_frame(self._figures())

    def _figures(self) -> list[Figure]:
        return [
            Figure("beta", "β", "", self.beta),
            Figure("bore", "Bore", "mm", self.bore),
            Figure("dp", "Δp", "kPa", self.dp),
            Figure("pressure_loss", "Pressure loss", "kPa", self.pressure_loss),
            Figure("uncertainty", f"Uncertainty of {self.duty.objective}", "%", self.uncertainty),
            Figure("allowed", "Allowed", "", self.allowed),
        ]

    def _headline(self) -> str:
        return f"{self.beta.size} meters, {np.count_nonzero(self.allowed)} allowed"

    def _summary(self) -> Table:
        shown = np.unique(np.linspace(0, self.beta.size - 1, 12).round().astype(int))
        table = figure_table([figure._replace(values=figure.values[shown]) for figure in self._figures()])
        return replace(
            table, title=f"{shown.size} of {self.beta.size} meters" * (shown.size < self.beta.size), digits=4
        )

    @cached_property
    def _ends(self) -> flow.Flow:
        """The flow at the top of the range, at its bottom, and a hair to each side of the top."""
        duty = self.duty
        meter = replace(duty.meter, bore=self.bore[:, None])
        dp = flow.dp_for(
            meter, duty.fluid, duty.max_flow * np.array([1, min(duty.least_load, duty.load), 1 - MARGIN, 1 + MARGIN])
        )
        return flow.through(meter, duty.fluid, dp, extrapolate=True)

    @property
    def _times(self) -> Array:
        return np.array([load.time for load in self.duty.profile])

    @cached_property
    def _profile_model(self) -> Model:
        duty, temperatures = self.duty, {}
        for name, pipe in duty.system.pipes.items():
            given = [getattr(load, f"{pipe.role}_temperature", None) for load in duty.profile]
            if pipe.temperature is not None and any(given):
                temperatures[f"{name}.temperature"] = np.array([T or pipe.temperature for T in given])
        shares = np.array([load.share for load in duty.profile])
        flows = {name: full * shares for name, full in {**duty.other_flows, duty.pipe: duty.max_flow}.items()}
        return self._model(duty.system.with_values(temperatures), flows, None)

    def _model(self, system: energy.System, flows: dict[str, Values], transmitter: Instrument | None) -> Model:
        system, equipment = self.equipped(system, transmitter)
        return model_of(system.with_flows(flows), equipment, self.duty.rules, check=False)


def curve(duty: Duty, beta: Values = None) -> Curve:
    """Return the duty's meters at these working β; by default 500 across the device's own range."""
    if beta is None:
        beta = across(duty, 500)
    return Curve(duty, np.atleast_1d(floats(beta, "")))


def across(duty: Duty, points: int) -> Array:
    """Return values of β from end to end of the device's range."""
    least, greatest = duty.meter.device.beta_range
    return np.linspace(least * (1 + 2 * MARGIN), greatest * (1 - 2 * MARGIN), points)


def beta_for(duty: Duty, dp: Values, *, tolerance: float = 1e-13) -> Values:
    """Return the working β that passes the largest flow at `dp` [Pa], whether or not it is allowed."""
    fluid, dp = duty.fluid, floats(dp, "Pa")
    beta = previous = 0.5 + 0 * dp
    for _ in range(40):
        meter = replace(duty.meter, bore=duty.bore_at(beta))
        reynolds = flow.reynolds_for(meter, fluid, duty.max_flow, dp)
        passed = flow.through(meter, fluid, dp, extrapolate=True, held_reynolds=reynolds).mass_flow
        # The flow goes as β²·E, but for the slow change of C and ε.
        opening = np.square(beta**2 * duty.max_flow / passed) / (1 - beta**4)
        previous, beta = beta, np.minimum((opening / (1 + opening)) ** 0.25, 0.9)
        if not np.any(np.abs(beta - previous) > tolerance):
            break
    return np.maximum(beta, previous)  # at a step of Ksh no β is exact, and the larger keeps within `dp`


def _squeezed(budget: Budget) -> Budget:
    def column(values: Values) -> Values:
        return np.broadcast_to(values, np.shape(budget.value))[:, 0]

    rows = (replace(row, variance=column(row.variance), sensitivity=column(row.sensitivity)) for row in budget.rows)
    return Budget(column(budget.value), tuple(rows))
