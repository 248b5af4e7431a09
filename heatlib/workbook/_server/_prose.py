"""Markdown, equations and code as finished HTML, so that the browser needs no script to show a lesson."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import mistune
import pygments
from markupsafe import Markup, escape
from math_core import LatexError, LatexToMathML
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from pygments.util import ClassNotFound

from heatlib._display import unbroken

# As in JupyterLab, equations are taken out before Markdown can read their _ * and |. Code is passed over.
_CODE_OR_MATH = re.compile(
    r"""(?P<code> ^[ ]*(?P<fence>```|~~~).*?^[ ]*(?P=fence) | (?P<ticks>`+)[^`].*?(?P=ticks)
               | <(?P<tag>pre|code|script)\b.*?</(?P=tag)> | \\\$ )
      | \$\$(?P<block>.+?)\$\$
      | (?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})
      | \$(?P<inline>(?:\\.|[^$\\\n]|\n(?!\s*\n))+?)\$""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
_PLACE = re.compile("\ue000(\\d+)\ue001")
_MATH = LatexToMathML(macros={"mbox": r"\text{#1}"}, allow_unreliable_rendering=True, fancy_error=False)
_FORMATTER = HtmlFormatter(nowrap=True)


def markdown(source: str, attachments: Mapping[str, Mapping[str, str]] | None = None) -> Markup:
    for name, forms in (attachments or {}).items():
        for media_type, data in forms.items():
            source = source.replace(f"attachment:{name}", f"data:{media_type};base64,{''.join(data.split())}")
    return _markdown(source)


@lru_cache(maxsize=2000)
def code(source: str, language: str = "python") -> Markup:
    lexer = _lexer(language)
    return Markup('<pre class="hl-source"><code>{}</code></pre>').format(
        Markup(pygments.highlight(source, lexer, _FORMATTER).rstrip("\n"))
    )


def equation(latex: str, *, block: bool) -> Markup:
    """Return MathML; LaTeX that cannot be read is shown as typed, with the reason on hover."""
    # MathJax numbers only an equation that has a \tag, and allows that anywhere.
    known = re.sub(r"(\\(?:begin|end)\{(?:align|equation|gather|multline))\}", r"\1*}", latex)
    if (tag := re.search(r"\\tag\*?\{[^{}]*\}", known)) and not re.search(r"\\begin\{\w+\*\}", known):
        known = rf"\begin{{equation*}}{known.replace(tag[0], '')}{tag[0]}\end{{equation*}}"
    try:
        mathml = Markup(_MATH.convert_with_local_state(known, displaystyle=block))
    except LatexError as fault:
        return Markup('<code class="hl-unread-math" title="{}">{}</code>').format(str(fault), latex)
    return Markup('<span class="hl-equation">{}</span>').format(mathml) if block else mathml


@lru_cache(maxsize=2000)
def _markdown(source: str) -> Markup:
    equations: list[Markup] = []

    def set_aside(found: re.Match[str]) -> str:
        if found["code"]:
            return found[0]
        equations.append(equation(found["inline"] or found["block"] or found["environment"], block=not found["inline"]))
        return f"\ue000{len(equations) - 1}\ue001"

    convert = mistune.create_markdown(renderer=_Renderer(escape=False), plugins=["table", "strikethrough", "url"])
    html = str(convert(_CODE_OR_MATH.sub(set_aside, source)))
    html = re.sub(r"<table\b.*?</table>", r'<div class="hl-wide">\g<0></div>', html, flags=re.DOTALL)
    html = re.sub(rf"{_PLACE.pattern}[.,;:?)]+", r'<span class="hl-unbroken">\g<0></span>', html)
    return Markup(_PLACE.sub(lambda place: equations[int(place[1])], html))


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, source: str, info: str | None = None) -> str:
        return str(code(source, (info or "text").split()[0]))

    def text(self, text: str) -> str:
        return unbroken(super().text(text))

    def heading(self, text: str, level: int, **_: Any) -> str:
        anchor = "-".join(Markup(_PLACE.sub("", text)).striptags().split())  # as Jupyter names it
        return f'<h{level} id="{escape(anchor)}">{text}</h{level}>\n'

    def safe_url(self, url: str) -> str:
        return str(escape(url))  # a notebook is trusted: it may hold any HTML


@cache
def _lexer(language: str) -> Any:
    try:
        return get_lexer_by_name(language)
    except ClassNotFound:
        return get_lexer_by_name("text")
