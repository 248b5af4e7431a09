"""How far down a designed meter measures, with its own transmitters and with one more."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from heatlib import measures
from heatlib._arrays import Array, floats
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.design._meter import Design, standard_ranges
from heatlib.design._range import held_down_to, scan
from heatlib.tables import Table


@dataclass(frozen=True)
class Turndown(Pictured):
    """The flow uncertainty at each of `loads` with the design's transmitter, and with one more of range `second`.

    `ratio` and `ratio_with_second` are the largest flow over the least that still meets what is `required` and
    the limits of use; NaN if not even the largest does.
    """

    loads: Array
    uncertainty: Array
    uncertainty_with_second: Array
    second: float
    ratio: float
    ratio_with_second: float
    required: float = np.nan

    def chart(self) -> Chart:
        """Return both uncertainties against the load."""
        chart = Chart(
            "Uncertainty of flow against load",
            ("Load", "percentage"),
            ("Expanded uncertainty of flow", "percentage"),
            caption="The meter serves down to where its curve crosses the requirement.",
            log_x=True,
            x_range=(0.01, 1),
            y_range=(0, 3 * self.required),
        )
        chart.line(self.loads, self.uncertainty, "one transmitter")
        chart.line(self.loads, self.uncertainty_with_second, "with the second", dash="dash")
        chart.shade(self.loads, np.isnan(self.uncertainty_with_second), "outside a limit of use")
        return chart.rule(y=self.required, label="required")

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each load."""
        keys = ["load", "uncertainty", "uncertainty_with_second"]
        rows = zip(self.loads, self.uncertainty, self.uncertainty_with_second, strict=True)
        return Table(keys, list(rows)).to_frame()

    def _headline(self) -> str:
        return f"{ratio_text(self.ratio)}; with a second transmitter {ratio_text(self.ratio_with_second)}"

    def _summary(self) -> Table:
        second = f"With a second of {measures.amount(self.second, 'pressure difference', 4)}"
        rows = [["One", ratio_text(self.ratio)], [second, ratio_text(self.ratio_with_second)]]
        return Table(["Transmitters", f"Turndown within {100 * self.required:g} %"], rows)


def ratio_text(ratio: float) -> str:
    return f"{ratio:.1f} to 1" if ratio == ratio else "not met at any flow"


def _worth_trying(design: Design, lowest: float, required: float) -> Array:
    """The best second range takes over about where the first gives out, so only the ranges near there are tried."""
    span = design.flow_range
    gives_out = (
        design.dp * np.nan_to_num(held_down_to(span.flows, span.uncertainty, required) / span.largest, nan=1) ** 2
    )
    ranges = standard_ranges(design.curve.duty, lowest / 300, lowest / 2)
    return ranges[np.sort(np.argsort(np.abs(np.log(ranges / gives_out)))[:3])]


def turndown(design: Design, required: float) -> Turndown:
    """Return how far down a design keeps a `required` relative uncertainty of flow, to a hundredth of its largest.

    The second transmitter is the design's own if it has one, and otherwise the standard range that reaches furthest.
    """
    meter, loads, required = replace(design.curve, second=None), np.geomspace(1, 0.01, 120), float(floats(required, ""))
    duty, first = meter.duty, meter.transmitter
    lowest = min(float(np.min(part.upper)) for part in (first, *first.ranges))
    seconds = np.array([design.second]) if design.second else _worth_trying(design, lowest, required)
    # The first row has a second range of nothing, and so stands for one transmitter.
    copies = replace(meter.picked(np.zeros(seconds.size + 1, int)), second=np.r_[0, seconds])
    system, equipment = copies.equipped(duty.alone)
    found = scan(system, duty.pipe, equipment, duty.rules, duty.max_flow * loads)
    ratios, uncertainty = duty.max_flow / found.held_down_to(required), found.uncertainty[:, : loads.size]
    best = 1 + int(np.argmax(np.nan_to_num(ratios[1:]) - np.nan_to_num(uncertainty[1:]).mean(1)))
    numbers = float(seconds[best - 1]), float(ratios[0]), float(ratios[best]), required
    return Turndown(loads, uncertainty[0], uncertainty[best], *numbers)
