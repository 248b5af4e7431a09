import re

from heatlib import course


def variants(number, count=10):
    """Variants of an exercise such as "1.4", each with the numbers that its question prints."""
    lesson, position = map(int, number.split("."))
    for seed in range(count):
        problem = course.exercises(lesson)[position - 1].variant(seed)
        printed = re.findall(r"(?<![\w.{])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", problem.text.replace("−", "-"))
        yield problem, [float(text) for text in printed]
