"""The computed figures of the sources, redrawn under their own numbers."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from heatlib._display import Pictured
from heatlib._resources import read_toml
from heatlib.charts import Chart
from heatlib.ledger._catalogue import Catalogue
from heatlib.ledger._figures import DRAWINGS
from heatlib.tables import Table


@dataclass(frozen=True)
class Figure(Pictured):
    """A figure of a source. `note` says what to see in it, and what we chose where the source is silent."""

    name: str
    source: str
    number: str
    title: str
    note: str

    @property
    def label(self) -> str:
        """The source and its own number for the figure."""
        return f"{self.source}, figure {self.number}"

    def chart(self) -> Chart:
        """Draw the figure, in its source's units."""
        return DRAWINGS[self.name](partial(Chart, self._headline(), height=400, caption=self.note))

    def to_frame(self) -> Any:
        """Return the plotted numbers as a pandas DataFrame."""
        return self.chart().to_table().to_frame()

    def _headline(self) -> str:
        return f"{self.label}: {self.title}"

    def _summary(self) -> Table:
        return Table(["Figure", "Shows", "Note"], [[self.label, self.title, self.note]])

    def _ipython_display_(self) -> None:
        self.chart()._ipython_display_()


class Gallery(Catalogue[Figure]):
    """The figures by name: the thesis's number, like "3.6a", or "paper-1" for that of the κ paper."""

    _member = "figure"

    def _headline(self) -> str:
        return f"{len(self)} figures of the sources, redrawn"

    def _summary(self) -> Table:
        return Table(["Name", "Figure", "Shows"], [[f.name, f.label, f.title] for f in self.values()], self._headline())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()


@cache
def figures() -> Gallery:
    """Return the gallery. A figure is drawn only when its chart is asked for."""
    found = {}
    for name, words in read_toml("gallery.toml").items():
        source, number = words.get("source", "Byts 2020"), words.get("number", name)
        found[name] = Figure(name, source, number, words["title"], words["note"])
    return Gallery(found)
