"""A notebook as a page sees it: its heading, and which of its cells the page's own kernel has to run."""

import ast
import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

from heatlib._resources import NOTEBOOKS
from heatlib.findings import InputError, error

# A title, with the one plain paragraph that may follow it.
_HEADING = re.compile(r"\s*# .*(\n\s*\n(?![-*] |[#<|>$!`]|\d+\. )\S.*(\n\S.*)*)?")


@dataclass(frozen=True)
class Notebook:
    path: Path
    digest: str
    title: str
    kernel_name: str
    heading: str
    cells: list[Any]

    @property
    def code(self) -> dict[int, Any]:
        """The code cells that hold anything, by their place among all the cells."""
        return {at: cell for at, cell in enumerate(self.cells) if cell.cell_type == "code" and cell.source.strip()}

    @property
    def dashboard_at(self) -> int | None:
        """The place of a lesson's dashboard; None for a notebook with no `dashboard` tag, which runs whole."""
        return max(self.code) if any("dashboard" in _tags(cell) for cell in self.code.values()) else None

    def dashboard_sources(self) -> list[str]:
        """What a lesson's kernel runs: the tagged cells without what they show, and then the dashboard."""
        *before, last = self.code.values()
        needed = [cell.source for cell in before if _tags(cell) & {"parameters", "dashboard"}]
        return [*map(_without_trailing_expression, needed), last.source]


def folder(given: Path | None) -> Path:
    """The user's own folder of notebooks, or else the shipped one."""
    chosen = (given or NOTEBOOKS).resolve()
    if not (chosen / "index.ipynb").is_file():
        raise InputError(
            error("unreadable-file", f"{chosen} holds no index.ipynb", mend="name a folder that heatlib lab made")
        )
    return chosen


def read(path: Path) -> Notebook:
    try:
        data = path.read_bytes()
        # nbformat.reads would also validate, which costs more than drawing the page.
        node = nbformat.convert(nbformat.reader.reads(data.decode("utf-8-sig")), 4)
        cells = [cell for cell in node.cells if cell.cell_type in ("code", "markdown") and cell.source.strip()]
    except Exception as fault:  # damaged JSON fails in many ways
        raise InputError(
            error("unreadable-file", f"{path.name} is not a readable notebook ({fault})", mend="save it from Jupyter")
        ) from None
    heading = ""
    if cells and cells[0].cell_type == "markdown" and (found := _HEADING.match(cells[0].source)):
        heading, cells[0].source = found[0].strip(), cells[0].source[found.end() :]
    title = node.metadata.get("title") or heading.partition("\n")[0][2:] or path.stem
    kernel_name = node.metadata.get("kernelspec", {}).get("name", "python3")
    return Notebook(path, hashlib.sha256(data).hexdigest()[:20], title, kernel_name, heading, cells)


def _tags(cell: Any) -> set[str]:
    return set(cell.get("metadata", {}).get("tags", ()))


def _without_trailing_expression(source: str) -> str:
    try:
        last = ast.parse(source).body[-1]
    except (SyntaxError, IndexError):  # IPython's own syntax, or only comments
        return source
    if not isinstance(last, ast.Expr):
        return source
    lines = source.encode().splitlines(keepends=True)
    return (b"".join(lines[: last.lineno - 1]) + lines[last.lineno - 1][: last.col_offset]).decode()
