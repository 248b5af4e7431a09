"""The course: its lessons in order, and their exercises."""

from heatlib.course._lessons import Lesson, lessons

__all__ = ["Lesson", "lessons"]
