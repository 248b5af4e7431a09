"""What a column's heading says, and what in it is not understood."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from heatlib.archive._reading._roles import _units
from heatlib.archive._reading._roles._units import QUANTITIES, kind_of
from heatlib.archive._reading._roles._words import SYMBOLS, Word, plain, tags_of, words_of

CIRCUITS = ("dhw", "secondary", "steam", "chilled", "glycol")
_OF_TIMES = {"time", "elapsed", "year", "month", "day", "hour", "minute", "second", "start", "end"}
_BY_PRECEDENCE = ("dp", "temperature", "pressure", "power", "energy", "flow", "volume", "mass")
# What an M-Bus gateway writes: name, unit, function, and the numbers of the tariff, the subunit and the stored value.
_M_BUS = re.compile(r"([^,]+),([^,]*),(\w+)-value,(\d+,\d+,\d+)")
# "Flow/10", "Flow 100" or "Flow x2" is scaled, but does not say which way.
_SCALED = re.compile(r"(?:[/÷] ?|\s)(?:10+|0[.,]0*1|k)[\s\])]*$|(?:\b[xх]|[×*÷]) ?\d[\d.,]*|\b[Ss]caled?\b")


@dataclass(frozen=True)
class Meaning:
    """`quantity` is a key of `QUANTITIES` or None. `unit` is as stated, whether or not it is understood.

    `tags` are the meanings of its words, and `named` says whether they name the quantity. `plant` holds the names of
    plant in it, `circuit` the circuits that it belongs to, and `unknown` the other words. `digit` may number a pipe,
    and `pipe` is the station's pipe that it names. `times` marks a multiplier such as x10, which some mean inversely.
    """

    heading: str
    quantity: str | None
    unit: str
    tags: frozenset[str]
    named: bool
    plant: frozenset[str]
    circuit: frozenset[str]
    unknown: frozenset[str]
    digit: str
    pipe: str
    times: bool

    @cached_property
    def extras(self) -> frozenset[str]:
        """All that tells this column from another of its quantity and side."""
        return self.plant | self.circuit | self.unknown

    @cached_property
    def has_unit(self) -> bool:
        return bool(self.quantity and kind_of(self.unit, self.quantity))


@lru_cache(maxsize=4096)
def meaning(heading: str, unit_cell: str = "", pipes: tuple[str, ...] = ()) -> Meaning:
    """Read a heading, with the cell under it in a row of units. `pipes` are names that the station gives its pipes."""
    text = re.sub(r" #I+$", "", heading)[:300]
    if record := _M_BUS.fullmatch(text):
        present = record[3] == "inst" and record[4] == "0,0,0"
        text, unit_cell = record[1] + ("" if present else " historic"), record[2]
    name, unit = _name_and_unit(text, unit_cell)
    pipe = max((own for own in pipes if plain(own) and f" {plain(own)} " in f" {plain(name)} "), key=len, default="")
    words = words_of(f" {plain(name)} ".replace(f" {plain(pipe)} ", " ") if pipe else name)
    tags = frozenset(tag for _, own in words for tag in own) | (tags_of(pipe) & {"steam", "condensate", "glycol"})
    said, symbol = _said(words, tags)
    quantity = _quantity(said, unit, tags)
    if quantity == "temperature" and "flow" in tags and not tags & {"return", "inlet", "outlet"}:
        tags |= {"supply"}  # in Britain the supply is called the flow
    if quantity == "pressure" and kind_of(unit, "dp"):  # the unit itself is marked neither gauge nor absolute
        unit += " g" if "gauge" in tags else " abs" if "absolute" in tags else ""
    if quantity in ("volume", "mass", "energy") and "interval" in tags and "cumulative" not in tags:
        quantity = "energy_amount" if quantity == "energy" else "amount"
    parts: dict[str, set[str]] = {"plant": set(), "circuit": set(), "unknown": set(), "digit": set()}
    for part, word in _sorted_words(words, symbol, quantity):
        parts[part].add(word)
    digits = sorted(parts["digit"])
    return Meaning(
        heading,
        quantity,
        unit,
        tags,
        said is not None,
        frozenset(parts["plant"]),
        frozenset(parts["circuit"]),
        frozenset(parts["unknown"].union(digits if len(digits) > 1 else ())),
        digits[0] if len(digits) == 1 else "",
        pipe,
        bool(_units.TIMES.search(f"{text} {unit_cell}")),
    )


def _name_and_unit(heading: str, unit_cell: str) -> tuple[str, str]:
    for name, unit, apart in _units.splits(heading, unit_cell):
        fitting = [quantity for quantity in QUANTITIES if kind_of(unit, quantity)]
        if not fitting:
            if unit_cell and re.search(r"\w", unit_cell):
                break  # the row of units is not overruled by a heading that happens to end like one
            continue
        # A bare last letter such as "t" is a unit only if the other words agree.
        if not apart and len(unit) == 1:
            said = _said(words_of(name), tags_of(name))[0]
            sided = said is None and tags_of(name) & {"supply", "return", "inlet", "outlet"}
            if said not in fitting and not (sided and unit in "CFcfС"):
                continue
        factor, rest = _units.multiplier(re.sub(r"[\[(]\s*(10+|0[.,]0*1)\s*[\])]", r" x\1", f"_ {name}"))
        doubtful = _SCALED.search(rest)
        if doubtful and not any("plant" in tags for _, tags in words_of(rest)[-2:]):
            return rest.replace(doubtful[0], " "), f"{unit}, {doubtful[0].strip(' ])')}"
        return rest, _units.scaled(factor, unit)
    for text in _units.stated(heading, unit_cell):
        if not all(tags - _OF_TIMES for _, tags in words_of(text)):
            return heading.replace(text, " "), text  # not a unit that we know, which is for the user to hear
    return heading, ""


def _said(words: tuple[Word, ...], tags: frozenset[str]) -> tuple[str | None, str]:
    """Return the quantity that the words name, and the letter that stands for it if no word does."""
    said = next((quantity for quantity in _BY_PRECEDENCE if quantity in tags), None)
    letters = [(word, quantity) for word, _ in words for quantity, own in SYMBOLS.items() if word in tuple(own)]
    letter, by_letter = letters[0] if letters else ("", None)
    if said is None or (said, by_letter) == ("flow", "temperature"):
        said = by_letter or ("energy" if "heat" in tags and len(words) == 1 else None)
    if "difference" in tags:
        said = (
            "dp" if said in ("dp", "pressure") else "temperature_difference" if said in (None, "temperature") else said
        )
    return said, letter


def _quantity(said: str | None, unit: str, tags: frozenset[str]) -> str | None:
    """The unit decides, and the words choose among the quantities that share it."""
    fitting = [quantity for quantity in QUANTITIES if kind_of(unit, quantity)]
    if not fitting:
        return said or ("temperature" if tags & {"supply", "return"} and not unit else None)
    if "difference" in tags and said not in ("dp", "temperature_difference"):
        return "temperature_difference" if "temperature" in fitting else None  # such as a difference of two masses
    return said if said in fitting else fitting[0]


def _sorted_words(words: tuple[Word, ...], symbol: str, quantity: str | None) -> Iterator[tuple[str, str]]:
    """Yield each word that matters as plant, a circuit, unknown or a digit."""
    named = any(tags.intersection(_BY_PRECEDENCE) for _, tags in words)
    symbols = SYMBOLS.get(str(quantity).partition("_")[0], "") + ("qvm" if quantity in ("flow", "amount") else "")
    before = ""
    for word, tags in words:
        tags = tags - _OF_TIMES - (frozenset() if quantity == "pressure" else {"gauge", "absolute"})
        circuits = [name for name in CIRCUITS if name in tags] + ["steam"] * ("condensate" in tags)
        if word.isdecimal():
            # An instrument's tag, such as TT101, numbers no circuit.
            numbering = before == "plant" or (before and len(word) < 3)
            yield (before, f"no. {int(word)}") if numbering else ("digit" if len(word) == 1 else "unknown", word)
        elif circuits:
            yield "circuit", circuits[0]
        elif "plant" in tags:
            yield "plant", word
        elif not tags and word not in tuple(symbols) and not (word == symbol and not named):
            yield "unknown", word
        # A number after a name is part of it, as in Loop 2.
        before = (
            "plant" if tags & {"plant", "secondary", "preferred"} else "unknown" if not tags and len(word) > 1 else ""
        )
