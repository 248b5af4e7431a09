"""The `heatlib` command. Exit status: 0 with no error finding, 1 with one, 2 for a wrong call."""

import argparse
import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence

from heatlib import __version__
from heatlib.cli._output import Outcome, emit
from heatlib.findings import InputError

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("-h", "--help", "--version")):
        arguments.insert(0, "serve")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page has no ρ or Δ
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    options = _parser().parse_args(arguments)
    try:
        outcome = options.run(options)
    except InputError as refusal:
        outcome = Outcome(dict.fromkeys(options.keys), [], refusal.findings)
    return emit(outcome, options.json, unfolded=options.assumptions)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="heatlib", description="Thermal energy metering. With no command, serves the dashboards."
    )
    parser.add_argument("--version", action="version", version=f"heatlib {__version__}")
    # `keys` are the JSON keys that a command gives, as null, even when it refuses its input.
    parser.set_defaults(json=False, keys=(), assumptions=True)
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(__path__):
        if register := getattr(importlib.import_module(f"{__name__}.{found.name}"), "register", None):
            register(commands)
    return parser
