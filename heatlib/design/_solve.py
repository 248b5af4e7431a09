"""The four calculations of Byts 2020, section 4.5, each with the nearest meter that can be bought."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from heatlib._arrays import Array, Values
from heatlib.design._curve import REASONS, Curve, beta_for, curve
from heatlib.design._duty import MARGIN, Duty
from heatlib.design._refusal import no_design
from heatlib.findings import Finding, InputError, error, remark
from heatlib.uncertainty import standard_range
from heatlib.uncertainty._instruments import OVERRANGE
from heatlib.units import percent, significant

_BORE_STEP = 1e-5


@dataclass(frozen=True)
class Design:
    """One meter, in SI: its `bore` at 20 °C, and its `dp` and `pressure_loss` at the largest flow.

    `upper` is the range of its Δp transmitter. `uncertainty` is that of the duty's objective; like
    `flow_uncertainty` it is relative and expanded. `curve` holds this one meter, for its budgets and costs.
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


@dataclass(frozen=True)
class Solution:
    """The `exact` answer, and one with a standard range and a bore in whole 0.01 mm, if any keeps every limit.

    `binding` is the key of `REASONS` that holds the optimum where it is, or None. `curve` is the search's
    first sweep, for drawing.
    """

    exact: Design
    buyable: Design | None
    binding: str | None
    curve: Curve
    findings: list[Finding]


def solve(duty: Duty) -> Solution:
    """Size the meter for the duty's Δp if it has one, and optimise it otherwise."""
    return optimise(duty) if duty.dp is None else for_dp(duty, duty.dp)


def optimise(duty: Duty) -> Solution:
    """Return the meter of least uncertainty within every limit of the duty. Raises `InputError` if there is none."""
    sweep = curve(duty)
    beta, score = sweep.beta, _score(sweep)
    # The curve has kinks and steps, so no one descent can be trusted: each promising dip is searched, and
    # each place where one limit gives way to another, since a narrow window may lie there.
    brackets = [*_dips(beta, score), *_handovers(sweep)]
    while brackets := [(low, high) for low, high in brackets if high - low > MARGIN]:
        # A round costs much the same for few points as for many, and 110 or more a bracket finish in two.
        points = min(max(600 // len(brackets), 24), 130)
        closer = curve(duty, np.concatenate([np.linspace(low, high, points)[1:-1] for low, high in brackets]))
        beta, first = np.unique(np.r_[beta, closer.beta], return_index=True)
        score = np.r_[score, _score(closer)][first]
        brackets = _dips(beta, score)
    if not np.isfinite(score).any():
        raise InputError(*no_design(duty, sweep))
    best = float(beta[np.argmin(score)])
    around = curve(duty, best + np.array([0, -20, 20]) * MARGIN)
    binding = _binding(around, sweep)
    exact = _design(around, 0)
    ranges = standard_ranges(
        duty, sweep.dp[sweep.allowed].min(initial=exact.dp), sweep.dp[sweep.allowed].max(initial=exact.dp)
    )
    solution = _solution(exact, _buyable(duty, np.r_[beta_for(duty, ranges), best]), binding, sweep)
    return replace(solution, findings=[*_nearly_as_good(exact, sweep), *solution.findings])


def _binding(around: Curve, sweep: Curve) -> str | None:
    """Return the limit right beside the optimum or, failing that, the one that rules out the nearest better β."""
    if beside := next((reason for reason, where in around.forbidden.items() if where.any()), None):
        return beside
    if np.ptp(sweep.duty.run_addition(around.beta)):
        return "run"
    better = np.flatnonzero((sweep.uncertainty < around.uncertainty[0]) & ~sweep.allowed)
    nearest = better[np.argsort(np.abs(sweep.beta[better] - around.beta[0]))[:1]]
    return next((reason for reason, where in sweep.forbidden.items() if where[nearest].any()), None)


def _nearly_as_good(best: Design, sweep: Curve) -> Iterator[Finding]:
    close = np.flatnonzero(_score(sweep) <= 1.02 * best.uncertainty)
    if close.size and sweep.pressure_loss[n := close[-1]] < best.pressure_loss / 2:
        yield remark(
            "flat-optimum",
            f"The optimum is flat: β = {sweep.beta[n]:.3f} gives {percent(sweep.uncertainty[n], 3)} for "
            f"{percent(best.uncertainty, 3)}, with a loss of {sweep.pressure_loss[n] / 1e3:.3g} kPa for "
            f"{best.pressure_loss / 1e3:.3g} kPa",
            "duty.max_loss",
            "limit the loss, unless pressure costs nothing",
            fix={"duty.max_loss": f"{significant(sweep.pressure_loss[n] / 1e3, 3, 'up')} kPa"},
        )


def for_dp(duty: Duty, dp: float) -> Solution:
    """Return the meter that passes the largest flow at `dp` [Pa]. Raises `InputError` if it breaks a limit."""
    if not dp > 0:
        raise InputError(error("impossible-value", "The upper Δp must be above zero", value=dp, limit=0.0))
    return _given(duty, float(beta_for(duty, min(dp, duty.fluid.pressure / 2))), "Δp", dp)


def for_bore(duty: Duty, bore: float) -> Solution:
    """Return the meter of this `bore` [m] at 20 °C, with the Δp that the largest flow gives it."""
    return _given(duty, bore / float(duty.bore_at(1.0)), "bore", bore)


def standard_ranges(duty: Duty, least: float, greatest: float) -> Array:
    """Return the standard upper limits from the one that holds `least` to the one that holds `greatest`."""
    duty.rules.note("standard-ranges")
    return np.unique(standard_range(np.geomspace(least, greatest, 400), duty.dp_scale, duty.rules))


def _given(duty: Duty, beta: float, what: str, value: float) -> Solution:
    one, sweep = curve(duty, beta), curve(duty)
    if not one.allowed[0]:
        raise InputError(*no_design(duty, sweep, (what, value, one)))
    return _solution(_design(one, 0), _buyable(duty, one.beta), None, sweep)


def _solution(exact: Design, buyable: Design | None, binding: str | None, sweep: Curve) -> Solution:
    findings = []
    if buyable is None:
        findings.append(
            remark("not-buyable", "No bore in whole 0.01 mm keeps every limit", mend="ease the limit that binds")
        )
    if layout := sweep.duty.layout_at((buyable or exact).beta):
        findings += [finding.under(f"pipes.{sweep.duty.pipe}.run") for finding in layout.findings]
    return Solution(exact, buyable, binding, sweep, findings + sweep.duty.findings())


def _buyable(duty: Duty, beta: Array) -> Design | None:
    """Round each bore both ways, give it the least standard range that holds its Δp, and take the best."""
    duty.rules.note("standard-ranges")
    steps = duty.bore_at(beta[np.isfinite(beta)]) / _BORE_STEP
    nearest = np.round(steps)
    bores = np.r_[nearest, nearest + np.where(steps > nearest, 1, -1)] * _BORE_STEP
    rounded = curve(duty, bores / duty.bore_at(1.0))
    options = replace(rounded, upper=standard_range(np.nan_to_num(rounded.dp), duty.dp_scale, duty.rules))
    # The nearer rounding is taken wherever it keeps the limits and the range.
    score, count = _score(options), len(nearest)
    keep_nearer = np.isfinite(score[:count]) & (options.upper[:count] <= options.upper[count:] * OVERRANGE)  # type: ignore[index]
    score[count:][keep_nearer] = np.inf
    return _design(options, int(np.argmin(score))) if np.isfinite(score).any() else None


def _score(meters: Curve) -> Array:
    if not meters.allowed.any():
        return np.full(meters.beta.shape, np.inf)
    return np.where(meters.allowed & np.isfinite(meters.uncertainty), meters.uncertainty, np.inf)


def _dips(beta: Array, score: Array, count: int = 8) -> list[tuple[float, float]]:
    """Return the neighbours of the local minima that could hide the lowest point."""
    padded = np.r_[np.inf, score, np.inf]
    at = np.flatnonzero(np.isfinite(score) & (score <= padded[:-2]) & (score <= padded[2:]))
    # Within a cell the curve can fall about as far as it rises to a neighbour.
    rises = np.nan_to_num(np.array([padded[at], padded[at + 2]]) - score[at], posinf=0)
    hope = score[at] - np.where(np.isinf(padded[at] + padded[at + 2]), rises.max(0) + 1e-4 * score[at], rises.max(0))
    chosen = [at[n] for n in np.argsort(score[at])[:count] if hope[n] < score.min() * (1 - 1e-9)]
    return [(beta[max(n - 1, 0)], beta[min(n + 1, beta.size - 1)]) for n in chosen]


def _handovers(sweep: Curve) -> list[tuple[float, float]]:
    reasons: Values = np.array([sweep.forbidden[reason] for reason in REASONS])
    unrelated = ~(reasons[:, :-1] & reasons[:, 1:]).any(0) & ~sweep.allowed[:-1] & ~sweep.allowed[1:]
    return [(sweep.beta[n], sweep.beta[n + 1]) for n in np.flatnonzero(unrelated)[:8]]


def _design(meters: Curve, index: int) -> Design:
    upper = meters.dp if meters.upper is None else meters.upper
    numbers = (
        meters.bore,
        meters.beta,
        meters.dp,
        upper,
        meters.pressure_loss,
        meters.flow_budget.relative,
        meters.uncertainty,
    )
    bore, beta, dp, top, loss, of_flow, of_objective = (float(values[index]) for values in numbers)
    alone = Curve(meters.duty, meters.beta[[index]], None if meters.upper is None else meters.upper[[index]])
    return Design(meters.duty.meter.device.name, bore, beta, dp, top, loss, of_flow, of_objective, alone)
