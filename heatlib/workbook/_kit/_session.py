"""What outlives a run of a view, and how it is written into the page's address and read back."""

import base64
import contextlib
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self
from urllib.parse import parse_qsl, urlencode

from heatlib import measures, units

# Servers and browsers refuse addresses much longer than this.
_LONGEST_ADDRESS = 12_000
_LONGEST_PLAIN, _LARGEST_UNPACKED = 120, 5_000_000
_KEPT, _PACKED = "kept.", "packed."
_UNIT_KEYS = {kind.replace(" ", "_"): kind for kind in (*measures.KINDS, *units.KINDS)}
_CARRIED = {"station", "units", *_UNIT_KEYS}


@dataclass
class Session:
    """Control `values`, the view's `memory` and `kept` texts, and what is `carried` to other dashboards."""

    carried: dict[str, str] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    kept: dict[str, str] = field(default_factory=dict)
    memory: dict[str, Any] = field(default_factory=dict)
    uses_units: bool = False
    damaged: bool = False
    report_progress: Callable[[str], None] = lambda text: None

    @classmethod
    def from_query(cls, query: str) -> Self:
        session = cls()
        for key, text in parse_qsl(query, keep_blank_values=True):
            try:
                if key.startswith(_PACKED):
                    key, text = key.removeprefix(_PACKED), _unpacked(text)
            except (ValueError, zlib.error):
                session.damaged = True
                continue
            if key in _CARRIED:
                session.carried[key] = text
            elif key.startswith(_KEPT):
                session.kept[key.removeprefix(_KEPT)] = text
            elif key != "token":
                session.values[key.removeprefix("_")] = text
        return session

    def query(self) -> tuple[str, bool]:
        """Return the address's query, and whether every input found room in it."""
        own = {_escaped(key): value for key, value in self.values.items() if isinstance(value, str | int | float)}
        own |= {_KEPT + key: text for key, text in self.kept.items()}
        parts = [urlencode(self.carried)] * bool(self.carried) + [_part(key, value) for key, value in own.items()]
        count = len(parts)
        while sum(map(len, parts)) > _LONGEST_ADDRESS:
            parts.remove(max(parts[bool(self.carried) :] or parts, key=len))
        return "&".join(parts), len(parts) == count

    @property
    def system(self) -> str:
        chosen = self.carried.get("units", "").casefold()
        return chosen if chosen in measures.SYSTEMS else "metric"

    def in_units(self) -> contextlib.AbstractContextManager[measures.Choice]:
        chosen = {_UNIT_KEYS[key]: unit for key, unit in self.carried.items() if key in _UNIT_KEYS}
        return measures.using(self.system, {kind: u for kind, u in chosen.items() if u in measures.offered(kind)})

    def choose_system(self, system: Any) -> None:
        """Set every unit at once, those chosen one by one included."""
        with measures.using(str(system)) as choice:
            self.carried = {key: text for key, text in self.carried.items() if key not in _UNIT_KEYS}
            self.carried["units"] = choice.system
        self.memory.pop("own units", None)

    def choose_unit(self, kind: str, unit: str) -> None:
        self.carried[kind.replace(" ", "_")] = unit

    def reset(self) -> None:
        for store in (self.values, self.kept, self.memory):
            store.clear()


def _escaped(key: str) -> str:
    """A control may have any label, even one that the address uses for something else."""
    return f"_{key}" if key in _CARRIED or key == "token" or key.startswith(("_", _KEPT, _PACKED, "widget.")) else key


def _part(key: str, value: Any) -> str:
    text = str(int(value) if isinstance(value, bool) else value)
    if len(text) > _LONGEST_PLAIN:
        key, text = _PACKED + key, base64.urlsafe_b64encode(zlib.compress(text.encode(errors="replace"))).decode()
    return urlencode({key: text}, errors="replace")


def _unpacked(packed: str) -> str:
    inflater = zlib.decompressobj()
    data = inflater.decompress(base64.urlsafe_b64decode(packed + "=="), _LARGEST_UNPACKED)
    if not inflater.eof:
        raise ValueError("cut short or too large")
    return data.decode()
