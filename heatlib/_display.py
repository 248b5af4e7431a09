"""How a result shows itself in a notebook: a compact table with units, a short repr, a DataFrame and a figure."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from markupsafe import Markup, escape

from heatlib._remarks import counted, parted, standing
from heatlib.charts import Chart
from heatlib.findings import Finding
from heatlib.tables import Table

MOST_ROWS = 20
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=[%°€]|(?:[kMGµ]?(?:Pa|W|Wh|J)|kgf?|barg?|mm|m³|[tmhsKD])\b)")


def unbroken(text: str) -> str:
    """Keep each number on the same line as its unit."""
    return _BEFORE_A_UNIT.sub("\N{NO-BREAK SPACE}", text)


class Shown:
    """A result. A subclass gives `_headline` and `_summary`, and `to_frame` if that is more than its summary."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__repr__" not in vars(cls):  # @dataclass would write its own over an inherited one
            cls.__repr__ = Shown.__repr__  # type: ignore[method-assign]

    def _headline(self) -> str:
        """The answer in one line, with its unit."""
        raise NotImplementedError

    def _summary(self) -> Table:
        """The main figures, with their units."""
        raise NotImplementedError

    def to_frame(self) -> Any:
        """Return the result as a pandas DataFrame."""
        return self._summary().to_frame()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _repr_html_(self) -> str:
        findings = getattr(self, "findings", ())
        return str(escape(_shortened(self._summary())) + _listed(findings if isinstance(findings, Sequence) else ()))


class Pictured(Shown):
    """A result with a natural picture. A subclass also gives `chart`."""

    def chart(self) -> Chart:
        """Return the result's picture, for a lesson or a dashboard."""
        raise NotImplementedError

    def figure(self) -> Any:
        """Return the result's picture as a `plotly.graph_objects.Figure`."""
        return self.chart().to_plotly()


class Findings(list[Finding]):
    """A list of findings that shows as a table."""

    def _summary(self) -> Table:
        loud, quiet = parted(self)
        rows = [[standing(found), found.message, found.effect] for found in loud]
        rows += [[standing(found), found.advice, found.effect] for found in quiet]
        return Table(["Kind", "Finding", "Effect"], rows)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each finding."""
        keys = ["severity", "kind", "code", "field", "message", "effect"]
        return Table(keys, [[getattr(found, key) for key in keys] for found in self]).to_frame()

    def __repr__(self) -> str:
        return f"<Findings: {', '.join(dict.fromkeys(found.code for found in self)) or 'none'}>"

    def _repr_html_(self) -> str:
        return str(escape(self._summary())) if self else "<p>No findings.</p>"


def _shortened(table: Table) -> Table:
    if len(table.rows) <= MOST_ROWS:
        return table
    title = f"{table.title} (the first {MOST_ROWS} of {len(table.rows)} rows)".strip()
    return replace(table, rows=table.rows[:MOST_ROWS], title=title)


def _listed(findings: Iterable[Finding]) -> Markup:
    """Errors and warnings in full; assumptions and unverified rules folded into one line."""
    line = Markup('<p class="tex2jax_ignore"><b>{}.</b> {} {}</p>')
    loud, quiet = parted(findings)
    shown, folded = (
        Markup("").join(line.format(standing(f), f.advice, f.effect) for f in group) for group in (loud, quiet)
    )
    fold = Markup("<details><summary>Rests on {}</summary>{}</details>").format(counted(quiet), folded)
    return shown + fold if quiet else shown
