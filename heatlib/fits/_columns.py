"""What a table's headings say: each column's name, unit and symbol, and which are inputs, value and uncertainty."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from heatlib import units
from heatlib._arrays import Array
from heatlib.findings import Finding, InputError, assumption, error, quoted, suggestion
from heatlib.fits._variables import Variable

_KINDS = {
    "temperature": r"[tтθϑ]|t[_ ]?(?:\d|abs|sat)|temp\w*\.?|темп\w*\.?",
    "pressure": r"[pр]|p[_ ]?(?:\d|abs|sat)|press?\w*\.?|druck|тиск|давление",
    "difference": r"(?:[δ∆]|d|delta)[_ ]?[tpтр]|.*diff.*",
}
# Headings of uncertainties: sure ones, those that could name a value too (σ), and those that often do (u, s, dp).
_SURELY_UNCERTAIN = re.compile(
    r"±|\+/?-|\bu(?:_?c|_?rel|95)?\s*\(\s*[^\W\d]\w*\s*\)|^u_?(?:95|rel)|^u\b.*%|uncert|\bunc\b|k\s*=\s*2"
    r"|unsicher|похиб|погреш|невизнач|неопред",
    re.I,
)
_LIKELY_UNCERTAIN = re.compile(r"(?<![a-z])(?:err(?:or)?|std(?:dev)?|stdev|sd|sigma)(?![a-z])|σ|standard dev", re.I)
_PERHAPS_UNCERTAIN = re.compile(r"(?:[usδ]|[δ∆dus]_\w+|[δ∆du]\w)\b", re.I)
_EXPANDED = re.compile(r"(?i:expanded|95|k\s*=\s*2|розшир|расшир)|^U(?![a-zA-Z]).*[a-z]")
_COUNTER = re.compile(r"column \d+|unnamed.*|[#№ni]|(?:no|nr|id|index|row|run|point|test|№\s*[пз]/п)\.?", re.I)
_SPELLED = {"κ": "kappa", "ρ": "rho", "β": "beta", "μ": "mu", "λ": "lam", "Δ": "d", "θ": "theta", "ε": "eps"}
_SPELLED |= {"Т": "T", "т": "t", "Р": "P", "р": "p"}


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    variable: Variable
    values: Array

    @property
    def known(self) -> Array:
        return self.values[np.isfinite(self.values)]


def variable_of(heading: str, unit: str = "") -> Variable:
    """Part a heading such as "t, °C", "h [kJ/kg]" or "p_kgf_cm2" into its name and its unit."""
    name = heading = heading.strip("# ")[:80]
    if marked := re.fullmatch(r"(.*\S)\s*\[(.*)\]", heading):
        name, unit = marked[1], unit or marked[2].strip("- ")
    elif split := next(
        filter(None, (_split_at(heading, mark) for mark in re.finditer(r"[,(/_ ]|(?=°)", heading))), None
    ):
        name, unit = split[0], unit or split[1]
    kind, unit = _kind_by_name(name), unit.strip("[] ")
    if unit and kind != "difference":
        kind = next((kind for kind in ("temperature", "pressure") if _measures(unit, kind)), "")
    if kind == "temperature" and unit.upper() in ("C", "F", "DEGC", "DEGF"):
        unit = "°" + unit[-1].upper()
    return Variable(_symbol(name, kind, unit), unit, name, kind)


def distinct(variables: Sequence[Variable]) -> list[Variable]:
    """Give the inputs and the value symbols that differ."""
    named: list[Variable] = []
    for place, variable in enumerate(variables):
        spare = ["value"] if place == len(variables) - 1 else ["x", "y"][place:]
        taken = {other.symbol for other in named} | {""}
        symbol = next(s for s in (variable.symbol, *spare, f"x{place + 1}", f"v{place + 1}") if s not in taken)
        named.append(replace(variable, symbol=symbol))
    return named


def is_expanded(heading: str) -> bool:
    return bool(_EXPANDED.search(heading))


def choose(
    columns: Sequence[Column], count: int | None, inputs: Sequence[str], value: str | None, uncertainty: str | None
) -> tuple[list[Column], Column | None, list[Finding]]:
    """Return the inputs followed by the value, the uncertainty, and what was assumed. `count` inputs are expected."""
    given = [_named(name, columns) for name in inputs]
    result, spread = (_named(name, columns) if name else None for name in (value, uncertainty))
    named = [column for column in (*given, result, spread) if column]
    if len(set(named)) < len(named) or len(given) > 2:
        problem = "A fit takes one or two inputs and a value, each from a column of its own"
        raise InputError(error("which-column", problem, mend="name other columns"))
    free = [column for column in columns if column not in named]
    wanted = (0 if given else count or 2) + (result is None)
    least = (not given) + (result is None)

    if spread is None and uncertainty is None:
        spread = _uncertainty_among(free, least, wanted, count)
        free = [column for column in free if column is not spread]
    free = [column for column in free if not (len(free) > least and _is_counter(column))]
    for column in free.copy():
        if len(free) > max(wanted, least) and np.ptp(column.known) == 0:
            free.remove(column)
    if len(free) < least:
        problem = f"A fit needs a column of inputs and a column of values, but the table has {_listed(columns)}"
        raise InputError(error("no-data", problem, mend="check the file, and the mark between its cells"))
    if len(free) > 2 * (not given) + (result is None) and not (given and result):
        raise _question("The table has more columns than a fit takes", free, "name the inputs and the value")

    notes = []
    if result is None:
        after_state = {column.variable.kind for column in free[1:]} == {"temperature", "pressure"}
        result = free[0] if after_state and not free[0].variable.kind else free[-1]
    if not given:
        given = [column for column in free if column is not result]
        if given[0].variable.kind == "pressure" != given[-1].variable.kind or (
            given[-1].variable.kind == "temperature" != given[0].variable.kind
        ):
            given.reverse()
    if not (inputs and value):
        problem = f"{quoted(result.heading)} is taken as the value, against {_listed(given)}"
        effect = "The degrees go with the inputs in this order."
        notes.append(assumption("columns-assumed", problem, mend="name the columns to change that", effect=effect))
    if unused := [column for column in columns if column not in (*given, result, spread)]:
        notes.append(assumption("columns-unused", f"The fit does not use {_listed(unused)}"))
    return [*given, result], spread, notes


def _uncertainty_among(free: Sequence[Column], least: int, wanted: int, count: int | None) -> Column | None:
    """A doubtful heading counts only after the value, and only if the fit has no other use for its column."""
    for pattern, candidates, needed in (
        (_SURELY_UNCERTAIN.search, free, least),
        (_LIKELY_UNCERTAIN.search, free if len(free) > wanted else free[-1:], wanted if count else least),
        (_PERHAPS_UNCERTAIN.match, free[-1:], wanted),
    ):
        found = [column for column in candidates if pattern(column.heading) and column.known.min() >= 0]
        if len(found) > 1:
            raise _question("Several columns hold uncertainties", found, "name the one of the value")
        if found and len(free) > needed:
            return found[0]
    return None


def _named(name: str, columns: Sequence[Column]) -> Column:
    names: Mapping[Column, tuple[str, ...]] = {c: (c.heading, c.variable.name, c.variable.symbol) for c in columns}
    for same in (str, str.casefold):
        for rank in range(3):
            if len(found := [c for c in columns if same(names[c][rank]) == same(name.strip())]) == 1:
                return found[0]
    problem = f"The table has no one column of numbers named {quoted(name)}"
    raise InputError(error("unknown-column", problem, mend=suggestion(name, [column.heading for column in columns])))


def _question(problem: str, columns: Sequence[Column], mend: str) -> InputError:
    return InputError(error("which-column", f"{problem}: {_listed(columns)}", mend=mend))


def _listed(columns: Sequence[Column]) -> str:
    *first, last = [quoted(column.heading) for column in columns[:12]] or ["no column of numbers"]
    return f"{', '.join(first)} and {last}" if first else last


def _is_counter(column: Column) -> bool:
    return bool(_COUNTER.fullmatch(column.heading.strip()) and (np.diff(column.known) == 1).all())


def _split_at(heading: str, mark: re.Match[str]) -> tuple[str, str] | None:
    name, unit = heading[: mark.start()].strip(" ,_"), heading[mark.end() :].strip()
    if mark[0] == "(":
        unit = unit.removesuffix(")")
    unit = re.sub("_(?:per_)?", "/", unit.removeprefix("in "))
    # T_in is no temperature in inches, h_s no enthalpy in seconds, and u(h) no uncertainty in hours.
    doubtful = mark[0] != "," and len(unit) < 3 and unit not in ("%", "°C", "°F", "Pa")
    if not name or not _measures(unit, None):
        return None
    return None if doubtful and not (_kind_by_name(name) and _measures(unit, "temperature")) else (name, unit)


def _kind_by_name(name: str) -> str:
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, name.casefold())), "")


def _measures(unit: str, kind: str | None) -> bool:
    try:
        return bool(units.unit(unit, kind))
    except units.UnitError:
        return False


def _symbol(name: str, kind: str, unit: str) -> str:
    spelled = "".join(_SPELLED.get(letter, letter) for letter in name) if len(name) < 4 else name
    if len(name) > 3 and kind in ("temperature", "pressure"):
        return "p" if kind == "pressure" else "t" if unit and units.unit(unit).offset else "T"
    spelled = re.sub(r"[\s_-]+", "_", spelled).strip("_")
    return spelled if re.fullmatch(r"[A-Za-z]\w{0,19}", spelled, re.A) and not name.startswith("column ") else ""
