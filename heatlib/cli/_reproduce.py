"""heatlib reproduce"""

import argparse
from typing import Any

from heatlib.cli._output import Block, Outcome, add_command


def register(commands: Any) -> None:
    parser = add_command(commands, "reproduce", "recompute every number that the sources print", _run, ("claims",))
    parser.add_argument("--all", action="store_true", help="also print each value of the κ paper's table")


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import ledger

    claims = ledger.claims()
    shown = [claim for claim in claims if options.all or not claim.tabulated]
    notes = [
        f"{claim.source}, {claim.item}: {claim.note}"
        for claim in {c.note: c for c in reversed(shown) if c.note}.values()
    ]
    blocks: list[Block] = [ledger.table(shown), ["Notes", *reversed(notes)], ledger.tally(claims)]
    return Outcome({"claims": [claim.to_json() for claim in claims]}, blocks, [])
