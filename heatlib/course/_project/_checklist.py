"""A marked list of items."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from heatlib._display import Shown
from heatlib.tables import Table


class Item(NamedTuple):
    """`passed` is None while the item cannot be marked. `look_at` says what to look at if it has not passed."""

    key: str
    title: str
    passed: bool | None
    found: str
    look_at: str


@dataclass(frozen=True)
class Checklist(Shown):
    """The marks of a station file, or of an audit. Look an item up by its key."""

    title: str
    items: tuple[Item, ...]

    @property
    def passed(self) -> bool:
        """Whether every item has passed."""
        return all(item.passed for item in self.items)

    @property
    def score(self) -> str:
        """How many have, like "7 of 10"."""
        return f"{sum(bool(item.passed) for item in self.items)} of {len(self.items)}"

    def __getitem__(self, key: str) -> Item:
        return {item.key: item for item in self.items}[key]

    def table(self) -> Table:
        """Return a row for each item."""
        marks = {True: "✓ met", False: "✗ not met", None: "not marked"}
        rows = [
            [i.title, marks[i.passed].replace(" ", "\xa0"), i.found, "" if i.passed else i.look_at] for i in self.items
        ]
        width = 3 if self.passed else 4
        headings = ["Item", "Mark", "What was found", "What to look at"]
        return Table(headings[:width], [row[:width] for row in rows], self._headline())

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each item."""
        return Table(Item._fields, self.items).to_frame().set_index("key")

    def _headline(self) -> str:
        return f"{self.title}: {self.score} met"

    def _summary(self) -> Table:
        return self.table()
