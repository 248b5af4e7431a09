"""heatlib export"""

import argparse
import sys
from functools import partial
from pathlib import Path
from typing import Any

from heatlib.cli._output import Outcome, add_command


def register(commands: Any) -> None:
    summary = "write the course as a static site, which needs no Python and no network"
    parser = add_command(commands, "export", summary, _export, ["pages"])
    parser.add_argument("directory", metavar="DIR", type=Path, help="where to write it; open DIR/index.html")
    parser.add_argument("--notebooks", type=Path, metavar="DIR", help="export your own copy of the notebooks")


def _export(options: argparse.Namespace) -> Outcome:
    from heatlib.workbook._server._export import export

    pages = export(options.notebooks, options.directory, partial(print, file=sys.stderr))
    start = options.directory / "index.html"
    done = f"Wrote {len(pages)} pages. Open {start} in a browser, or put the whole folder on a web host."
    return Outcome({"pages": [str(page) for page in pages]}, [done], [])
