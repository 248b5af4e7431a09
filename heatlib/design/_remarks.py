"""What a design says about itself: what sets its bore, and what its user should know."""

from collections.abc import Iterator

import numpy as np

from heatlib.design._curve import Curve
from heatlib.design._duty import Duty
from heatlib.design._meter import Design
from heatlib.design._range import FlowRange
from heatlib.design._turndown import turndown
from heatlib.findings import Finding, remark
from heatlib.units import percent, pretty, significant, unit

# For each key of `REASONS`: what sets the bore, and what a bore that measures better would do.
BINDINGS = {
    "beta": ("the device's own range of β", "lie outside the standard"),
    "pipe-bore": ("the device's range of pipe sizes", "lie outside the standard"),
    "bore": ("the least bore of the standard", "be too small for it"),
    "reynolds": ("the device's range of Reynolds numbers", "take some flow of the duty outside that range"),
    "dp-ratio": ("the line pressure", "need a Δp above a quarter of it"),
    "flashing": ("the margin against boiling", "make the water boil in the device"),
    "loss": ("the allowed pressure loss", "lose more pressure"),
    "run": ("the straight pipe available", "need a longer run"),
    "step": ("a step in the standard's equations", "give two flows the same Δp"),
    "wet": ("the limits of the wet-steam model", "lie outside them"),
}
HIGH_LOSS = 0.1  # of the line pressure


def flat_optimum(best: Design, sweep: Curve) -> Iterator[Finding]:
    close = np.flatnonzero(sweep.score <= 1.02 * best.uncertainty)
    if close.size and sweep.pressure_loss[n := close[-1]] < best.pressure_loss / 2:
        less, more = (_dp(sweep.duty, loss) for loss in (sweep.pressure_loss[n], best.pressure_loss))
        yield remark(
            "flat-optimum",
            f"The optimum is flat: β = {sweep.beta[n]:.3f} gives {percent(sweep.uncertainty[n], 3)} for "
            f"{percent(best.uncertainty, 3)}, with a loss of {less} for {more}",
            "duty.max_loss",
            "limit the loss, unless pressure costs nothing",
            fix={"duty.max_loss": f"{significant(sweep.pressure_loss[n] / 1e3, 3, 'up')} kPa"},
        )


def high_loss(pipe: str, loss: float, pressure: float, dp_unit: str) -> Iterator[Finding]:
    """Remark on a permanent `loss` above a tenth of the absolute line `pressure`, both in Pa."""
    if loss > HIGH_LOSS * pressure:
        tenth = unit(dp_unit).spell(HIGH_LOSS * pressure, 2, "down")
        yield remark(
            "high-loss",
            f"The meter in {pipe} loses {pretty(unit(dp_unit).spell(loss, 3))}, which is "
            f"{100 * loss / pressure:.3g} % of the line pressure",
            f"pipes.{pipe}.meter",
            f"check that the plant can spare it, or design for a loss of at most {pretty(tenth)}",
            value=loss,
            limit=HIGH_LOSS * pressure,
        )


def of_meter(meter: Design) -> Iterator[Finding]:
    """Check the meter that is to be built: its range, its loss and its run."""
    duty = meter.curve.duty
    if not (span := meter.flow_range).met:
        yield from span.findings(duty.flow_unit, _widening(meter, span))
    yield from high_loss(duty.pipe, meter.pressure_loss, float(duty.fluid.pressure), duty.dp_unit)
    if layout := duty.layout_at(meter.beta):
        yield from (finding.under(f"pipes.{duty.pipe}.run") for finding in layout.findings)


def _widening(meter: Design, span: FlowRange) -> str:
    duty = meter.curve.duty
    if duty.required is None:
        return "give the required uncertainty, and a second transmitter is added where that meets it"
    if np.isnan(span.least_measurable):
        largest = next(row.label for row in meter.curve.flow_budget.ranked() if row.input)
        return f"ease the requirement or the limit that sets the bore, or improve the largest part: {largest}"
    reach = turndown(meter, duty.required)
    least = unit(duty.flow_unit).spell(duty.max_flow / reach.ratio_with_second, 3, "up")
    return (
        f"a second transmitter of {_dp(duty, reach.second)} would take it only to {least}, so choose a better "
        "transmitter, raise the least flow or ease the requirement"
    )


def _dp(duty: Duty, value: float) -> str:
    return pretty(unit(duty.dp_unit).spell(value, 3))
