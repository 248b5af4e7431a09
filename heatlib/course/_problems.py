"""One variant of an exercise, and how an answer to it is marked. static/marking.js marks the same way in a page."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from heatlib import units

# What a marker says of any exercise. The page's script gets these same sentences.
REPLIES = {
    "right": "Right: {answer}.",
    "wrong": "That is not it yet.",
    "close": "That is close, but outside the {tolerance} allowed. Keep more digits on the way.",
    "sign": "The size is right, but check the sign.",
    "thousand": "That is off by a factor of 1000. Check the prefixes: kilo, mega, milli.",
    "hundred": "That is off by a factor of 100. Check for a percentage taken as a fraction.",
    "hour": "That is off by a factor of 3600 or 3.6. Check hours against seconds.",
    "no-number": "Type a number, such as {example}.",
    "no-unit": "Add the unit, such as {unit}.",
    "bad-unit": "That unit does not fit this answer. Use {unit}, or another of its kind.",
    "needless-unit": "This answer is a plain number, with no unit.",
    "bad-label": "Give this answer in {unit}. The number alone will do.",
    "comma": "That comma could mark decimals or thousands. Use a decimal point, and nothing between thousands.",
}
FACTORS = {"thousand": (1e3, 1e-3), "hundred": (1e2, 1e-2), "hour": (3600, 1 / 3600, 3.6, 1 / 3.6)}


class Mark(NamedTuple):
    """Whether an answer is right, and what the student is told."""

    right: bool
    reply: str


@dataclass(frozen=True)
class Problem:
    """A question whose answer is a quantity.

    Parameters
    ----------
    text, hint, solution : str
        Plain text. A line break starts a paragraph; q_m, h_{in} and x^{2} are lowered and raised.
    answer : float
        In SI, and as a fraction if `unit` is "%". If heatlib does not know `unit` (D, €, points), in that unit.
    unit : str
        The unit that the answer is shown in. Any other of its kind may be typed.
    slips : mapping
        What to tell a student, for each wrong answer that a known slip leads to.
    within, margin : float
        How far off a right answer may be: as a share of itself, or else by so much of `unit`.
    difference : bool
        The answer is a difference of temperature or pressure, so °C equals K and nothing is gauge.
    """

    text: str
    answer: float
    unit: str
    hint: str
    solution: str
    slips: Mapping[str, float] = field(default_factory=dict)
    within: float = 0.01
    margin: float | None = None
    difference: bool = False

    @cached_property
    def _unit(self) -> units.Unit | None:
        """None for a plain number, or one with a mere label."""
        try:
            # D stands for pipe diameters here, and not for days.
            return None if self.unit in ("", "D") else self._looked_up(self.unit)
        except units.UnitError:
            return None

    def _looked_up(self, text: str) -> units.Unit:
        found = units.unit(text)
        return units.Unit(text, found.factor, 0.0, found.dimensions) if self.difference else found

    def in_unit(self, value: float) -> float:
        """Return a value like `answer` as a number of `unit`."""
        return float(self._unit.from_si(value) if self._unit else value)

    @property
    def tolerance(self) -> float:
        """How far off a right answer may be, in `unit`."""
        return self._reach(self.answer)

    def spell(self, value: float) -> str:
        """Write a value like `answer` with its unit, to a digit finer than the tolerance."""
        number = self.in_unit(value)
        digits = math.ceil(math.log10(max(abs(number) / self.tolerance, 1))) + 2
        return f"{units.significant(number, digits)} {units.pretty(self.unit)}".strip()

    def mark(self, typed: str) -> Mark:
        """Mark an answer as a student types it, such as "12,5 t/h"."""
        number = self._read(typed)
        verdict = number if isinstance(number, str) else self._verdict(number)
        return Mark(verdict == "right", REPLIES[verdict].format(**self._words()) if verdict in REPLIES else verdict)

    def _words(self) -> dict[str, str]:
        """What fills the gaps in `REPLIES`."""
        unit = units.pretty(self.unit)
        margin = f"{self.margin or 0:g} {'percentage points' if unit == '%' else unit}".strip()
        return {
            "answer": self.spell(self.answer),
            "unit": unit,
            "tolerance": f"{100 * self.within:g} %" if self.margin is None else margin,
            "example": f"12.5 {unit}".strip(),
        }

    def _read(self, typed: str) -> float | str:
        """The number in `unit`, or the key of the reason why there is none."""
        digits, unit_text = units.split(re.sub(r"\s*[×x*·]\s*10\s*(?:\^|\*\*)\s*", "e", typed))
        try:
            number = units.read_number(digits)
        except units.UnitError as fault:
            return "comma" if fault.code == "ambiguous-number" else "no-number"
        if self._unit is None:
            if unit_text == "%" and not self.unit:
                return number / 100
            if not unit_text or unit_text.casefold() == self.unit.casefold():
                return number
            return "bad-label" if self.unit else "needless-unit"
        if not unit_text:
            return "no-unit"
        try:
            given = self._looked_up(unit_text)
        except units.UnitError:
            return "bad-unit"
        return self.in_unit(given.to_si(number)) if given.dimensions == self._unit.dimensions else "bad-unit"

    def _verdict(self, number: float) -> str:
        right = self.in_unit(self.answer)
        if abs(number - right) <= self.tolerance * (1 + 1e-9):
            return "right"
        for reply, value in self.slips.items():
            if abs(number - self.in_unit(value)) <= self._reach(value):
                return reply
        for verdict, factors in {"sign": (-1,), **FACTORS}.items():
            if any(abs(number * factor - right) <= self.tolerance for factor in factors):
                return verdict
        return "close" if abs(number - right) <= 3 * self.tolerance else "wrong"

    def _reach(self, value: float) -> float:
        """How far from the answer, or from a slip's `value`, a number still counts as that, in `unit`."""
        return self.within * abs(self.in_unit(value)) if self.margin is None else self.margin

    def _is_fair(self) -> bool:
        """Whether the answer and the slips lie far enough apart to be told from each other."""
        values = sorted((self.answer, *self.slips.values()))
        gaps = pairwise(values)
        return (
            all(map(math.isfinite, values))
            and self.tolerance > 0
            and all(self.in_unit(b) - self.in_unit(a) > 1.1 * (self._reach(a) + self._reach(b)) for a, b in gaps)
        )


@dataclass(frozen=True)
class Choice:
    """A judgement: one `answer` among others. `slips` gives each wrong option, and the reply to it."""

    text: str
    answer: str
    slips: Mapping[str, str]
    hint: str
    solution: str

    @property
    def options(self) -> list[str]:
        """Every option, in an order that does not give the answer away."""
        return sorted([self.answer, *self.slips], key=_natural)

    def mark(self, typed: str) -> Mark:
        """Mark one of `options`."""
        if typed == self.answer:
            return Mark(True, "Right.")
        return Mark(False, self.slips.get(typed, "Pick one of the options."))

    def _is_fair(self) -> bool:
        return bool(self.slips) and self.answer not in self.slips


def _natural(text: str) -> list[str | float]:
    return [float(part) if n % 2 else part for n, part in enumerate(re.split(r"(\d+(?:\.\d+)?)", text))]
