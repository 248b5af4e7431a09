"""What the columns of a laboratory sheet hold. The unit tells; where it does not, the user is asked."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from heatlib import units
from heatlib.findings import InputError, error, listed, quoted

UNUSED = "none"
_KINDS = {
    "pressure difference": ("kPa", "Pa", "mbar", "bar", "psi", "mmH2O", "mmHg"),
    "length": ("mm", "cm", "m", "inch"),
    "mass": ("kg", "g", "lb"),
    "volume": ("l", "ml", "m3", "gal"),
    "time": ("s", "min"),
    "mass flow": ("kg/s", "kg/min", "kg/h", "t/h"),
    "volume flow": ("l/s", "l/min", "l/h", "m3/h", "m3/s", "gpm"),
    "temperature": ("°C", "K", "°F"),
}
# What a heading with no unit may hold, by its words.
_NAMES = {
    r"(d|δ|delta)? ?p ?\d?|.*(press|druck|тиск|давлен|перепад).*": ("pressure difference",),
    r"(d|δ|delta)? ?h ?[\dab]?|.*(height|head|level|manom|piezo|left|right|höhe|висот|высот|напір|напор).*": (
        "length",
    ),
    r"[mw] ?\d?|.*(mass|weigh|tare|gross|мас|ваг|вес).*": ("mass", "mass flow"),
    r"v ?\d?|.*(vol|об.?[єе]м).*": ("volume", "volume flow"),
    r"q ?[mv]?|.*(flow|discharge|rate|витрат|расход|durchfluss).*": ("volume flow", "mass flow"),
    r"t ?\d?|τ|(d|δ)t|.*(time|duration|zeit|час|врем).*": ("time",),
    r"t|θ|.*(temp|темп).*": ("temperature",),
}
# Results that were worked out in the sheet, and the rig's own sizes.
_NO_READING = re.compile(
    r"sqrt|√|\b(root|log|lg|ln|th|loss|error|bore|room|air|ambient|line|static|barom\w*)\b|theor|ideal|uncert|±|"
    r"coeff|diam|діам|диам|теор|^d ?[\dot]?$|\^|²"
)
_POWER_OF_TEN = re.compile(r"(?<![\d.])10 ?(\^|\*\*|[-−⁻]|[⁰¹²³⁴-⁹])|[x×*·] ?10|\d[eE][-+]?\d")
_COLUMN_OF = r"(mm|cm|m|in|inch|мм|см|м)\.? ?(?:of )?(?:(hg|mercury|рт\.? ?ст\.?)|h2o|water|wc|ws|wg|вод\.? ?ст\.?)"
_CLOCK = re.compile(r"m+(in)?:s+(ec)?(\.s+)?", re.I)


class QuestionError(InputError):
    """The sheet can be read in more ways than one. One of `options` answers it, as the argument `key` of `read`.

    If the question is about the unit of a column, `key` is "units" and `heading` names the column.
    """

    def __init__(self, question: str, key: str, options: Mapping[str, str], heading: str = "") -> None:
        argument = f"units={{{heading!r}: …}}" if heading else f"{key}=…"
        mend = f"answer with {argument}, one of: {', '.join(options)}"
        super().__init__(error("question", question, mend=mend))
        self.question, self.key, self.options, self.heading = question, key, dict(options), heading


class Column(NamedTuple):
    """`liquid` is "mercury" or "water" for a unit such as mm Hg, and `unit` is then that of the height."""

    heading: str
    name: str
    kind: str
    unit: units.Unit
    liquid: str = ""


def column_of(heading: str, stated: str, answer: str | None, *, insist: bool = False) -> Column | None:
    """Return what a column holds, or None if it is no reading. `stated` is the unit in its cells or below its heading.

    With `insist`, even a column whose heading says nothing is asked about.
    """
    name, unit_text = _parted(heading)
    if answer == UNUSED:
        return None
    if answer:
        if column := _with_unit(heading, name, answer):
            return column
        problem = f"{quoted(answer)} is no unit of a reading, for the column {quoted(heading)}"
        raise InputError(error("wrong-unit", problem, mend="give one like mm, kPa, kg, l, s or l/min"))
    if _NO_READING.search(name) or has_power_of_ten(f"{heading} {stated}"):
        return None
    texts = [text for text in (stated.strip("[]() "), unit_text) if _with_unit(heading, name, text)]
    said = [column for text in texts if (column := _with_unit(heading, name, text))]
    if len({(column.kind, column.unit.factor, column.unit.offset) for column in said}) > 1:
        question = f"The column {quoted(heading)} is also marked {quoted(stated)}. Which is its unit?"
        raise QuestionError(question, "units", {text: text for text in texts}, heading)
    if said:
        return max(said, key=lambda column: column.liquid)
    kinds = [kind for pattern, kinds in _NAMES.items() if re.fullmatch(pattern, name) for kind in kinds]
    if not (kinds or insist):
        return None
    if "length" in kinds:
        kinds.append("pressure difference")
    options = {unit: units.pretty(unit) for kind in kinds or _KINDS for unit in _KINDS[kind]}
    question = f"What is the unit of the column {quoted(heading)}?"
    raise QuestionError(question, "units", options | {UNUSED: "Do not use this column"}, heading)


def has_power_of_ten(heading: str) -> bool:
    """Some write Q×10⁴ over numbers that were multiplied by it, and some over numbers that are to be."""
    return bool(_POWER_OF_TEN.search(heading))


def chosen(key: str, answer: str | None, question: str, options: Mapping[str, str]) -> str:
    """Return the user's answer, or ask for one."""
    if answer is None:
        raise QuestionError(question, key, options)
    if answer not in options:
        problem = f"{quoted(answer)} does not answer “{question}”"
        raise InputError(error("unknown-choice", problem, mend=f"the choices are {listed(map(quoted, options))}"))
    return answer


def _parted(heading: str) -> tuple[str, str]:
    """Part "h1 (mm)", "h1, mm", "h1/mm", "h1 in mm" or "h1_mm" into a name in lower case and a unit."""
    text = heading.replace("∆", "Δ").strip()[:120]
    splits = [(text[: m.start()] + text[m.end() :], m[1]) for m in re.finditer(r"[(\[]([^()\[\]]+)[)\]]", text)]
    splits += [(text[: m.start()], text[m.end() :]) for m in re.finditer(r"\s+in\s+|[,/_\s]+", text)]
    splits += [(name, unit.replace("_per_", "/").replace("_", "/")) for name, unit in splits if "_" in unit]
    # After a bare space one letter is more often a symbol, as in "Height h" or "Mass m", than a unit.
    fitting = (
        (name, unit)
        for name, unit in splits
        if name.strip() and _with_unit("", "", unit) and not (f"{name} {unit}" == text and re.fullmatch(r"\w\d?", unit))
    )
    name, unit = next(fitting, (text, ""))
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", name.replace("²", "^2")).casefold()).strip(" ,"), unit


def _with_unit(heading: str, name: str, text: str) -> Column | None:
    text = unicodedata.normalize("NFKC", text).strip()
    text = "s" if _CLOCK.fullmatch(text) else {"secs": "s", "cc": "ml", "mins": "min"}.get(text.casefold(), text)
    if match := re.fullmatch(_COLUMN_OF, text, re.I):
        return Column(heading, name, "length", units.unit(match[1]), "mercury" if match[2] else "water")
    try:
        unit = units.unit(text)
    except units.UnitError:
        return None
    kind = next((kind for kind in _KINDS if units.measures(unit, kind)), None)
    return Column(heading, name, kind, unit) if kind else None
