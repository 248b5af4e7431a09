"""Every number that the sources print, with its verdict."""

import math
from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass, fields
from decimal import Decimal
from functools import cache
from typing import Any

from heatlib._display import Pictured, Shown
from heatlib._resources import read_toml
from heatlib.charts import Chart
from heatlib.findings import finite_or_none, quoted, suggestion
from heatlib.fits import kappa
from heatlib.ledger._printed import last_place
from heatlib.ledger._values import computed_values
from heatlib.tables import Table

# The last is for a number that our rule gives only because the rule was read from that number.
VERDICTS = (
    "reproduced",
    "reproduced under an assumption",
    "misprint",
    "not reproduced",
    "not checkable",
    "rule inferred from it",
)
_LISTED = 20


@dataclass(frozen=True)
class Claim(Shown):
    """A printed number and its verdict. Values are in the unit that `item` names.

    `mended` is what a misprint should have been. `note` holds the assumption, the mend or the explanation.
    `tabulated` marks the values of the κ paper's table. `candidate` is a reading, found by search, that would give
    a number that is not reproduced; it is no proof.
    """

    source: str
    item: str
    printed: float
    computed: float
    verdict: str
    as_printed: str
    tolerance: float
    mended: float | None
    note: str
    lesson: str
    tabulated: bool = False
    candidate: str = ""

    @property
    def explanation(self) -> str:
        """The note, and the candidate if there is one."""
        return f"{self.note} Candidate, found by search: {self.candidate}" if self.candidate else self.note

    @property
    def computed_text(self) -> str:
        """The computed value, to one place more than the printed one."""
        places = max(1 - int(Decimal(self.as_printed or 0).as_tuple().exponent), 1)
        return f"{self.computed:.{places}f}" if math.isfinite(self.computed) else ""

    def to_json(self) -> dict[str, Any]:
        """Return the claim as plain data, with None where there is no number."""
        return asdict(self) | {key: finite_or_none(getattr(self, key)) for key in ("printed", "computed", "tolerance")}

    def _headline(self) -> str:
        return f"{self.item}: printed {self.as_printed or 'in words'}, {self.verdict}"

    def _summary(self) -> Table:
        return table([self], explained=True)


class Claims(Pictured, tuple[Claim, ...]):
    """A tuple of claims. It shows as its tally, and `to_frame` has a row for each claim."""

    def matching(self, words: str = "", *, verdict: str | None = None, source: str | None = None) -> "Claims":
        """Return the claims of this verdict and source whose item or explanation holds `words`, in any case."""
        sources = tuple(dict.fromkeys(claim.source for claim in claims()))
        for given, known in ((verdict, VERDICTS), (source, sources)):
            if given is not None and given not in known:
                raise ValueError(f"{quoted(given)} is not in the ledger; {suggestion(given, known)}")
        return Claims(
            c
            for c in self
            if words.strip().casefold() in f"{c.item} {c.explanation}".casefold()
            and verdict in (None, c.verdict)
            and source in (None, c.source)
        )

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each claim."""
        return Table([field.name for field in fields(Claim)], [astuple(claim) for claim in self]).to_frame()

    def chart(self) -> Chart:
        """Return how many have each verdict."""
        counts = [sum(claim.verdict == verdict for claim in self) for verdict in VERDICTS]
        caption = "Only the first two bars are reproductions. The last is agreement that proves nothing."
        return Chart("Verdicts", "Printed numbers", "", height=190, caption=caption).bars(counts, VERDICTS)

    def _headline(self) -> str:
        apart = sum(claim.tabulated for claim in self)
        return f"{len(self) - apart} printed numbers" + (f" and {apart} values of the κ table" if apart else "")

    def _summary(self) -> Table:
        return table(self, explained=True) if len(self) <= _LISTED else tally(self)


@cache
def claims() -> Claims:
    """Run the library on every row of data/ledger.toml, and on the κ paper's table."""
    ledger, values = read_toml("ledger.toml"), computed_values()
    found = [_judged(group | row, values) for group in ledger["groups"] for row in map(_named, group["rows"])]
    for p, T, printed in zip(*kappa.table(), strict=True):
        item = f"Table 1, κ at {T - 273.15:.0f} °C and {p / 98066.5:g} kgf/cm²"
        row = ledger["table"] | {"item": item, "printed": f"{printed:.4f}", "key": "κ"}
        found.append(_judged(row, {"κ": float(kappa.METHODS["exact"].where_valid(p, T))}))
    return Claims(found)


def table(rows: Iterable[Claim], *, explained: bool = False) -> Table:
    """Return claims as a table; if `explained`, with the reason for each verdict."""
    columns = ["Source", "Item", "Printed", "Computed", "Verdict", "Why"][: 5 + explained]
    lines = [[c.source, c.item, c.as_printed, c.computed_text, c.verdict, c.explanation] for c in rows]
    return Table(columns, [line[: len(columns)] for line in lines])


def tally(rows: Iterable[Claim]) -> Table:
    """Return how many claims have each verdict, with the κ paper's table apart."""
    rows = list(rows)
    counts = [
        [verdict, *(sum(c.verdict == verdict and c.tabulated == apart for c in rows) for apart in (False, True))]
        for verdict in VERDICTS
    ]
    return Table(["Verdict", "Printed numbers", "Values of the κ table"], counts, "Tally")


def _named(row: list[Any]) -> dict[str, Any]:
    item, printed, key, *more = row
    return {"item": item, "printed": printed, "key": key} | (more[0] if more else {})


def _judged(row: dict[str, Any], values: dict[str, float]) -> Claim:
    def number(text: str) -> tuple[float, float]:
        """Return a printed figure, or the value of a printed equation, with its tolerance."""
        if text.startswith("="):
            return values[text[1:]], abs(values[text[1:]]) * row.get("within", 1e-6)
        if not text:
            return math.nan, math.nan
        return float(text), last_place(text)

    def holds(value: float, tolerance: float) -> bool:
        if row.get("at_most"):
            return computed <= value
        inside = bool(row.get("band_end")) and 0 <= computed / value <= 1
        return inside or abs(computed - value) <= tolerance * (1 + 1e-9)

    computed = values[row["key"]] if row["key"] else math.nan
    printed, tolerance = number(row["printed"])
    mended = number(row["mended"]) if "mended" in row else None
    if math.isnan(computed):
        verdict, note = "not checkable", row.get("note", "")
    elif holds(printed, tolerance) and "inferred" in row:
        verdict, note = "rule inferred from it", f"This is no reproduction: {row['inferred']}"
    elif holds(printed, tolerance):
        verdict, note = VERDICTS["assumption" in row], row.get("assumption", row.get("remark", ""))
    else:
        verdict, note = "misprint" if mended and holds(*mended) else "not reproduced", row.get("note", "")
    item = f"{row['prefix']}, {row['item']}" if "prefix" in row else row["item"]
    as_printed = f"{printed:.6g}" if row["printed"].startswith("=") else row["printed"]
    candidate = row.get("candidate", "").format_map(values)
    particulars = mended[0] if mended else None, note, row["lesson"], row.get("tabulated", False), candidate
    return Claim(row["source"], item, printed, computed, verdict, as_printed, tolerance, *particulars)
