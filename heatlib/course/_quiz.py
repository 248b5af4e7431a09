"""Exercises as one piece of HTML that marks answers by itself: in JupyterLab, on a served page, or from a folder."""

import json
import re
import zlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from markupsafe import Markup, escape

from heatlib import units
from heatlib._display import unbroken
from heatlib.course._problems import FACTORS, REPLIES, Choice, Problem

_STATIC = Path(__file__).parent / "static"
_BASE = ("[length]", "[mass]", "[time]", "[temperature]")


def inline(text: str) -> Markup:
    """Return an exercise's plain text as HTML, with its subscripts and superscripts."""
    marked = str(escape(text))
    marked = re.sub(r"_(?:\{(.+?)\}|(?<=\w_)([^\W_]{1,4})\b(?![_(]))", lambda m: f"<sub>{m[1] or m[2]}</sub>", marked)
    marked = re.sub(r"\^\{(.+?)\}", r"<sup>\1</sup>", marked)
    return Markup(marked)


def paragraphs(text: str) -> Markup:
    """Return text as HTML with a paragraph for each line. What stands between backticks is code."""

    def line(words: str) -> Markup:
        parts = enumerate(words.strip().split("`"))
        return Markup("").join(Markup("<code>{}</code>").format(part) if n % 2 else inline(part) for n, part in parts)

    return Markup("").join(Markup("<p>{}</p>").format(line(words)) for words in text.splitlines() if words.strip())


def quiz(exercises: Sequence[tuple[str, str, Sequence[Problem | Choice]]]) -> str:
    """Return the HTML for exercises, each given as its heading, its level and its variants."""
    card = Markup(
        '<section class="hl-exercise"><p class="hl-exercise-title"><b>{}</b> <small>{}</small></p>'
        '<div class="hl-question">{}</div></section>'
    )
    cards = "".join(
        card.format(title, level, paragraphs(unbroken(variants[0].text))) for title, level, variants in exercises
    )
    data = {
        "units": _unit_table(),
        "factors": FACTORS,
        "replies": REPLIES,
        "exercises": [list(map(_variant, variants)) for *_, variants in exercises],
    }
    style, script = _assets()
    # A notebook that is not trusted keeps the questions and this line, and loses the script that removes it.
    waiting = '<p class="hl-waiting"><i>Run this cell to answer the exercises.</i></p>'
    payload = (
        json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("</", "<\\/").replace("<!", "\\u003c!")
    )
    key = f"hl-quiz-{zlib.crc32(payload.encode()):x}"
    return (
        f'<div class="hl-quiz {key} tex2jax_ignore mathjax_ignore"><style>{style}</style>{waiting}{cards}</div>'
        f'<script>(() => {{\n{script}\nstart("{key}", {payload});\n}})()</script>'
    )


def _variant(problem: Problem | Choice) -> dict[str, Any]:
    texts = {part: paragraphs(unbroken(getattr(problem, part))) for part in ("text", "hint", "solution")}
    if isinstance(problem, Choice):
        marks = [(inline(option), *problem.mark(option)) for option in problem.options]
        return texts | {"options": [[option, right, paragraphs(reply)] for option, right, reply in marks]}
    unit = problem._unit
    return texts | {
        "answer": problem.in_unit(problem.answer),
        "tolerance": problem.tolerance,
        "label": units.pretty(problem.unit),
        "unit": unit and _described(unit),
        "difference": problem.difference,
        "slips": [
            [problem.in_unit(value), problem._reach(value), paragraphs(reply)] for reply, value in problem.slips.items()
        ],
        "words": {name: escape(word) for name, word in problem._words().items()},
    }


def _described(unit: units.Unit) -> list[float]:
    """The factor, the offset, and the power of each base dimension."""
    return [unit.factor, unit.offset, *(int(unit.dimensions.get(name, 0)) for name in _BASE)]


@cache
def _unit_table() -> list[list[Any]]:
    """Each unit that heatlib reads: its names, and what `_described` says of it."""
    names: dict[tuple[float, ...], list[str]] = {}
    for name in sorted(units._registry()[1]):
        if name.isalpha() and (found := units._look_up(name)):
            names.setdefault(tuple(_described(found)), []).append(name)
    return [[" ".join(spellings), *described] for described, spellings in names.items()]


@cache
def _assets() -> tuple[str, str]:
    style, *scripts = ((_STATIC / name).read_text(encoding="utf-8") for name in ("quiz.css", "marking.js", "quiz.js"))
    return style, "\n".join(scripts)
