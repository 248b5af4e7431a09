"""Columns in their roles, and the roles that the user gives."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from heatlib._tabular import Sheet
from heatlib.archive._reading._roles._headings import Meaning, meaning
from heatlib.archive._reading._roles._units import QUANTITIES, kind_of
from heatlib.findings import Finding, InputError, error, quoted, suggestion

# Where a pipe's flow can come from, the best first.
FLOW_SOURCES = ("dp", "mass", "volume", "amount", "flow")
TEMPERATURES = ("temperature_register", "temperature")
OWN_COUNTS = ("energy", "energy_amount", "power")
TIME_ROLES = ("date", "year", "month", "day", "time", "minute", "second")
CLOSED_PIPES = {"supply": "supply", "return": "return"}
_NO_PIPE = (*OWN_COUNTS, "temperature_difference")


@dataclass(frozen=True)
class Column:
    """A column in a role. `pipe` is empty for a role of the whole station, and for a lone flow sensor.

    `basis` says how it came to have the role: "given" by the user, "recognised", or "assumed".
    """

    quantity: str
    heading: str
    unit: str = ""
    pipe: str = ""
    basis: str = "recognised"

    @property
    def role(self) -> str:
        """The name under which it is given, such as "supply_temperature"."""
        return role_of(self.pipe, self.quantity)

    @property
    def title(self) -> str:
        """Its role in words, such as "supply temperature"."""
        return f"{self.pipe} {_TITLES.get(self.quantity, self.quantity)}".strip()

    @property
    def text(self) -> str:
        """The heading and the unit, as `Options.columns` takes them."""
        return f"{self.heading}:{self.unit}" if self.unit else self.heading


_TITLES = {
    "dp": "Δp",
    "flow": "flow rate",
    "volume": "volume register",
    "mass": "mass register",
    "amount": "volume or mass in each row",
    "temperature_difference": "temperature difference",
    "temperature_register": "m³·°C register",
    "energy": "meter's own energy register",
    "energy_amount": "meter's own energy in each row",
    "power": "meter's own heat flow",
}
Given = dict[tuple[str, str], Column | None]


def role_of(pipe: str, quantity: str) -> str:
    return f"{re.sub(r'[- ]', '_', pipe)}_{quantity}" if pipe else quantity


def roles_for(pipes: Mapping[str, str] = CLOSED_PIPES) -> dict[str, tuple[str, str]]:
    """Return every role that a column can have, with its pipe and its quantity. `pipes` gives roles by name."""
    roles = {quantity: ("", quantity) for quantity in (*TIME_ROLES, "meter", *FLOW_SOURCES[1:], *_NO_PIPE)}
    for name, role in pipes.items():
        for quantity in (quantity for quantity in QUANTITIES if quantity not in _NO_PIPE):
            roles[role_of(name, quantity)] = name, quantity
            if list(pipes.values()).count(role) == 1:
                roles.setdefault(role_of(role, quantity), (name, quantity))
    return roles


def meanings_of(sheet: Sheet, pipes: Mapping[str, str]) -> dict[str, Meaning]:
    """Read every heading. A pipe that is named after its role is found by the words for that role."""
    names = tuple(name for name, role in pipes.items() if name != role)
    return {heading: meaning(heading, unit, names) for heading, unit in zip(sheet.headings, sheet.units, strict=True)}


def heading_in(text: str, headings: Sequence[str]) -> tuple[str | None, str, str]:
    """Return the file's heading that HEADER[:UNIT] names, if it has it, then that name and the unit as typed."""
    text, folded = " ".join(text.split()), {heading.casefold(): heading for heading in headings}
    # A heading may itself hold a colon.
    name, unit = (text, "") if text.casefold() in folded or ":" not in text else text.rsplit(":", 1)
    return name if name in headings else folded.get(name.strip().casefold()), name, unit.strip()


def given_columns(meanings: Mapping[str, Meaning], columns: Mapping[str, str], pipes: Mapping[str, str]) -> Given:
    """Return the user's columns by pipe and quantity; None where a role is switched off. Raises `InputError`."""
    roles, given, faults = roles_for(pipes), Given(), []
    for role, text in columns.items():
        heading, name, unit = heading_in(text, list(meanings))
        if (place := roles.get(role) or roles.get(re.sub("[- ]", "_", role))) is None:
            problem = f"{quoted(role)} is not a role in this station"
            faults.append(error("unknown-role", problem, f"columns.{role}", suggestion(role, sorted(roles))))
        elif name and heading is None:
            problem, mend = f"The file has no column {quoted(name)}", suggestion(name, list(meanings)[:40])
            faults.append(error("unknown-column", problem, f"columns.{role}", mend))
        elif unit and place[1] not in QUANTITIES and not (place[1] == "time" and kind_of(unit, "time")):
            problem, mend = (
                f"The {place[1]} cannot have the unit {quoted(unit)}",
                "only elapsed time has one, such as s",
            )
            faults.append(error("wrong-unit", problem, f"columns.{role}", mend))
        else:
            unit = unit or (meanings[heading].unit if heading and place[1] in QUANTITIES else "")
            given[place] = Column(place[1], heading, unit, place[0], "given") if heading else None
    if faults := faults or list(_double_uses([column for column in given.values() if column])):
        raise InputError(*faults)
    return given


def _double_uses(columns: list[Column]) -> Iterator[Finding]:
    """Two pipes may share a reading, but a time or a meter's name is nothing else."""
    for one, other in combinations(columns, 2):
        if one.heading == other.heading and not {one.quantity, other.quantity} <= QUANTITIES.keys():
            problem = f"The column {quoted(one.heading)} cannot be both the {one.title} and the {other.title}"
            yield error("column-used-twice", problem, f"columns.{other.role}", "name another column for one of them")
