"""Which column plays which role."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

from heatlib.archive._headings import QUANTITIES, WORDS, kind_of, meaning, plain, says
from heatlib.archive._numbers import NUMBER
from heatlib.archive._options import Options
from heatlib.archive._sheet import Sheet
from heatlib.archive._stamps import looks_like_clock, looks_like_date
from heatlib.findings import Finding, InputError, error, quoted, remark, suggestion
from heatlib.units import KINDS

# Where a pipe's flow can come from, the best first.
FLOW_SOURCES = ("dp", "mass", "volume", "amount", "flow")
_PLAIN_ROLES = ("time", "date", "meter")
_NO_PIPE = ("energy", "energy_amount")
CLOSED_PIPES = {"supply": "supply", "return": "return"}


@dataclass(frozen=True)
class Column:
    """A column in a role. `pipe` is empty for a role of the whole station, and for a lone flow sensor.

    `basis` says how it came to have the role: "given" by the user, or "recognised".
    """

    quantity: str
    heading: str
    unit: str = ""
    pipe: str = ""
    basis: str = "recognised"

    @property
    def role(self) -> str:
        """The name under which it is given, such as "supply_temperature"."""
        return _role(self.pipe, self.quantity)


def roles_for(pipes: Mapping[str, str] = CLOSED_PIPES) -> dict[str, tuple[str, str]]:
    """Return every role that a column can have, with its pipe and its quantity. `pipes` gives roles by name."""
    roles = {quantity: ("", quantity) for quantity in (*_PLAIN_ROLES, *FLOW_SOURCES[1:], *_NO_PIPE)}
    for name, role in pipes.items():
        for quantity in QUANTITIES.keys() - _NO_PIPE:
            roles[_role(name, quantity)] = name, quantity
            if list(pipes.values()).count(role) == 1:
                roles.setdefault(_role(role, quantity), (name, quantity))
    return roles


def recognise(
    sheet: Sheet,
    options: Options | None = None,
    pipes: Mapping[str, str] = CLOSED_PIPES,
    metered: frozenset[str] = frozenset(),
) -> tuple[list[Column], list[Finding]]:
    """Return the mapping, and what must still be asked. Only the `metered` pipes have a Δp device."""
    options, headings = options or Options(), [plain(heading) for heading in sheet.headings]
    if all(any(says(words, pattern) for words in headings) for pattern in WORDS["long_format"]):
        mend = (
            "turn it into one row a time and one column a reading, for one meter; a spot temperature a month is "
            "still too little to compute heat from"
        )
        return [], [error("long-format", "The file holds one value a row, with its name and unit beside it", mend=mend)]
    given = dict(_given(sheet, options.columns, pipes))
    taken = {column.heading for column in given.values() if column}
    candidates: dict[tuple[str, str], list[Column]] = {}
    for column in _candidates(sheet, pipes, metered):
        if column.heading not in taken and (column.pipe, column.quantity) not in given:
            candidates.setdefault((column.pipe, column.quantity), []).append(column)
    chosen = [column for column in given.values() if column]
    _drop_rivals(candidates, chosen)
    findings = []
    for rivals in candidates.values():
        favoured = [
            c
            for c in rivals
            if says(plain(c.heading), WORDS["time" if c.quantity in ("time", "date") else "preferred"])
        ]
        first, *others = favoured or rivals
        if others and first.quantity not in ("meter", "pressure", *_NO_PIPE):
            names = ", ".join(quoted(column.heading) for column in (first, *others))
            findings.append(
                error(
                    "which-column",
                    f"Several columns could be {first.role}: {names}",
                    f"columns.{first.role}",
                    f"name one, as in {first.role}={first.heading}",
                )
            )
        elif first.quantity == "meter":
            chosen += rivals
        elif not others:
            chosen.append(first)
    for column in list(chosen):
        if fault := _unit_fault(column):
            findings.append(fault)
            if fault.severity == "remark":
                chosen.remove(column)
    return chosen, [*findings, *_double_uses(chosen)]


def _double_uses(columns: list[Column]) -> Iterator[Finding]:
    """Two pipes may share a reading, but a time or a meter's name is nothing else."""
    for one, other in combinations(columns, 2):
        if one.heading == other.heading and {one.quantity, other.quantity} & set(_PLAIN_ROLES):
            problem = f"The column {quoted(one.heading)} cannot be both {one.role} and {other.role}"
            yield error("column-used-twice", problem, f"columns.{other.role}", "name another column for one of them")


def _role(pipe: str, quantity: str) -> str:
    return f"{re.sub(r'[- ]', '_', pipe)}_{quantity}" if pipe else quantity


def _given(
    sheet: Sheet, columns: Mapping[str, str], pipes: Mapping[str, str]
) -> Iterator[tuple[tuple[str, str], Column | None]]:
    roles, folded = roles_for(pipes), {heading.casefold(): heading for heading in sheet.headings}
    for role, text in columns.items():
        field = f"columns.{role}"
        if (place := roles.get(role) or roles.get(re.sub("[- ]", "_", role))) is None:
            raise InputError(
                error(
                    "unknown-role",
                    f"{quoted(role)} is not a role in this station",
                    field,
                    suggestion(role, sorted(roles)),
                )
            )
        text = " ".join(text.split())
        # A heading may itself hold a colon.
        name, unit = (text, "") if text.casefold() in folded or ":" not in text else text.rsplit(":", 1)
        heading = name if name in sheet.headings else folded.get(name.strip().casefold())
        if name and heading is None:
            raise InputError(
                error(
                    "unknown-column",
                    f"The file has no column {quoted(name)}",
                    field,
                    suggestion(name, sheet.headings[:40]),
                )
            )
        if heading and not unit and place[1] in QUANTITIES:
            unit = meaning(heading, sheet.units[sheet.headings.index(heading)], pipes).unit
        yield place, Column(place[1], heading, unit.strip(), place[0], "given") if heading else None


def _candidates(sheet: Sheet, pipes: Mapping[str, str], metered: frozenset[str]) -> Iterator[Column]:
    def mostly(heading: str, test: Callable[[str], object]) -> bool:
        cells = sheet.sample(heading)[:30]
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    dates = [heading for heading in sheet.headings if mostly(heading, looks_like_date)]
    timely = [
        h for h in sheet.headings if says(plain(h), WORDS["time"]) and h not in dates and len(plain(h).split()) < 4
    ]
    dates = dates or [
        h for h in timely if mostly(h, lambda cell: re.fullmatch(r"\d{5}([.,]\d+)?|\d{10}(\d{3}|\.\d+)?", cell))
    ]
    clocks = [heading for heading in sheet.headings if mostly(heading, looks_like_clock)]
    clocks = clocks or [
        h
        for h in timely
        if h not in dates
        and len(plain(h).split()) == 1
        and mostly(h, lambda cell: re.fullmatch(r"\d\d?|0[.,]\d+", cell))
    ]
    with_clock = [h for h in dates if any(re.search(r":(?!00\b)|[ T](?!00)\d\d?:", cell) for cell in sheet.sample(h))]
    apart = clocks and not with_clock
    yield from (Column("date" if apart else "time", heading) for heading in with_clock or dates)
    yield from (Column("time", heading) for heading in (clocks if apart else ()))
    for heading, unit_cell in zip(sheet.headings, sheet.units, strict=True):
        if heading in (*dates, *clocks):
            continue
        said = meaning(heading, unit_cell, pipes)
        if says(plain(heading), WORDS["meter"]):
            yield Column("meter", heading)
        elif said.quantity and (not sheet.sample(heading) or any(map(NUMBER.fullmatch, sheet.sample(heading)))):
            quantity = said.quantity
            if quantity in ("volume", "mass", "energy") and says(said.words, WORDS["per_interval"]):
                quantity = "energy_amount" if quantity == "energy" else "amount"
            pipe = _pipe_for(said.pipe, quantity, pipes, metered)
            if pipe is not None:
                yield Column(quantity, heading, said.unit, pipe)


def _pipe_for(named: str | None, quantity: str, pipes: Mapping[str, str], metered: frozenset[str]) -> str | None:
    """Return the pipe of a column, "" if it needs none, or None if it is of no use to this station."""
    if quantity in _NO_PIPE:
        return "" if named in (None, "supply") else None
    if named is None and quantity in FLOW_SOURCES[1:]:
        return ""
    if named is None:
        fitting = list(metered if quantity == "dp" else pipes)
    else:
        fitting = [named] if named in pipes else [name for name, role in pipes.items() if role == named]
    return fitting[0] if len(fitting) == 1 and (quantity != "dp" or fitting[0] in metered) else None


def _drop_rivals(candidates: dict[tuple[str, str], list[Column]], given: list[Column]) -> None:
    """Leave each pipe one source of flow and one of temperature. What the user gave comes first."""
    for group in (FLOW_SOURCES, ("temperature_register", "temperature"), _NO_PIPE):
        settled = {column.pipe for column in given if column.quantity in group}
        found = [place for place in candidates if place[1] in group]
        # A column whose unit is known beats a better kind of column that would have to be asked about.
        for pipe, quantity in sorted(found, key=lambda place: (not candidates[place][0].unit, group.index(place[1]))):
            lone_sensor_settled = group is FLOW_SOURCES and settled and (not pipe or "" in settled) and quantity != "dp"
            if pipe in settled or (
                lone_sensor_settled and (not pipe or any(c.quantity in group and not c.pipe for c in given))
            ):
                del candidates[pipe, quantity]
            else:
                settled.add(pipe)
    if any(column.quantity == "time" for column in given) and not any(c.quantity == "date" for c in given):
        clock = next(column for column in given if column.quantity == "time")
        given += [
            replace(c, quantity="date") for c in candidates.pop(("", "date"), [])[:1] if c.heading != clock.heading
        ]


def _unit_fault(column: Column) -> Finding | None:
    if column.quantity not in QUANTITIES or kind_of(column.unit, column.quantity):
        return None
    usual = [unit for kind in QUANTITIES[column.quantity] for unit in KINDS[kind][:3]]
    said = f"has the unit {quoted(column.unit)}, which does not suit {column.role}" if column.unit else "has no unit"
    mend = f"give it as {column.role}={column.heading}:UNIT, with a unit such as {', '.join(usual)}"
    field, code = f"columns.{column.role}", "wrong-unit" if column.unit else "missing-unit"
    if column.basis == "recognised" and column.quantity in _NO_PIPE:
        return remark(
            code, f"The column {quoted(column.heading)} {said}, so the meter's own energy is not compared", field, mend
        )
    return error(code, f"The column {quoted(column.heading)} {said}", field, mend)
