"""Choosing among the candidates for a flow, a temperature or a pressure, by their ranks and their values."""

from collections.abc import Sequence

from heatlib import water
from heatlib.archive._reading._roles._candidates import ELSEWHERE, NAMED, PARTLY, UNIT_ONLY, Candidate, Headings, Pick
from heatlib.archive._reading._roles._columns import FLOW_SOURCES, Column
from heatlib.archive._reading._roles._evidence import Evidence
from heatlib.archive._reading._roles._headings import Meaning
from heatlib.archive._reading._roles._units import kind_of
from heatlib.archive._reading._rows._clock import HOUR
from heatlib.archive._reading._rows._times import listed
from heatlib.findings import quoted


def given(candidate: Candidate) -> Pick:
    return Pick(candidate.column, [candidate], settled=True)


def flow(role: Column, candidates: list[Candidate], evidence: Evidence) -> Pick:
    """Choose the source of a flow. A register is better than a rate, if the two tell the same story."""
    candidates = [c for c in candidates if not evidence.is_empty(c.column.heading)] or candidates
    if not candidates:
        return Pick(role)
    top, rest = _top(candidates)
    dead = [c for c in candidates if evidence.is_dead(c.column)]
    alive = [c for c in top if c not in dead] or top
    best, *others = sorted(alive, key=lambda c: (not c.said.has_unit, FLOW_SOURCES.index(c.column.quantity)))
    stopped = [c.column.heading for c in top if c not in alive and c.column.quantity != "flow"]
    open_ = [c for c in others if not _same_flow(best, c, evidence)]
    rivals = [c for c in rest if c not in dead and c.rank != ELSEWHERE and not _agree(best, c, evidence, 0.03)]
    for other in rest if best.column.quantity == "flow" and best not in dead else ():
        if other.column.quantity in ("volume", "mass") and other.said.has_unit and other not in dead:
            if _agree(other, best, evidence, 0.03):
                reason = f"it agrees with the rate {quoted(best.column.heading)}"
                return Pick(role, [other, *open_], not open_, reason, rivals)
            if other.rank >= PARTLY and _agree(other, best, evidence, 0.12):
                open_.append(other)
    if open_ or (rivals and (best.rank < NAMED or best in dead)):
        return Pick(
            role, [best, *open_, *(c for c in rivals if c not in open_ and (best.rank < NAMED or best in dead))]
        )
    reason = f"the register {listed(stopped)} never moves" if stopped else _reason(best, rivals, None)
    return Pick(role, [best], True, reason, rivals)


def temperature(
    role: Column, candidates: list[Candidate], headings: Headings, flow: Meaning | None, partners: Sequence[Candidate]
) -> Pick:
    """Choose a pipe's temperature. `partners` are the likeliest columns of the pipe at the circuit's other end."""
    evidence, side = headings.evidence, headings.pipes.get(role.pipe, "cold-water")
    steam = _is_steam(headings, role.pipe, flow) and side == "supply"
    levels = [(c.column.heading, evidence.level(c.column)) for c in partners if c.column.quantity == "temperature"]

    def fits(candidate: Candidate) -> bool:
        level = evidence.level(candidate.column)
        others = [own for heading, own in levels if heading != candidate.column.heading]
        if candidate.column.quantity != "temperature":
            return True
        if steam or side not in ("supply", "return", "hot-water", "circulation"):
            return 95 < level < 700 if steam else 0 < level < (30 if side == "cold-water" else 200)
        if not others:
            return 3 < level < 700
        out = side in ("supply", "hot-water")
        return any(_is_pair(level, other) if out else _is_pair(other, level) for other in others)

    ranked = []
    for candidate in [c for c in candidates if not evidence.is_empty(c.column.heading)] or candidates:
        level, port = evidence.level(candidate.column), headings.side(candidate.said)[1] == "port"
        cold = candidate.column.quantity == "temperature" and side != "cold-water" and level < (25 if port else 15)
        # Beside a hot pipe, so cold a reading is more likely the weather's.
        odd = cold and any(own > 35 for _, own in levels) and not candidate.said.tags & {"cold-water", "dhw"}
        if candidate.rank <= ELSEWHERE and not candidate.said.circuit:
            ranked += [candidate] if fits(candidate) else []
        elif odd or (steam and level < 95):
            ranked += [candidate._replace(rank=PARTLY)] if candidate.rank >= NAMED and not steam else []
        else:
            ranked.append(candidate)
    if not ranked:
        return Pick(role)
    top, rest = _top(ranked)
    top = [c for c in top if c.column.quantity == "temperature_register"] or top
    best = top[0]
    top = [best, *(c for c in top[1:] if not evidence.are_twins(best.column, c.column))]
    taken = {c.column.heading for c in partners if c.rank > UNIT_ONLY}
    rivals = [
        c for c in rest if c.column.heading not in taken and fits(c) and (c.rank != ELSEWHERE or best.rank < PARTLY)
    ]
    if best.column.quantity == "temperature" and evidence.level(best.column) > 30:
        rivals = [c for c in rivals if not evidence.level(c.column) < 25]  # a room's
    rivals = [
        c for c in rivals if c.column.quantity == best.column.quantity and not evidence.are_twins(best.column, c.column)
    ]
    others_move = any(not evidence.is_flat(c.column) for c in partners if c.rank > UNIT_ONLY)
    moving = [c for c in (*top, *rivals) if not (others_move and evidence.is_flat(c.column))]
    if best.rank == UNIT_ONLY:
        sole = steam and len(top) == 1 and not best.said.unknown
        return Pick(role, moving or top, sole, "it is the only temperature that fits steam" * sole)
    apart = flow is not None and flow.circuit & {"dhw", "secondary"} and not flow.circuit <= best.said.circuit
    apart = apart and "cold-water" not in best.said.tags
    apart = apart or (best.rank == ELSEWHERE and flow is not None and bool(flow.extras - {"steam"}))
    apart = (
        apart
        and not any(c.column.basis == "given" for c in partners)
        and not any(column and column.quantity in FLOW_SOURCES for column in headings.given.values())
    )
    if (
        len(top) > 1
        or apart
        or (best not in moving and (moving or best.said.unknown))
        or (rivals and best.rank < NAMED)
    ):
        both = top if best in moving and best.rank >= NAMED else [*top, *rivals]
        return Pick(role, [c for c in both if c in moving] or both, rivals=[c for c in both if c not in moving])
    return Pick(role, [best], True, _reason(best, rivals, flow, headings.side(best.said)[1]), rivals)


def pressure(
    role: Column, candidates: list[Candidate], headings: Headings, flow: Meaning | None, celsius: float
) -> Pick:
    """Steam needs its pressure. Water hardly does, so there a doubtful column is left unused, and never asked about."""
    if not candidates:
        return Pick(role)
    evidence = headings.evidence
    steam = _is_steam(headings, role.pipe, flow) and headings.pipes[role.pipe] != "return"
    boils = water.saturation_pressure(water.ZERO_CELSIUS + celsius) if 0 < celsius < 100 and not steam else 0.0

    def fits(candidate: Candidate) -> bool:
        if not candidate.said.has_unit:
            return steam
        return bool(boils < evidence.level(candidate.column) < 40e6) and (steam or candidate.rank >= PARTLY)

    if not (candidates := list(filter(fits, candidates))):
        return Pick(role)
    (best, *others), rivals = _top(candidates)
    doubtful = bool(others or (rivals and best.rank < NAMED))
    if not steam and (doubtful or (best.said.unknown and best.rank < NAMED and not headings.system)):
        return Pick(role)
    if doubtful or (best.rank <= ELSEWHERE and best.said.unknown and headings.system):
        return Pick(role, [best, *others, *rivals])
    how = headings.side(best.said)[1]
    return Pick(role, [best], True, _reason(best, rivals, flow, how), rivals)


def _is_steam(headings: Headings, pipe: str, flow: Meaning | None) -> bool:
    if headings.system:
        return headings.system.pipes[pipe].phase != "water"
    return flow is not None and "steam" in flow.circuit


def _is_pair(supply: float, back: float) -> bool:
    """Return whether two temperatures [°C] could be those of heating, or of cooling."""
    return 15 <= back < supply < 700 or (0 < supply < 18 and supply < back < 30)


def _top(candidates: list[Candidate]) -> tuple[list[Candidate], list[Candidate]]:
    """Part the candidates of the highest rank from the rest. Among equals, the meter's or the network's own wins."""
    ordered = sorted(candidates, key=lambda c: -c.rank)
    top = [c for c in ordered if c.rank == ordered[0].rank]
    for quantity in {c.column.quantity for c in top if "preferred" in c.said.tags and c.said.named}:
        if top[0].rank >= NAMED:
            top = [c for c in top if c.column.quantity != quantity or "preferred" in c.said.tags]
    return top, [c for c in ordered if c not in top]


def _agree(one: Candidate, other: Candidate, evidence: Evidence, share: float) -> bool:
    comparable = all(c.said.has_unit and c.column.quantity != "dp" for c in (one, other))
    return comparable and evidence.agreement(evidence.rate(one.column), evidence.rate(other.column)).within(share)


def _same_flow(best: Candidate, other: Candidate, evidence: Evidence) -> bool:
    """Return whether two columns of equal rank give one flow in two ways, so that the better way can be taken."""
    kinds = [(c.column.quantity, kind_of(c.column.unit, c.column.quantity)) for c in (best, other)]
    if best.column.quantity == "dp" or (best.said.has_unit and not other.said.has_unit):
        return other.column.quantity != best.column.quantity
    if kinds[0] == kinds[1] or best.said.extras != other.said.extras or best.rank == UNIT_ONLY:
        return _agree(best, other, evidence, 0.002 if kinds[0][0] == kinds[1][0] else 0.03)
    if not other.said.has_unit or "steam" in best.said.tags:
        return True
    # Spot rates far apart say little about what passed between them.
    factor = 1.12 if evidence.step(other.column) < 1.05 * HOUR or other.column.quantity != "flow" else 2.0
    return not evidence.agreement(evidence.rate(best.column), evidence.rate(other.column)).beyond(factor)


def _reason(best: Candidate, rivals: list[Candidate], flow: Meaning | None, how: str = "word") -> str:
    """Say why a column is less than sure, or nothing if it is sure."""
    unknown = sorted(
        word for word in best.said.unknown - (flow.unknown if flow else set()) if not word.startswith("no. ")
    )
    reasons = {
        f"its heading is clearer than {listed([c.column.heading for c in rivals], 4)}": rivals,
        f"there is no other, though {listed(unknown, 3)} in its heading is not understood": unknown,
        "only a digit tells its pipe": best.said.digit and best.column.pipe and how == "digit",
        "the hotter of an inlet and an outlet is the supply": how == "port",
        "there is no other, though its heading only speaks of hot water": how == "heat",
        "there is no other, though its heading names a circuit that the flow's does not": best.rank == ELSEWHERE,
        "there is no other, though its heading does not say what it is": best.rank == UNIT_ONLY,
    }
    return next((reason for reason, holds in reasons.items() if holds), "")
