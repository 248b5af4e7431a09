"""The station file as the user wrote it: kept whole, comments and all, whether or not it is valid."""

import copy
import html
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from heatlib import _text
from heatlib._display import Shown
from heatlib._resources import DATA
from heatlib.findings import Finding, InputError, error, quoted, remark
from heatlib.station._toml import holds, written
from heatlib.tables import Table

SIZE_LIMIT = 1_000_000
EXAMPLES = ("thesis", "steam-line", "heat-source", "small-closed", "full-station", "thesis-instruments")
PROTOCOL_LIMIT = 10_000_000  # its drawings take far more room than the station that it holds
_DEEPEST, _LONGEST_WORD, _MOST_VALUES = 12, 400, 60_000
# Closing quotes are optional and nothing backtracks, so that any text is crossed once.
_STRINGS_AND_COMMENTS = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?|'''
    r"""'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+""",
    re.S,
)


@dataclass(frozen=True)
class StationFile(Shown):
    """A station file's contents. Keys are addressed by dotted paths, such as "pipes.supply.meter.dp"."""

    data: dict[str, Any]
    _original: str = ""
    findings: tuple[Finding, ...] = ()

    def get(self, path: str, default: Any = None) -> Any:
        """Return what the file holds at `path`, as it was typed."""
        node: Any = self.data
        for key in _keys(self.data, path):
            if not holds(node, key):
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
        return written(self.data, self._original)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file in UTF-8."""
        _text.write_bytes(path, self.text.encode())

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each key, and its value as it was typed."""
        return Table(["key", "value"], list(_leaves(self.data))).to_frame()

    def _headline(self) -> str:
        return f"{quoted(self.get('name', 'Metering station'))}, pipes: {', '.join(self._pipes()[:5]) or 'none'}"

    def _summary(self) -> Table:
        keys = {"Fluid": "fluid", "Pressure": "pressure", "Temperature": "temperature", "Pipe bore": "bore"}
        keys |= {"Device": "meter.device", "Its bore": "meter.bore", "Δp": "meter.dp"}
        keys |= {"Mass flow": "mass_flow", "Volume flow": "volume_flow"}
        cells = {title: [self.get(f"pipes.{name}.{key}") for name in self._pipes()] for title, key in keys.items()}
        given = {"Pipe": self._pipes()} | {title: column for title, column in cells.items() if any(column)}
        title = f"{self.get('name', 'Metering station')} ({self.get('scheme', 'no scheme')})"
        return Table(list(given), list(zip(*given.values(), strict=True)), title)

    def _pipes(self) -> list[str]:
        pipes = self.get("pipes")
        return list(pipes) if isinstance(pipes, dict) else []


def load(source: str | os.PathLike[str]) -> StationFile:
    """Read a station file, or a shipped example by its name in `EXAMPLES`. Raises `InputError`."""
    if source in EXAMPLES and not Path(source).is_file():
        return example(str(source))
    return loads(_text.read_bytes(source, PROTOCOL_LIMIT if _named_html(source) else SIZE_LIMIT))


def example(name: str) -> StationFile:
    """Return the shipped example `name`."""
    return loads((DATA / "stations" / f"{name}.toml").read_bytes())


def loads(content: str | bytes) -> StationFile:
    """Read a station file from its text or bytes, or from a protocol that holds it. Raises `InputError`."""
    _text.check_size(len(content), PROTOCOL_LIMIT)
    text, encoding = _text.decode(content.encode(errors="replace") if isinstance(content, str) else content)
    if re.match(r"\s*<(!doctype html|html)", text, re.I):
        text = _embedded(text)
    _text.check_size(len(text), SIZE_LIMIT)
    _refuse_outsized(text)
    text, data = _parsed_as_saved(text)
    if _depth(data) > _DEEPEST:
        raise _unlike_a_station("nests more deeply than any station does")
    for path, value in _leaves(data):
        if len(path) > _LONGEST_WORD:
            raise _unlike_a_station(f"has a key longer than any of a station, {quoted(path)}")
        if isinstance(value, int) and abs(value) > 1e30:
            raise InputError(error("bad-value", "The number is beyond any real value", path, "check its digits"))
    guessed = remark(
        "encoding-assumed",
        f"The file is not Unicode, and was read as {encoding}",
        mend="if names look wrong, save it as UTF-8",
    )
    return StationFile(data, text, (guessed,) if encoding.startswith("cp") else ())


def _parsed_as_saved(text: str) -> tuple[str, dict[str, Any]]:
    """Text copied from a web page comes with a code fence round it, or with no-break spaces."""
    pasted = re.sub(r"^```\w*$\n?", "", text, flags=re.M).replace("\u00a0", " ")
    for attempt in dict.fromkeys((text, pasted)):
        try:
            return attempt, tomllib.loads(attempt)
        except (ValueError, RecursionError) as fault:
            cause = "it nests too deeply" if isinstance(fault, RecursionError) else str(fault)
    mend = 'put text and quantities in straight quotes, as in dp = "40 kPa", and give each key once'
    raise InputError(error("not-toml", f"The station file is not valid TOML: {cause[:160]}", mend=mend))


def _named_html(source: str | os.PathLike[str]) -> bool:
    return Path(source).suffix.casefold() in (".html", ".htm")


def _embedded(page: str) -> str:
    _, opening, rest = page.partition('<pre id="station-file">')
    text, closing, _ = rest.partition("</pre>")
    if not (opening and closing):
        problem = "This web page is not a whole protocol, and holds no station"
        raise InputError(error("not-toml", problem, mend="give a station file, or a protocol as heatlib wrote it"))
    return html.unescape(text.removeprefix("\n"))


def _refuse_outsized(text: str) -> None:
    """Refuse what the TOML parser would take minutes over: its time grows as the square of a key's length."""
    bare = _STRINGS_AND_COMMENTS.sub("s", text)
    if sum(map(bare.count, "=,[{")) > _MOST_VALUES:
        raise _unlike_a_station(f"holds more than {_MOST_VALUES} values")
    for word in map(str.strip, re.findall(r"[^\n=,\[\]{}]+", bare)):
        if word.count(".") >= _DEEPEST:
            raise _unlike_a_station(f"has a key of {word.count('.') + 1} dotted parts, {quoted(word)}")
        if len(word) > _LONGEST_WORD:
            what = "number" if word.lstrip("+-")[:1].isdigit() else "key"
            raise _unlike_a_station(f"has a {what} of {len(word)} characters, {quoted(word)}")


def _unlike_a_station(what: str) -> InputError:
    return InputError(error("not-toml", f"The file {what}", mend="check that it is the right file"))


def _leaves(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if not (node and isinstance(node, dict | list)):
        yield path, node
        return
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield from _leaves(child, f"{path}.{key}" if path else str(key))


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


def _keys(data: dict[str, Any], path: str) -> list[Any]:
    """Split a path. A pipe's name may itself hold dots or be a number, so it is matched against the file."""
    if len(path) > _LONGEST_WORD or path.count(".") > 60 + _DEEPEST:  # a pipe's name may have 60
        raise InputError(error("unknown-key", f"{quoted(path)} is longer than any key of a station"))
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
        if not (holds(node, key) and isinstance(node[key], kind)):
            if value is None:
                return
            _assign(node, [key], kind())
            key = -1 if isinstance(key, int) and not holds(node, key) else key
        _assign(node[key], deeper, value)
    elif value is None:
        if holds(node, key):
            del node[key]
    elif isinstance(key, int) and key >= len(node):
        node.append(value)
    else:
        node[key] = value
