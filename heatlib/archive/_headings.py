"""What a column's heading says: its quantity, its pipe and its unit."""

import contextlib
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from heatlib import units
from heatlib._resources import read_toml

WORDS = read_toml("archive_words.toml")
# Each quantity of a column, with the kinds of unit that it can have.
QUANTITIES = {
    "temperature": ("temperature",),
    "pressure": ("pressure",),
    "dp": ("pressure difference",),
    "flow": ("volume flow", "mass flow"),
    "volume": ("volume",),
    "mass": ("mass",),
    "amount": ("volume", "mass"),
    "temperature_register": ("volume times temperature",),
    "energy": ("energy",),
    "energy_amount": ("energy",),
}


@dataclass(frozen=True)
class Meaning:
    """`quantity` is a key of `QUANTITIES` or None; `pipe` is a pipe's name or role, or None."""

    words: str
    quantity: str | None
    pipe: str | None
    unit: str


def plain(heading: str) -> str:
    """Return a heading as lower-case words, with digits parted from letters."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", heading))
    return " ".join(re.findall(r"№|\d+|[^\W\d_]+", text.casefold().replace("∆", "δ")))


def says(words: str, pattern: str) -> bool:
    return bool(re.search(rf"(?<!\w)(?:{pattern})", words))


def kind_of(unit_text: str, quantity: str) -> str | None:
    """Return the kind of unit that `unit_text` is, among those that `quantity` can have."""
    for kind in QUANTITIES[quantity]:
        with contextlib.suppress(units.UnitError):
            units.unit(unit_text, kind)
            return kind
    return None


def meaning(heading: str, unit_cell: str, pipes: Mapping[str, str]) -> Meaning:
    """Read a heading, with the cell under it in a row of units. `pipes` gives the station's roles by name."""
    name, unit = heading, ""
    for name_part, unit_part, explicit in _splits(heading, unit_cell):
        by_words = _by_words(plain(name_part))
        # A bare last word such as "t" is a unit only if the other words agree.
        if any(
            kind_of(unit_part, quantity)
            for quantity in QUANTITIES
            if explicit or len(unit_part) > 1 or quantity == by_words
        ):
            name, unit = name_part, unit_part
            break
    words = plain(name)
    quantity = _by_words(words)
    if unit and quantity != "difference" and not (quantity in QUANTITIES and kind_of(unit, quantity)):
        quantity = next(quantity for quantity in QUANTITIES if kind_of(unit, quantity))
    elif not unit and (stated := re.search(r"[\[(]([^\])]+)[\])]", heading) or re.match("(.+)", unit_cell)):
        unit = stated[1].strip("[]() ")  # not a unit that we know, which is for the user to hear
    if quantity not in QUANTITIES or says(words, WORDS["ignored"]):
        quantity = None
    named = [pipe for pipe in pipes if plain(pipe) and says(words, rf"{re.escape(plain(pipe))}\b")]
    by_role = (role for role, pattern in WORDS["roles"].items() if says(words, pattern))
    return Meaning(words, quantity, max(named, key=len) if named else next(by_role, None), unit)


def _by_words(words: str) -> str | None:
    patterns = (*WORDS["quantities"].items(), *WORDS["symbols"].items())
    return next((quantity for quantity, pattern in patterns if says(words, pattern)), None)


def _splits(heading: str, unit_cell: str) -> Iterator[tuple[str, str, bool]]:
    """Yield ways to part a heading into a name and a unit, the plainest first."""
    heading = re.sub(r" #I+$", "", heading)
    if unit_cell:
        yield heading, _spelled(unit_cell.strip("[] ").removeprefix("(").removesuffix(")")), True
    if bracketed := re.search(r"\[(.+)\]|\((.+)\)", heading):
        yield heading.replace(bracketed[0], " "), _spelled(bracketed[1] or bracketed[2]), True
    if marked := re.fullmatch(r"(.+?)(?:,| / | in )\s*(.+)", heading):
        yield marked[1], _spelled(marked[2]), True
    tokens = re.split(r"[\s_]+", heading.strip())
    for count in (3, 2, 1):
        if len(tokens) > count:
            name, tail = " ".join(tokens[:-count]), [token for token in tokens[-count:] if token.lower() != "per"]
            for joint in "/ ":
                yield name, _spelled(joint.join(tail)), False


def _spelled(unit: str) -> str:
    """Undo what programs do to units that must fit a column's name."""
    unit = re.sub(r"(?i)^(m3|l|t|kg)p?(h|s|min)$", r"\1/\2", unit.strip())
    return re.sub(r"(?i)^m3x(c|k)$", r"m3*\1", unit)
