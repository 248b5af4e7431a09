"""A table of results, shown the same way in a terminal, a page and a spreadsheet."""

import csv
import io
import math
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup, escape

from heatlib import measures
from heatlib.units import significant

__all__ = ["Table"]

MISSING = "–"
_NUMBER = re.compile(r"[-+−±≤≥<> ]*\d[\d .]*(e[-+]?\d+)?\s?[%*]?")
_SIGNED = re.compile(r"[-+]\d+\.?\d*([eE][-+]?\d+)?")


@dataclass(frozen=True, init=False)
class Table:
    """Rows under column headings. Numbers are shown to `digits` significant digits, and exported in full.

    A heading given as (label, kind) takes numbers in SI, and shows them in the units in force: see `heatlib.measures`.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    title: str = ""
    digits: int = 6

    def __init__(
        self, columns: Sequence[measures.Label], rows: Sequence[Sequence[Any]], title: str = "", digits: int = 6
    ) -> None:
        if any(isinstance(column, tuple) for column in columns):
            scales = [measures.scale(column) for column in columns]
            columns = [scale.text for scale in scales]
            rows = [[_converted(cell, scale) for cell, scale in zip(row, scales, strict=True)] for row in rows]
        vars(self).update(columns=columns, rows=rows, title=title, digits=digits)

    def __str__(self) -> str:
        lines = [[printable(cell) for cell in row] for row in (self.columns, *self._cells())]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        pads = [str.rjust if numeric else str.ljust for numeric in self._numeric_columns()]
        body = [
            "  ".join(pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)).rstrip()
            for line in lines
        ]
        body.insert(1, "  ".join("-" * width for width in widths))
        return "\n".join([printable(self.title), *body] if self.title else body)

    def __html__(self) -> Markup:
        return self._html(lambda cell, heading: escape(cell))

    def _html(self, write: Callable[[str, bool], Markup]) -> Markup:
        """`write` makes the HTML of a cell's text, and is told whether that is a heading."""
        cells = self._cells()
        # JupyterLab would set every cell to the right, sentences too.
        aligned = [' class="number"' if numeric else ' style="text-align:left"' for numeric in self._numeric_columns()]

        def line(tag: str, row: Sequence[Any]) -> str:
            texts = (write(cell, tag == "th") for cell in row)
            parts = (f"<{tag}{mark}>{text}</{tag}>" for mark, text in zip(aligned, texts, strict=True))
            return f"<tr>{''.join(parts)}</tr>"

        caption = f"<caption>{escape(self.title)}</caption>" if self.title else ""
        head, body = line("th", self.columns), "".join(line("td", row) for row in cells)
        return Markup(
            f'<table class="hl-table tex2jax_ignore">{caption}<thead>{head}</thead><tbody>{body}</tbody></table>'
        )

    def _repr_html_(self) -> str:
        return str(self.__html__())

    def __repr__(self) -> str:
        return str(self)

    def to_frame(self) -> Any:
        """Return the rows as a pandas DataFrame."""
        import pandas

        plain = [[cell.striptags() if isinstance(cell, Markup) else cell for cell in row] for row in self.rows]
        return pandas.DataFrame(plain, columns=list(self.columns))

    def to_csv(self) -> bytes:
        """Return CSV that a spreadsheet opens with its letters intact and no cell taken for a formula."""
        text = io.StringIO()
        csv.writer(text).writerows([_for_spreadsheet(cell) for cell in row] for row in (self.columns, *self.rows))
        return text.getvalue().encode("utf-8-sig")

    def _cells(self) -> list[list[str]]:
        return [[self._shown(cell) for cell in row] for row in self.rows]

    def _shown(self, cell: Any) -> str:
        if _is_missing(cell):
            return MISSING
        if isinstance(cell, float):
            return significant(cell, self.digits)
        return cell if isinstance(cell, str) else str(cell)

    def _numeric_columns(self) -> list[bool]:
        columns = [
            [cell for cell in column if cell not in ("", MISSING)] for column in zip(*self._cells(), strict=True)
        ]
        return [bool(cells) and all(map(_NUMBER.fullmatch, cells)) for cells in columns] or [False] * len(self.columns)


def printable(text: str) -> str:
    """Replace control characters, with which a user's text could steer a terminal or break XML."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", str(text))


def _converted(cell: Any, scale: measures.Scale) -> Any:
    return float(scale.shown(cell)) if scale.unit and isinstance(cell, numbers.Real) else cell


def _is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _for_spreadsheet(cell: Any) -> Any:
    if _is_missing(cell):
        return ""
    if isinstance(cell, Markup):
        cell = cell.striptags()
    if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) and not _SIGNED.fullmatch(cell):
        return "'" + cell
    return float(cell) if isinstance(cell, float) else cell
