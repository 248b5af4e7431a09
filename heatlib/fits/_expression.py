"""Arithmetic held as a syntax tree, and computed node by node. Nothing here is ever compiled or run as code."""

import ast
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from heatlib._arrays import Values

FUNCTIONS: dict[str, Any] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "abs": np.abs,
    "pow": np.power,
}
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}


def tree(expression: str) -> ast.expr:
    return ast.parse(expression, mode="eval").body


def evaluate(
    root: ast.expr,
    scope: Mapping[str, Values],
    number: Any = np.float64,
    divisor: Callable[[Values], object] = lambda values: None,
) -> Values:
    """Compute a tree in the precision of `number`. `divisor` is shown everything that is divided by."""

    def raised(base: Values, exponent: Values) -> Values:
        if np.any(exponent < 0):
            divisor(base)
        return np.power(base, exponent)

    def divided_by(node: ast.expr) -> Values:
        # A square touches zero without changing its sign, so look at the factors.
        match node:
            case ast.BinOp(left, ast.Mult(), right):
                return divided_by(left) * divided_by(right)
            case ast.BinOp(left, ast.Pow(), right):
                return np.power(divided_by(left), value(right))
        divisor(result := value(node))
        return result

    def value(node: ast.expr) -> Values:
        match node:
            case ast.Constant(constant):
                return number(constant)
            case ast.Name(name):
                return scope[name]
            case ast.UnaryOp(operator, operand):
                return _OPERATORS[type(operator)](value(operand))
            case ast.BinOp(left, ast.Div(), right):
                return value(left) / divided_by(right)
            case ast.BinOp(left, ast.Pow(), right) | ast.Call(ast.Name("pow"), [left, right]):
                return raised(value(left), value(right))
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                return _OPERATORS[type(operator)](value(left), value(right))
            case ast.BoolOp(ast.And(), conditions):
                return reduce(np.logical_and, map(value, conditions))
            case ast.IfExp(condition, yes, no):
                return np.where(value(condition), value(yes), value(no))
            case ast.Call(ast.Name(name), [argument]) if name in FUNCTIONS and name != "pow":
                return FUNCTIONS[name](value(argument))
        raise SyntaxError("not arithmetic")

    with np.errstate(all="ignore"):
        return value(root)
