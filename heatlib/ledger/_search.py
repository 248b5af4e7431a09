"""A bounded search for the choices that a source does not state."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from heatlib._arrays import Array
from heatlib._display import Shown
from heatlib.ledger import _refits
from heatlib.tables import Table

# For each open question, its answers in words, each with the arguments that it stands for.
Choices = Mapping[str, Mapping[str, Mapping[str, Any]]]
_KEPT = 5


@dataclass(frozen=True)
class Reading:
    """One answer to each open question, the coefficients that follow, and their greatest relative miss."""

    choices: Mapping[str, str]
    coefficients: tuple[float, ...]
    worst: float


@dataclass(frozen=True)
class Search(Shown):
    """Every combination of the answers in `tried`, and the `best` few, nearest first. They are only candidates."""

    tried: Mapping[str, tuple[str, ...]]
    best: tuple[Reading, ...]

    @property
    def count(self) -> int:
        """How many readings were tried."""
        return math.prod(map(len, self.tried.values()))

    def choices_table(self) -> Table:
        """Return what was tried, and the answers of the nearest reading."""
        rows = [
            [question, "; ".join(answers), self.best[0].choices[question]] for question, answers in self.tried.items()
        ]
        return Table(["Open question", "Tried", "Best candidate"], rows, self._headline())

    def ranking(self) -> Table:
        """Return the nearest readings, with the miss of each one's worst coefficient."""
        rows = [[100 * reading.worst, *reading.choices.values()] for reading in self.best]
        return Table(["Worst coefficient off by, %", *self.tried], rows, "The nearest candidates", digits=2)

    def to_frame(self) -> Any:
        """Return the nearest readings as a pandas DataFrame."""
        return self.ranking().to_frame()

    def _headline(self) -> str:
        worst = self.best[0].worst
        outcome = f"the best candidate is within {100 * worst:.2g} %" if worst < 0.95 else "none comes near"
        return f"{self.count} readings tried; {outcome}"

    def _summary(self) -> Table:
        return self.choices_table()


def search(make: Callable[..., Array], choices: Choices, printed: Sequence[float]) -> Search:
    readings: dict[str, Reading] = {}
    for answers in itertools.product(*choices.values()):
        chosen = dict(zip(choices, answers, strict=True))
        found = make(**{key: v for question, answer in chosen.items() for key, v in choices[question][answer].items()})
        reading = Reading(chosen, tuple(found.tolist()), float(np.abs(found / printed - 1).max()))
        # Two sets of answers can come to the same fit; the first of them stands for both.
        readings.setdefault(f"{reading.worst:.6g}", reading)
    best = sorted(readings.values(), key=lambda reading: reading.worst)[:_KEPT]
    return Search({question: tuple(answers) for question, answers in choices.items()}, tuple(best))


def _each(key: str, values: Sequence[Any], words: str) -> dict[str, dict[str, Any]]:
    return {words.format(value): {key: value} for value in values}


KAPPA: Choices = {
    "Isotherms": {
        "11": {},
        "21": {"count": 21},
        "11 without the coldest": {"trimmed": (1, 0)},
        "11 without the two coldest": {"trimmed": (2, 0)},
        "11 without the hottest": {"trimmed": (0, 1)},
    },
    "Points on each": _each("points", (6, 11, 12, 21), "{}"),
    "Lowest pressure": _each("lowest", (0, 0.01, 0.04), "{:g} MPa"),
    "Highest pressure, of the range's edge": {f"{share} %": {"top": share / 100} for share in (100, 99, 90, 60)},
    "Weights": {
        "equal": {},
        "by the span of pressure": {"weight": 1},
        "by its square": {"weight": 2},
        "one joint fit of all points": {"weight": None},
    },
    "Rounding": {
        "none": {},
        "κ and a0, a1, a2 to 4 decimals": {"rounding": "decimals"},
        "κ to 4 decimals, a0, a1, a2 to 4 digits": {"rounding": "digits"},
    },
}
ENTHALPY: Choices = {
    "Step in temperature, from 300 K": _each("step", (5, 10, 20, 25, 30, 35, 40, 50), "{} K"),
    "Up to": _each("hottest", (550, 560, 570, 580, 590, 600), "{} K"),
    "Pressures averaged": {
        "0.5, 1 … 5 MPa": {"pressures": _refits.ENTHALPY_PRESSURES},
        "1, 2 … 5 MPa": {"pressures": (1, 2, 3, 4, 5)},
        **{f"{p:g} MPa alone": {"pressures": (p,)} for p in (0.5, 3, 5)},
    },
    "Rounding of the averages": {"none": {"decimals": None}, **_each("decimals", (3, 4), "to {} decimals")},
}


def paper_choices(celsius: Sequence[int]) -> Choices:
    triples = {"{}, {} and {} °C".format(*three): {"celsius": three} for three in itertools.combinations(celsius, 3)}
    return {"Isotherms": triples, "The lowest pressure": {"used": {}, "left out": {"with_lowest": False}}}
