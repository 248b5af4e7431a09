"""How each language spells numbers, functions, conditions and choices."""

import ast
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from heatlib.fits._expression import tree


@dataclass(frozen=True)
class Syntax:
    number: Callable[[float], str]
    every: Callable[[Sequence[str]], str]
    choose: str  # with {0} for the condition, {1} for yes and {2} for no
    functions: Mapping[str, str] = field(default_factory=dict)

    def write(self, expression: str, names: Mapping[str, str]) -> str:
        """Write an expression given in Python's syntax, with its names replaced by `names`."""
        return self._written(tree(expression), names)

    def _written(self, root: ast.expr, names: Mapping[str, str]) -> str:
        def spelled(node: ast.expr) -> ast.expr:
            # Python's writer places the brackets, and takes any text as a name.
            match node:
                case ast.BinOp(left, operator, right):
                    return ast.BinOp(spelled(left), operator, spelled(right))
                case ast.UnaryOp(sign, operand):
                    return ast.UnaryOp(sign, spelled(operand))
                case ast.Compare(left, operators, [right]):
                    return ast.Compare(spelled(left), operators, [spelled(right)])
            return ast.Name(leaf(node))

        def leaf(node: ast.expr) -> str:
            match node:
                case ast.Constant(int() | float() as number):
                    return self.number(float(number))
                case ast.Name(name):
                    return names.get(name, name)
                case ast.BoolOp(_, conditions):
                    return self.every([self._written(condition, names) for condition in conditions])
                case ast.IfExp(condition, yes, no):
                    return self.choose.format(*(self._written(part, names) for part in (condition, yes, no)))
                case ast.Call(ast.Name(name), arguments):
                    return f"{self.functions.get(name, name)}({', '.join(self._written(a, names) for a in arguments)})"
            raise ValueError(f"{ast.unparse(node)} cannot be exported")

        return ast.unparse(spelled(root)).replace("+ -", "- ")


def _with_point(number: float) -> str:
    return re.sub(r"^(-?\d+)E", r"\1.0E", repr(number).upper())


def _single(number: float) -> str:
    # A compiler warns of a constant too small for a float.
    return f"{0.0 if abs(number) < 1e-45 else number!r}f"


def _latex_number(number: float) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", repr(number).removesuffix(".0"))


_NAMES = ("sqrt", "exp", "log", "log10", "pow")
C = Syntax(repr, " && ".join, "({0} ? {1} : {2})", {"abs": "fabs"})
C_SINGLE = Syntax(_single, C.every, C.choose, {name: f"{name}f" for name in _NAMES} | {"abs": "fabsf"})
PYTHON = Syntax(repr, " and ".join, "({1} if {0} else {2})", {name: f"math.{name}" for name in _NAMES})
_CAPITALS = {"sqrt": "SQRT", "exp": "EXP", "log": "LN", "abs": "ABS"}
STRUCTURED_TEXT = Syntax(_with_point, " AND ".join, "SEL({0}, {2}, {1})", _CAPITALS | {"log10": "LOG", "pow": "EXPT"})
SPREADSHEET = Syntax(
    lambda number: f"{number:.15G}",  # all the digits that a spreadsheet keeps
    lambda conditions: f"AND({', '.join(conditions)})",
    "IF({0}, {1}, {2})",
    _CAPITALS | {"log10": "LOG10", "pow": "POWER"},
)
LATEX = Syntax(_latex_number, ", ".join, "", {"sqrt": r"\operatorname{sqrt}", "exp": r"\exp", "log": r"\ln"})
