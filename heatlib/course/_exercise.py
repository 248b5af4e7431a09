"""An exercise: a function from drawn numbers to a problem, so that each seed gives a variant."""

import importlib
import importlib.util
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from heatlib.course._problems import Choice, Problem
from heatlib.course._quiz import quiz

Level = Literal["by hand", "with the tools", "judgement"]
_Option = TypeVar("_Option")
_MOST_DRAWS = 60


class _UnsuitableError(Exception):
    pass


class Draw:
    """The numbers of one variant."""

    def __init__(self, seed: str) -> None:
        # Of this generator's methods only random() is promised to stay the same, and a printed key must.
        self._next = random.Random(seed).random

    def __call__(self, low: float, high: float, step: float = 1) -> float:
        """Return a round number from `low` to `high`, in steps of `step`."""
        return round(low + step * int(self._next() * (round((high - low) / step) + 1)), 10)

    def one_of(self, options: Sequence[_Option]) -> _Option:
        """Return one of `options`."""
        return options[int(self._next() * len(options))]

    def require(self, condition: object) -> None:
        """Start again with other numbers unless `condition` holds."""
        if not condition:
            raise _UnsuitableError


@dataclass(frozen=True, repr=False)
class Exercise:
    """An exercise. At the end of a notebook's cell it shows itself, ready to be answered."""

    title: str
    level: Level
    pose: Callable[[Draw], Problem | Choice]
    plausible: tuple[float, float] | None = None
    number: str = ""

    def variant(self, seed: int | str = 0) -> Problem | Choice:
        """Return the variant that `seed` gives. Numbers at which a slip would pass as right are drawn again."""
        draw = Draw(f"{self.title} {seed}")
        for _ in range(_MOST_DRAWS):
            try:
                problem = self.pose(draw)
            except _UnsuitableError:
                continue
            if problem._is_fair():
                return problem
        raise ValueError(
            f"“{self.title}” gave no usable variant in {_MOST_DRAWS} draws: "
            "its requirements fail, its answer is not finite, or a slip lies too near the answer or another slip"
        )

    def __repr__(self) -> str:
        return f"<Exercise {self.number or '-'}: {self.title}>"

    def _repr_html_(self) -> str:
        return Exercises([self])._repr_html_()


class Exercises(list[Exercise]):
    """Exercises that show themselves with a number of variants each, and are then marked with no kernel."""

    seed = 0
    variants = 12

    def _repr_html_(self) -> str:
        def unlike(each: Exercise) -> list[Problem | Choice]:
            drawn = (each.variant(f"lesson {self.seed} {n}") for n in range(self.variants))
            return list({problem.text: problem for problem in drawn}.values())

        return quiz([(f"{each.number} {each.title}".strip(), each.level, unlike(each)) for each in self])


def exercise(
    title: str, level: Level, plausible: tuple[float, float] | None = None
) -> Callable[[Callable[[Draw], Problem | Choice]], Exercise]:
    """Make an exercise of a function. `plausible` bounds the answer, in its unit, for the tests to hold it to."""
    return lambda pose: Exercise(title, level, pose, plausible)


def exercises(lesson: int, seed: int = 0) -> Exercises:
    """Return the exercises of a lesson, in order. Another `seed` shows them with other numbers."""
    name = f"heatlib.course._exercises.lesson_{lesson:02}"
    if importlib.util.find_spec(name) is None:
        raise ValueError(f"there is no lesson {lesson}")
    defined = [each for each in vars(importlib.import_module(name)).values() if isinstance(each, Exercise)]
    found = Exercises(replace(each, number=f"{lesson}.{n}") for n, each in enumerate(defined, 1))
    found.seed = seed
    return found
