"""Beyond one optimum: turndown, the thesis's own stepping, and the trade of pumping against doubt."""

from dataclasses import dataclass, replace

import numpy as np

from heatlib import devices
from heatlib._arrays import Array, Values
from heatlib.design._curve import Curve, beta_for, curve
from heatlib.design._duty import MARGIN, Duty
from heatlib.design._refusal import no_design
from heatlib.design._solve import Design, standard_ranges
from heatlib.findings import Finding, InputError
from heatlib.fits import published
from heatlib.uncertainty import thesis


@dataclass(frozen=True)
class Turndown:
    """The flow uncertainty at each of `loads` with the design's transmitter, and with one more of range `second`.

    `ratio` and `ratio_with_second` are the largest flow over the least that still meets the requirement and
    the limits of use; NaN if not even the largest does.
    """

    loads: Array
    uncertainty: Array
    uncertainty_with_second: Array
    second: float
    ratio: float
    ratio_with_second: float


def turndown(design: Design, required: float) -> Turndown:
    """Return how far down a design keeps a `required` relative uncertainty of flow, to a hundredth of its largest."""
    meter, loads = design.curve, np.geomspace(1, 0.01, 120)
    duty, first = meter.duty, meter.transmitter
    lowest = min(float(np.min(part.upper)) for part in (first, *first.ranges))
    seconds = standard_ranges(duty, lowest / 300, lowest / 2)
    # The first row has a second range of nothing, and so stands for the design as it is.
    extra = replace(first, upper=np.r_[0, seconds][:, None], lower=-np.inf, ranges=())
    copies = replace(meter, beta=meter.beta.repeat(seconds.size + 1), upper=None)
    model = copies.flow_model(loads, replace(first, ranges=(*first.ranges, extra)))
    metered = model.result.pipes[duty.pipe].flow
    assert metered
    uncertainty = np.where(metered.outside_limits, np.nan, model.budget(f"{duty.pipe}.mass_flow").relative)
    ratios = [_reach(loads, row, required) for row in uncertainty]
    best = 1 + int(np.argmax(np.nan_to_num(ratios[1:]) - np.nanmean(np.nan_to_num(uncertainty[1:]), axis=1)))
    return Turndown(loads, uncertainty[0], uncertainty[best], float(seconds[best - 1]), ratios[0], ratios[best])


def _reach(loads: Array, uncertainty: Array, required: float) -> float:
    failing = np.flatnonzero(~(uncertainty <= required))
    if not failing.size:
        return float(1 / loads[-1])
    if (n := failing[0]) == 0:
        return np.nan
    if np.isnan(uncertainty[n]):
        return float(1 / loads[n - 1])
    return float(np.exp(-np.interp(required, uncertainty[n - 1 : n + 1], np.log(loads[n - 1 : n + 1]))))


@dataclass(frozen=True)
class Stepping:
    """The thesis's optimiser: a meter for each standard upper Δp, judged by 2.27 and by its loss quadratic.

    `best` is the position of the least `uncertainty` among those `accepted`, or None.
    """

    meters: Curve
    uncertainty: Array
    fitted_loss: Array
    allowed_beta: Array
    accepted: Values
    best: int | None


def stepping(duty: Duty) -> Stepping:
    """Step through the standard limits of Δp as Byts 2020 does. A device with no quadratic takes its exact loss."""
    sweep = curve(duty)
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
class Front:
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


def front(duty: Duty, points: int = 40) -> Front:
    """Try `points` values of β in each device. The duty's loss limit is set aside, since its price is the question."""
    duty, parts = replace(duty, objective="energy", max_loss=np.inf, rules=duty.rules.unrecorded()), []
    for name in devices.TITLES:
        own = duty.with_device(name)
        least, greatest = own.meter.device.beta_range
        meters = curve(own, np.linspace(least * (1 + 2 * MARGIN), greatest * (1 - 2 * MARGIN), points))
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
