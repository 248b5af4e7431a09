"""One designed meter, and the choice of the one to buy: a whole bore, standard ranges, and a second transmitter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from heatlib import measures, units
from heatlib._arrays import Array
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.design._curve import Curve, curve
from heatlib.design._duty import Duty
from heatlib.design._range import FlowRange, flow_range, scan
from heatlib.tables import Table
from heatlib.uncertainty import standard_range
from heatlib.uncertainty._instruments import OVERRANGE

_BORE_STEP = 1e-5


@dataclass(frozen=True)
class Design(Pictured):
    """One meter, in SI: its `bore` at 20 °C, and its `dp` and `pressure_loss` at the largest flow.

    `upper` is the range of its Δp transmitter, and `second` that of one more which the duty's requirement needs.
    `uncertainty` is that of the duty's objective; like `flow_uncertainty` it is relative and expanded. `curve`
    holds this one meter, for its budgets and costs.
    """

    device: str
    bore: float
    beta: float
    dp: float
    upper: float
    pressure_loss: float
    flow_uncertainty: float
    uncertainty: float
    curve: Curve
    second: float | None = None

    @cached_property
    def flow_range(self) -> FlowRange:
        """The uncertainty over the duty's whole range, and how far down it holds."""
        duty = self.curve.duty
        system, equipment = self.curve.equipped(duty.alone)
        return flow_range(system, duty.pipe, equipment, duty.rules, duty.max_flow, duty.min_flow, duty.required)

    def chart(self) -> Chart:
        """Return the uncertainty against the flow."""
        return self.flow_range.chart()

    def _headline(self) -> str:
        bore, upper = measures.amount(self.bore, "length", 5), measures.amount(self.upper, "pressure difference", 4)
        return f"{self.device}, bore {bore}, β = {self.beta:.4f}, range {upper}, {units.percent(self.uncertainty)}"

    def _summary(self) -> Table:
        return meter_table({"Value": self})


def meter_table(meters: dict[str, Design], dp_unit: str | None = None) -> Table:
    """Return meters of one duty, a column each. Pressures are in `dp_unit`, or in that of the duty's ranges."""
    duty = next(iter(meters.values())).curve.duty
    dp, length = dp_unit or duty.dp_unit, measures.spelling("length")
    least = f"Uncertainty of flow at {units.significant(100 * duty.least_load, 3)} % load"
    quantities: list[tuple[str, str, Any]] = [
        ("Bore d at 20 °C", length, lambda meter: meter.bore),
        ("Diameter ratio β", "", lambda meter: meter.beta),
        ("Δp at the largest flow", dp, lambda meter: meter.dp),
        ("Range of the transmitter", dp, lambda meter: meter.upper),
        ("Range of the second transmitter", dp, lambda meter: meter.second),
        ("Pressure loss", dp, lambda meter: meter.pressure_loss),
        (f"Uncertainty of flow at {100 * duty.load:g} % load", "%", lambda meter: meter.flow_uncertainty),
        *[(least, "%", lambda meter: meter.flow_range.at_least_flow)] * (duty.least_load != duty.load),
        *[("Uncertainty of the year's energy", "%", lambda meter: meter.uncertainty)] * (duty.objective == "energy"),
    ]
    rows = [[name, units.pretty(unit), *_cells(list(map(of, meters.values())), unit)] for name, unit, of in quantities]
    return Table(["Quantity", "Unit", *meters], [row for row in rows if any(row[2:])])


def _cells(values: Sequence[float | None], unit: str) -> list[Any]:
    if unit == "%":
        return [f"{100 * value:.3f}" if value and np.isfinite(value) else None for value in values]
    return [units.from_si(value, unit) if value and unit else value for value in values]


def standard_ranges(duty: Duty, least: float, greatest: float) -> Array:
    """Return the standard upper limits from the one that holds `least` to the one that holds `greatest`."""
    duty.rules.note("standard-ranges")
    return np.unique(standard_range(np.geomspace(least, greatest, 400), duty.dp_scale, duty.rules))


def design_at(meters: Curve, index: int) -> Design:
    upper = meters.dp if meters.upper is None else meters.upper
    numbers = meters.bore, meters.beta, meters.dp, upper, meters.pressure_loss
    bore, beta, dp, top, loss = (float(values[index]) for values in numbers)
    of_flow, of_objective = float(meters.flow_budget.relative[index]), float(meters.uncertainty[index])
    second = None if meters.second is None else float(meters.second[index]) or None
    alone = replace(meters.picked([index]), second=np.array([second]) if second else None)
    return Design(meters.duty.meter.device.name, bore, beta, dp, top, loss, of_flow, of_objective, alone, second)


def to_buy(duty: Duty, beta: Array, *, keep_bore: bool = False) -> Design | None:
    """Round each bore both ways, give it the least standard range that holds its Δp, and take the best."""
    duty.rules.note("standard-ranges")
    steps = duty.bore_at(beta[np.isfinite(beta)]) / _BORE_STEP
    nearest, count = np.round(steps), len(steps)
    bores = np.r_[nearest, nearest + np.where(steps > nearest, 1, -1)] * _BORE_STEP
    rounded = curve(duty, bores / duty.bore_at(1.0))
    # A transmitter reads a little past its range, but a new meter must not count on that.
    upper = standard_range(np.nan_to_num(rounded.dp) * OVERRANGE * (1 - 1e-10), duty.dp_scale, duty.rules)
    options = rounded.ranged(upper)
    # The nearer rounding is taken wherever it keeps the limits and needs no wider range than the other.
    score = options.score.copy()
    possible = np.isfinite(score)
    nearer = possible[:count] & (keep_bore | ~possible[count:] | (upper[:count] <= upper[count:]))
    score[np.r_[~nearer, nearer]] = np.inf
    ranked = np.argsort(score, kind="stable")[: np.isfinite(score).sum()]
    if not ranked.size:
        return None
    return _meeting(options.picked(ranked)) or design_at(options, int(ranked[0]))


def _meeting(ranked: Curve) -> Design | None:
    """Return the first of the meters that holds the requirement over the range; one transmitter goes before two."""
    duty = ranked.duty
    if duty.required is None or ranked.upper is None:
        return None
    seconds = standard_ranges(duty, ranked.upper.min() / 1e4, ranked.upper.max())
    # A second range is of use from the Δp of the least flow up to that of the largest.
    lowest = ranked.dp * duty.least_load**2 / 2
    meter, second = np.nonzero((seconds >= lowest[:, None]) & (seconds < ranked.upper[:, None]))
    count = ranked.beta.size
    meter, second = np.r_[np.arange(count), meter], np.r_[np.zeros(count), seconds[second]]
    pairs = replace(ranked.picked(meter), second=second)
    system, equipment = pairs.equipped(duty.alone)
    flows = np.geomspace(duty.max_flow, duty.min_flow, 8)
    worst = scan(system, duty.pipe, equipment, duty.rules, flows).uncertainty.max(1)
    meets = np.flatnonzero(worst <= duty.required * (1 - 1e-6))
    if not meets.size:
        return None
    best = min(meets, key=lambda n: (second[n] > 0, meter[n], worst[n]))
    return design_at(pairs.picked([best]), 0)
