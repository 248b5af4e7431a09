"""Beyond one optimum: the thesis's own stepping, and the trade of pumping against doubt."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import devices, units
from heatlib._arrays import Array, Values
from heatlib._display import Pictured, Shown
from heatlib.charts import Chart
from heatlib.design._curve import REASONS, Curve, across, beta_for, curve
from heatlib.design._duty import Duty
from heatlib.design._meter import standard_ranges
from heatlib.design._refusal import no_design
from heatlib.findings import Finding, InputError
from heatlib.fits import published
from heatlib.tables import Table
from heatlib.uncertainty import thesis


@dataclass(frozen=True)
class Stepping(Shown):
    """The thesis's optimiser: a meter for each standard upper Δp, judged by 2.27 and by its loss quadratic.

    `best` is the position of the least `uncertainty` among those `accepted`, or None.
    """

    meters: Curve
    uncertainty: Array
    fitted_loss: Array
    allowed_beta: Array
    accepted: Values
    best: int | None

    def table(self, dp_unit: str | None = None) -> Table:
        """Return a row for each standard range. Pressures are in `dp_unit`, or in that of the duty."""
        meters = self.meters
        unit = units.unit(dp_unit or meters.duty.dp_unit)
        shown = units.pretty(unit.text)
        columns = {
            f"Δp range, {shown}": unit.from_si(meters.upper),
            "β": meters.beta,
            "Least β for the allowed loss": self.allowed_beta if np.isfinite(meters.duty.max_loss) else None,
            f"Loss by the fitted formula, {shown}": unit.from_si(self.fitted_loss),
            f"Exact loss, {shown}": unit.from_si(meters.pressure_loss),
            "Uncertainty of flow, %": 100 * self.uncertainty,
            "Verdict": np.array([self._verdict(n) for n in range(meters.beta.size)]),
        }
        kept = {name: values.tolist() for name, values in columns.items() if values is not None}
        return Table(list(kept), list(zip(*kept.values(), strict=True)), digits=4)

    def _verdict(self, n: int) -> str:
        if self.accepted[n]:
            return "the best" if n == self.best else "allowed"
        return next((REASONS[reason] for reason, where in self.meters.forbidden.items() if where[n]), REASONS["loss"])

    def _headline(self) -> str:
        best = "none allowed" if self.best is None else f"the best has β = {self.meters.beta[self.best]:.4f}"
        return f"{self.meters.beta.size} standard ranges, {best}"

    def _summary(self) -> Table:
        return self.table()


def stepping(duty: Duty) -> Stepping:
    """Step through the standard limits of Δp as Byts 2020 does. A device with no quadratic takes its exact loss."""
    sweep = curve(duty, across(duty, 60))
    reachable = sweep.dp[np.isfinite(sweep.dp)]
    highest = duty.fluid.pressure / 4
    limits = standard_ranges(
        duty, min(reachable.min(initial=highest), highest), min(reachable.max(initial=1.0), highest)
    )
    meters = Curve(replace(duty, objective="flow"), beta_for(duty, limits), limits)
    uncertainty = thesis.estimate(meters.flow_model()).flow[duty.pipe][:, 0]
    device = duty.meter.device.name
    if published.loss_coefficients(device):
        loss, allowed_beta = (
            limits * published.loss_ratio(device, meters.beta),
            published.allowed_beta(device, duty.max_loss / limits),
        )
        within_loss = meters.beta >= allowed_beta
    else:
        loss, allowed_beta, within_loss = meters.pressure_loss, limits * np.nan, ~meters.forbidden["loss"]
    broken = np.logical_or.reduce([where for reason, where in meters.forbidden.items() if reason != "loss"])
    accepted = within_loss & ~broken & np.isfinite(uncertainty)
    best = int(np.argmin(np.where(accepted, uncertainty, np.inf))) if accepted.any() else None
    return Stepping(meters, uncertainty, loss, np.maximum(allowed_beta, 0), accepted, best)


@dataclass(frozen=True)
class Front(Pictured):
    """Allowed meters of every device, with the cost of pumping and the value in doubt over the load profile.

    `efficient` marks the Pareto front: those that no other meter beats in both.
    """

    device: Values
    beta: Array
    pressure_loss: Array
    uncertainty: Array
    pumping_cost: Array
    value_in_doubt: Array
    efficient: Values
    findings: list[Finding]

    def chart(self) -> Chart:
        """Return each device's value in doubt against its cost of pumping, with the front."""
        chart = Chart(
            "Pumping against uncertainty",
            "Cost of pumping in a year",
            "Value of the year's uncertainty",
            caption="No meter beats a marked one in both.",
            log_x=True,
        )
        for name in dict.fromkeys(self.device):
            own = self.device == name
            chart.line(self.pumping_cost[own], self.value_in_doubt[own], devices.TITLES[name])
        best = self.efficient
        return chart.points(self.pumping_cost[best], self.value_in_doubt[best], "the front", colour="ink", size=6)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each meter."""
        keys = ["device", "beta", "pressure_loss", "uncertainty", "pumping_cost", "value_in_doubt", "efficient"]
        return Table(keys, list(zip(*(getattr(self, key) for key in keys), strict=True))).to_frame()

    def _headline(self) -> str:
        return f"{np.count_nonzero(self.efficient)} of {self.beta.size} meters are on the front"

    def _summary(self) -> Table:
        order = [n for n in np.argsort(self.pumping_cost) if self.efficient[n]]
        numbers = self.beta, self.pressure_loss, self.uncertainty, self.pumping_cost, self.value_in_doubt
        rows = [[devices.TITLES[self.device[n]], *(float(column[n]) for column in numbers)] for n in order]
        measured = ("Loss", "pressure difference"), ("Uncertainty of energy", "percentage")
        return Table(["Device", "β", *measured, "Cost of pumping", "Value of the uncertainty"], rows, "The front", 4)


def front(duty: Duty, points: int = 40, *, among: Iterable[str] | None = None) -> Front:
    """Try `points` values of β in each device, or in those `among` some keys of `devices.TITLES`.

    The duty's loss limit is set aside, since its price is the question.
    """
    duty, parts = replace(duty, objective="energy", max_loss=np.inf, rules=duty.rules.unrecorded()), []
    meters = None
    for name in among or devices.TITLES:
        own = duty.with_device(name)
        fresh = curve(own, across(own, points))
        meters = fresh._after(meters) if meters else fresh
        if meters.allowed.any():
            columns = (
                np.full(points, name),
                meters.beta,
                meters.pressure_loss,
                meters.uncertainty,
                meters.pumping_cost,
                meters.value_in_doubt,
            )
            parts.append([column[meters.allowed] for column in columns])
    if not parts:
        raise InputError(*no_design(duty, curve(duty)))
    device, beta, loss, uncertainty, cost, doubt = (np.concatenate(column) for column in zip(*parts, strict=True))
    no_worse = (cost[:, None] >= cost) & (doubt[:, None] >= doubt)
    return Front(device, beta, loss, uncertainty, cost, doubt, ~(no_worse & ~no_worse.T).any(1), duty.findings())
