"""What commands have in common: their outcome, and how it is printed."""

import argparse
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heatlib import units
from heatlib.findings import Finding, InputError, error, has_error
from heatlib.tables import Table, printable

Block = str | list[str] | Table
STATION_HELP = "a station file, or an example: thesis, steam-line, heat-source, small-closed, full-station"


@dataclass(frozen=True)
class Outcome:
    """A command's result, as JSON data and as blocks of text."""

    data: dict[str, Any]
    blocks: Sequence[Block]
    findings: Sequence[Finding]


def add_command(
    commands: Any, name: str, summary: str, run: Callable[[argparse.Namespace], Outcome], keys: Sequence[str] = ()
) -> argparse.ArgumentParser:
    """Add a command; one that names its JSON `keys` also takes --json."""
    parser: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
    parser.set_defaults(run=run, keys=keys, parser=parser)
    if keys:
        parser.add_argument("--json", action="store_true", help="print one JSON object in SI units")
    return parser


def emit(outcome: Outcome, as_json: bool) -> int:
    """Print an outcome and return the exit status."""
    if as_json:
        text = json.dumps(
            outcome.data | {"findings": [f.to_json() for f in outcome.findings]}, indent=2, allow_nan=False, default=str
        )
    else:
        notes = [f"{finding.severity} [{finding.code}] {finding.message}" for finding in outcome.findings]
        text = "\n\n".join(_block(block) for block in (*outcome.blocks, notes) if block)
    try:
        if text:
            print(text, flush=True)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return int(has_error(outcome.findings))


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return str(block)
    lines = [printable(line) for line in ([block] if isinstance(block, str) else block)]
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, 110)
        lines = [textwrap.fill(line, width, subsequent_indent="    ", break_on_hyphens=False) for line in lines]
    return "\n".join(lines)


def quantity(text: str, kind: str, flag: str, *, zero: bool = False) -> float:
    """Read a flag's positive value in SI, or one that may also be `zero`."""
    try:
        value = units.to_si(text, kind)
    except units.UnitError as fault:
        raise InputError(error(fault.code, fault.problem, flag, fault.mend)) from None
    if value < 0 or (value == 0 and not zero):
        raise InputError(error("impossible-value", f"{text} is not above zero", flag, "check its sign"))
    return value


def refuse_overwriting(output: str | None, *inputs: str | None) -> None:
    if (
        output
        and Path(output).exists()
        and any(given and Path(given).exists() and Path(given).samefile(output) for given in inputs)
    ):
        raise InputError(
            error("unwritable-file", f"{output} is an input of this command", "--output", "write to another file")
        )
