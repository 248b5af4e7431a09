"""heatlib reproduce"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heatlib.cli._output import Block, Outcome, add_command

if TYPE_CHECKING:
    from heatlib.ledger import Claim, Recipe


def register(commands: Any) -> None:
    summary = "recompute the numbers, fits and figures that the sources print"
    parser = add_command(commands, "reproduce", summary, _run, ("claims", "recipes"))
    parser.add_argument("--all", action="store_true", help="also print each value of the κ paper's table")
    parser.add_argument(
        "--recipes", action="store_true", help="print each fit's recipe, its coefficients and what was tried"
    )
    parser.add_argument(
        "-o", "--output", metavar="DIR", help="write the ledger, the coefficient tables and the figures to this folder"
    )


def _run(options: argparse.Namespace) -> Outcome:
    from heatlib import ledger

    claims, recipes = ledger.claims(), ledger.recipes()
    data: dict[str, Any] = {
        "claims": [claim.to_json() for claim in claims],
        "recipes": [r.to_json() for r in recipes.values()],
    }
    blocks: list[Block] = []
    if options.recipes:
        blocks += [block for recipe in recipes.values() for block in _in_full(recipe)]
    elif options.all or not options.output:
        shown = [claim for claim in claims if options.all or not claim.tabulated]
        blocks += [ledger.table(shown), _notes(shown)]
    blocks += [recipes.table(), ledger.tally(claims)]
    if options.output:
        files = ledger.write(options.output)
        data["files"] = [str(path) for path in files]
        blocks.append(f"Wrote {len(files)} files. Open {Path(options.output, 'reproduction.html')} to see them.")
    return Outcome(data, blocks, [])


def _notes(claims: Iterable["Claim"]) -> list[str]:
    """Each explanation once, under the first claim that has it."""
    alike: dict[str, list[Claim]] = {}
    for claim in claims:
        alike.setdefault(claim.explanation, []).append(claim)
    alike.pop("", None)
    return ["Notes"] + [
        f"{first.source}, {first.item}{f', and {len(more)} more' if more else ''}: {text}"
        for text, (first, *more) in alike.items()
    ]


def _in_full(recipe: "Recipe") -> Iterator[Block]:
    steps = [f"{n}. {step}" for n, step in enumerate(recipe.steps, 1)]
    yield [f"{recipe.source}: {recipe.title}", recipe.formula, *steps, f"{recipe.basis} {recipe.note}".strip()]
    yield recipe.table()
    if recipe.search:
        yield recipe.search.choices_table()
