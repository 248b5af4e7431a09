"""Energy schemes: signed sums of mass flow × enthalpy, read from data/schemes.toml."""

import ast
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from heatlib._resources import read_toml
from heatlib.findings import InputError, error

__all__ = ["ROLES", "Scheme", "Term", "catalogue"]

_TABLE = read_toml("schemes.toml")
ROLES: dict[str, str] = _TABLE["roles"]


class Term(NamedTuple):
    """sign × the mass flow of one pipe (or role) × the enthalpy of another, or of the same one."""

    sign: int
    flow: str
    enthalpy: str


@dataclass(frozen=True)
class Scheme:
    """A formula for heat flow. Flows of the `optional` roles may be absent."""

    name: str
    title: str
    heat_flow: str
    source: str
    constant_pressure: bool = False
    optional: tuple[str, ...] = ()

    @property
    def formula(self) -> str:
        """The formula as it is printed."""
        return self.heat_flow.replace("*", "·").replace("-", "−")

    @property
    def role_terms(self) -> tuple[Term, ...]:
        """The formula multiplied out, between roles."""
        return _multiplied_out(self.heat_flow)

    def terms(self, roles: Mapping[str, str], circuits: Mapping[str, str] | None = None) -> tuple[Term, ...]:
        """Return the terms between pipes, given each pipe's role.

        A term is summed over every pipe of its flow's role. Where it takes the enthalpy of another role
        that several pipes share, it takes the pipe in the same circuit.
        """
        circuits = circuits or {}

        def pipes_of(role: str) -> list[str]:
            found = [name for name in roles if roles[name] == role]
            if not found and role not in self.optional:
                raise InputError(
                    error(
                        "missing-pipe",
                        f"The scheme {self.name} needs a {role} pipe",
                        "scheme",
                        f"add [pipes.{role}], or give a pipe role = “{role}”",
                    )
                )
            return found

        def partner(pipe: str, role: str) -> str:
            candidates = [pipe] if roles[pipe] == role else pipes_of(role)
            if len(candidates) > 1:
                candidates = [name for name in candidates if circuits.get(name) == circuits.get(pipe)]
            if len(candidates) != 1:
                raise InputError(
                    error(
                        "ambiguous-pipe",
                        f"It is not clear which {role} pipe goes with {pipe}",
                        f"pipes.{pipe}.circuit",
                        f"give it and exactly one {role} pipe the same circuit name",
                    )
                )
            return candidates[0]

        return tuple(
            Term(sign, pipe, partner(pipe, enthalpy))
            for sign, flow, enthalpy in self.role_terms
            for pipe in pipes_of(flow)
        )


@cache
def catalogue() -> dict[str, Scheme]:
    """Return every scheme by name.

    >>> catalogue()["closed-return"].role_terms[0]
    Term(sign=1, flow='return', enthalpy='supply')
    """
    return {
        name: Scheme(name, **entry | {"optional": tuple(entry.get("optional", ()))})
        for name, entry in _TABLE["schemes"].items()
    }


def role_named(pipe: str) -> str | None:
    """Return the role that a pipe's name begins with, as in "supply" or "Return 2"."""
    plain = re.sub(r"[\s_-]", "", pipe.casefold())
    return next((role for role in ROLES.values() if plain.startswith(role.replace("-", ""))), None)


@cache
def _multiplied_out(formula: str) -> tuple[Term, ...]:
    def products(node: ast.expr) -> list[tuple[int, tuple[str, ...]]]:
        match node:
            case ast.Name(symbol):
                return [(1, (symbol,))]
            case ast.BinOp(left, ast.Mult(), right):
                return [(a * b, x + y) for a, x in products(left) for b, y in products(right)]
            case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
                sign = 1 if isinstance(operator, ast.Add) else -1
                return products(left) + [(sign * a, x) for a, x in products(right)]
        raise ValueError(f"{formula} is not a sum of products")

    signs: Counter[tuple[str, str]] = Counter()
    for sign, symbols in products(ast.parse(formula, mode="eval").body):
        enthalpy, flow = sorted(symbols)
        signs[ROLES[flow[1:]], ROLES[enthalpy[1:]]] += sign
    return tuple(Term(sign, *pair) for pair, sign in signs.items() if sign)
