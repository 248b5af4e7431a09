"""The ledger, the coefficient tables and the figures as a folder of files."""

import json
import os
import platform
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from heatlib import __version__
from heatlib._resources import read_toml
from heatlib.findings import InputError, error
from heatlib.ledger._claims import claims, table, tally
from heatlib.ledger._gallery import figures
from heatlib.ledger._recipes import recipes
from heatlib.tables import Table

_LIBRARIES = "numpy", "scipy", "iapws", "pint", "matplotlib"
_CLAIM_KEYS = "source", "item", "as_printed", "computed", "tolerance", "verdict", "mended", "explanation"
_CLAIM_COLUMNS = "Source", "Item", "Printed", "Computed", "Tolerance", "Verdict", "Corrected", "Why"


def versions() -> dict[str, str]:
    """Return the versions of heatlib, of Python and of the libraries behind the numbers and the figures."""
    own = {"heatlib": __version__, "python": platform.python_version()}
    return own | {name: metadata.version(name) for name in _LIBRARIES}


def write(folder: str | os.PathLike[str]) -> list[Path]:
    """Write the whole reproduction into `folder`, and return the files. reproduction.html shows them together.

    Files of the same names are replaced, and others are left alone.
    """
    written = []
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, content in dict(_files()).items():
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            written.append(path)
    except OSError as fault:
        reason = "it is a file, not a folder" if isinstance(fault, FileExistsError) else fault.strerror
        problem = f"{fault.filename or folder} cannot be written: {reason}"
        raise InputError(error("unwritable-file", problem, mend="choose another folder")) from None
    return written


def _files() -> Iterator[tuple[str, str | bytes]]:
    yield "ledger.csv", Table(_CLAIM_COLUMNS, [[getattr(c, key) for key in _CLAIM_KEYS] for c in claims()]).to_csv()
    yield "tally.csv", tally(claims()).to_csv()
    for name, recipe in recipes().items():
        yield f"coefficients/{name}.csv", recipe.table(as_text=False).to_csv()
        if recipe.search:
            yield f"coefficients/{name}-tried.csv", recipe.search.choices_table().to_csv()
            yield f"coefficients/{name}-candidates.csv", recipe.search.ranking().to_csv()
    for name, figure in figures().items():
        chart = figure.chart()
        yield f"figures/figure-{name}.svg", chart.to_svg()
        yield f"figures/figure-{name}.png", chart.to_png()
        yield f"figures/figure-{name}.csv", chart.to_table().to_csv()
    yield "versions.json", json.dumps(versions(), indent=2) + "\n"
    yield "reproduction.html", _page()


def _page() -> str:
    import jinja2  # slow to import

    source = Path(__file__).with_name("reproduction.html.j2").read_text(encoding="utf-8")
    return jinja2.Template(source, autoescape=True, trim_blocks=True).render(
        tally=tally(claims()),
        ledger=table((claim for claim in claims() if not claim.tabulated), explained=True),
        recipes=recipes(),
        figures=figures(),
        versions=versions(),
        sources=read_toml("sources.toml")["sources"][:4],
    )
