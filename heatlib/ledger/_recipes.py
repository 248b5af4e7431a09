"""For each published fit, how it was made, and our coefficients beside the printed ones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property, partial
from typing import Any

from heatlib._arrays import Array
from heatlib._display import Pictured
from heatlib._resources import read_toml
from heatlib.charts import Chart
from heatlib.ledger import _refits, _search
from heatlib.ledger._catalogue import Catalogue
from heatlib.ledger._printed import agreeing_digits, polynomials, printed_digits
from heatlib.tables import Table

_POWERS = "", "{}", "{}²", "{}³", "{}⁴", "{}⁵"


@dataclass(frozen=True)
class Coefficient:
    """A printed coefficient and ours. `printed` differs from `as_printed` only where a misprint is corrected."""

    term: str
    as_printed: str
    printed: float
    ours: float

    @property
    def digits(self) -> int:
        """How many significant digits are printed."""
        return printed_digits(self.as_printed)

    @property
    def agreeing(self) -> int:
        """How many of them ours gives."""
        sign = 1 if self.printed == float(self.as_printed) else -1
        return agreeing_digits(self.as_printed, sign * self.ours)

    @property
    def ours_text(self) -> str:
        """Ours, written as the printed one is, with two more digits."""
        mantissa, mark, exponent = self.as_printed.partition("e")
        places = len(mantissa.partition(".")[2]) + 2
        return f"{self.ours / 10.0 ** int(exponent or 0):.{places}f}{mark}{exponent}"

    @property
    def deviation(self) -> float:
        """Ours over the printed one, less 1."""
        return self.ours / self.printed - 1


@dataclass(frozen=True, eq=False)
class Recipe(Pictured):
    """A published fit, made again by `steps`, in its source's own variables.

    `basis` says where the steps come from. They are a `candidate` if a search found them.
    """

    name: str
    source: str
    title: str
    formula: str
    steps: Sequence[str]
    basis: str
    candidate: bool
    note: str
    coefficients: tuple[Coefficient, ...]
    _make: Callable[..., Array] = field(repr=False)
    _choices: _search.Choices = field(repr=False)

    @property
    def exact(self) -> bool:
        """Whether every printed digit of every coefficient comes out."""
        return all(c.agreeing == c.digits for c in self.coefficients)

    @property
    def worst(self) -> float:
        """The greatest relative difference of a coefficient from the printed one."""
        return max(abs(c.deviation) for c in self.coefficients)

    @property
    def outcome(self) -> str:
        """How near the coefficients come, in words."""
        if self.exact:
            return "every printed digit agrees"
        if self.worst < 0.2:
            return f"the coefficients agree within {100 * self.worst:.2g} %"
        return "the coefficients are not recovered"

    @cached_property
    def search(self) -> _search.Search | None:
        """The search of what the source leaves open, run when first asked for; None if nothing is open."""
        printed = [c.printed for c in self.coefficients]
        return _search.search(self._make, self._choices, printed) if self._choices else None

    def steps_table(self) -> Table:
        """Return the recipe in words."""
        steps = [[f"Step {n}", step] for n, step in enumerate(self.steps, 1)]
        rows = [["Formula", self.formula], *steps, ["Basis", self.basis], ["Note", self.note]]
        return Table(["Part", "Recipe"], [row for row in rows if row[1]])

    def table(self, *, as_text: bool = True) -> Table:
        """Return our coefficients beside the printed ones: in the source's notation, or else as full numbers."""
        rows = [
            [c.term, *((c.as_printed, c.ours_text) if as_text else (float(c.as_printed), c.ours)), c.agreeing, c.digits]
            for c in self.coefficients
        ]
        columns = ["Term", "Printed", "Ours", "Digits that agree", "Digits printed"]
        return Table(columns, rows, f"{self.title}: {self._standing}", digits=8)

    def to_frame(self) -> Any:
        """Return the coefficients as a pandas DataFrame."""
        return self.table(as_text=False).to_frame()

    def chart(self) -> Chart:
        """Return the digits that agree, for each coefficient."""
        terms = [c.term for c in self.coefficients]
        caption = "Where the dark bar covers the light one, every printed digit agrees."
        chart = Chart(self.title, "Significant digits", "", height=110 + 20 * len(terms), caption=caption)
        chart.bars([c.digits for c in self.coefficients], terms, "printed", colour=5)
        return chart.bars([c.agreeing for c in self.coefficients], terms, "that agree", colour=0)

    def to_json(self) -> dict[str, Any]:
        """Return the recipe as plain data, without its search."""
        keys = "name", "source", "title", "formula", "steps", "basis", "candidate", "note", "exact", "worst"
        rows = [asdict(c) | {"digits": c.digits, "agreeing": c.agreeing} for c in self.coefficients]
        return {key: getattr(self, key) for key in keys} | {"coefficients": rows}

    @property
    def _standing(self) -> str:
        return self.outcome + (" (the recipe is a candidate)" if self.candidate else "")

    def _headline(self) -> str:
        return f"{self.title}, {self._standing}"

    def _summary(self) -> Table:
        return self.table()

    def _repr_html_(self) -> str:
        return self.steps_table()._repr_html_() + super()._repr_html_()


class Recipes(Catalogue[Recipe]):
    """The recipes, by name."""

    _member = "recipe"

    def _headline(self) -> str:
        return f"{len(self)} published fits, {sum(r.exact for r in self.values())} to every printed digit"

    def _summary(self) -> Table:
        return self.table()

    def table(self) -> Table:
        """Return how near each recipe comes."""
        rows = [
            [
                r.name,
                r.title,
                f"{sum(c.agreeing for c in r.coefficients)} of {sum(c.digits for c in r.coefficients)}",
                r.outcome,
                "candidate, found by search" if r.candidate else "from the source",
            ]
            for r in self.values()
        ]
        return Table(["Name", "Fit", "Digits that agree", "Outcome", "Recipe"], rows, "Published fits, made again")


@cache
def recipes() -> Recipes:
    """Make every published fit again.

    >>> [f"{c.ours:.4f}" for c in recipes()["loss-orifice"].coefficients]
    ['-0.7487', '-0.1922', '1.0140']
    """
    words, found = read_toml("recipes.toml"), {}
    for name, terms, printed, make, choices in _fits():
        text = words.get(words[name].get("like"), {}) | words[name]
        # The one misprinted coefficient has the wrong sign.
        meant = [
            -float(v) if term == text.get("wrong_sign") else float(v) for term, v in zip(terms, printed, strict=True)
        ]
        rows = tuple(map(Coefficient, terms, printed, meant, make().tolist()))
        about = (text[key] for key in ("source", "title", "formula", "steps", "basis", "candidate", "note"))
        found[name] = Recipe(name, *about, rows, make, choices)  # type: ignore[call-arg]
    return Recipes(found)


def _fits() -> Iterator[tuple[str, list[str], list[str], Callable[..., Array], _search.Choices]]:
    printed = polynomials()
    for device in _refits.LOSS_POINTS:
        family = device.removesuffix("-corner")
        name = f"loss-{family.removeprefix('nozzle-')}"
        yield name, _terms("β", 3), printed["loss"][family], partial(_refits.loss_quadratic, device), {}
    for which, (name, key) in enumerate((("cht", "by_temperature"), ("chp", "by_pressure"))):
        yield name, _terms("Θ", 4), printed["enthalpy"][key], partial(_refits.enthalpy_cubic, which), _search.ENTHALPY
    for part, row in enumerate(printed["kappa"]):
        names = "a0", "a1", "a2"
        terms = [f"{a}: {term}" for a in names for term in _terms("Θ", len(row[a]))]
        values = [value for a in names for value in row[a]]
        yield f"kappa-{part + 1}", terms, values, partial(_refits.kappa_polynomials, part), _search.KAPPA
    halves = ("paper-cold", (200, 250, 300, 400)), ("paper-hot", (400, 500, 600, 650))
    for (name, celsius), row in zip(halves, printed["kappa_paper"], strict=True):
        terms = [f"{letter}{i}" for i in range(4) for letter in "abc"]
        values = [value for three in row["terms"] for value in three]
        yield (
            name,
            terms,
            values,
            partial(_refits.paper_hyperbolas, celsius=celsius[:3]),
            _search.paper_choices(celsius),
        )


def _terms(variable: str, count: int) -> list[str]:
    return [power.format(variable) or "constant" for power in reversed(_POWERS[:count])]
