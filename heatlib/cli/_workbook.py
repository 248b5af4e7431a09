"""heatlib serve and heatlib lab"""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from heatlib.cli._output import Outcome, add_command


def register(commands: Any) -> None:
    serve = add_command(commands, "serve", "serve the dashboards (the default)", _serve)
    serve.add_argument(
        "--ip", default="127.0.0.1", help="the address to listen on; any but loopback opens the server to others"
    )
    serve.add_argument("--token", help="a password that visitors must give")
    serve.add_argument("--notebooks", type=Path, metavar="DIR", help="serve your own copy of the notebooks")
    serve.add_argument(
        "--allow-host",
        action="append",
        default=[],
        type=_host_name,
        metavar="NAME",
        help="also answer to this host name, for a proxy on the same machine",
    )
    serve.add_argument(
        "--max-pages",
        type=_count(1),
        default=60,
        metavar="N",
        help="the most pages open at once (default: %(default)s)",
    )
    serve.add_argument(
        "--spares",
        type=_count(0),
        default=2,
        metavar="N",
        help="Python processes kept started for the next pages (default: %(default)s)",
    )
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


def _count(least: int) -> Callable[[str], int]:
    def count(text: str) -> int:
        if not (text.isdecimal() and int(text) >= least):
            raise argparse.ArgumentTypeError(f"{text} is not a whole number of {least} or more")
        return int(text)

    return count


def _host_name(text: str) -> str:
    """Take the name alone from "heat.example.org:8443" or "https://heat.example.org/"."""
    name = urlsplit(text if "//" in text else f"//{text}").hostname or ""
    if not re.fullmatch(r"[\w.-]+", name):
        raise argparse.ArgumentTypeError(f"{text} is not a host name, such as heat.example.org")
    return name.encode("idna").decode()


def _serve(options: argparse.Namespace) -> Outcome:
    from heatlib.workbook._server import _app

    _app.serve(
        options.notebooks,
        options.ip,
        options.port,
        options.token,
        browser=not options.no_browser,
        host_names=options.allow_host,
        most_pages=options.max_pages,
        spares=options.spares,
    )
    return Outcome({}, [], [])


def _lab(options: argparse.Namespace) -> Outcome:
    from heatlib.workbook._server import _lab

    _lab.open_lab(options.directory, options.port, browser=not options.no_browser)
    return Outcome({}, [], [])
