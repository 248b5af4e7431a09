"""Exercises in Moodle's XML format: a category for each, from which a quiz draws one variant at random."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from heatlib import units
from heatlib.course._exercise import Exercise
from heatlib.course._lessons import Lesson
from heatlib.course._problems import Choice, Problem
from heatlib.course._quiz import inline, paragraphs

# Each lesson with its exercises, and each exercise with a problem for every student.
Drawn = list[tuple[Lesson, list[tuple[Exercise, list[Problem | Choice]]]]]
# Moodle's units are bare multipliers, which cannot tell °C from K or gauge from absolute. So it takes the number alone.
_NO_UNITS = "3"


def moodle_xml(drawn: Drawn) -> bytes:
    quiz = Element("quiz")
    for lesson, posed in drawn:
        for exercise, problems in posed:
            name = f"{exercise.number} {exercise.title}"
            levels = ["heatlib", f"{lesson.number:02} {lesson.title}", name]
            path = "/".join(["$course$", "top", *(level.replace("/", "//") for level in levels)])
            _text(SubElement(quiz, "question", type="category"), "category", path)
            for variant, problem in enumerate(problems, 1):
                quiz.append(_question(f"{name}, variant {variant}", problem))
    indent(quiz)
    return bytes(tostring(quiz, encoding="UTF-8", xml_declaration=True))


def _question(name: str, problem: Problem | Choice) -> Element:
    question = Element("question", type="multichoice" if isinstance(problem, Choice) else "numerical")
    asked = problem.text
    if isinstance(problem, Problem) and problem.unit:
        asked += f"\nGive the number alone, in {units.pretty(problem.unit)}."
    _text(question, "name", name)
    _text(question, "questiontext", paragraphs(asked), format="html")
    _text(question, "generalfeedback", paragraphs(problem.solution), format="html")
    settings = {"defaultgrade": "1", "penalty": "0.3333333"}
    if isinstance(problem, Choice):
        settings |= {"single": "true", "shuffleanswers": "false", "answernumbering": "abc"}
        for option in problem.options:
            _answer(question, inline(option), *problem.mark(option), format="html")
    else:
        settings |= {"unitgradingtype": "0", "showunits": _NO_UNITS}
        # Moodle takes the first answer that fits, and its tolerances are absolute.
        for reply, value in {"Right.": problem.answer, **problem.slips}.items():
            answer = _answer(question, f"{problem.in_unit(value):.7g}", value == problem.answer, reply)
            SubElement(answer, "tolerance").text = f"{problem._reach(value):.4g}"
    for tag, setting in settings.items():
        SubElement(question, tag).text = setting
    _text(question, "hint", paragraphs(problem.hint), format="html")
    return question


def _answer(question: Element, text: str, right: bool, reply: str, **attributes: str) -> Element:
    answer = _text(question, "answer", text, fraction="100" if right else "0", **attributes)
    _text(answer, "feedback", paragraphs(reply), format="html")
    return answer


def _text(parent: Element, tag: str, text: str, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    SubElement(child, "text").text = str(text)
    return child
