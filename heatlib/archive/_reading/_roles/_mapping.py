"""Which column plays which role, and what must be assumed or asked."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

from heatlib.archive._options import Options
from heatlib.archive._reading._roles import _picks
from heatlib.archive._reading._roles._candidates import NAMED, PARTLY, UNIT_ONLY, WHOLE, Candidate, Headings, Pick
from heatlib.archive._reading._roles._columns import FLOW_SOURCES, OWN_COUNTS, TEMPERATURES, Column
from heatlib.archive._reading._roles._headings import Meaning
from heatlib.findings import quoted

_OPPOSITE = {"supply": "return", "return": "supply", "hot-water": "circulation", "circulation": "hot-water"}


class Mapping:
    """The picks of one meter. `flows` begins with the one that the others are matched to.

    `optional` are the roles that may stay unfilled, and `own_count` is the meter's own energy or heat flow.
    """

    def __init__(self, headings: Headings, options: Options) -> None:
        self.headings, self._evidence, self._options = headings, headings.evidence, options
        self.optional: set[str] = set()
        self.flows = self._station_flows() if headings.system else self._lone_flows()
        self._match(self.flows[0].best)
        self.own_count = self._own_count()
        self._consult_own_count()
        self.pressures = {pipe: self._pressure(pipe) for pipe in headings.pipes}
        for pipe, own in headings.system.pipes.items() if headings.system else ():
            if own.phase == "saturated-steam" and self.pressures[pipe].best:
                self.optional.add(self.temperatures[pipe].role.role)

    @property
    def picks(self) -> list[Pick]:
        return [*self.flows, *self.temperatures.values(), self.difference, *self.pressures.values(), self.own_count]

    def _station_flows(self) -> list[Pick]:
        headings, system = self.headings, self.headings.system
        assert system
        carriers = list(dict.fromkeys(term.flow for term in system.terms))
        sided = {name: headings.flows(name) for name in dict.fromkeys([*carriers, *system.pipes])}
        free = [name for name in carriers if not headings.told(name, FLOW_SOURCES)]
        free = [name for name in free if system.pipes[name].role == self._options.flow_side] or free
        home = next((name for name in free if not sided[name]), free[0] if len(carriers) == len(free) == 1 else None)
        lone, picks = headings.told("", FLOW_SOURCES), []
        for name, candidates in sided.items():
            quantity = "dp" if system.pipes[name].meter else "flow"
            role = Column(quantity, "", pipe="" if quantity == "flow" and carriers == [name] else name)
            if told := headings.told(name, FLOW_SOURCES) or (
                lone if name == (home or next(iter(free), None)) else None
            ):
                picks.append(_picks.given(told))
            elif name in carriers:
                picks.append(
                    _picks.flow(role, candidates + (headings.flows("") if name == home else []), self._evidence)
                )
            elif not lone and (pick := _picks.flow(role, candidates, self._evidence)).settled:
                picks += [pick] if pick.best and pick.best.rank >= NAMED else []
        return picks

    def _lone_flows(self) -> list[Pick]:
        """With no station there is one flow, or one that goes out and one that comes back."""
        headings, side = self.headings, self._options.flow_side or "supply"
        first, second = headings.flows("") + headings.flows(side), headings.flows(other := _OPPOSITE[side])
        told = headings.told(side, FLOW_SOURCES) or headings.told("", FLOW_SOURCES)
        if told_back := headings.told(other, FLOW_SOURCES):
            main = _picks.given(told) if told else _picks.flow(Column("flow", ""), headings.flows(side), self._evidence)
            return [*([main] if main.settled else []), _picks.given(told_back)]

        def partners(main: Candidate) -> list[Candidate]:
            alike = main.said.extras - {"steam"}
            return [c for c in second if c.said.extras - {"steam"} == alike and (main.said.digit or not c.said.digit)]

        rivals = [c for c in second if not any(c in partners(own) for own in first)]
        main = _picks.given(told) if told else _picks.flow(Column("flow", ""), first + rivals, self._evidence)
        opened = self._options.system == "open"
        if main.best is None or main.best.column.pipe == other or (told and not told.column.pipe and not opened):
            return [main]
        back = _picks.flow(Column("flow", "", pipe=other), second if opened else partners(main.best), self._evidence)
        return [main, back] if opened or back.best else [main]

    def _match(self, flow: Candidate | None) -> None:
        """Pick the temperatures that go with a flow."""
        headings = self.headings
        self.flow: Meaning | None = flow.said if flow else None
        if flow:
            self._evidence.follow(flow.column)
        self.steam = not headings.system and self._is_steam()
        if self.steam:
            anything = self.flow or next(iter(headings.meanings.values()))
            self.flow = replace(anything, circuit=anything.circuit | {"steam"})
        counted = flow is not None and flow.column.quantity == "volume"
        quantities = TEMPERATURES if counted else ("temperature",)
        candidates = {pipe: headings.readings(pipe, quantities, self.flow) for pipe in headings.pipes}
        candidates = {p: [told] if (told := headings.told(p, TEMPERATURES)) else own for p, own in candidates.items()}
        if not headings.system:
            self._add_cold_water(candidates)
        self.temperatures: dict[str, Pick] = {}
        for pipe in candidates:
            taken = [pick.best.said for pick in self.temperatures.values() if pick.best and pick.settled]
            candidates[pipe] = [c for c in candidates[pipe] if c.said not in taken or c.column.basis == "given"]
            self.temperatures[pipe] = self._temperature(pipe, candidates)
        self.difference = self._difference()
        needed = {term.enthalpy for term in headings.system.terms} if headings.system else {"supply", "return"}
        comes_back = any(pick.best and pick.best.column.pipe == "return" for pick in self.flows)
        self.optional = {
            pick.role.role
            for pipe, pick in self.temperatures.items()
            if pipe not in needed
            or headings.pipes[pipe] == "cold-water"
            or (self.difference.best and not pick.settled)
            or (self.steam and not (pipe == "return" and comes_back) and not pick.best)
        }

    def _is_steam(self) -> bool:
        if self._options.system or (self.flow and "steam" in self.flow.circuit):
            return (self._options.system or "steam").endswith("steam")
        told = [self.headings.told("supply", (quantity,)) for quantity in ("temperature", "pressure")]
        if any(told):
            return any(own and "steam" in own.said.circuit for own in told)
        supplies = self.headings.readings("supply", ("temperature", "pressure"), self.flow)
        of_water = any(c.rank >= PARTLY and c.column.quantity == "temperature" for c in supplies)
        return not of_water and any("steam" in c.said.circuit for c in supplies)

    def _add_cold_water(self, candidates: dict[str, list[Candidate]]) -> None:
        """Cold water is the third pipe of an open loop, and the return of one that has no other."""
        headings = self.headings
        cold = [said for said in headings.of("temperature") if headings.side(said)[0] == "cold-water"]
        if not self.steam and len(self.flows) == 1 and not any(c.rank >= PARTLY for c in candidates["return"]):
            if ("return", "temperature") not in headings.given:
                candidates["return"] += [Candidate(headings.column(said, "return"), said, PARTLY) for said in cold]
        elif not self.steam and len(self.flows) > 1 and self._options.cold_water is None:
            told = headings.told("cold-water", ("temperature",))
            own = [
                Candidate(headings.column(said, "cold-water"), said, PARTLY if said.unknown else WHOLE) for said in cold
            ]
            candidates["cold-water"] = [told] if told else own * (("cold-water", "temperature") not in headings.given)

    def _temperature(self, pipe: str, candidates: dict[str, list[Candidate]]) -> Pick:
        own, roles = candidates[pipe], self.headings.pipes
        if own and own[0].column.basis == "given":
            return _picks.given(own[0])
        opposite = [
            c for name, role in roles.items() if role == _OPPOSITE.get(roles.get(pipe, "")) for c in candidates[name]
        ]
        best = max((c.rank for c in opposite), default=UNIT_ONLY)
        partners = [c for c in opposite if c.rank == best]
        return _picks.temperature(Column("temperature", "", pipe=pipe), own, self.headings, self.flow, partners)

    def _difference(self) -> Pick:
        """A logged ΔT stands in for one temperature of two."""
        headings, role = self.headings, Column("temperature_difference", "")
        ends = [pick for pipe, pick in self.temperatures.items() if headings.pipes.get(pipe) in ("supply", "return")]
        if told := headings.told("", (role.quantity,)):
            for pick in ends[::-1]:
                if all(own.best for own in ends) and pick.best and pick.best.column.basis != "given":
                    pick.contenders, pick.settled = [], False
            return _picks.given(told) if sum(bool(pick.best) for pick in ends) < 2 else Pick(role)
        known = [pick for pick in ends if pick.best and pick.best.rank >= PARTLY]
        found = [
            said for said in headings.of(role.quantity) if not said.extras - (self.flow.extras if self.flow else set())
        ]
        if len(ends) != 2 or len(known) != 1 or len(found) != 1 or ("", role.quantity) in headings.given or self.steam:
            return Pick(role)
        for pick in ends:
            if pick is not known[0]:
                pick.contenders, pick.settled = [], False
        return Pick(role, [Candidate(headings.column(found[0]), found[0], WHOLE)], settled=True)

    def _pressure(self, pipe: str) -> Pick:
        if told := self.headings.told(pipe, ("pressure",)):
            return _picks.given(told)
        column = self.temperatures[pipe].column
        celsius = self._evidence.level(column) if column and column.quantity == "temperature" else 0.0
        candidates = self.headings.readings(pipe, ("pressure",), self.flow) if self._options.pressure is None else []
        return _picks.pressure(Column("pressure", "", pipe=pipe), candidates, self.headings, self.flow, celsius)

    def _own_count(self) -> Pick:
        """The meter's own figure is only compared, so a doubtful one is left unused."""
        headings, theirs = self.headings, self.flow.extras if self.flow else frozenset[str]()
        if told := headings.told("", OWN_COUNTS):
            return _picks.given(told)
        found = [
            Candidate(headings.column(said), said, PARTLY if said.extras - theirs else WHOLE)
            for said in headings.of(*(quantity for quantity in OWN_COUNTS if ("", quantity) not in headings.given))
            if said.named and not said.circuit - theirs and not said.tags & {"return", "inlet", "cold-water", "make-up"}
            if said.digit in ("", "1") and not self._evidence.is_empty(said.heading)
        ]
        found = [c for c in found if c.column.quantity != "power" or (c.rank == WHOLE and c.said.has_unit)]

        def standing(c: Candidate) -> tuple[bool, ...]:
            alive = not self._evidence.is_dead(c.column)
            return (
                c.said.has_unit,
                alive,
                c.rank == WHOLE,
                c.column.quantity != "power",
                bool(c.said.tags & {"preferred", "heat"}),
            )

        top = found if len(found) < 2 else [c for c in found if standing(c) == max(map(standing, found))]
        return Pick(Column("energy", ""), top if len(top) == 1 else [], settled=len(top) == 1)

    def _consult_own_count(self) -> None:
        """Let the meter's own figure choose among rivals, or reopen a choice that it speaks against."""
        own, main = self.own_count.best, self.flows[0]
        if not (own and own.rank >= WHOLE and own.said.has_unit and len(self.flows) == 1 and main.best) or self.steam:
            return
        flows = [c for c in (*main.contenders, *main.rivals) if c.said.has_unit and c.column.quantity != "dp"]
        if len(flows) < 2 and all(len(pick.contenders) + len(pick.rivals) < 2 for pick in self.temperatures.values()):
            return
        agreeing = [choice for flow in flows[:8] for choice in self._agreeing(flow, own.column)]
        chosen = agreeing[0][0] if agreeing and not main.settled else main.best
        self._match(chosen)
        for place, pick in enumerate((main, *self._ends()) if agreeing else ()):
            favoured = list({choice[place].column.heading: choice[place] for choice in agreeing}.values())
            if not pick.settled:
                pick.contenders, pick.settled = favoured, len(favoured) == 1
                pick.reason = f"with it the heat agrees with {quoted(own.column.heading)}" * pick.settled
            elif pick.best and pick.best.column.heading not in [c.column.heading for c in favoured]:
                pick.contenders, pick.settled = [*favoured, pick.best], False

    def _ends(self) -> list[Pick]:
        roles = self.headings.pipes
        return [pick for role in ("supply", "return") for p, pick in self.temperatures.items() if roles.get(p) == role]

    def _agreeing(self, flow: Candidate, own: Column) -> Iterator[tuple[Candidate, ...]]:
        self._match(flow)
        ends = [[*pick.contenders, *pick.rivals] for pick in self._ends()]
        for supply, back in islice(product(*ends), 50) if len(ends) == 2 else ():
            if {supply.column.quantity, back.column.quantity} == {"temperature"}:
                heat = self._evidence.heat(flow.column, supply.column, back.column)
                if self._evidence.total(heat) > 0 and self._evidence.agreement(heat, self._evidence.rate(own)).within(
                    0.04
                ):
                    yield flow, supply, back
