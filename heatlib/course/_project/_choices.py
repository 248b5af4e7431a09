"""Which keys of a station file are the student's to choose, and which are the brief's."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel

from heatlib.course._project._catalogue import MOST_TRANSMITTERS, offered_for
from heatlib.course._project._site import PIPES
from heatlib.station import Station, StationFile
from heatlib.station._schema import validate
from heatlib.units import Quantity

_PIPE = r"pipes\.(supply|return)\."
# All that the checklist takes from the student's file. Every other key comes from the brief.
_CHOSEN = re.compile(
    _PIPE + r"(meter\.(device|bore|dp|thickness)|instruments\.temperature\.tolerance_class"
    rf"|instruments\.dp\.(ranges\.[0-{MOST_TRANSMITTERS - 2}]\.)?(upper|reduced)"
    r"|run\.(shorten|conditioner\.(kind|distance)|(upstream\.0|downstream)\.distance|thermowell\.\w+))"
)
# These steer the design tools, or are mere words.
_HARMLESS = re.compile(
    r"(.*\.)?name|notes|archive\..*|duty\.(dp|objective|load|profile\..*|\w+_price|pump_efficiency)"
    rf"|pipes\.supply\.duty\..*|{_PIPE}(role|instruments\.(pressure\.(upper|gauge)|dp\.ranges\..*))"
)
# A student may aim higher than the brief does. For the largest flow that is upward, and for the others downward.
_AIMS = re.compile(r".*\.(max_flow|min_flow|max_loss|required_uncertainty|available_length)")
_CLAIMS = re.compile(r"(.*\.)?instruments\..*|.*\.(discharge_\w+|calibrat.*)")


class Change(NamedTuple):
    """A key that departs from the brief. `is_claim` tells a figure of an instrument from a condition of the site."""

    path: str
    title: str
    found: str
    wanted: str
    is_claim: bool

    def __str__(self) -> str:
        place = self.path.split(".")[1] if self.path.startswith("pipes.") else ""
        return f"{self.title}{f' in {place}' * bool(place)} is {self.found}, where the brief has {self.wanted}"


def with_stand_ins(file: StationFile) -> StationFile:
    """Fill in what a meter that is not designed yet lacks, so that the rest of the file can be validated."""
    blank = {"device": "orifice-corner", "bore": "1 mm", "dp": "1 kPa"}
    changes: dict[str, Any] = {}
    for path in (f"pipes.{pipe}" for pipe in PIPES if file.get(f"pipes.{pipe}.bore") is not None):
        if file.get(f"{path}.mass_flow") is file.get(f"{path}.volume_flow") is None:
            meter = file.get(f"{path}.meter", {})
            changes[f"{path}.meter"] = blank | meter if isinstance(meter, dict) else meter
    return file.edited(changes)


def changes(start: StationFile, theirs: Station) -> list[Change]:
    """Compare values after validation, so that another unit is no change, and neither is a default spelt out."""
    # The brief is given their choices, so that both have the same tables and the same defaults in them.
    ours = dict(_leaves(validate(with_stand_ins(rebuilt(start, theirs)).data)))
    found, given = [], dict(_leaves(theirs))
    for path in given | ours:
        title = (given.get(path) or ours[path])[0]
        wanted, value = (side.get(path, ("", None))[1] for side in (ours, given))
        if _CHOSEN.fullmatch(path) or _HARMLESS.fullmatch(path) or _same(value, wanted) or _is_usual(path, value):
            continue
        if _AIMS.fullmatch(path) and isinstance(value, float) and isinstance(wanted, float):
            stricter = value > wanted if path.endswith("max_flow") else value < wanted
            if stricter and _kind(value) == _kind(wanted):
                continue
        claim = bool(_CLAIMS.fullmatch(path)) and not _AIMS.fullmatch(path)
        found.append(Change(path, title, _spelled(value), _spelled(wanted), claim))
    return found


def rebuilt(start: StationFile, theirs: Station) -> StationFile:
    """Return the brief's site with the student's choices on it, and no transmitter better than is on offer."""
    taken = {}
    for path, (_, value) in _leaves(theirs):
        if _CHOSEN.fullmatch(path) and value is not None:
            if path.endswith(".reduced") and value < offered_for(value):
                value = f"{100 * offered_for(value):g} %"
            taken[path] = value.text if isinstance(value, Quantity) else value
    return start.edited(taken)


def _leaves(node: Any, path: str = "", title: str = "") -> Iterator[tuple[str, tuple[str, Any]]]:
    """Yield each value by its path, with its title."""
    if isinstance(node, BaseModel):
        for key, info in type(node).model_fields.items():
            part = f"{title}: {info.title}" if re.search(r"\.instruments\.\w+$", path) else info.title or key
            yield from _leaves(getattr(node, key), f"{path}.{key}".lstrip("."), part)
    elif isinstance(node, dict | list):
        for place, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(child, f"{path}.{place}", title)
    else:
        yield path, (title, node)


def _is_usual(path: str, value: Any) -> bool:
    """The site's pressure transmitters are of the default grade, which a file may as well state."""
    return path.endswith(".pressure.reduced") and _same(value, 0.005)


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-5)
    return bool(one == other or all(value is None or value is False for value in (one, other)))


def _kind(value: Any) -> Any:
    return value.unit.dimensions if isinstance(value, Quantity) else None


def _spelled(value: Any) -> str:
    return "none" if value is None else str(getattr(value, "text", getattr(value, "name", value)))[:60]
