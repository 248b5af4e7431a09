"""The station file as the user wrote it: kept whole, comments and all, whether or not it is valid."""

import copy
import html
import os
import pickle
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from operator import getitem
from pathlib import Path
from typing import Any

from heatlib import _text
from heatlib._resources import DATA
from heatlib.findings import Finding, InputError, error, remark

SIZE_LIMIT = 1_000_000
EXAMPLES = ("thesis", "steam-line", "heat-source", "small-closed", "full-station", "thesis-instruments")


@dataclass(frozen=True)
class StationFile:
    """A station file's contents. Keys are addressed by dotted paths, such as "pipes.supply.meter.dp"."""

    data: dict[str, Any]
    _original: str = ""
    findings: tuple[Finding, ...] = ()

    def get(self, path: str, default: Any = None) -> Any:
        """Return what the file holds at `path`, as it was typed."""
        node: Any = self.data
        for key in _keys(self.data, path):
            if not _holds(node, key):
                return default
            node = node[key]
        return node

    def edited(self, changes: Mapping[str, Any]) -> "StationFile":
        """Return a copy with these paths set. None removes a key; the index past a list's end appends."""
        data = copy.deepcopy(self.data)
        for path, value in changes.items():
            _assign(data, _keys(data, path), copy.deepcopy(value))
        return replace(self, data=data)

    @cached_property
    def text(self) -> str:
        """The file as TOML, with the comments, order and spelling of whatever was not edited."""
        if tomllib.loads(self._original) == self.data:
            return self._original
        import tomlkit  # only edits need it

        document = pickle.loads(_parsed(self._original))
        try:
            _bring_up_to(self.data, document)
            if tomllib.loads(text := tomlkit.dumps(document)) == self.data:
                return text
        except ValueError:
            pass
        # Some layouts, such as a table inside an inline table, cannot take an edit. The values come first.
        return tomlkit.dumps(self.data)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file in UTF-8."""
        _text.write_bytes(path, self.text.encode())


def load(source: str | os.PathLike[str]) -> StationFile:
    """Read a station file, or a shipped example by its name in `EXAMPLES`. Raises `InputError`."""
    if source in EXAMPLES and not Path(source).is_file():
        return example(str(source))
    return loads(_text.read_bytes(source, SIZE_LIMIT))


def example(name: str) -> StationFile:
    """Return the shipped example `name`."""
    return loads((DATA / "stations" / f"{name}.toml").read_bytes())


def loads(content: str | bytes) -> StationFile:
    """Read a station file from its text or bytes, or from a protocol that holds it. Raises `InputError`."""
    _text.check_size(len(content), SIZE_LIMIT)
    text, encoding = _text.decode(content.encode(errors="replace") if isinstance(content, str) else content)
    if text.startswith("<!DOCTYPE html>") and (
        embedded := re.search('<pre id="station-file">\n(.*?)</pre>', text, re.S)
    ):
        text = html.unescape(embedded[1])
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as fault:
        cause = "it nests too deeply" if isinstance(fault, RecursionError) else str(fault)
        mend = 'put text and quantities in straight quotes, as in dp = "40 kPa", and give each key once'
        raise InputError(error("not-toml", f"The station file is not valid TOML: {cause}", mend=mend)) from None
    if _depth(data) > 12:
        raise InputError(
            error(
                "not-toml", "The file nests more deeply than any station does", mend="check that it is the right file"
            )
        )
    guessed = remark(
        "encoding-assumed",
        f"The file is not Unicode, and was read as {encoding}",
        mend="if names look wrong, save it as UTF-8",
    )
    return StationFile(data, text, (guessed,) if encoding.startswith("cp") else ())


@lru_cache(maxsize=4)
def _parsed(text: str) -> bytes:
    """A slider edits one file many times, and unpickling our own parse is far quicker than parsing or copying."""
    import tomlkit

    return pickle.dumps(tomlkit.parse(text))


def _depth(data: Any) -> int:
    level, depth = [data], 0
    while level := [
        child
        for node in level
        if isinstance(node, dict | list)
        for child in (node.values() if isinstance(node, dict) else node)
    ]:
        depth += 1
    return depth


def _holds(node: Any, key: str | int) -> bool:
    if isinstance(key, int):
        return isinstance(node, list) and key < len(node)
    return isinstance(node, dict) and key in node


def _keys(data: dict[str, Any], path: str) -> list[Any]:
    """Split a path. A pipe's name may itself hold dots or be a number, so it is matched against the file."""
    head: list[str] = []
    if path.startswith("pipes."):
        rest = path.removeprefix("pipes.")
        names = data["pipes"] if isinstance(data.get("pipes"), dict) else ()
        name = max((name for name in names if f"{rest}.".startswith(f"{name}.")), key=len, default=rest.split(".")[0])
        head, path = ["pipes", name], rest[len(name) + 1 :]
    return [*head, *(int(key) if key.isdecimal() else key for key in path.split(".") if key)]


def _assign(node: Any, keys: list[Any], value: Any) -> None:
    key, *deeper = keys
    if deeper:
        kind = list if isinstance(deeper[0], int) else dict
        if not (_holds(node, key) and isinstance(node[key], kind)):
            if value is None:
                return
            _assign(node, [key], kind())
            key = -1 if isinstance(key, int) and not _holds(node, key) else key
        _assign(node[key], deeper, value)
    elif value is None:
        if _holds(node, key):
            del node[key]
    elif isinstance(key, int) and key >= len(node):
        node.append(value)
    else:
        node[key] = value


def _bring_up_to(data: Any, document: Any, path: tuple[Any, ...] = ()) -> None:
    """Change the table or list at `path` of a tomlkit document in place, touching only what differs from `data`."""

    def item() -> Any:
        # A table that the file gives in several parts is a view, which one deletion leaves stale.
        return reduce(getitem, path, document)

    if isinstance(data, dict):
        for key in [key for key in item() if key not in data]:
            del item()[key]
    node = item()
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        old = node[key] if _holds(node, key) else None
        tables = isinstance(old, dict) and isinstance(value, dict)
        if tables or (isinstance(old, list) and isinstance(value, list) and len(old) == len(value)):
            _bring_up_to(value, document, (*path, key))
        elif old != value:
            item()[key] = value
