"""The HTML of a dashboard's results. `Markup.format` escapes whatever it is given."""

from collections.abc import Sequence

from markupsafe import Markup, escape

from heatlib import glossary
from heatlib.findings import Finding
from heatlib.tables import Table

_MOST_WARNINGS = 3
_LONGEST_TERM = 40  # characters


def metric(label: str, value: str, note: str, help: str) -> Markup:
    card = Markup('<div class="hl-metric" data-metric="{0}"{3}><span>{0}</span> <b>{1}</b> <small>{2}</small></div>')
    return card.format(label, value, note, _help(help))


def tabs(titles: Sequence[str], chosen: str) -> Markup:
    tab = Markup('<button type="button" data-action="tab:{0}" aria-pressed="{1}">{0}</button>')
    return Markup("").join(tab.format(title, str(title == chosen).lower()) for title in titles)


def table(shown: Table) -> Markup:
    """A table with help on its headings, and on each cell that first names a term or a symbol."""
    explained = set()

    def write(text: str, heading: bool) -> Markup:
        help = ""
        if heading:
            help = glossary.explain(str(text))
        # A lone Latin letter in a cell may as well be a unit or a class.
        elif type(text) is str and len(text) < _LONGEST_TERM and not (len(text) == 1 and text.isascii()):
            term = None if text[:1].isdigit() else glossary.named(text)
            help = str(term) if term and term.symbols and term not in explained else ""
            explained.add(term)
        return Markup("<span{}>{}</span>").format(_help(help), text) if help else escape(text)

    return shown._html(write)


def is_loud(found: Finding) -> bool:
    return found.severity == "error" or found.kind == "warning"


def finding(found: Finding, action: str | None = None, place: str = "") -> Markup:
    """An error or a warning. `place` names its input in words."""
    line = Markup('<p class="hl-finding {}" data-code="{}"><b>{}.</b> {}{} {}{}</p>')
    word = "Error" if found.severity == "error" else "Warning"
    return line.format(
        found.severity, found.code, word, place and f"{place}: ", found.advice, _sentence(found.effect), _apply(action)
    )


def warnings(lines: Sequence[Markup]) -> Markup:
    """The first few in full, so that a long list does not push the results out of sight."""
    if len(lines) <= _MOST_WARNINGS:
        return Markup("").join(lines)
    first, rest = lines[: _MOST_WARNINGS - 1], lines[_MOST_WARNINGS - 1 :]
    more = Markup('<details class="hl-more"><summary>{} more warnings</summary>{}</details>')
    return Markup("").join([*first, more.format(len(rest), Markup("").join(rest))])


def quiet(entries: Sequence[tuple[Finding, str | None, str]]) -> Markup:
    """Assumptions and unverified rules, each with its action and its place, as one line that opens into a list."""
    item = Markup('<li class="hl-finding {}" data-code="{}">{}{} <i>{}</i>{}</li>')
    counts, lists = [], Markup()
    for kind, noun in (("assumption", "assumption"), ("unverified", "unverified rule")):
        items = [
            item.format(kind, found.code, place and f"{place}: ", found.advice, _sentence(found.effect), _apply(action))
            for found, action, place in entries
            if found.kind == kind
        ]
        if items:
            counts.append(f"{len(items)} {noun}{'s' * (len(items) > 1)}")
            lists += Markup("<p><b>{}s</b></p><ul>{}</ul>").format(noun.capitalize(), Markup("").join(items))
    folded = Markup('<details class="hl-quiet"><summary>Rests on {}</summary>{}</details>')
    return folded.format(" and ".join(counts), lists) if counts else Markup()


def link(notebook: str, text: str) -> Markup:
    """Return a link to another lesson, for `Page.show` or a cell of a `Table`."""
    return Markup('<a href="{}">{}</a>').format(notebook, text)


def _help(text: str) -> Markup:
    return Markup(' data-help="{0}" aria-description="{0}" tabindex="0"').format(text) if text else Markup()


def _apply(action: str | None) -> Markup:
    return Markup(' <button type="button" data-action="{}">Apply</button>').format(action) if action else Markup()


def _sentence(text: str) -> str:
    # A capital would turn a symbol such as β into another.
    first = text[:1].upper() if text[:2].isascii() else text[:1]
    return text and f"{first}{text[1:]}{'' if text[-1] in '.?' else '.'}"
