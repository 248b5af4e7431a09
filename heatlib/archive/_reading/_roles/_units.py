"""A column's unit, with its multiplier, and where it stands in a heading."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from heatlib import units

# Each quantity of a column, with the kinds of unit that it can have.
QUANTITIES = {
    "temperature": ("temperature",),
    "temperature_difference": ("temperature difference",),
    "pressure": ("pressure",),
    "dp": ("pressure difference",),
    "flow": ("volume flow", "mass flow"),
    "volume": ("volume",),
    "mass": ("mass",),
    "amount": ("volume", "mass"),
    "temperature_register": ("volume times temperature",),
    "energy": ("energy",),
    "energy_amount": ("energy",),
    "power": ("power",),
}
_POWER_OF_TEN = r"10\^[-+]?\d|1e[-+]?0?\d|0[.,]0*1|1(?:[ ,.']000)+|10+"
_IN_WORDS = {
    r"thousands?(?: of)?|'?000s|tsd\.?|tausend|tys\.?|т[ыи]с(?:\.|яч\w*|\b)": 1e3,
    r"hundreds(?: of)?": 1e2,
    r"tenths(?: of)?": 0.1,
    r"millions?(?: of)?|mio\.?|mln\.?|млн\.?": 1e6,
}
TIMES = re.compile(
    rf"(?:(?<![a-zа-я])[xх]|(?<=[hlcs3])x|[×*·]) ?({_POWER_OF_TEN})(?![\d.,]?\d)"
    rf"|(?<![\w.,])({_POWER_OF_TEN}) ?(?:[xх](?![a-zа-я])|[×*·])",
    re.I,
)
_LEADING = re.compile(rf"^\s*({_POWER_OF_TEN}|\d*\.\d+|[2-9]\d*(?= ))(?![\d.,]?\d)\s*(?=[^\d\s/])", re.I)
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶", "-0123456")
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}")


@lru_cache(maxsize=1024)
def multiplier(text: str) -> tuple[float, str]:
    """Take a multiplier out of a text.

    >>> multiplier("1000 lb/h"), multiplier("тыс. м3"), multiplier("gal x100")
    ((1000.0, 'lb/h'), (1000.0, 'м3'), (100.0, 'gal'))
    """
    text = re.sub("10([⁻⁰¹²³⁴⁵⁶]+)", lambda power: f"10^{power[1].translate(_RAISED)}", text)
    factor = 1.0
    for pattern, size in _IN_WORDS.items():
        text, count = re.subn(rf"(?i)(?<![^\W_])(?:{pattern})(?![a-z])", " ", text)
        factor *= size**count
    if match := TIMES.search(text) or _LEADING.search(text):
        digits = next(filter(None, match.groups())).replace("10^", "1e")
        factor *= float(re.sub("[ ,.']", "", digits) if re.match(r"1\D000", digits) else digits.replace(",", "."))
        text = f"{text[: match.start()]} {text[match.end() :]}"
    return factor, " ".join(text.split())


def scaled(factor: float, unit: str) -> str:
    """Write a unit with a further multiplier."""
    own, bare = multiplier(unit)
    return bare if factor * own == 1 else f"{units.significant(factor * own)} {bare}"


@lru_cache(maxsize=1024)
def column_unit(text: str, kind: str | None = None, atmosphere: float = units.STANDARD_ATMOSPHERE) -> units.Unit:
    """Look up a unit that may have a multiplier. Raises `UnitError`."""
    factor, bare = multiplier(text)
    unit = units.unit(bare, kind, atmosphere)
    return replace(unit, text=text, factor=factor * unit.factor)


@lru_cache(maxsize=8192)
def kind_of(unit_text: str, quantity: str) -> str | None:
    """Return the kind of unit that `unit_text` is, among those that `quantity` can have."""
    for kind in QUANTITIES.get(quantity, (quantity,)):
        with contextlib.suppress(units.UnitError):
            column_unit(unit_text, kind)
            return kind
    return None


def splits(heading: str, unit_cell: str) -> Iterator[tuple[str, str, bool]]:
    """Yield ways to part a heading into a name and a unit, the plainest first, and whether the unit is set apart."""
    groups = list(_BRACKETS.finditer(heading))

    def without(group: re.Match[str]) -> str:
        return f"{heading[: group.start()]} {heading[group.end() :]}"

    if unit_cell:
        cell = whole[whole.lastindex or 0] if (whole := _BRACKETS.fullmatch(unit_cell)) else unit_cell
        same = (group for group in groups if _is_known(group[group.lastindex or 0]))
        yield next(map(without, same), heading), _spelled(cell), True
    # In "Pressure (g) [bar]" the g is no gram.
    for group in reversed(groups):
        if (inside := group[group.lastindex or 0].strip()).lower() not in ("g", "a"):
            yield without(group), _spelled(re.sub("^(?:in|en|в) ", "", inside)), True
    bare, aside = _BRACKETS.sub(" ", heading).strip(), " ".join(group[0] for group in groups)
    for mark in re.finditer(r"(?<!\d),|,(?!\d)| / | in |:|/(?=°)", bare):
        yield f"{bare[: mark.start()]} {aside}", _spelled(bare[mark.end() :]), True
    tokens = [token for token in re.split(r"[\s_]+|(?<!\d)\.|\.(?!\d)", bare) if token]
    for count in range(min(len(tokens) - 1, 5), 0, -1):
        name, tail = " ".join([*tokens[:-count], aside]), [t for t in tokens[-count:] if t.lower() != "per"]
        if tail and not re.fullmatch(r"(?!10+$)\d+", tail[0]):  # a pipe's number is no multiplier
            yield name, _spelled(" ".join(tail)), False
            yield name, _spelled(f"{' '.join(tail[:-1])}/{tail[-1]}"), False
    if glued := re.fullmatch(r"(.*[a-z])(Deg[CF]|C|F|M3h?|GPM|LPM|[KkM]Wh?|Bar)", bare):
        yield f"{glued[1]} {aside}", _spelled(glued[2]), False


def stated(heading: str, unit_cell: str) -> list[str]:
    """Return what stands where a unit would."""
    inside = [group[group.lastindex or 0].strip() for group in _BRACKETS.finditer(heading)]
    return [text for text in (unit_cell.strip("[]() "), *reversed(inside)) if text]


def _is_known(text: str) -> bool:
    return text.lower() != "g" and any(kind_of(_spelled(text), quantity) for quantity in QUANTITIES)


def _spelled(unit: str) -> str:
    """Undo what programs do to units that must fit a column's name."""
    unit = re.sub(r"(?i)(?:^|(?<= ))(m3|m³|l|t|kg)p?(h|s|min)$", r"\1/\2", unit.strip().replace("Â", ""))
    return re.sub(r"(?i)^m[3³] ?x ?°?(c|k)$", r"m3*\1", unit)
