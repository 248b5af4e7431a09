"""A mapping of named results that shows as a table."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from heatlib._display import Shown
from heatlib.findings import quoted, suggestion

_Member = TypeVar("_Member")


class Catalogue(Shown, Mapping[str, _Member]):
    _member: str

    def __init__(self, members: Mapping[str, _Member]) -> None:
        self._members = members

    def __getitem__(self, name: str) -> _Member:
        if name not in self._members:
            raise KeyError(f"There is no {self._member} {quoted(name)}; {suggestion(str(name), self._members)}")
        return self._members[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)
