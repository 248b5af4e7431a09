"""The columns that could play each role, ranked by how much of their headings is understood."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from heatlib import energy
from heatlib.archive._reading._roles._columns import CLOSED_PIPES, FLOW_SOURCES, Column, Given
from heatlib.archive._reading._roles._evidence import Evidence
from heatlib.archive._reading._roles._headings import Meaning

# Ranks. A column below NAMED is taken only if it has no rival, and a temperature of UNIT_ONLY never is.
WITH_THE_FLOW, WHOLE, NAMED, PARTLY, ELSEWHERE, UNIT_ONLY = 5, 4, 3, 2, 1, 0
_BY_DIGIT = {"1": "supply", "2": "return", "3": "hot-water", "4": "circulation"}
_WITHOUT_A_PIPE_OF_THEIR_OWN = {"hot-water": "supply", "circulation": "return"}


class Candidate(NamedTuple):
    column: Column
    said: Meaning
    rank: int


@dataclass
class Pick:
    """The columns for one `role`, the best first. The first is taken if it is `settled`, and is an assumption if there
    is a `reason`. `rivals` lost to it. With no contenders, the role is unfilled."""

    role: Column
    contenders: list[Candidate] = field(default_factory=list)
    settled: bool = False
    reason: str = ""
    rivals: list[Candidate] = field(default_factory=list)

    @property
    def best(self) -> Candidate | None:
        return self.contenders[0] if self.contenders else None

    @property
    def column(self) -> Column | None:
        """The column that is taken, or that stands in until the question is answered."""
        if not self.best or (self.best.rank == UNIT_ONLY and not self.settled and self.role.quantity == "temperature"):
            return None
        return replace(self.best.column, basis="assumed") if self.reason else self.best.column


class Headings:
    """A file's headings as they bear on a station's `system`, or on none."""

    def __init__(
        self, meanings: Mapping[str, Meaning], given: Given, evidence: Evidence, system: energy.System | None
    ) -> None:
        self.given, self.evidence, self.system = given, evidence, system
        self.pipes = {name: pipe.role for name, pipe in system.pipes.items()} if system else CLOSED_PIPES
        # What the station has a pipe for is no other circuit.
        own = {"dhw"} if "hot-water" in self.pipes.values() else set()
        own |= {"steam"} if system and any(pipe.phase != "water" for pipe in system.pipes.values()) else set()
        self.meanings = {h: replace(m, circuit=m.circuit - own) if own else m for h, m in meanings.items()}
        taken = {column.heading for column in given.values() if column}
        self.free = [m for h, m in self.meanings.items() if h in evidence.written and h not in taken and is_reading(m)]
        self._has_steam = any("steam" in said.tags for said in meanings.values())
        ports = {port: [m for m in self.of("temperature") if self._port(m) == port] for port in ("inlet", "outlet")}
        self._paired = all(ports.values())
        self.outlet_is_supply, self._pipes = False, dict[str, str | None]()
        if self._paired:
            inlet, outlet = (
                evidence.level(self.column(min(own, key=lambda m: len(m.extras)))) for own in ports.values()
            )
            # The supply is the hotter one, but for chilled water.
            self.outlet_is_supply = (outlet > inlet) != (max(inlet, outlet) < 25)
        else:  # a lone inlet or outlet is the end that no other heading names
            ends = {end for said in self.of("temperature") for end in said.tags & {"supply", "return"}}
            self.outlet_is_supply = ends == {"return" if ports["outlet"] else "supply"}

    def of(self, *quantities: str) -> list[Meaning]:
        return [said for said in self.free if said.quantity in quantities]

    def column(self, said: Meaning, pipe: str = "") -> Column:
        return Column(str(said.quantity), said.heading, said.unit, pipe)

    def told(self, pipe: str, quantities: Iterable[str]) -> Candidate | None:
        """Return the column that the user gave for one of these quantities of a pipe."""
        column = next(filter(None, (self.given.get((pipe, quantity)) for quantity in quantities)), None)
        return Candidate(column, self.meanings[column.heading], WITH_THE_FLOW) if column else None

    def side(self, said: Meaning) -> tuple[str | None, str]:
        """Return the role of the pipe that a heading points to, and by what: a "word", "port", "digit" or "heat"."""
        tags, roles = said.tags, self.pipes.values()
        back = bool(tags & {"return", "condensate"}) or ("feedwater" in tags and self._has_steam)
        out = "supply" in tags or (bool(tags & {"steam", "feedwater"}) and not back)
        role, how = ("return" if back else "supply") if back != out else None, "word"
        if role is None and (port := self._port(said)):
            role, how = "supply" if (port == "outlet") == self.outlet_is_supply else "return", "port"
        if role is None and said.digit in _BY_DIGIT:
            role, how = _BY_DIGIT[said.digit], "digit"
        if own := next((own for own in ("make-up", "cold-water", "circulation") if own in tags), None):
            role, how = own, "word"
        elif tags & {"dhw", "hot"} and "hot-water" in roles:
            role, how = "circulation" if role in ("return", "circulation") else "hot-water", "word"
        elif tags & {"dhw", "hot"} and role is None and said.quantity == "temperature":
            role, how = "supply", "heat"
        if role not in roles and (how == "word" or "dhw" in tags or not self._has_digits("12")):
            role = _WITHOUT_A_PIPE_OF_THEIR_OWN.get(str(role), role)
        return role, how

    def pipe(self, said: Meaning) -> str | None:
        """Return the pipe that a heading points to; "" if to none, and None if to one that the station has not."""
        if said.heading not in self._pipes:
            self._pipes[said.heading] = self._pipe(said)
        return self._pipes[said.heading]

    def _pipe(self, said: Meaning) -> str | None:
        role, how = self.side(said)
        if said.pipe and (how != "word" or role in (None, self.pipes[said.pipe]) or role not in self.pipes.values()):
            return said.pipe
        fitting = [name for name, own in self.pipes.items() if own == role]
        return fitting[0] if len(fitting) == 1 else "" if role is None or fitting or how == "digit" else None

    def flows(self, pipe: str) -> list[Candidate]:
        """Return the candidates for a pipe's flow, or for a lone sensor's."""
        metered = [name for name, own in self.system.pipes.items() if own.meter] if self.system else []
        found = []
        for said in self.of(*FLOW_SOURCES):
            own = self.pipe(said)
            if said.quantity == "dp":
                own = (metered[0] if own == "" and len(metered) == 1 else own) or None
            if own == pipe and (said.quantity != "dp" or own in metered) and (pipe, said.quantity) not in self.given:
                found.append(Candidate(self.column(said, pipe), said, self._flow_rank(said)))
        return found

    def readings(self, pipe: str, quantities: Iterable[str], flow: Meaning | None) -> list[Candidate]:
        """Return the candidates for a temperature or a pressure of a pipe, in the circuit of the `flow`."""
        found = []
        for said in self.of(*(quantity for quantity in quantities if (pipe, quantity) not in self.given)):
            own = self.pipe(said)
            if own == pipe or (own == "" and len(self.pipes) == 1):
                found.append(Candidate(self.column(said, pipe), said, self.rank(said, flow)))
            elif own == "" and not said.circuit - (flow.circuit if flow else set()):
                numbered = flow and flow.digit and said.digit  # such as t3 beside V1, t1 and t2
                found += [] if numbered else [Candidate(self.column(said, pipe), said, UNIT_ONLY)]
        return found

    def rank(self, said: Meaning, flow: Meaning | None) -> int:
        """Rank a heading that names its pipe."""
        theirs = flow.extras if flow else frozenset[str]()
        how = "word" if said.pipe else self.side(said)[1]
        numbers = [{word for word in own if word.startswith("no. ")} for own in (said.extras, theirs)]
        if said.circuit - theirs or (all(numbers) and numbers[0] != numbers[1]):
            return ELSEWHERE
        if (
            how in ("digit", "heat")
            or (how == "port" and not self._paired)
            or said.unknown - theirs
            or numbers[0] - numbers[1]
        ):
            return PARTLY
        if said.digit and not said.pipe and said.digit != (flow and flow.digit):
            return NAMED
        return WHOLE if not said.extras else WITH_THE_FLOW if said.extras <= theirs else NAMED

    def _flow_rank(self, said: Meaning) -> int:
        sided = [own for own in self.of("temperature", "temperature_register", "pressure") if self.pipe(own)]
        if not said.named:
            return UNIT_ONLY if said.unknown else PARTLY
        if said.digit and not said.pipe and not said.extras:
            if not self.pipe(said):
                return ELSEWHERE
            return NAMED if any(own.digit == said.digit for own in sided) else PARTLY
        if not said.extras:
            return WHOLE
        # A name that the only temperatures share is as good as none.
        shared = any(own.extras == said.extras for own in sided) and all(own.extras for own in sided)
        plain = any(own.named and not own.extras for own in self.of(*FLOW_SOURCES[1:]))
        return WHOLE if shared and plain else PARTLY

    def _port(self, said: Meaning) -> str | None:
        ports = said.tags & {"inlet", "outlet"}
        return min(ports) if len(ports) == 1 and not said.tags & {"supply", "return", "steam", "condensate"} else None

    def _has_digits(self, digits: str) -> bool:
        return any(said.digit and said.digit in digits for said in self.of(*FLOW_SOURCES))


def is_reading(said: Meaning) -> bool:
    """Return whether a column could be a reading of the metered water, and is worth reading."""
    return bool(said.quantity) and "foreign" not in said.tags
