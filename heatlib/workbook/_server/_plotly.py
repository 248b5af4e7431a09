"""plotly.js without its maps and 3-D plots, which are most of what a browser spends on starting it.

plotly publishes such a bundle only for npm, so it is cut here from the one in the Python package. That bundle is a row
of modules, each a function that runs when first called, and a last one that registers every kind of trace.
"""

import re

TRACES = ("scatter", "bar", "heatmap", "contour", "histogram")
_NAME = r"[A-Za-z_$][\w$]*"
_REGISTER = re.compile(
    rf"var {_NAME}=({_NAME})\(\([\w$,]+\)=>\{{var {_NAME}={_NAME}\(\);{_NAME}\.register\(\[(.*?)\]\)"
)
_CALL = re.compile(rf"(?<![\w$])(?<![^.]\.)({_NAME})\(\)")


def trimmed(bundle: str) -> str:
    """Return a bundle that draws `TRACES`; one that is not built as expected is returned whole."""
    last = _REGISTER.match(bundle, bundle.rfind("var ", 0, bundle.rfind("var ", 0, bundle.rfind(".register(["))))
    if not last:
        return bundle
    # Splitting gives the preamble, and then each module's name and text in turn.
    start = rf"var ({_NAME})(?=={re.escape(last[1])}\((?:\([\w$,]*\)|{_NAME})=>\{{)"
    preamble, *pieces = re.split(start, bundle[: last.start()])
    modules = dict(zip(pieces[::2], pieces[1::2], strict=True))
    entries = {_trace_of(entry, modules): entry for entry in _CALL.findall(last[2])}
    if len(modules) != len(pieces) // 2 or not entries.keys() >= set(TRACES[1:]):  # scatter is in the core
        return bundle
    ending = bundle[last.start() : last.start(2)] + ",".join(f"{entries[name]}()" for name in TRACES[1:])
    ending += bundle[last.end(2) :]
    needed = _reached(_CALL.findall(ending), modules, preamble)
    return preamble + "".join(f"var {name}{text}" for name, text in modules.items() if name in needed) + ending


def _trace_of(entry: str, modules: dict[str, str]) -> str:
    """An entry only passes on another module, which states its name."""
    passed_on = "".join(modules.get(name, "") for name in _CALL.findall(modules.get(entry, "")))
    found = re.search(r'moduleType:"trace",name:"(\w+)"', passed_on)
    return found[1] if found else ""


def _reached(roots: list[str], modules: dict[str, str], preamble: str) -> set[str]:
    # A module in the newer style has another wrapper, and so lies in the text of whichever module precedes it.
    wrappers = "|".join(map(re.escape, re.findall(rf"({_NAME})=\([\w$,]+\)=>\(\)=>", preamble)))
    inner = re.compile(rf"[ ,]({_NAME})=(?:{wrappers})\(")
    owners = {held: name for name, text in modules.items() for held in (*inner.findall(text), name)}
    reached: set[str] = set()
    while roots:
        if (name := owners.get(roots.pop())) and name not in reached:
            reached.add(name)
            roots += _CALL.findall(modules[name])
    return reached
