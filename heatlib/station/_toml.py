"""Edited values written back into the TOML text that they came from."""

import pickle
import re
import tomllib
from functools import lru_cache, reduce
from operator import getitem
from typing import Any

_CRAMPED_TABLE = re.compile(r"^[^#\n].*\n(?=\[)", re.M)
# Text that needs no escaping, and the mark that stands for one in a form.
_PLAIN, _BLANK = re.compile(r"[^\x00-\x1f\x7f\"\\]*"), "\ue000"


def written(data: dict[str, Any], original: str) -> str:
    """Return `data` as TOML, with the comments, order and spelling of whatever `original` already says."""
    before = _values(original)
    if before == data:
        return original
    if _BLANK in original or _BLANK in repr(data).replace("\\ue000", _BLANK):
        return _rewritten(pickle.dumps(data), original)
    # A slider changes one text again and again, so the slow writing is done once, of a form with blanks.
    texts: list[str] = []
    form = _rewritten(pickle.dumps(_blanked(data, before, texts)), original)
    return re.sub(rf"{_BLANK}(\d+)", lambda blank: texts[int(blank[1])], form)


def _blanked(node: Any, before: Any, texts: list[str]) -> Any:
    """Return `node` with a numbered blank for each plain text that differs from `before`, and add those to `texts`."""
    if isinstance(node, dict):
        return {key: _blanked(own, before[key] if holds(before, key) else None, texts) for key, own in node.items()}
    if type(node) is not str or node == before or not _PLAIN.fullmatch(node):
        return node
    texts.append(node)
    return f"{_BLANK}{len(texts) - 1}"


@lru_cache(maxsize=8)
def _rewritten(pickled: bytes, original: str) -> str:
    import tomlkit  # only edits need it

    data, document = pickle.loads(pickled), pickle.loads(_parsed(original))
    try:
        _bring_up_to(data, document)
        text = tomlkit.dumps(document)
        if not _CRAMPED_TABLE.search(original):
            text = _CRAMPED_TABLE.sub(r"\g<0>\n", text)
        if tomllib.loads(text) == data:
            return text
    except ValueError:
        pass
    # Some layouts, such as a table inside an inline table, cannot take an edit. The values come first.
    return tomlkit.dumps(data)


@lru_cache(maxsize=4)
def _values(text: str) -> dict[str, Any]:
    return tomllib.loads(text)


@lru_cache(maxsize=4)
def _parsed(text: str) -> bytes:
    """Unpickling our own parse is far quicker than parsing or copying."""
    import tomlkit

    return pickle.dumps(tomlkit.parse(text))


def holds(node: Any, key: str | int) -> bool:
    if isinstance(key, int):
        return isinstance(node, list) and key < len(node)
    return isinstance(node, dict) and key in node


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
        old = node[key] if holds(node, key) else None
        tables = isinstance(old, dict) and isinstance(value, dict)
        if tables or (isinstance(old, list) and isinstance(value, list) and len(old) == len(value)):
            _bring_up_to(value, document, (*path, key))
        elif old != value:
            item()[key] = value
