"""The lessons in order, for the navigation bar."""

from collections.abc import Sequence
from dataclasses import dataclass

from heatlib._resources import read_toml


@dataclass(frozen=True)
class Lesson:
    notebook: str
    short_title: str
    title: str
    question: str
    minutes: int = 0
    needs: Sequence[int] = ()

    @property
    def number(self) -> int:
        return int(self.notebook.partition("-")[0])


def lessons() -> list[Lesson]:
    return [Lesson(**entry) for entry in read_toml("course.toml")["lessons"]]
