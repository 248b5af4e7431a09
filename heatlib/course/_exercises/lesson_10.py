"""The meter run."""

import math

import numpy as np

from heatlib import devices, installation, station
from heatlib.course import Choice, Draw, Problem, exercise
from heatlib.findings import has_error
from heatlib.installation import Conditioner, Fitting, Run

_PLATE = devices.get("orifice-corner")
_NAMES = {"bend": "a 90° bend", "gate-valve": "an open gate valve", "expander": "an expander"}


def _needs(kind: str, beta: float) -> tuple[float, float]:
    return installation.required_diameters(_PLATE, kind, beta)


@exercise("A length from the table", "by hand", plausible=(1, 14))
def interpolate(draw: Draw) -> Problem:
    kind, low, pipe = draw.one_of(["bend", "expander"]), draw.one_of([0.4, 0.5]), draw(100, 300, 10)
    beta, high = round(low + draw(0.01, 0.09, 0.01), 2), round(low + 0.1, 1)
    (first, _), (second, _), (needed, shortened) = (_needs(kind, each) for each in (low, high, beta))
    between, bore = float(np.interp(beta, (low, high), (first, second))), pipe / 1e3
    return Problem(
        f"An orifice plate with β = {beta:g} is to stand in a pipe of {pipe:g} mm bore, after {_NAMES[kind]}. "
        f"Column A has {first:g} D at β = {low:g} and {second:g} D at β = {high:g}. "
        "How much straight pipe must lie before the plate, with nothing added to the uncertainty?",
        answer=needed * bore,
        unit="m",
        within=0.004,
        slips={
            "Round up to a whole number of diameters before you multiply.": between * bore,
            "The lengths are counted in the pipe's bore D, not in the hole's d.": needed * bore * beta,
            "That is column B, which adds 0.5 %.": shortened * bore,
        },
        hint="Interpolate in β, round up, and only then turn diameters into metres.",
        solution=f"{first:g} + ({second:g} − {first:g})·({beta:g} − {low:g})/0.1 = {between:.1f}, "
        f"which rounds up to {needed:g} D.\n{needed:g} × {bore:g} m = {needed * bore:.2f} m.",
    )


@exercise("The price of column B", "by hand", plausible=(0.9, 1.8))
def shortened_length(draw: Draw) -> Problem:
    own, rest = draw(0.5, 0.75, 0.05), draw(0.3, 0.9, 0.05)
    added = 100 * installation.lay_out(Run((Fitting("bend"),), shorten=True), _PLATE, 0.5, 0.2).addition
    whole = math.hypot(own + added, rest)
    return Problem(
        f"With full straight lengths, a meter's C has an expanded uncertainty of {own:g} %. All its other inputs "
        f"together give {rest:g} % of the flow, independent of C. One length is now cut to column B. "
        "What is the expanded uncertainty of the flow?",
        answer=whole / 100,
        unit="%",
        within=0.015,
        slips={
            "The 0.5 % is added to the uncertainty of C arithmetically, not in quadrature.": math.hypot(
                own, added, rest
            )
            / 100,
            "C and the other inputs are independent, so those two add in quadrature.": (own + added + rest) / 100,
            "The 0.5 % goes on the uncertainty of C, before that is combined with the rest.": (
                math.hypot(own, rest) + added
            )
            / 100,
        },
        hint="There are two sums here, and they are of different kinds.",
        solution=f"C now has {own:g} + {added:g} = {own + added:g} %.\n"
        f"With the rest, √({own + added:g}² + {rest:g}²) = {whole:.2f} %.",
    )


@exercise("Two fittings", "by hand", plausible=(15, 70))
def two_fittings(draw: Draw) -> Problem:
    near, far = draw.one_of([("gate-valve", "bend"), ("bend", "gate-valve"), ("gate-valve", "expander")])
    beta = draw.one_of([0.2, 0.4, 0.5, 0.6, 0.75])
    layout = installation.lay_out(Run((Fitting(near, length=0), Fitting(far, length=0))), _PLATE, beta, 1.0)
    first, between = (length.actual for length in layout.lengths[:2])
    own, reference = _needs(far, beta)[0], _needs(far, 0.67)[0]
    slips = {
        "The farther fitting needs straight pipe too.": first,
        "Between the fittings half the length is enough, and it is looked up at β = 0.67.": first + own,
        "The length between the fittings is looked up at β = 0.67, whatever the plate's β.": first + own / 2,
        "The farther fitting must also have its own whole length, counted from the plate.": first + reference / 2,
    }
    distinct = {value: reply for reply, value in slips.items() if abs(value - first - between) > 0.6}
    return Problem(
        f"The water passes {_NAMES[far]}, then {_NAMES[near]}, and then an orifice plate with β = {beta:g}. "
        f"By column A, {_NAMES[far]} needs {own:g} D at this β and {reference:g} D at β = 0.67, "
        f"and {_NAMES[near]} needs {first:g} D. "
        "Neglect the fittings' own lengths. How many diameters must lie between the plate and the farther fitting?",
        answer=first + between,
        unit="D",
        margin=0.2,
        slips={reply: value for value, reply in distinct.items()},
        hint="Go through the three conditions, and take the layout that meets all of them.",
        solution=f"The nearer fitting needs {first:g} D, and between the two must lie {reference:g}/2 = "
        f"{reference / 2:g} D. That makes {first + reference / 2:g} D.\n"
        f"The farther fitting needs {own:g} D from the plate in any case. The larger holds: {first + between:g} D.",
    )


@exercise("A fitting that the lesson's table lacks", "with the tools", plausible=(2, 20))
def another_fitting(draw: Draw) -> Problem:
    kind, bore = draw.one_of(["bend-45", "tee-mixing", "globe-valve", "butterfly-valve"]), draw(70, 100)
    changes = {"pipes.supply.run.upstream.0.fitting": kind, "pipes.supply.meter.bore": f"{bore:g} mm"}
    layout = station.calculate(station.load("thesis").edited(changes)).layouts["supply"]
    draw.require(not has_error(layout.findings))
    before, after = layout.lengths
    return Problem(
        f"On the dashboard, make the supply pipe's upstream fitting “{installation.FITTINGS[kind]}”. Under “Device and "
        f"space” give the plate a bore of {bore:g} mm. How much straight pipe does the run need in all, with nothing "
        "added to the uncertainty?",
        answer=layout.total_length,
        unit="m",
        slips={"That is only the pipe before the plate. It needs some after it too.": before.actual},
        hint="Leave both lengths blank, so that they are computed.",
        solution=f"Column A asks for {before.actual / layout.bore:.0f} D upstream, or {before.actual:.3f} m. "
        f"After it come {after.actual:.3f} m, which also hold the thermowell.\n"
        f"In all, {layout.total_length:.3f} m.",
    )


@exercise("What to give up", "judgement")
def too_little_room(draw: Draw) -> Choice:
    beta, pipe, room = draw.one_of([0.5, 0.6]), draw(100, 250, 50), draw(12, 50)
    may_add, bore = draw.one_of([True, False]), pipe / 1e3
    (a, b), after = _needs("bend", beta), _needs("downstream", beta)[0]
    conditioned = installation.lay_out(Run((Fitting("bend"),), conditioner=Conditioner("zanker")), _PLATE, beta, 1.0)
    with_plate = conditioned.straight_length
    options = {
        "Build it as it is, by column A": a + after,
        "Cut the upstream length to column B": b + after if may_add else math.inf,
        "Fit a flow conditioner": with_plate,
        "Choose another device or another place": 0,
    }
    draw.require(all(abs(room - needed) > 0.9 for needed in options.values()))
    draw.require(room < a + after + 3)  # with plenty of room there is nothing to decide
    answer = next(option for option, needed in options.items() if needed <= room)

    def why_not(needed: float) -> str:
        if needed == math.inf:
            return "The contract leaves no room for the 0.5 % that column B adds."
        return f"That needs {needed:g} D, and there are {room:g}." if needed > room else "A cheaper way will do."

    return Choice(
        f"Between two bends lie {room * bore:.2f} m of straight {pipe:g} mm pipe. "
        f"A plate with β = {beta:g} needs {a:g} D before it ({b:g} D by column B) and {after:g} D after it. "
        f"With a conditioner it needs {with_plate:g} D in all. "
        f"The contract {'can bear' if may_add else 'cannot bear'} another 0.5 % on C. A conditioner costs money, and "
        "a new device or place costs more. Of the ways that work, which costs least in money, then in uncertainty?",
        answer=answer,
        slips={option: why_not(needed) for option, needed in options.items() if option != answer},
        hint="Turn the room into diameters, and remember the pipe after the plate.",
        solution=f"The room is {room * bore:.2f}/{bore:g} = {room:g} D. "
        f"Column A needs {a:g} + {after:g} = {a + after:g} D, column B {b + after:g} D and 0.5 %, "
        f"and a conditioner {with_plate:g} D.\nSo: {answer[0].lower()}{answer[1:]}.",
    )
