"""A formula as people type or paste it, read into arithmetic on known names. It is never run as code."""

import ast
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from heatlib import units
from heatlib._arrays import Values
from heatlib.findings import InputError, error, quoted
from heatlib.fits._expression import evaluate, tree

LONGEST, MOST_TOKENS = 10_000, 1500
_FUNCTIONS = {"sqrt": "sqrt", "exp": "exp", "ln": "log", "log10": "log10", "lg": "log10", "abs": "abs"}
_FUNCTIONS |= {"pow": "pow", "power": "pow", "expt": "pow"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SPELLINGS: tuple[tuple[str, str], ...] = (
    (r"\\begin\{\w+\*?\}|\\end\{\w+\*?\}|\\left|\\right|\\[,;! \[\]()]|\\q?quad|[$&]|\b(?:np|numpy|math)\.", " "),
    (r"\\(?:mathrm|mathit|text)\{(\w+)\}", r" \1 "),
    (r"\\\\", "\n"),
    (r"\\cdot|\\times|[·⋅∙×∗•]", "*"),
    (r"_\{(\w+)\}", r"_\1"),
    (r"\{,\}", ","),
    (r"\\[dt]?frac", " frac"),
    (r"\\", " "),
    (r"[−–—‐‑]", "-"),
    (r"[÷∕⁄]", "/"),
    (r"\*\*", "^"),
    (r"\.(?=[*/^])(?<!\d\.)", ""),  # MATLAB's elementwise operators
    (r"√", " sqrt"),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
    (r":=|≈", "="),
    # A line that starts or ends with an operator goes on from its neighbour.
    (r"(?<=[-+*/^(=])\s*\n|\n\s*(?=[-+*/^)=])", " "),
)
_TOKEN = re.compile(r"\s*(?:((?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eE][-+]?\d+)?)|([^\W\d]\w*)|(\S))")
# 1,234 could be either, but 0,234 or 1,23 beside it shows that commas mark decimals.
_PROVES_COMMA = re.compile(r"(?<!\d)0,\d|\d,(?:\d\d?|\d{4,})(?!\d)")
# Cyrillic letters that look like the Latin symbols, and the Greek ones by name.
_ALIKE = {"Т": "T", "т": "t", "Р": "P", "р": "p", "х": "x", "у": "y", "β": "beta", "Θ": "Theta", "θ": "theta"}


@dataclass(frozen=True)
class Typed:
    """Definitions in the order of their use, ending with the value. `used` are the inputs that they need."""

    steps: tuple[tuple[str, ast.expr], ...]
    used: frozenset[str]
    reading: str

    def __call__(self, inputs: Mapping[str, Values], divisor: Callable[[Values], object] = lambda _: None) -> Values:
        scope = {_plain(name): values for name, values in inputs.items()}
        for name, expression in self.steps:
            scope[name] = evaluate(expression, scope, divisor=divisor)
        return scope[self.steps[-1][0]]


def read(text: str, inputs: Sequence[str]) -> Typed:
    """Read `text` as a formula of `inputs`, with any definitions on lines of their own or between semicolons."""
    if len(text) > LONGEST:
        raise _refusal(f"The formula is longer than the limit of {LONGEST} characters", "check that it is one formula")
    lines = dict(_definitions(text, inputs))
    if not lines:
        raise _refusal("The formula is empty", f"write one like 1.3 - 0.01*{inputs[0]}^2")
    tokens = {name: _tokens(body, [*inputs, *lines]) for name, body in lines.items()}
    if sum(map(len, tokens.values())) > MOST_TOKENS:
        raise _refusal(f"The formula has more than {MOST_TOKENS} numbers, names and signs", "shorten it")
    order = _in_order({name: set(parts) & set(lines) for name, parts in tokens.items()})
    try:
        steps = [(_plain(name), _tree(tokens[name], lines[name], {*inputs, *lines})) for name in order]
        reading = [f"{name} = " * (name != order[-1]) + _shown(tokens[name]) for name in order]
        typed = Typed(tuple(steps), frozenset(inputs) & set().union(*tokens.values()), "; ".join(reading))
        typed(dict.fromkeys(inputs, np.float64(1)))
    except SyntaxError:
        raise _refusal("A sign, a bracket or a comma of the formula is out of place", "check its spelling") from None
    except (RecursionError, MemoryError):
        raise _refusal("The formula is too long or nested too deeply", "part it into several lines") from None
    return typed


def _definitions(text: str, inputs: Sequence[str]) -> Iterator[tuple[str, str]]:
    text = re.sub(r"[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: f"^({raised[0].translate(_SUPERSCRIPTS)})", text)
    text = re.sub(r"[^\S\n]+", " ", unicodedata.normalize("NFKC", text))
    text = re.sub(r"\s*\n\s*", "\n", text)
    if _PROVES_COMMA.search(text) and not re.search(r"(?i)\d\.\d|pow|expt", text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    # "a = 1, b = 2" is two definitions.
    lines = [line.strip(" ,") for line in re.split(r"[;\n]|,\s*(?:where\s)?(?=\s*[^\W\d]\w*\s*=)|\bwhere\b", text)]
    seen = set()
    for line in filter(None, lines):
        left, _, body = line.rpartition("=")
        if not (named := re.fullmatch(r"\s*([^\W\d]\w*)?\s*(?:\([\w\s,]*\))?\s*", left)):
            raise _refusal(f"{quoted(left.strip())} cannot stand before =", "write one name there, or none")
        name = _ALIKE.get(named[1], named[1]) or "the value"
        if name in inputs:
            if len(list(filter(None, lines))) > 1:
                raise _refusal(f"{name} is an input, and cannot be defined", "give the definition another name")
            name = "the value"
        if name in seen:
            raise _refusal(f"The formula gives {name} twice", "join the lines with + or -, or name each")
        seen.add(name)
        yield name, body


def _tokens(body: str, known: Sequence[str]) -> list[str]:
    tokens: list[str] = []
    if re.search(r"(?i)pow|expt", body):  # there a comma parts the arguments
        body = body.replace(",", " , ")
    for number, word, sign in _TOKEN.findall(body):
        if sign and sign not in "+-*/^(),":
            raise _refusal(f"{quoted(sign)} has no meaning in a formula", "use numbers, + - * / ^ and brackets")
        if number and tokens and tokens[-1][0].isdigit():
            raise _refusal(f"No sign stands between {tokens[-1]} and {number}", "add one, or close up the digits")
        tokens += [_number(number)] if number else _names(word, known) if word else [sign]
    if tokens.count("(") != tokens.count(")"):
        raise _refusal(f"The brackets of {quoted(body.strip())} do not pair up", "close each one")
    return tokens


def _number(digits: str) -> str:
    try:
        return repr(units.read_number(digits)).removesuffix(".0")
    except units.UnitError as fault:
        raise InputError(error(fault.code, fault.problem, mend=fault.mend)) from None


def _names(word: str, known: Sequence[str]) -> list[str]:
    if word in known or word == "frac":
        return [word]
    if word.lower() in _FUNCTIONS:
        return [word.lower()]
    if word.lower() == "log":
        raise _refusal("log could be the natural or the common logarithm", "write ln or log10")
    # A spreadsheet's trend line loses its raised digits when it is pasted: x2 for x². And pT is p·T.
    pieces = re.findall(r"(\D)([2-9]?)", word) if re.fullmatch(r"(\D[2-9]?){1,2}", word) else []
    pieces = [(_ALIKE.get(letter, letter), power) for letter, power in pieces]
    if pieces and all(letter in known for letter, _ in pieces):
        return [token for letter, power in pieces for token in ([letter, "^", power] if power else [letter])]
    names = ", ".join(name for name in known if name != "the value")
    raise _refusal(f"The name {quoted(word)} is not known", f"use {names[:200]}, or define it on a line of its own")


def _in_order(needs: dict[str, set[str]]) -> list[str]:
    ends = [name for name in needs if not any(name in others for others in needs.values())]
    if len(ends) > 1:
        raise _refusal(f"Both {ends[0]} and {ends[1]} could be the result", "leave out the line that is not used")
    order: list[str] = []
    while len(order) < len(needs):
        if not (ready := [name for name in needs if name not in order and needs[name] <= set(order)]):
            raise _refusal("A name is defined by itself", "check the definitions")
        order += ready
    return order


def _tree(tokens: list[str], body: str, known: set[str]) -> ast.expr:
    """Only numbers, signs, functions and names of our own making reach Python's parser, which builds the tree."""
    parts: list[str] = []
    dividing, fractions = [False], [0]
    for before, token in zip(["(", *tokens], tokens, strict=False):
        ended = before == ")" or before in known or before[0].isdigit()
        if before == "frac" and token == "(":
            fractions[-1] = 1
        elif fractions[-1] == 1 and token == "(":
            fractions[-1] = 2
            parts.append("/")
        elif ended and (token == "(" or token[0].isalnum() or token in known):
            if dividing[-1]:
                raise _refusal(f"In {quoted(body.strip())} it is unclear what is divided by", "add * or brackets")
            parts.append("*")
        if token in "+-*/," and ended:
            dividing[-1] = token == "/"
        spelling = {"^": "**", "frac": "("} | _FUNCTIONS
        parts.append(_plain(token) if token in known else spelling.get(token, token))
        if token == "(":
            dividing.append(False), fractions.append(0)  # type: ignore[func-returns-value]
        elif token == ")":
            if len(dividing) == 1:
                raise SyntaxError
            dividing.pop(), fractions.pop()
            if fractions[-1] == 2:
                fractions[-1] = 0
                parts.append(")")
    try:
        root = tree(" ".join(parts))
    except SyntaxError:
        raise _refusal(f"{quoted(body.strip())} is not a whole formula", "check its signs and brackets") from None
    called = {id(node.func) for node in ast.walk(root) if isinstance(node, ast.Call)}
    for node in ast.walk(root):
        if isinstance(node, ast.Name) and node.id in _FUNCTIONS.values() and id(node) not in called:
            raise _refusal("A function has no brackets", "write it like sqrt(p)")
    return root


def _plain(name: str) -> str:
    return "v" + name.encode().hex()


def _shown(tokens: list[str]) -> str:
    return (
        re.sub(r" ?\^ ?\( (\d+) \)", r"^\1", " ".join(tokens)).replace(" ^ ", "^").replace("( ", "(").replace(" )", ")")
    )


def _refusal(problem: str, mend: str) -> InputError:
    return InputError(error("bad-formula", problem, mend=mend))
