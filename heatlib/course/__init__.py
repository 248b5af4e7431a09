"""The course: its lessons in order, and their exercises.

>>> problem = exercises(1)[0].variant(seed=3)
>>> problem.mark(problem.spell(problem.answer)).right
True
>>> problem.mark("12").reply
'Add the unit, such as kg/s.'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from heatlib.course._assignment import write_assignment
from heatlib.course._exercise import Draw, Exercise, exercise, exercises
from heatlib.course._lessons import Lesson, lessons
from heatlib.course._problems import Choice, Problem

if TYPE_CHECKING:
    from heatlib.course._project import Audit, Brief, Checklist, audit, brief

__all__ = [
    "Audit",
    "Brief",
    "Checklist",
    "Choice",
    "Draw",
    "Exercise",
    "Lesson",
    "Problem",
    "audit",
    "brief",
    "exercise",
    "exercises",
    "lessons",
    "write_assignment",
]


def __getattr__(name: str) -> Any:
    """The closing project needs the whole library, which the server and the first lessons should not wait for."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("heatlib.course._project"), name)
