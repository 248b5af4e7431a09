"""A fit as a function in C, Python or structured text, as a spreadsheet's formula, as LaTeX, or as a table.

Every export takes `plain`: True for a formula in the inputs themselves, False for one in x and y scaled to the
range. By default a fit to a table is plain, and a fit to a target is scaled. `units` names the units of the
inputs and of the value, as in {"p": "bar", "T": "°C", "value": "kJ/kg"}.
"""

import io
import re
import textwrap
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from heatlib.findings import InputError, error
from heatlib.fits import _syntax
from heatlib.fits._errors import percent
from heatlib.fits._names import LOCALS, function_name, is_reserved
from heatlib.fits._program import ARGUMENTS, AnyFit, Program, program_of
from heatlib.fits._table_fit import TableFit
from heatlib.tables import Table

Units = Mapping[str, str] | None
_LONGEST_FORMULA = 8192  # characters in a spreadsheet's cell
_GREEK = {"kappa": "kappa", "beta": "beta", "rho": "rho", "mu": "mu", "theta": "theta", "density": "rho"}


def to_c(fit: AnyFit, name: str = "", *, plain: bool | None = None, units: Units = None, single: bool = False) -> str:
    """Return a C99 function that gives NAN outside the fit's range. With `single` it computes in `float`."""
    program = _checked(program_of(fit, plain, units, single), single)
    syntax, kind = (_syntax.C_SINGLE, "float") if single else (_syntax.C, "double")
    names = _argument_names(program, "c")
    body = [
        f"const {kind} {left} = {right};" if left else f"if (!({right})) return NAN;"
        for left, right in _steps(program, syntax, names)
    ]
    arguments = ", ".join(f"{kind} {argument}" for argument in names.values())
    signature = f"{kind} {function_name('c', name, program.title, ())}({arguments})"
    lines = [f"    {line}" for line in (*body, f"return {_value(program, syntax, names)};")]
    about = _description(fit, program, "NaN outside the range.", single, "   ")
    return "\n".join(["#include <math.h>", "", f"/* {about} */", signature, "{", *lines, "}", ""])


def to_python(fit: AnyFit, name: str = "", *, plain: bool | None = None, units: Units = None) -> str:
    """Return a plain Python function that gives NaN outside the fit's range."""
    program = program_of(fit, plain, units)
    names = _argument_names(program, "python")
    body = [
        f"{left} = {right}" if left else f"if not ({right}):\n        return math.nan"
        for left, right in _steps(program, _syntax.PYTHON, names)
    ]
    about = _description(fit, program, "NaN outside the range.", False, "    ")
    lines = [f"    {line}" for line in (f'"""{about}"""', *body, f"return {_value(program, _syntax.PYTHON, names)}")]
    signature = f"def {function_name('python', name, program.title, ())}({', '.join(names.values())}):"
    return "\n".join(["import math", "", "", signature, *lines, ""])


def to_structured_text(
    fit: AnyFit, name: str = "", *, plain: bool | None = None, units: Units = None, single: bool = False
) -> str:
    """Return an IEC 61131-3 function in LREAL or, with `single`, in REAL. Outside the range `valid` is FALSE."""
    program, kind = _checked(program_of(fit, plain, units, single), single), "REAL" if single else "LREAL"
    names = _argument_names(program, "structured-text")
    name = function_name("structured-text", name, program.title, names.values())
    steps = _steps(program, _syntax.STRUCTURED_TEXT, names)
    own = [left for left, _ in steps if left]
    lines = [
        f"(* {_description(fit, program, 'Outside the range, valid is FALSE and the result is 0.', single, '   ')} *)",
        f"FUNCTION {name} : {kind}",
        *("VAR_INPUT", *(f"    {argument} : {kind};" for argument in names.values()), "END_VAR"),
        *("VAR_OUTPUT", "    valid : BOOL;", "END_VAR"),
        *(("VAR", f"    {', '.join(own)} : {kind};", "END_VAR") if own else ()),
        *("valid := FALSE;", f"{name} := 0.0;"),
        *(f"{left} := {right};" if left else f"IF NOT ({right}) THEN RETURN; END_IF;" for left, right in steps),
        f"{name} := {textwrap.dedent(_value(program, _syntax.STRUCTURED_TEXT, names, ''))};",
        *("valid := TRUE;", "END_FUNCTION", ""),
    ]
    return "\n".join(lines)


def to_spreadsheet(fit: AnyFit, *, plain: bool | None = None, units: Units = None, row: int = 2) -> str:
    """Return a formula to paste beside the inputs, which are in A2 (and B2). Outside the range it gives #N/A.

    Where saturation cuts the range, a second formula follows after a tab. It lands in the next cell, and gives
    the pressure there in Pa.
    """
    return "\t".join(_cells(program_of(fit, plain, units), row))


def to_xlsx(fit: AnyFit, *, plain: bool | None = None, units: Units = None) -> bytes:
    """Return a workbook with the live formula beside some inputs. It opens in a spreadsheet of any language."""
    import openpyxl

    program, book = program_of(fit, plain, units), openpyxl.Workbook()
    sheet, points = book.active, np.reshape(np.broadcast_arrays(*program.points), (len(program.points), -1)).T
    headings = [_harmless(variable.in_words) for variable in (*program.arguments, program.value)]
    sheet.append([*headings, *["Limit of the pressure, Pa"] * (len(_cells(program, 2)) - 1)])
    for row, at in enumerate(np.unique(np.linspace(0, len(points) - 1, 12).astype(int)), 2):
        sheet.append([*points[at].tolist(), *_cells(program, row)])
    sheet["F1"] = "Formula for " + " ".join(_description(fit, program, "#N/A outside the range.", False, "").split())
    for column in "ABCD":
        sheet.column_dimensions[column].width = 22
    book.save(file := io.BytesIO())
    return file.getvalue()


def to_latex(fit: AnyFit, *, plain: bool | None = None, units: Units = None) -> str:
    """Return the equation for a paper, in an `align*` of amsmath, with its range and units in a comment."""
    program = program_of(fit, plain, units)
    symbols = {own: _latex_symbol(name) for own, name in _argument_names(program, "").items()}
    symbols |= {"edge": r"p_\mathrm{max}"}

    def write(expression: str) -> str:
        return _syntax.LATEX.write(expression, symbols).replace(" * ", r" \cdot ")

    def term(c: float, *factors: list[str]) -> str:
        raised = [write(f[0]) + f"^{{{len(f)}}}" * (len(f) > 1) for f in factors if f]
        return r"\,".join([write(repr(c)), *raised])

    def lines(terms: Sequence[str]) -> str:
        return " \\\\\n  &\\quad + ".join(" + ".join(terms[n : n + 2]) for n in range(0, len(terms), 2))

    above, below = program.sums(term)
    if program.whole != "_above":
        whole = rf"{write(program.factor)} \cdot " if program.factor else ""
        ratio = r"\frac{N}{D}" if below else "N"
        whole += rf"\left({ratio}\right)^{{{0.5**program.roots}}}" if program.roots else ratio
        parts = [whole + f" + {write(repr(program.offset))}" * bool(program.offset), f"N &= {lines(above)}"]
        parts += [f"D &= {lines(['1', *below])}"] * bool(below)
    else:
        parts = [lines(above)]
    parts += [f"{left} &= {write(right)}" for left, right in program.steps if left in ("x", "y")]
    edge = "p_max is the highest pressure of IF97's region 2 at that temperature, in Pa."
    about = _description(fit, program, edge * any(r"\mathrm{max}" in part for part in parts), False, "% ")
    equation = f"{_latex_symbol(program.value.symbol)} &= " + " \\\\\n".join(parts).replace("+ -", "- ")
    return f"% {about}\n\\begin{{align*}}\n{equation}\n\\end{{align*}}\n"


def to_csv(fit: AnyFit, *, plain: bool | None = None, units: Units = None) -> bytes:
    """Return the coefficients, a term a row, with what x, y and the factor stand for."""
    program = program_of(fit, plain, units)
    names = _argument_names(program, "") | {"edge": "(highest pressure of IF97 region 2 at T)"}
    steps, write = dict(program.steps), _syntax.PYTHON.write
    x, y = (write(steps.get(axis, axis if axis in ARGUMENTS else "1"), names) for axis in (program.x, program.y))
    inputs = ", ".join(variable.in_words for variable in program.arguments) if units else "p in Pa, T in K"
    columns: dict[str, Any] = dict(
        zip(["power of x", "power of y"], zip(*program.terms.powers, strict=True), strict=True)
    )
    columns["coefficient"] = program.terms.coefficients
    same: dict[str, Any] = {"x": x, "y": y, f"factor on the sum ({inputs})": write(program.factor or "1", names)}
    if isinstance(fit, TableFit):
        same.popitem()
        if not units:
            columns["standard error"] = fit._with_errors(plain is False)[1]
    same |= {"range": program.range if units or isinstance(fit, TableFit) else str(fit.range)}
    same |= {"power of the sum": 0.5**program.roots} if program.roots else {}
    same |= {"added to the result": program.offset} if program.offset else {}
    same |= {"value": program.value.in_words} if program.value.unit else {}
    count = len(program.terms.powers)
    if below := program.terms.in_denominator:
        columns["part"] = ["numerator"] * (count - below) + ["denominator, after its 1"] * below
    columns |= {heading: [cell] * count for heading, cell in same.items()}
    return Table(list(columns), list(zip(*columns.values(), strict=True))).to_csv()


def coefficient_table(fit: AnyFit, *, plain: bool | None = None, units: Units = None) -> Table:
    """Return each term with its coefficient, under a title that says what the variables stand for."""
    program = program_of(fit, plain, units)
    names = _argument_names(program, "") | {"edge": "(the highest pressure of steam, in Pa)"}
    write = _syntax.PYTHON.write
    labels = program.terms.labels(names.get(program.x, program.x), names.get(program.y, program.y))
    notes = [variable.in_words for variable in program.arguments]
    notes += [f"{left} = {write(right, names)}" for left, right in program.steps if left in ("x", "y")]
    title = f"{program.value.in_words}, with {', '.join(notes)}"
    title += f". Take the sum to the power 1/{2**program.roots}" * bool(program.roots)
    title += f". Multiply the sum by {write(program.factor, names)}" if program.factor else ""
    title += f". Add {program.offset:.12g}" * bool(program.offset)
    scope = program.scope(np.float64)
    texts = program.terms.written(scope.get(program.x, 1), scope.get(program.y, 1), max(1e-3 * program.worst(), 1e-11))
    return Table(["Term", "Coefficient"], list(zip(labels, texts, strict=True)), title)


class Format(NamedTuple):
    """An export: its title, its file's ending, its function, and the options beyond `plain` and `units`."""

    title: str
    suffix: str
    write: Callable[..., str | bytes]
    options: tuple[str, ...] = ()


FORMATS = {
    "c": Format("C", ".c", to_c, ("name", "single")),
    "python": Format("Python", ".py", to_python, ("name",)),
    "structured-text": Format("Structured text (IEC 61131-3)", ".st", to_structured_text, ("name", "single")),
    "spreadsheet": Format("Spreadsheet formula", ".txt", to_spreadsheet),
    "xlsx": Format("Workbook with the formula", ".xlsx", to_xlsx),
    "latex": Format("LaTeX", ".tex", to_latex),
    "csv": Format("Coefficients (CSV)", ".csv", to_csv),
}


def _checked(program: Program, single: bool) -> Program:
    if single and not np.isfinite(program.worst(np.float32)):
        mend = "use scaled variables, or double precision"
        raise InputError(error("ill-conditioned", "In single precision this formula overflows", mend=mend))
    return program


def _argument_names(program: Program, language: str) -> dict[str, str]:
    taken = {left for left, _ in program.steps} | ({"N", "D"} if not language else set())
    names: dict[str, str] = {}
    for own, variable in zip(ARGUMENTS, program.arguments, strict=False):
        name = variable.symbol
        if language == "structured-text":
            # Most single letters are reserved there, and case does not count.
            name = "_".join([name, *(re.findall("[A-Za-z0-9]+", variable.unit.replace("°", "deg")) or ["in"])])
            taken |= LOCALS | {other for other in [name] if other.casefold() in map(str.casefold, names.values())}
        if name in taken or name in names.values() or (language and is_reserved(language, name)):
            name = f"{name}_in" if name in LOCALS else f"input{own}"
        names[own] = name
    return names


def _steps(program: Program, syntax: _syntax.Syntax, names: Mapping[str, str]) -> list[tuple[str, str]]:
    return [(left, syntax.write(right, names)) for left, right in program.steps]


def _value(program: Program, syntax: _syntax.Syntax, names: Mapping[str, str], indent: str = "    ") -> str:
    def summed(terms: Sequence[str]) -> str:
        return f"(\n{indent}    " + f"\n{indent}    + ".join(terms).replace("+ -", "- ") + f"\n{indent})"

    above, below = program.sums(lambda c, x, y: syntax.write(" * ".join([repr(c), *x, *y]), names))
    return syntax.write(
        program.whole, {**names, "_above": summed(above), "_below": summed([syntax.number(1.0), *below])}
    )


def _cells(program: Program, row: int) -> list[str]:
    syntax, count = _syntax.SPREADSHEET, len(program.arguments)
    names = {own: f"{column}{row}" for own, column in zip(ARGUMENTS[:count], "AB", strict=False)}
    conditions, beside = [], []
    for left, right in program.steps:
        written = syntax.write(right.replace("root * root * root * root", "pow(root, 4)"), names)
        if not left:
            conditions.append(written[4:-1] if written.startswith("AND(") else written)
        elif left == "edge" or (left == "saturation" and "edge" not in dict(program.steps)):
            names[left], beside = f"D{row}", [written]
        else:
            names[left] = f"({written})"

    def term(c: float, *factors: list[str]) -> str:
        return "*".join([syntax.number(c), *(names[f[0]] + f"^{len(f)}" * (len(f) > 1) for f in factors if f)])

    above, below = program.sums(term)
    value = syntax.write(program.whole, names | {"_above": f"({'+'.join(above)})", "_below": f"(1+{'+'.join(below)})"})
    cells = [f"IF({syntax.every(conditions)}, {value}, NA())", *beside]
    cells = ["=" + cell.replace(" ", "").replace("+-", "-") for cell in cells]
    if max(map(len, cells)) > _LONGEST_FORMULA:
        problem = f"The formula is longer than the {_LONGEST_FORMULA} characters that a spreadsheet's cell holds"
        raise InputError(error("fit-size", problem, mend="use fewer terms, or plain variables"))
    return cells


def _description(fit: AnyFit, program: Program, ending: str, single: bool, indent: str) -> str:
    with_units = [v.in_words + " (absolute)" * (v.unit == "Pa") for v in program.arguments if v.unit]
    worst = percent(program.worst(np.float32 if single else np.float64))
    sentences = [
        f"{program.title}, fitted by heatlib for {program.range}.",
        f"Worst deviation {'from the table' if isinstance(fit, TableFit) else 'found'}: {worst}"
        + (" in single precision." if single else "."),
        *[f"Give {' and '.join(with_units)}."] * bool(with_units),
        *[f"The result is in {program.value.unit}."] * bool(program.value.unit),
        *(f"WARNING: {finding.problem}." for finding in fit.findings if finding.code == "pole"),
        ending,
    ]
    return f"\n{indent}".join(textwrap.wrap(_harmless(" ".join(sentences)).strip(), 110, break_on_hyphens=False))


def _harmless(text: str) -> str:
    """Headings and units are the user's text, which must not end a comment or start a formula."""
    text = unicodedata.normalize("NFKC", text.replace("°", "deg").replace("β", "beta").replace("*", " "))
    return re.sub(r"[^\w .,:;=%#/()'+-]", " ", text)


def _latex_symbol(symbol: str) -> str:
    first = symbol.split("_")[0]
    if first in _GREEK and (first == symbol or first == "density"):
        return rf"{{\{_GREEK[first]}}}"
    symbol = "h" if first == "enthalpy" else symbol
    return symbol if len(symbol) == 1 else r"\mathrm{" + symbol.replace("_", r"\_") + "}"
