"""Names that an exported function and its arguments can safely have, in each language."""

import builtins
import keyword
import re
from collections.abc import Collection
from functools import cache

from heatlib._resources import read_toml
from heatlib.findings import InputError, error, quoted
from heatlib.fits._expression import FUNCTIONS

LANGUAGES = {"c": "C", "python": "Python", "structured-text": "structured text"}
# What the steps of a formula call their own values.
LOCALS = frozenset({"x", "y", "theta", "a", "b", "c", "root", "saturation", "capped", "edge", "valid"})
_LONGEST = 63  # all that C promises to tell apart


def function_name(language: str, chosen: str, usual: str, arguments: Collection[str]) -> str:
    """Return `chosen`, or raise an `InputError` if it cannot serve. With none, make a name from `usual`."""

    def refused(name: str) -> bool:
        # In structured text a function's name is also the variable of its result.
        own = {other.casefold() for other in (*LOCALS, *arguments)} if language == "structured-text" else ()
        return is_reserved(language, name) or name.casefold() in own

    if not chosen:
        usual = "_".join(re.findall("[A-Za-z0-9]+", usual))[:40]
        names = (usual, f"{usual}_fit", "fitted", "fitted_value")
        return next(name for name in names if re.match("[A-Za-z]", name) and not refused(name))
    if not re.fullmatch(rf"[A-Za-z_][A-Za-z0-9_]{{0,{_LONGEST - 1}}}", chosen):
        mend = f"use up to {_LONGEST} Latin letters, digits and _, starting with a letter"
        raise InputError(error("bad-value", f"{quoted(chosen)} cannot name a function", mend=mend))
    if refused(chosen):
        problem = f"{quoted(chosen)} cannot name a function: it is reserved or already in use in {LANGUAGES[language]}"
        instead = function_name(language, "", f"my_{chosen}", arguments)
        raise InputError(error("bad-value", problem, mend=f"choose another name, such as {instead}"))
    return chosen


def is_reserved(language: str, name: str) -> bool:
    if language == "python":
        special = name.startswith("__") and name.endswith("__")
        return keyword.iskeyword(name) or hasattr(builtins, name) or name in ("math", *FUNCTIONS) or special
    return bool(_reserved(language).fullmatch(name if language == "c" else name.casefold()))


@cache
def _reserved(language: str) -> re.Pattern[str]:
    listed = read_toml("fits/reserved.toml")[language]
    words = listed["words"].split()
    words += [rf"c?{word}(f|l|[fd]\d+x?)?(_r)?" for word in listed.get("mathematical", "").split()]
    return re.compile(f"{listed['pattern']}|{'|'.join(words)}")
