"""Every number that the sources print, beside what the library computes for it.

>>> next(claim.verdict for claim in claims() if claim.item == "Table 2.3, U′W, %")
'not reproduced'
"""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import cache
from typing import Any

from heatlib._resources import read_toml
from heatlib.findings import finite_or_none
from heatlib.fits import kappa
from heatlib.ledger._values import computed_values
from heatlib.tables import Table

__all__ = ["VERDICTS", "Claim", "claims", "table", "tally"]

VERDICTS = ("reproduced", "reproduced under an assumption", "misprint", "not reproduced", "not checkable")


@dataclass(frozen=True)
class Claim:
    """A printed number and its verdict. Values are in the unit that `item` names.

    `mended` is what a misprint should have been. `note` holds the assumption, the mend or the explanation.
    `tabulated` marks the values of the κ paper's table.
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

    @property
    def computed_text(self) -> str:
        """The computed value, to one place more than the printed one."""
        places = max(1 - int(Decimal(self.as_printed or 0).as_tuple().exponent), 1)
        return f"{self.computed:.{places}f}" if math.isfinite(self.computed) else ""

    def to_json(self) -> dict[str, Any]:
        """Return the claim as plain data, with None where there is no number."""
        return asdict(self) | {key: finite_or_none(getattr(self, key)) for key in ("printed", "computed", "tolerance")}


@cache
def claims() -> tuple[Claim, ...]:
    """Run the library on every row of data/ledger.toml, and on the κ paper's table."""
    ledger, values = read_toml("ledger.toml"), computed_values()
    found = [_judged(group | row, values) for group in ledger["groups"] for row in map(_named, group["rows"])]
    for p, T, printed in zip(*kappa.table(), strict=True):
        item = f"Table 1, κ at {T - 273.15:.0f} °C and {p / 98066.5:g} kgf/cm²"
        row = ledger["table"] | {"item": item, "printed": f"{printed:.4f}", "key": "κ"}
        found.append(_judged(row, {"κ": float(kappa.METHODS["exact"].where_valid(p, T))}))
    return tuple(found)


def table(rows: Iterable[Claim]) -> Table:
    """Return claims as a table."""
    lines = [[c.source, c.item, c.as_printed, c.computed_text, c.verdict] for c in rows]
    return Table(["Source", "Item", "Printed", "Computed", "Verdict"], lines)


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
        return float(text), row.get("digits_off", 1) * 10.0 ** int(Decimal(text).as_tuple().exponent)

    def holds(value: float, tolerance: float) -> bool:
        return computed <= value if row.get("at_most") else abs(computed - value) <= tolerance * (1 + 1e-9)

    computed = values[row["key"]] if row["key"] else math.nan
    printed, tolerance = number(row["printed"])
    mended = number(row["mended"]) if "mended" in row else None
    if math.isnan(computed):
        verdict, note = "not checkable", row.get("note", "")
    elif holds(printed, tolerance):
        verdict, note = VERDICTS["assumption" in row], row.get("assumption", "")
    else:
        verdict, note = "misprint" if mended and holds(*mended) else "not reproduced", row.get("note", "")
    item = f"{row['prefix']}, {row['item']}" if "prefix" in row else row["item"]
    as_printed = f"{printed:.6g}" if row["printed"].startswith("=") else row["printed"]
    particulars = mended[0] if mended else None, note, row["lesson"], row.get("tabulated", False)
    return Claim(row["source"], item, printed, computed, verdict, as_printed, tolerance, *particulars)
