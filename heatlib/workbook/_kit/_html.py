"""The HTML of a dashboard's results. `Markup.format` escapes whatever it is given."""

from collections.abc import Iterable, Sequence

from markupsafe import Markup

from heatlib.findings import Finding


def metrics(entries: Iterable[tuple[str, str, str]]) -> Markup:
    card = Markup('<div class="hl-metric" data-metric="{0}"><span>{0}</span> <b>{1}</b> <small>{2}</small></div>')
    return Markup("").join(card.format(*entry) for entry in entries)


def tabs(titles: Sequence[str], chosen: str) -> Markup:
    tab = Markup('<button type="button" data-action="tab:{0}" aria-pressed="{1}">{0}</button>')
    return Markup("").join(tab.format(title, str(title == chosen).lower()) for title in titles)


def finding(found: Finding, action: str | None, *, beside_field: bool = False) -> Markup:
    apply = Markup(' <button type="button" data-action="{}">Apply</button>').format(action) if action else ""
    text = found.advice if beside_field or (found.severity == "remark" and "." not in found.field) else found.message
    return Markup('<p class="hl-finding {}" data-code="{}"><b>{}.</b> {}{}</p>').format(
        found.severity, found.code, found.severity.capitalize(), text, apply
    )


def link(notebook: str, text: str) -> Markup:
    """Return a link to another lesson, for `Page.show` or a cell of a `Table`."""
    return Markup('<a href="{}">{}</a>').format(notebook, text)
