"""Write notebooks/glossary.ipynb from data/glossary.toml. Run it as: python -m tools.make_glossary"""

from itertools import groupby

import nbformat

from heatlib import glossary
from heatlib._resources import NOTEBOOKS

PATH = NOTEBOOKS / "glossary.ipynb"
OPENING = """# Glossary

The terms and symbols of this workbook, with their Ukrainian names and their names and units in the library.
A prime, as in U′, marks a relative uncertainty."""


def row(term: glossary.Term) -> str:
    name = f"**{term.name[0].upper()}{term.name[1:]}** {', '.join(term.symbols)}".strip()
    library = term.library and f"`{term.library}`" + (term.unit and f", in {term.unit}")
    details = " · ".join(filter(None, [term.ukrainian and f'<span lang="uk">{term.ukrainian}</span>', library]))
    meaning = term.meaning.replace("|", r"\|").replace("$", r"\$").replace("*", r"\*")
    return f"| {name} | {meaning}{details and f'<br><small>{details}</small>'} |"


def sources() -> list[str]:
    topics = groupby(glossary.terms(), lambda term: term.topic)
    tables = ("\n".join([f"## {topic}\n", "| Term | Meaning |", "|---|---|", *map(row, own)]) for topic, own in topics)
    return [OPENING, *tables]


def main() -> None:
    notebook = nbformat.read(PATH, 4)
    notebook.cells = [nbformat.v4.new_markdown_cell(text, id=f"part-{n}") for n, text in enumerate(sources())]
    nbformat.write(notebook, PATH)


if __name__ == "__main__":
    main()
