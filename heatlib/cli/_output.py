"""What commands have in common: their outcome, and how it is printed."""

import argparse
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heatlib import units
from heatlib._remarks import counted, parted, standing
from heatlib._resources import DATA
from heatlib.findings import Finding, InputError, error, has_error
from heatlib.tables import Table, printable

Block = str | list[str] | Table
Place = str | os.PathLike[str]
STATION_HELP = "a station file, or an example: thesis, steam-line, heat-source, small-closed, full-station"


@dataclass(frozen=True)
class Outcome:
    """A command's result, as JSON data and as blocks of text. The lines of `answer` are set off after the blocks."""

    data: dict[str, Any]
    blocks: Sequence[Block]
    findings: Sequence[Finding]
    answer: Sequence[str] = ()


def add_command(
    commands: Any, name: str, summary: str, run: Callable[[argparse.Namespace], Outcome], keys: Sequence[str] = ()
) -> argparse.ArgumentParser:
    """Add a command; one that names its JSON `keys` also takes --json."""
    parser: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
    parser.set_defaults(run=run, keys=keys, parser=parser)
    if keys:
        parser.add_argument("--json", action="store_true", help="print one JSON object in SI units")
        add_assumptions_flag(parser)
    return parser


def add_assumptions_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--assumptions", action="store_true", help="list the assumptions and the unverified rules")


def emit(outcome: Outcome, as_json: bool, *, unfolded: bool = True) -> int:
    """Print an outcome and return the exit status. Unless `unfolded`, the quiet findings are only counted."""
    if as_json:
        text = json.dumps(
            outcome.data | {"findings": [f.to_json() for f in outcome.findings]}, indent=2, allow_nan=False, default=str
        )
    else:
        blocks = (*outcome.blocks, _set_off(outcome.answer), *_notes(outcome.findings, unfolded))
        text = "\n\n".join(_block(block) for block in blocks if block)
    try:
        if text:
            print(text, flush=True)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return int(has_error(outcome.findings))


def _set_off(answer: Sequence[str]) -> list[str]:
    rule = "=" * min(max(map(len, answer), default=0), 78)
    return [rule, *answer, rule] if answer else []


def _notes(findings: Sequence[Finding], unfolded: bool) -> Iterator[list[str]]:
    loud, quiet = parted(findings)
    yield [f"{standing(found)}: {_listed(found)}" for found in loud]
    if unfolded:
        yield [f"{standing(found)}: {_listed(found)}" for found in quiet]
    elif quiet:
        yield [f"This rests on {counted(quiet)}; --assumptions gives the list."]


def _listed(found: Finding) -> str:
    return " ".join(filter(None, (found.advice, found.effect, found.field and f"[{found.field}]")))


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


def refuse_overwriting(output: Place | None, *inputs: Place | None, flag: str = "--output") -> None:
    """Refuse an `output` that is one of the `inputs`, by any spelling or link, or the file behind an example's name."""
    for given in filter(None, inputs if output else ()):
        examples = (path for path in DATA.glob("*/*") if path.stem == given)
        if any(_same_file(path, output or "") for path in (given, *examples)):
            problem = f"{output} is an input of this command, and writing it would destroy that input"
            raise InputError(error("unwritable-file", problem, flag, "write to another file"))


def _same_file(first: Place, second: Place) -> bool:
    # The writer resolves its path, so "absent/../input" reaches the input too. A terminal or a pipe loses nothing.
    try:
        return Path(first).is_file() and Path(first).samefile(Path(second).resolve())
    except (OSError, ValueError, RuntimeError):
        return False
