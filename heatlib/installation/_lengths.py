"""The straight lengths of a run, by the algorithm of the straight-lengths paper, and their audit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from heatlib.installation._fittings import GROUP_SPACER, Disturbance
from heatlib.installation._run import Fitting
from heatlib.installation._site import Site, metres
from heatlib.installation._tables import FAMILIES, UNDEFINED, columns

# A third fitting must be more than this many diameters from the second, or it stands in for it.
_THIRD_APART = 5
DOWNSTREAM = "downstream.distance"


@dataclass(frozen=True)
class Length:
    """A straight length [m] with what columns A and B require of it. `key` is its place in the run's table.

    `start` is where it begins, counted upstream from the device. `reason` says which rule set column A.
    """

    key: str
    title: str
    actual: float
    a: float
    b: float
    computed: bool
    reason: str
    start: float = 0.0
    status: str = "A"


def lengths_of(
    site: Site,
    parts: list[Disturbance],
    downstream: Fitting,
    room: tuple[float, float],
    cut: str | None,
    conditioned: float | None,
) -> list[Length]:
    """Return every length, the upstream ones first.

    A computed one leaves `room` (upstream, downstream) for what stands in it, and takes column B if its key is
    `cut`. `conditioned` is the first length as a flow conditioner requires it, which frees the others.
    """

    def length(
        key: str, title: str, given: float | None, a: float, b: float, least: float, reason: str, start: float = 0.0
    ) -> Length:
        actual = max(b if key == cut else a, least) if given is None else given
        status = "A" if actual >= a - site.slack else "B" if actual >= b - site.slack else "short"
        return Length(key, title, actual, a, b, given is None, reason, start, status)

    found, position = [], 0.0
    for order, part in enumerate(parts):
        position += part.straight_before
        if conditioned is not None:
            a = b = 0.0 if order else max(conditioned - position, 0.0)
            least, reason = 0.0, "the flow conditioner"
        elif order == 0:
            a, b = (max(n * site.bore - position, 0.0) for n in part.columns(site, site.beta))
            least, reason = 0.0, "the table"
        else:
            a, b, least, reason = _between(site, parts, order, position)
        if order == 0:
            least = room[0] - position
        elif part.plane and parts[order - 1].plane:
            least = max(least, (GROUP_SPACER + 0.01) * part.bore - part.straight_before)
            reason = reason if least <= a else f"{reason}; any closer than {GROUP_SPACER} D the bends merge"
        title = (
            f"Fitting {parts[order - 1].index + 1} to fitting {part.index + 1}"
            if order
            else f"Device to fitting {part.index + 1}"
        )
        key = f"upstream.{part.index}.distance"
        found.append(
            length(key, f"{title}: {part.title.lower()}", part.fitting.distance, a, b, least, reason, position)
        )
        position += found[-1].actual + part.length
    last = Disturbance(0, downstream, ("downstream",), 0.0, site.bore, site.bore)
    a, b = (n * site.bore for n in last.columns(site, site.beta))
    return [
        *found,
        length(DOWNSTREAM, "Device to the downstream fitting", downstream.distance, a, b, room[1], "the table"),
    ]


def _between(site: Site, parts: list[Disturbance], order: int, position: float) -> tuple[float, float, float, str]:
    """Return A, B, the least length worth computing, and the reason for A."""
    part, reference = parts[order], FAMILIES[site.device.family]["reference_beta"]
    second, third = parts[1], parts[2] if len(parts) > 2 else None
    if site.device.family != "orifice":
        site.rules.note("between-fittings-other-devices")
    third_matters = third is not None and third.columns(site, reference)[0] > second.columns(site, reference)[0]
    needs, least = [(0.0, 0.0, "no rule limits it")], 0.0
    if order == 1:
        crowded = (
            third
            and third_matters
            and third.fitting.distance is not None
            and third.fitting.distance + third.straight_before <= _THIRD_APART * third.bore
        )
        a, b = (
            n / 2 * part.bore - part.straight_before
            for n in (third if third and crowded else part).columns(site, reference)
        )
        whose = f"fitting 3, which is within {_THIRD_APART} D of it," if crowded else "its own"
        needs.append(
            (
                a,
                b,
                f"half the length of {whose} at β = {reference}"
                if crowded
                else f"half its table length at β = {reference}",
            )
        )
    elif third_matters:
        least = (_THIRD_APART + 0.01) * part.bore - part.straight_before
    always = part.plane in ("same", "perpendicular") or UNDEFINED in part.rows
    if always or site.rules.peek("every-fitting-total"):
        a, b = (n * site.bore - position for n in part.columns(site, site.beta))
        if not always and a > max(needs)[0]:
            site.rules.note("every-fitting-total")
        needs.append((a, b, "its table length, counted from the device"))
    (a, _, reason), b = max(needs), max(need[1] for need in needs)
    if site.device.family == "orifice" and part.fitting.column_a is None:
        horizon = max(
            columns(site.device, [UNDEFINED], site.beta, site.rules.unrecorded())[0] * site.bore - position, 0.0
        )
        if horizon < a:
            site.rules.note("gost-only-fittings")
            a, b, reason = horizon, min(b, horizon), "nothing is regulated beyond the length for an undefined fitting"
    return a, b, least, reason


def audit_close_bends(site: Site, first: Disturbance, length: Length, reynolds: float) -> None:
    """Warn where a recalled footnote to one cell of the orifice table asks for more than the cell does."""
    if site.device.family != "orifice" or "bends_perp_lt5" not in first.rows or first.fitting.column_a is not None:
        return
    rule, family = site.rules.peek("close-perpendicular-bends"), FAMILIES["orifice"]
    if not reynolds > rule["reynolds"] or (first.fitting.spacer or 0.0) >= rule["spacer"] * site.bore:
        return
    row = [
        rule["length"] if b == 0.6 else a
        for b, a in zip(family["beta"], family["rows"]["bends_perp_lt5"]["a"], strict=True)
    ]
    needed = math.ceil(np.interp(site.beta, family["beta"], row) - 1e-9) * site.bore - length.start
    if max(length.actual, length.a) < needed - site.slack:
        site.rules.note("close-perpendicular-bends")
        problem = f"At this Reynolds number, perpendicular bends so close together may need {site.spelled(needed)}"
        full = metres(needed, "up")
        mend = f"make it {full}, or fit a flow conditioner"
        site.warn("close-bends", problem, length.key, mend, full, value=length.actual, limit=needed)


def audit(site: Site, lengths: list[Length], already_shortened: bool) -> list[Length]:
    """Report lengths under column A, and return them all with any second shortening marked as short."""
    # Of several lengths in column B, the one that saves most may stay there.
    shortened = sorted(
        (length for length in lengths if length.status == "B"), key=lambda length: length.actual - length.a
    )
    allowed = None if already_shortened or not shortened else shortened[0]
    addition = site.rules.peek("shortening")
    for length in lengths:
        short_by = f"{length.title} is {site.spelled(length.actual)}, under the required {site.spelled(length.a)}"
        full, details = metres(length.a, "up"), {"value": length.actual, "limit": length.a}
        if length is allowed:
            cost = site.add("a shortened length", site.rules["shortening"])
            mend = "" if length.computed else f"make it {full} to avoid that"
            to = ... if length.computed else full
            site.warn(
                "length-shortened",
                f"{short_by}, which puts {cost} on the uncertainty of C",
                length.key,
                mend,
                to,
                **details,
            )
        elif length.status == "B":
            site.refuse(
                "second-shortening",
                f"{short_by}, and only one length of a run may be shortened",
                length.key,
                f"make it {full}",
                full,
                **details,
            )
        elif length.status == "short":
            site.rules.note("below-column-b")
            may_shorten = length.b < length.a and not (allowed or already_shortened)
            mend = f"make it {full}" + (f", or {metres(length.b, 'up')} at +{addition:g} %" if may_shorten else "")
            under_b = f" and the least allowed {site.spelled(length.b)}" if not math.isclose(length.a, length.b) else ""
            site.refuse("length-too-short", short_by + under_b, length.key, mend, full, **details)
    return [
        replace(length, status="short") if length.status == "B" and length is not allowed else length
        for length in lengths
    ]
