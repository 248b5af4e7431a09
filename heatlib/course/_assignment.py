"""A set of exercises with each student's own numbers: sheets to print, a key, and a quiz for Moodle."""

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from heatlib import _text
from heatlib.course._exercise import Exercise, exercises
from heatlib.course._lessons import lessons
from heatlib.course._moodle import Drawn, moodle_xml
from heatlib.course._problems import Choice, Problem
from heatlib.course._quiz import inline, paragraphs
from heatlib.findings import InputError, error
from heatlib.tables import Table

MOST_VARIANTS = 300
_TRIES_FOR_NEW_NUMBERS = 6


def write_assignment(
    folder: str | os.PathLike[str],
    variants: int = 30,
    seed: int = 1,
    chosen: Sequence[int] = (),
    *,
    replace: bool = False,
) -> list[Path]:
    """Write the sheets, the key, the solutions and moodle.xml for the `chosen` lessons (all, if none is).

    The same seed gives the same sheets, and more variants only add to them. The key of another assignment in
    `folder` is not replaced unless `replace` is true, since its sheets may have been handed out.
    """
    drawn = _draw(variants, seed, chosen)
    numbers, width = range(variants), max(len(str(variants)), 2)
    files = {
        "key.csv": _key(drawn, variants).to_csv(),
        "moodle.xml": moodle_xml(drawn),
        "sheets.html": _sheets(drawn, numbers),
        "solutions.html": _sheets(drawn, numbers, solved=True),
        **{f"sheets/variant-{n + 1:0{width}}.html": _sheets(drawn, [n]) for n in numbers},
    }
    root = Path(folder)
    if (
        not replace
        and (root / "key.csv").is_file()
        and not files["key.csv"].startswith((root / "key.csv").read_bytes())
    ):
        raise InputError(
            error("unwritable-file", f"{root} holds the key of another assignment", mend="write to a new folder")
        )
    try:
        (root / "sheets").mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        raise InputError(
            error("unwritable-file", f"Cannot make the folder {root}: {fault.strerror}", mend="check the path")
        ) from None
    for outdated in root.glob("sheets/variant-[0-9]*.html") if replace else ():
        outdated.unlink()
    for name, data in files.items():
        _text.write_bytes(root / name, data)
    return [root / name for name in files]


def _draw(variants: int, seed: int, chosen: Sequence[int]) -> Drawn:
    known = {lesson.number: lesson for lesson in lessons()}
    if not 1 <= variants <= MOST_VARIANTS:
        raise InputError(
            error("impossible-value", f"{variants} variants cannot be made", mend=f"ask for 1 to {MOST_VARIANTS}")
        )
    if unknown := [number for number in chosen if number not in known]:
        raise InputError(error("bad-value", f"There is no lesson {unknown[0]}", mend=f"choose from 1 to {max(known)}"))
    return [
        (known[number], [(each, _unlike(each, variants, seed)) for each in exercises(number)])
        for number in sorted(set(chosen or known))
    ]


def _unlike(exercise: Exercise, count: int, seed: int) -> list[Problem | Choice]:
    """Variants that differ from each other, as far as the exercise has that many."""
    problems: list[Problem | Choice] = []
    for student in range(count):
        for attempt in range(_TRIES_FOR_NEW_NUMBERS):
            problem = exercise.variant(f"assignment {seed} {student} {attempt}")
            if all(problem.text != other.text for other in problems):
                break
        problems.append(problem)
    return problems


def _key(drawn: Drawn, variants: int) -> Table:
    def cells(problem: Problem | Choice) -> list[str | float]:
        if isinstance(problem, Choice):
            return [_answer(problem), "", ""]
        return [float(f"{problem.in_unit(problem.answer):.7g}"), problem.unit, float(f"{problem.tolerance:.3g}")]

    rows = [
        [student + 1, lesson.number, position, exercise.title, *cells(problems[student])]
        for student in range(variants)
        for lesson, posed in drawn
        for position, (exercise, problems) in enumerate(posed, 1)
    ]
    # A spreadsheet would take "1.2" for a date, so lesson and exercise have a column each.
    return Table(["variant", "lesson", "exercise", "title", "answer", "unit", "tolerance"], rows)


def _answer(problem: Problem | Choice) -> str:
    if isinstance(problem, Choice):
        return f"{ascii_lowercase[problem.options.index(problem.answer)]}) {problem.answer}"
    return problem.spell(problem.answer)


def _sheets(drawn: Drawn, students: Sequence[int], solved: bool = False) -> bytes:
    return _template().render(drawn=drawn, students=students, solved=solved).encode()


@cache
def _template() -> Any:
    import jinja2  # every lesson imports this package, and only this command needs it

    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "static"), autoescape=True, trim_blocks=True
    )
    pages.filters |= {"inline": inline, "paragraphs": paragraphs, "answer": _answer}
    return pages.get_template("sheets.html.j2")
