"""The course: its lessons in order, and their exercises.

>>> problem = exercises(1)[0].variant(seed=3)
>>> problem.mark(problem.spell(problem.answer)).right
True
>>> problem.mark("12").reply
'Add the unit, such as kg/s.'
"""

from heatlib.course._assignment import write_assignment
from heatlib.course._exercise import Draw, Exercise, exercise, exercises
from heatlib.course._lessons import Lesson, lessons
from heatlib.course._problems import Choice, Problem

__all__ = ["Choice", "Draw", "Exercise", "Lesson", "Problem", "exercise", "exercises", "lessons", "write_assignment"]
