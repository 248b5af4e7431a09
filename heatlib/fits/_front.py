"""The least error that each number of coefficients buys, with the published formulas beside it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from heatlib._arrays import Values
from heatlib._display import Pictured
from heatlib.charts import Chart
from heatlib.fits import _checks, kappa, published
from heatlib.fits._data import Data, read_table
from heatlib.fits._errors import percent
from heatlib.fits._fitting import check_range, check_shape, require, sampled
from heatlib.fits._polynomial import Fit, even_grid, yardstick
from heatlib.fits._program import AnyFit
from heatlib.fits._ranges import BetaRange, StateRange
from heatlib.fits._solver import GREATEST_CONDITION, LEAST_DENOMINATOR, Problem, condition
from heatlib.fits._table_fit import TableFit, posed
from heatlib.fits._table_fitting import TABLE_METHODS, weights_for
from heatlib.fits._targets import Target
from heatlib.fits._terms import Terms, all_terms
from heatlib.tables import Table

MOST_COEFFICIENTS = 30
_EXACT = 1e-12


class Entry(NamedTuple):
    """One formula: its form or its source, its number of coefficients, its worst deviation, and the fit if ours."""

    form: str
    size: int
    worst: float
    fit: AnyFit | None = None


@dataclass(frozen=True, eq=False)
class Front(Pictured):
    """The best formulas that the search found, each better than every shorter one of its form.

    A `rational` one is listed only where it beats the `polynomials`. `marks` are the published formulas.
    """

    title: str
    polynomials: Sequence[Entry]
    rational: Sequence[Entry]
    marks: Sequence[Entry]

    def within(self, worst: float) -> AnyFit | None:
        """Return the shortest fit whose deviation is at most `worst`, a fraction; None if there is none."""
        good = [entry for entry in (*self.polynomials, *self.rational) if entry.worst <= float(worst)]
        return min(good, key=lambda entry: entry.size).fit if good else None

    def chart(self) -> Chart:
        """Draw the worst deviation against the number of coefficients."""
        caption = "Lower and further left is better. Where a curve flattens, more coefficients buy little."
        chart = Chart(self.title, "Number of coefficients", "Worst deviation, %", log_y=True, caption=caption)
        for colour, entries in enumerate((self.polynomials, self.rational)):
            if entries:
                sizes, worsts = [e.size for e in entries], [100 * max(e.worst, _EXACT) for e in entries]
                chart.line(sizes, worsts, entries[0].form, colour=colour).points(sizes, worsts, colour=colour, size=6)
        for n, mark in enumerate(self.marks):
            chart.points(mark.size, 100 * mark.worst, mark.form, colour=n + 2, symbol="diamond", size=12)
        return chart

    def table(self) -> Table:
        """Return a row for each formula, the shortest first."""
        rows = [[entry.size, entry.form, 100 * entry.worst] for entry in self._entries]
        return Table(["Coefficients", "Formula", "Worst deviation, %"], rows, self.title, 3)

    def to_json(self) -> list[dict[str, Any]]:
        """Return each formula's form, number of coefficients and worst deviation."""
        return [{"form": entry.form, "size": entry.size, "worst": entry.worst} for entry in self._entries]

    @property
    def _entries(self) -> list[Entry]:
        return sorted((*self.polynomials, *self.rational, *self.marks), key=lambda entry: entry.size)

    def _headline(self) -> str:
        best = min((*self.polynomials, *self.rational), key=lambda entry: entry.worst)
        return f"from {percent(self.polynomials[0].worst)} with 1 coefficient to {percent(best.worst)} with {best.size}"

    def _summary(self) -> Table:
        return self.table()


def front(
    of: Any,
    over: StateRange | BetaRange | None = None,
    *,
    most: int = 14,
    method: str = "minimax",
    rational: bool = True,
    units: Mapping[str, str] | None = None,
    **reading: Any,
) -> Front:
    """Fit a `Target` over a range, or whatever `read_table` takes, with 1, 2 … `most` coefficients.

    A target's fits are measured on a finer grid than they are made on. A table's are measured at its points, and
    get at most half as many coefficients as it has points.
    """
    check_shape(method, TABLE_METHODS, [], None)
    require(
        1 <= most <= MOST_COEFFICIENTS, "fit-size", "The front's size is out of range", f"give 1 to {MOST_COEFFICIENTS}"
    )
    make: Callable[[Terms], AnyFit]
    if isinstance(of, Target):
        check_range(of, span := over or of.usual_range)
        flat = isinstance(span, BetaRange)
        problem = sampled(of, span, (41, 1) if flat else (21, 21), span.follows_boundary)
        degrees, title = (7, 0) if flat else (6, 8), f"{of.title or of.name}: {span.in_words.split(' at ')[-1]}"
        fine = span.scaled(even_grid(span), span.follows_boundary)
        marks = list(_marks(of, span))

        def make(terms: Terms) -> Fit:
            return Fit(of, span, terms.powers, terms.coefficients, span.follows_boundary, terms.in_denominator)
    else:
        data = read_table(of, **reading).in_units(units)
        weights = weights_for(data, method, None)
        problem, fine = posed(data, weights), data._scaled(data._grid(101))
        # One spare value of each input checks the fit between the others.
        along, across = ([min(max(len(np.unique(at)) - 2, 1), 8) for at in data.points] + [0])[:2]
        degrees, title, marks = (
            (along, across),
            f"The best formulas for {data.value.name or data.value.symbol}",
            list(_marks_on(data)),
        )
        most, make = min(most, max(_checks.distinct_points(data) // 2, 1)), partial(TableFit, data, method, weights)

    def search(form: str, pool: Terms, rivals: Sequence[Entry]) -> list[Entry]:
        entries: list[Entry] = []
        for terms in _candidates(problem, pool, most, method):
            best = min((e.worst for e in (*entries, *rivals) if e.size <= len(terms.powers)), default=np.inf)
            if np.min(terms.denominator(*fine)) > LEAST_DENOMINATOR and best > _EXACT:
                entry = Entry(form, len(terms.powers), (fit := make(terms)).errors().worst, fit)
                entries += [entry] * (entry.worst < 0.99 * best)
        return entries

    above, below = [degrees[0]] * (degrees[1] + 1), (min(degrees[0], 4), min(degrees[1], 4))
    polynomials = search("polynomial", all_terms(above), ())
    return Front(
        title, polynomials, search("rational", all_terms(above, below), polynomials) if rational else [], marks
    )


def _candidates(problem: Problem, pool: Terms, most: int, method: str) -> Iterator[Terms]:
    # Terms are chosen on a sample of a long table, and then fitted to all of it.
    sample = problem.part(np.random.default_rng(0).permutation(len(problem.x))[:1000])
    for terms in sample.growing(pool, min(most, len(pool.powers))):
        if bool(terms.in_denominator) == bool(pool.in_denominator):
            terms = problem.solve(terms, method)
            if condition(problem.slopes(terms)) < GREATEST_CONDITION:
                yield terms


def _published(name: str) -> Iterator[tuple[str, int, Callable[..., Values]]]:
    if name == "kappa":
        for part, (refit, best) in enumerate(zip(kappa.refits(), kappa.rational_fits(), strict=True)):
            yield "the thesis", refit.size, partial(published.kappa, part)
            yield "heatlib's polynomial", refit.size, refit
            yield "heatlib's rational formula", best.size, best
    elif name in ("cht-water", "chp-water"):
        yield "the thesis, corrected", 4, lambda p, T: published.enthalpy_sensitivities(p, T)[name == "chp-water"]


def _marks(target: Target, over: StateRange | BetaRange) -> Iterator[Entry]:
    """Measure each published formula that covers the whole range, as the fits are measured."""
    points = even_grid(over)
    exact, formulas = target.exact(*points), list(_published(target.name))
    if target.name == "kappa":
        formulas.append(("the κ paper", _paper_size(points[1]), _paper))
    if target.device and published.loss_coefficients(target.device):
        formulas.append(("the thesis", 3, partial(published.loss_ratio, target.device)))
    for source, size, formula in formulas:
        if np.isfinite(worst := np.abs((formula(*points) - exact) / yardstick(target, points, exact)).max()):
            yield Entry(source, size, float(worst))


def _marks_on(data: Data) -> Iterator[Entry]:
    """A table of κ against p and T can be held against the published formulas too."""
    states = {variable.kind: (variable, at) for variable, at in zip(data.inputs, data.points, strict=True)}
    if data.value.symbol.casefold() == "kappa" and all(
        kind in states and states[kind][0].unit for kind in ("pressure", "temperature")
    ):
        p, T = (
            states[kind][0].numbers_in(unit, states[kind][1])
            for kind, unit in (("pressure", "Pa"), ("temperature", "K"))
        )
        for source, size, formula in (*_published("kappa"), ("the κ paper", _paper_size(T), _paper)):
            if np.isfinite(worst := data._errors(formula(p, T)).worst):
                yield Entry(source, size, worst)


def _paper(p: Values, T: Values) -> Values:
    return kappa.METHODS["paper"].where_valid(p, T)


def _paper_size(T: Values) -> int:
    """The paper has twelve coefficients on each side of 350 °C."""
    return 24 if T.min() < 623.15 < T.max() else 12
