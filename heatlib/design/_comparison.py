"""Every device on one duty."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import devices, measures, units
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.design._duty import Duty
from heatlib.design._refusal import obstacles
from heatlib.design._solve import Solution, attempt, attempt_to_buy
from heatlib.findings import Finding, error
from heatlib.tables import Table


@dataclass(frozen=True)
class Comparison(Pictured):
    """The `solutions` of the devices that have one, best first, and why the others are `ruled_out`.

    A meter that holds the duty's requirement goes before one that does not; then the least uncertainty decides.
    """

    solutions: dict[str, Solution]
    ruled_out: dict[str, str]

    @property
    def best(self) -> Solution | None:
        """The first solution, if there is any."""
        return next(iter(self.solutions.values()), None)

    @property
    def findings(self) -> list[Finding]:
        """The findings of the best solution, or the error that there is none."""
        mend = "design for one device, to learn the nearest duty that works"
        return self.best.findings if self.best else [error("no-design", "No device can meet this duty", mend=mend)]

    def table(self, dp_unit: str | None = None) -> Table:
        """Return a row for each device that has a design. Pressures are in `dp_unit`, or in that of the duty."""
        if not self.best:
            return Table(["Device"], [])
        duty = self.best.curve.duty
        dp, rows = units.unit(dp_unit or duty.dp_unit), []
        for name, solution in self.solutions.items():
            meter = solution.meter
            layout = meter.curve.duty.layout_at(meter.beta)
            ranges = " and ".join(units.significant(dp.from_si(top), 4) for top in (meter.upper, meter.second) if top)
            sizes = [f"{meter.beta:.3f}", meter.bore, ranges, units.significant(dp.from_si(meter.pressure_loss), 3)]
            figures = [f"{100 * value:.2f}" for value in (meter.uncertainty, meter.flow_range.worst)]
            verdict = ["yes" if meter.flow_range.met else "no"] * (duty.required is not None)
            rows.append([devices.TITLES[name], *sizes, *figures, layout and round(layout.straight_length, 2), *verdict])
        shown = units.pretty(dp.text)
        columns: list[Any] = ["Device", "β", ("Bore", "length"), f"Δp range, {shown}", f"Loss, {shown}"]
        columns += [f"Uncertainty of {duty.objective}, %", "Worst in range, %", ("Straight pipe", "distance")]
        if duty.required is not None:
            columns.append(f"Holds {100 * duty.required:g} %")
        return Table(columns, rows, digits=5)

    def refusals(self) -> Table:
        """Return a row for each device that has no design."""
        return Table(["Ruled out", "Why"], [[devices.TITLES[name], why] for name, why in self.ruled_out.items()])

    def chart(self) -> Chart:
        """Return each device's uncertainty against its pressure loss."""
        chart = Chart(
            "The best meter of each device",
            ("Pressure loss", "pressure difference"),
            ("Expanded uncertainty", "percentage"),
            caption="Lower measures better, and further left costs less pumping.",
        )
        meters = [solution.meter for solution in self.solutions.values()]
        losses, uncertainties = ([getattr(m, key) for m in meters] for key in ("pressure_loss", "uncertainty"))
        return chart.points(np.array(losses), np.array(uncertainties), text=[devices.TITLES[m.device] for m in meters])

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for each device that has a design."""
        keys = ["device", "bore", "beta", "dp", "upper", "second", "pressure_loss", "flow_uncertainty", "uncertainty"]
        return Table(keys, [[getattr(s.meter, key) for key in keys] for s in self.solutions.values()]).to_frame()

    def _headline(self) -> str:
        if not self.best:
            return "no device meets the duty"
        loss = measures.amount(self.best.meter.pressure_loss, "pressure difference", 3)
        return f"{self.best.meter.device} is best of {len(self.solutions)}, with a loss of {loss}"

    def _summary(self) -> Table:
        return self.table() if self.best else self.refusals()


def compare(duty: Duty, bore: float | None = None, *, quick: bool = False) -> Comparison:
    """Design the duty's meter with every device: for its Δp, for a given `bore` [m], or for least uncertainty.

    With `quick`, only the meters to buy are found, as by `solve_to_buy`.
    """
    solutions, ruled_out = {}, {}
    for name in devices.TITLES:
        own = replace(duty, rules=duty.rules.unrecorded()).with_device(name)
        found = attempt_to_buy(own) if quick and bore is None else attempt(own, bore)
        if isinstance(found, Solution):
            solutions[name] = found
        else:
            ruled_out[name] = obstacles(found)

    def rank(name: str) -> tuple[bool, float]:
        meter = solutions[name].meter
        return duty.required is not None and not meter.flow_range.met, meter.uncertainty

    return Comparison({name: solutions[name] for name in sorted(solutions, key=rank)}, ruled_out)
