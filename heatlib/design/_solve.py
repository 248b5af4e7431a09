"""The four calculations of Byts 2020, section 4.5, each with the nearest meter that can be bought."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from heatlib._arrays import Array, Values, floats
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.design._curve import REASONS, Curve, across, beta_for, curve
from heatlib.design._duty import MARGIN, Duty
from heatlib.design._meter import Design, design_at, meter_table, standard_ranges, to_buy
from heatlib.design._refusal import no_design
from heatlib.design._remarks import BINDINGS, flat_optimum, of_meter
from heatlib.findings import Finding, InputError, error, remark
from heatlib.tables import Table

_COARSE = 131  # steps of about 0.005 in β


@dataclass(frozen=True)
class Solution(Pictured):
    """The `exact` answer, and one with a standard range and a bore in whole 0.01 mm, if any keeps every limit.

    `binding` is the key of `REASONS` that holds the optimum where it is, or None. `curve` is the search's
    first sweep, for drawing. The `findings` hold an error if the meter does not keep what the duty requires.
    """

    exact: Design
    buyable: Design | None
    binding: str | None
    curve: Curve
    findings: list[Finding]

    @property
    def meter(self) -> Design:
        """The meter to build: the one to buy, or the exact one if none can be bought."""
        return self.buyable or self.exact

    @property
    def explanation(self) -> str:
        """A sentence on what sets the bore of an optimum."""
        if self.binding is None:
            return "No limit sets the bore: a wider one and a narrower one would both measure worse."
        cause, otherwise = BINDINGS[self.binding]
        return f"The bore is set by {cause}: one that measures better would {otherwise}."

    def table(self, dp_unit: str | None = None) -> Table:
        """Return the exact meter beside the one to buy. Pressures are in `dp_unit`, or in that of the duty."""
        exact = {} if self.exact is self.buyable else {"Exact": self.exact}
        return meter_table(exact | ({"To buy": self.buyable} if self.buyable else {}), dp_unit)

    def chart(self) -> Chart:
        """Return the uncertainty and its parts against β, with the meter to build."""
        name = "to buy" if self.buyable else "exact"
        return self.curve.chart().points(self.meter.beta, self.meter.uncertainty, name, colour="ink", size=12)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame in SI, with a row for the exact meter and one for the one to buy."""
        keys = ["bore", "beta", "dp", "upper", "second", "pressure_loss", "flow_uncertainty", "uncertainty"]
        meters = {"exact": self.exact, "buyable": self.buyable}
        rows = [[name, *(getattr(meter, key) for key in keys)] for name, meter in meters.items() if meter]
        return Table(["meter", *keys], rows).to_frame().set_index("meter")

    def _headline(self) -> str:
        return self.meter._headline()

    def _summary(self) -> Table:
        return self.table()


def solve(duty: Duty) -> Solution:
    """Size the meter for the duty's Δp if it has one, and optimise it otherwise."""
    return optimise(duty) if duty.dp is None else for_dp(duty, duty.dp)


def optimise(duty: Duty) -> Solution:
    """Return the meter of least uncertainty within every limit of the duty. Raises `InputError` if there is none."""
    found = _optimum(duty)
    if isinstance(found, Curve):
        raise InputError(*no_design(duty, found))
    return found


def attempt(duty: Duty, bore: float | None = None) -> Solution | Curve:
    """Solve the duty, or return the meters that were ruled out, with no search for a duty that works."""
    if bore is None and duty.dp is None:
        return _optimum(duty)
    one = _one(duty, duty.dp, bore)
    return _given(one, curve(duty), bore is not None) if one.allowed[0] else one


def _optimum(duty: Duty) -> Solution | Curve:
    sweep = curve(duty)
    beta, score = sweep.beta, sweep.score
    # The curve has kinks and steps, so no one descent can be trusted: each promising dip is searched, and
    # each place where one limit gives way to another, since a narrow window may lie there.
    brackets = [*_dips(beta, score), *_handovers(sweep)]
    while brackets := [(low, high) for low, high in brackets if high - low > MARGIN]:
        # A round costs much the same for few points as for many, and 110 or more a bracket finish in two.
        points = min(max(600 // len(brackets), 24), 130)
        closer = curve(duty, np.concatenate([np.linspace(low, high, points)[1:-1] for low, high in brackets]))
        beta, first = np.unique(np.r_[beta, closer.beta], return_index=True)
        score = np.r_[score, closer.score][first]
        brackets = _dips(beta, score)
    if not np.isfinite(score).any():
        return sweep
    best = float(beta[np.argmin(score)])
    around = curve(duty, best + np.array([0, -20, 20]) * MARGIN)
    binding = _binding(around, sweep)
    exact = design_at(around, 0)
    buyable = _best_to_buy(curve(duty, across(duty, _COARSE))) or to_buy(duty, np.array([best]))
    return _solution(exact, buyable, binding, sweep, *flat_optimum(buyable or exact, sweep))


def _best_to_buy(coarse: Curve) -> Design | None:
    """Choose among the meters that just fill a standard range, and the best of a `coarse` sweep."""
    if not np.isfinite(coarse.score).any():
        return None
    duty, reachable = coarse.duty, coarse.dp[coarse.allowed]
    ranges = standard_ranges(duty, reachable.min() / 1.2, reachable.max())
    filling = beta_for(duty, ranges, tolerance=1e-8)
    return to_buy(duty, np.r_[filling, coarse.beta[np.argmin(coarse.score)]])


def solve_to_buy(duty: Duty) -> Solution:
    """Return the same meter to buy as `solve`, quickly enough for a slider: it stands in for the exact one too."""
    found = attempt_to_buy(duty)
    return found if isinstance(found, Solution) else solve(duty)


def attempt_to_buy(duty: Duty) -> Solution | Curve:
    coarse = curve(duty, across(duty, _COARSE))
    if duty.dp is not None:
        one = _one(duty, duty.dp, None)
        meter = to_buy(duty, one.beta) if one.allowed[0] else None
        return _solution(meter, meter, None, coarse) if meter else one
    if (meter := _best_to_buy(coarse)) is None:
        return coarse
    n = int(np.argmin(coarse.score))
    beside = np.array([n, max(n - 1, 0), min(n + 1, _COARSE - 1)])
    binding = next((reason for reason, where in coarse.forbidden.items() if where[beside].any()), None)
    binding = binding or (
        "beta" if n in (0, _COARSE - 1) else _further_off(coarse, coarse.beta[beside], coarse.score[n])
    )
    return _solution(meter, meter, binding, coarse, *flat_optimum(meter, coarse))


def _binding(around: Curve, sweep: Curve) -> str | None:
    """Return the limit right beside the optimum or, failing that, the one that rules out the nearest better β."""
    if beside := next((reason for reason, where in around.forbidden.items() if where.any()), None):
        return beside
    return _further_off(sweep, around.beta, around.uncertainty[0])


def _further_off(sweep: Curve, around: Array, uncertainty: float) -> str | None:
    if np.ptp(sweep.duty.run_addition(around)):
        return "run"
    better = np.flatnonzero((sweep.uncertainty < uncertainty) & ~sweep.allowed)
    nearest = better[np.argsort(np.abs(sweep.beta[better] - around[0]))[:1]]
    return next((reason for reason, where in sweep.forbidden.items() if where[nearest].any()), None)


def for_dp(duty: Duty, dp: float) -> Solution:
    """Return the meter that passes the largest flow at `dp` [Pa]. Raises `InputError` if it breaks a limit."""
    dp = dp if isinstance(dp, float) else float(floats(dp, "Pa"))  # a typed quantity keeps its unit, for messages
    if not dp > 0:
        raise InputError(error("impossible-value", "The upper Δp must be above zero", value=dp, limit=0.0))
    return _checked(_one(duty, dp, None), "Δp", dp)


def for_bore(duty: Duty, bore: float) -> Solution:
    """Return the meter of this `bore` [m] at 20 °C, with the Δp that the largest flow gives it."""
    bore = float(floats(bore, "m"))
    if not bore > 0:
        raise InputError(error("impossible-value", "The bore must be above zero", value=bore, limit=0.0))
    return _checked(_one(duty, None, bore), "bore", bore)


def _one(duty: Duty, dp: Values, bore: Values) -> Curve:
    if bore is None:
        return curve(duty, beta_for(duty, min(dp, duty.fluid.pressure / 2)))
    return curve(duty, floats(bore, "m") / duty.bore_at(1.0))


def _checked(one: Curve, what: str, value: float) -> Solution:
    sweep = curve(one.duty)
    if not one.allowed[0]:
        raise InputError(*no_design(one.duty, sweep, (what, value, one)))
    return _given(one, sweep, what == "bore")


def _given(one: Curve, sweep: Curve, keep_bore: bool) -> Solution:
    return _solution(design_at(one, 0), to_buy(one.duty, one.beta, keep_bore=keep_bore), None, sweep)


def _solution(exact: Design, buyable: Design | None, binding: str | None, sweep: Curve, *more: Finding) -> Solution:
    findings = [*of_meter(buyable or exact), *more]
    if buyable is None:
        mend = "ease the limit that sets the bore"
        findings.append(remark("not-buyable", "No bore in whole 0.01 mm keeps every limit", mend=mend))
    return Solution(exact, buyable, binding, sweep, findings + sweep.duty.findings())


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
