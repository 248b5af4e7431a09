"""The parts of a page, which the server sends as each is ready and the export writes at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from heatlib.course import lessons
from heatlib.workbook._server import _assets, _plotly, _prose
from heatlib.workbook._server._notebook import Notebook


@dataclass(frozen=True)
class Site:
    """A folder of notebooks, and the addresses at which its pages and its assets are found."""

    folder: Path
    pages: str
    assets: str

    def asset(self, name: str) -> str:
        return f"{self.assets}{name}?v={_assets.asset(name).version}"

    def opening(
        self, notebook: Notebook | None, *, title: str = "", still: bool = False, navigation: bool = True
    ) -> Markup:
        return Markup(
            parts().opening(
                title=notebook.title if notebook else title,
                heading=_prose.markdown(notebook.heading if notebook else f"# {title}"),
                links=self._links(notebook) if navigation else [],
                asset=self.asset,
                traces=_plotly.TRACES,
                draws=bool(notebook and notebook.code),
                still=still,
            )
        )

    def closing(self, notebook: Notebook | None) -> Markup:
        course = [link for link in self._links(notebook) if link["number"]]
        at = next((at for at, link in enumerate(course) if link["current"]), None)
        before, after = ([], []) if at is None else (course[:at][-1:], course[at + 1 :][:1])
        return Markup(parts().closing(before, after))

    def _links(self, notebook: Notebook | None) -> list[dict[str, Any]]:
        """The landing page, and those lessons that the folder has: an older copy lacks the newer ones."""
        entries = [
            (0, "index.ipynb", "heatlib", "The course"),
            *((number, one.notebook, one.short_title, one.title) for number, one in enumerate(lessons(), 1)),
            (0, "glossary.ipynb", "Glossary", "Symbols and terms"),
        ]
        here = notebook and notebook.path
        return [
            {"number": number, "href": self.pages + name, "label": label, "title": title}
            | {"current": self.folder / name == here}
            for number, name, label, title in entries
            if (self.folder / name).is_file()
        ]


def lesson(notebook: Notebook, outputs: Callable[[int], Markup]) -> Markup:
    """A lesson's text and code, as they stand below its dashboard."""
    cells = Markup("").join(
        _cell(one, Markup(parts().back_to_dashboard()) if at == notebook.dashboard_at else outputs(at), with_code=True)
        for at, one in enumerate(notebook.cells)
    )
    return Markup('<article class="hl-lesson">{}</article>').format(cells)


def in_order(notebook: Notebook, outputs: Callable[[int], Markup], places: range, first_view: int | None) -> Markup:
    """Cells of a notebook that runs whole. Code is shown only below a dashboard, where it is a lesson."""
    return Markup("").join(
        _cell(notebook.cells[at], outputs(at), with_code=first_view is not None and at > first_view) for at in places
    )


def _cell(node: Mapping[str, Any], outputs: Markup, *, with_code: bool) -> Markup:
    if node["cell_type"] == "markdown":
        return Markup('<div class="hl-prose">{}</div>').format(_prose.markdown(node["source"], node.get("attachments")))
    return (_prose.code(node["source"]) if with_code else Markup()) + outputs


@cache
def parts() -> Any:
    source = (Path(__file__).parent / "templates" / "page.html.j2").read_text(encoding="utf-8")
    return jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(source).module
