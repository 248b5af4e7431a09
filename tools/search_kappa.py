"""Search for the rational κ formulas of data/fits/kappa_rational.toml, and print one range's entry.

    python -m tools.search_kappa RANGE TRIALS SEED

Simulated annealing over the choice of terms: each trial drops a few, adds promising others, and is scored by least
squares on a coarse grid. The best choices are then fitted by minimax, and measured on a fine grid.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np

from heatlib import fits
from heatlib.fits._fitting import sampled
from heatlib.fits._solver import _chosen, _misfits, _swapped
from heatlib.fits._terms import Terms, all_terms

KAPPA = fits.target("kappa")
# For each range: its number of coefficients, the stretch to start from (0 for none), its roots, and its power of T.
FORMS = [(14, 0.0, 0, 0), (14, 0.45, 0, 0), (11, 0.0, 2, 2)]


@dataclass(frozen=True)
class Stretched:
    """Terms in x and y/(1 + stretch·x), with the stretch as one more coefficient."""

    terms: Terms
    stretch: float

    @property
    def coefficients(self):
        return (*self.terms.coefficients, self.stretch)

    def with_coefficients(self, values):
        return Stretched(self.terms.with_coefficients(values[:-1]), float(values[-1]))

    def __call__(self, x, y):
        return self.terms(x, y / (1 + self.stretch * x))

    def denominator(self, x, y):
        return self.terms.denominator(x, y / (1 + self.stretch * x))

    def slopes(self, x, y):
        by_stretch = (replace(self, stretch=self.stretch + 1e-7)(x, y) - self(x, y)) / 1e-7
        return np.column_stack([self.terms.slopes(x, y / (1 + self.stretch * x)), by_stretch])


def search(part, trials, seed):
    (size, stretch, roots, by_temperature), over = FORMS[part], fits.published.KAPPA_RANGES[part]
    count, power, random = size - bool(stretch), 2**roots, np.random.default_rng(seed)
    form = fits.Fit(KAPPA, over, (), (), part == 0, roots=roots, temperature_power=by_temperature)
    pool = all_terms([6] * 9, (4, 4)) if form.by_boundary else all_terms([3] * 13, (3, 10))

    def posed(grid):
        plain = sampled(KAPPA, over, grid, form.by_boundary)
        plain = replace(plain, y=plain.y / (1 + form._half_width * plain.x) ** by_temperature)
        return replace(plain, wanted=plain.wanted**power, weight=plain.weight / (power * plain.wanted ** (power - 1)))

    def scored(columns, near, stretch, least):
        formula = Stretched(near._multiplied_out(_chosen(pool, columns)), stretch)
        misfit = np.linalg.norm(coarse.residuals(formula))
        for _ in range(3 if stretch and misfit < 4 * least else 0):
            step = np.linalg.lstsq(coarse.slopes(formula), -coarse.residuals(formula))[0]
            trial = formula.with_coefficients(formula.coefficients + step)
            if (smaller := np.linalg.norm(coarse.residuals(trial))) < misfit:
                formula, misfit = trial, smaller
        sound = np.min(formula.denominator(coarse.x, coarse.y)) > 0.02 and 0 <= formula.stretch < 0.9
        return misfit if sound else np.inf, formula

    coarse, found = posed((13, 17)), {}
    kept, least, denominator = [], np.inf, 1.0
    for trial in range(trials):
        tried = stretch and float(np.clip(stretch + 0.04 * random.normal(), 0.03, 0.85))
        near = replace(coarse, y=coarse.y / (1 + tried * coarse.x))
        triangle = near._triangle(pool, denominator)
        columns = [0, *random.permutation([c for c in kept if c])[: count - 1 - random.integers(1, 5)].tolist()]
        while len(columns) < count:
            columns.append(int(np.argsort(_misfits(triangle, columns))[random.integers(10)]))
        columns = tuple(_swapped(triangle, columns) if random.random() < 0.5 else sorted(columns))
        misfit, formula = found[columns] = found.get(columns) or scored(columns, near, tried, least)
        if misfit < least * np.exp(0.25 * (1 - trial / trials) * random.exponential()):
            kept, least, stretch = columns, misfit, formula.stretch
            denominator = formula.denominator(coarse.x, coarse.y)

    def finished(formula, grid):
        formula = posed(grid)._descended(formula if stretch else formula.terms, "minimax")
        terms, last = (formula.terms, formula.stretch) if stretch else (formula, 0.0)
        return replace(form, **vars(terms), stretch=last)

    best = [formula for _, formula in sorted(found.values(), key=lambda pair: pair[0])[:15]]
    return finished(min(best, key=lambda formula: finished(formula, (31, 31)).errors().worst), (101, 101)).rounded(8)


if __name__ == "__main__":
    part, trials, seed = map(int, sys.argv[1:])
    fit = search(part - 1, trials, seed)
    terms = [f"    [{i}, {j}, {c!r}]," for (i, j), c in zip(fit.powers, fit.coefficients, strict=True)]
    split = len(terms) - fit.in_denominator
    print(f"[[ranges]]  # python -m tools.search_kappa {part} {trials} {seed}")
    print(f"by_boundary = {str(fit.by_boundary).lower()}", f"stretch = {fit.stretch}", f"roots = {fit.roots}", sep="\n")
    print(f"temperature_power = {fit.temperature_power}")
    print("numerator = [", *terms[:split], "]", "denominator = [", *terms[split:], "]", sep="\n")
    print(f"worst deviation {100 * fit.errors((401, 307)).worst:.4f} %", file=sys.stderr)
