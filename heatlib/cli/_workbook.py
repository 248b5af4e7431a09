"""heatlib serve and heatlib lab"""

import argparse
from pathlib import Path
from typing import Any

from heatlib.cli._output import Outcome, add_command


def register(commands: Any) -> None:
    serve = add_command(commands, "serve", "serve the dashboards (the default)", _serve)
    serve.add_argument(
        "--ip", default="127.0.0.1", help="the address to listen on; any but loopback opens the server to others"
    )
    serve.add_argument("--token", help="a password that visitors must give")
    serve.add_argument("--notebooks", type=Path, metavar="DIR", help="serve your own copy of the notebooks")
    lab = add_command(commands, "lab", "open JupyterLab on your own copy of the notebooks", _lab)
    lab.add_argument(
        "directory",
        metavar="DIR",
        nargs="?",
        type=Path,
        default=Path("heatlib-workbook"),
        help="where the copy lives (default: %(default)s)",
    )
    for parser in (serve, lab):
        parser.add_argument("--port", type=_port, help="the port to listen on (default: the first free one)")
        parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text} is not a port from 1 to 65535")
    return int(text)


def _serve(options: argparse.Namespace) -> Outcome:
    from heatlib.workbook._server import _app

    _app.serve(options.notebooks, options.ip, options.port, options.token, browser=not options.no_browser)
    return Outcome({}, [], [])


def _lab(options: argparse.Namespace) -> Outcome:
    from heatlib.workbook._server import _lab

    _lab.open_lab(options.directory, options.port, browser=not options.no_browser)
    return Outcome({}, [], [])
